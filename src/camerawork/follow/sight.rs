//! The planes that keep a plan off walls, and out of the shadows of their edges.
//!
//! A distance says nothing of use behind a wall. So planes are measured only where the last plan both sees the subject and
//! can be reached from the point before, and are carried on from there over the points that do not. A plan that would slip
//! behind a door jamb therefore stays *hooked* on it, until the arm is short enough to pass.

use arrayvec::ArrayVec;
use bevy::math::DVec3;

use super::plan::{FIXED, Outlook, PlaneBound, PlaneBounds};
use super::room::ArmLine;
use super::vicinity::VicinityAt;
use crate::geometry::TangentPlane;

/// The weights of a camera that is too near a wall, too near an edge's shadow, behind a wall's face, or too near its subject.
const WALL_WEIGHT: f64 = 13.0;
const SHADOW_WEIGHT: f64 = 17.0;
const FACE_WEIGHT: f64 = 9.5;
const SUBJECT_WEIGHT: f64 = 4.1;

/// The factor on those for each step further ahead, where the forecast is less sure.
const CONFIDENCE: f64 = 0.58;

/// An edge that is nearer to the subject than this share of the arm counts for less. Its shadow swings too fast to outrun.
const LEVERAGE_SHARE: f64 = 0.44;

/// The arm closes in past an edge once the player's line is behind it by this sine, which is that of about 16°.
const HOOKED_SINE: f64 = 0.28;

/// A post may pass if the line of sight crosses it at over this many of its widths a second.
const PASSING_WIDTHS: f64 = 1.0;

/// The lengths that a plan keeps to.
#[derive(Clone, Copy)]
pub(super) struct Gaps {
    /// From walls, and from the shadows of their edges.
    pub margin: f64,
    /// From the subject's centre.
    pub from_subject: f64,
    /// Walls and shadows that are further off are not looked for.
    pub range: f64,
}

/// A straight edge of an obstacle. Seen from the subject, its free side is that of `(point − subject) × along`.
#[derive(Clone, Copy)]
struct ShadowEdge {
    point: DVec3,
    along: DVec3,
    is_post: bool,
}

/// Walks along the last plan, and bounds each of its control points.
pub(super) struct SightWalk {
    gaps: Gaps,
    /// The last eye that was both clear and reached, and what was near it.
    reached: DVec3,
    wall: Option<TangentPlane>,
    edges: ArrayVec<ShadowEdge, 2>,
    /// The subject's head and the eye at the control point before.
    last: [DVec3; 2],
}

impl SightWalk {
    /// Starts at an eye, and a point that it sees.
    pub fn new([seen, eye]: [DVec3; 2], scene: VicinityAt, gaps: Gaps) -> Self {
        let mut walk = Self { gaps, reached: eye, wall: None, edges: ArrayVec::new(), last: [seen, eye] };
        walk.look([seen, eye], scene);
        walk
    }

    fn look(&mut self, [head, eye]: [DVec3; 2], scene: VicinityAt) {
        (self.reached, self.wall) = (eye, scene.nearest(eye, self.gaps.range));
        let edge = |plane: TangentPlane| {
            let along = plane.normal.cross(eye - head).normalize_or_zero();
            ShadowEdge { point: plane.point, along, is_post: scene.is_post(plane) }
        };
        self.edges = scene.silhouettes([head, eye], self.gaps.range, self.wall).into_iter().map(edge).collect();
    }

    /// Bounds the control point `index`, which is `interval` seconds after the last, and at `eye` in the last plan. Shortens
    /// the `line`'s room if the plan is hooked.
    pub fn bound(
        &mut self,
        (index, interval): (usize, f64),
        (at, eye): (&Outlook, DVec3),
        scene: VicinityAt,
        line: &mut ArmLine,
        bounds: &mut PlaneBounds,
    ) {
        let (margin, confidence) = (self.gaps.margin, CONFIDENCE.powi((index - FIXED) as i32));
        let mut add = |plane: TangentPlane, gap: f64, weight: f64| {
            let (normal, least) = (at.rotation.transpose() * plane.normal, gap - plane.height_of(at.pivot));
            bounds.push(PlaneBound { index, normal, least, weight: weight * confidence });
        };
        let (sight, last) = (eye - at.head, std::mem::replace(&mut self.last, [at.head, eye]));
        // The camera goes round the subject, and from very near leaves it on the player's side.
        let away = (sight + line.direction * 0.5 * self.gaps.from_subject).normalize_or(line.direction);
        add(TangentPlane { point: at.head, normal: away }, self.gaps.from_subject, SUBJECT_WEIGHT);

        let (mut occluder, earlier) = (scene.occluder(at.head, eye), self.edges.clone());
        match (scene.lies_between(self.reached, eye), occluder) {
            (false, None) => self.look([at.head, eye], scene),
            (false, Some(_)) => self.wall = scene.nearest(eye, self.gaps.range),
            (true, _) => (),
        }
        self.wall.inspect(|&wall| add(wall, margin, WALL_WEIGHT));

        // An edge that this point has just passed bounds it too, or the step from the last point would cut the corner.
        for (edge, is_earlier) in
            self.edges.iter().map(|edge| (edge, false)).chain(earlier.iter().map(|edge| (edge, true)))
        {
            let to_edge = (edge.point - at.head).reject_from_normalized(edge.along);
            let shadow = TangentPlane { point: at.head, normal: to_edge.cross(edge.along).normalize_or_zero() };
            let share = to_edge.length() / sight.length();
            let crossing = shadow.normal.dot((at.head - last[0]).lerp(eye - last[1], share)).abs() / interval;
            if (is_earlier && share < 1.0) || (edge.is_post && crossing > PASSING_WIDTHS * scene.all.post_width) {
                continue;
            }

            // A short arm needs less of a gap to the shadow, unless the edge is right beside the camera.
            let gap = margin * (sight.length() / line.length).sqrt().max(share).min(1.0);
            add(shadow, gap, SHADOW_WEIGHT * (share / LEVERAGE_SHARE).min(1.0).powi(2));
            occluder.take_if(|_| shadow.height_of(eye) < 0.0);
            if !is_earlier && !edge.is_post && shadow.normal.dot(line.direction) < -HOOKED_SINE {
                line.room = line.room.min(to_edge.length() - 0.5 * margin);
            }
        }
        occluder.inspect(|&face| add(face, margin, FACE_WEIGHT));
    }
}
