//! A blend's way round the walls: the least-energy path between two positions and velocities.

use bevy::prelude::*;

use super::solved::{BlendId, SolvedSequence};
use super::view::Waypoint;
use crate::geometry::ObstacleShape;
use crate::math::{cubic_jet, hermite};
use crate::path::{Knot, KnotFault, MotionPath, PathError, SolvedPath, Surroundings, WarmStart};
use crate::spline::Shape;

/// Where there is room, a route keeps this many times the clearance, and so takes the middle of a door.
const PREFERRED_CLEARANCE: f64 = 1.5;

/// The shares of the clearance that are tried in turn, for a camera that has been put nearer to something than that.
const CLEARANCE_SHARES: [f64; 4] = [1.0, 0.6, 0.3, 0.1];

/// Straight through, a reverse angle would enter its subject's head and whip round. So a route that comes within the first
/// share of the distance of its nearer end, as seen from above, is made to keep the second. With more, one that starts
/// towards its subject would have to swerve hard.
const TOO_NEAR: f32 = 0.4;
const SUBJECT_ROOM: f32 = 0.6;

/// That is looked for at the ends of this many equal parts of a route.
const ROUTE_PROBES: u32 = 64;

/// What it keeps out of is a column this many times as high as its ends are far, so that it goes round and not over.
const COLUMN_HEIGHT: f32 = 6.0;

/// A column of under this share of that distance is left out. One end is then right above the subject.
const LEAST_COLUMN_RADIUS: f32 = 0.02;

/// What a route is asked to join.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct RouteOrder {
    pub blend: BlendId,
    pub(super) ends: [Waypoint; 2],
    /// The seconds into the blend at which it is at those.
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) up: Vec3,
    /// The centres of the subjects of both shots, half way through.
    pub(super) subjects: [Option<Vec3>; 2],
}

#[derive(Clone)]
pub(crate) struct BlendRoute {
    /// `None` is the cubic between the ends.
    path: Option<SolvedPath>,
    /// They are at rest if the velocities that were asked for left no smooth way.
    pub(super) ends: [Waypoint; 2],
    pub(super) order: RouteOrder,
    /// Whether it is known to keep clear of what stands still.
    pub(super) is_proved: bool,
    /// Why there is no way. The blend is then a cut.
    pub failure: Option<PathError>,
}

impl BlendRoute {
    pub(super) fn position_at(&self, time: f64) -> Vec3 {
        let (time, seconds) = (time - self.order.start, self.order.seconds());
        if let Some(path) = &self.path {
            return path.pose_at_time(time).translation.into();
        }
        let [from, to] = self.ends.map(|end| (end.position.as_dvec3(), end.velocity.as_dvec3() * seconds));
        cubic_jet(hermite(from.0, from.1, to.0, to.1), time / seconds)[0].as_vec3()
    }

    pub(super) fn mean_speed(&self) -> f32 {
        let chord = self.ends[0].position.distance(self.ends[1].position);
        self.path.as_ref().map_or(chord, |path| path.length() as f32) / self.order.seconds() as f32
    }
}

impl RouteOrder {
    /// Where it starts and ends.
    pub fn positions(&self) -> [Vec3; 2] {
        self.ends.map(|end| end.position)
    }

    fn seconds(&self) -> f64 {
        self.end - self.start
    }

    /// The way that takes no notice of anything.
    pub fn direct(&self) -> BlendRoute {
        BlendRoute { path: None, ends: self.ends, order: *self, is_proved: false, failure: None }
    }

    pub fn solve(&self, sequence: &SolvedSequence, surroundings: &Surroundings) -> BlendRoute {
        let attempt = |ends: [Waypoint; 2], columns: &[ObstacleShape]| {
            let path = self.path_between(ends, columns, sequence, surroundings);
            let is_free = path.obstacles.is_empty() && surroundings.obstacles.is_empty();
            let path = (!is_free).then(|| solve_with_room(&path, surroundings, &mut default())).transpose()?;
            Ok(BlendRoute { path, ends, is_proved: true, ..self.direct() })
        };

        // A start that heads straight for a wall may leave no smooth way.
        let mut outcome = attempt(self.ends, &[]);
        if matches!(outcome, Err(PathError::SearchLimit { .. })) {
            outcome = attempt(self.ends.map(|end| Waypoint { velocity: Vec3::ZERO, ..end }), &[]);
        }

        match outcome {
            Ok(route) => {
                let columns: Vec<_> =
                    self.subjects.iter().flatten().filter_map(|&at| self.column_round(at, &route)).collect();
                if columns.is_empty() { route } else { attempt(route.ends, &columns).unwrap_or(route) }
            }
            // An end that is inside something has clipped already, and a cut would not mend that.
            Err(error) => {
                let is_walled_off = matches!(error, PathError::NoWayThrough { .. } | PathError::SearchLimit { .. });
                BlendRoute { failure: is_walled_off.then_some(error), ..self.direct() }
            }
        }
    }

    fn path_between(
        &self,
        ends: [Waypoint; 2],
        columns: &[ObstacleShape],
        sequence: &SolvedSequence,
        surroundings: &Surroundings,
    ) -> MotionPath {
        // Rotation keys spare the solver from making the way fit to face along.
        let knot = |end: Waypoint, time: f64| {
            Knot::from(Isometry3d::from_translation(end.position)).with_time(time).with_velocity(end.velocity)
        };
        let mut path = MotionPath::through([knot(ends[0], 0.0), knot(ends[1], self.seconds())])
            .with_shape(Shape::MinimumEnergy)
            .with_up(self.up)
            .with_preferred_clearance((PREFERRED_CLEARANCE * surroundings.clearance) as f32);

        path.obstacles = columns.to_vec();
        for shot in [sequence.outgoing(self.blend), sequence.incoming(self.blend)].into_iter().flatten() {
            let (shapes, meshes) = &sequence.shots[shot].obstacles;
            path.obstacles.extend_from_slice(shapes);
            path.meshes.extend(meshes.clone());
        }
        path
    }

    /// What keeps a route from brushing past a subject, if this one does.
    fn column_round(&self, center: Vec3, route: &BlendRoute) -> Option<ObstacleShape> {
        let from_above = |position: Vec3| (position - center).reject_from_normalized(self.up).length();
        let [from, to] = self.positions();
        let (nearer, reach) = (from_above(from).min(from_above(to)), from.distance(center).max(to.distance(center)));

        let times =
            (0..=ROUTE_PROBES).map(|probe| self.start + self.seconds() * f64::from(probe) / f64::from(ROUTE_PROBES));
        let brushes =
            times.map(|time| route.position_at(time)).any(|position| from_above(position) < TOO_NEAR * nearer);

        let radius = SUBJECT_ROOM * nearer;
        (brushes && radius > LEAST_COLUMN_RADIUS * reach).then(|| ObstacleShape::Cylinder {
            center,
            radius,
            height: COLUMN_HEIGHT * reach,
            rotation: Quat::from_rotation_arc(Vec3::Y, self.up),
        })
    }
}

/// Solves a camera's path with as much of the clearance as its knots leave.
pub(super) fn solve_with_room(
    path: &MotionPath,
    surroundings: &Surroundings,
    warm_start: &mut WarmStart,
) -> Result<SolvedPath, PathError> {
    let mut outcome = Err(PathError::NoKnots);
    for share in CLEARANCE_SHARES {
        *warm_start = WarmStart::default();
        let clearance = share * surroundings.clearance;
        outcome = path.solve_in(&Surroundings { clearance, ..surroundings.clone() }, warm_start);

        if !matches!(outcome, Err(PathError::Knot { fault: KnotFault::InObstacle(_), .. })) {
            break;
        }
    }
    outcome
}
