//! Everything about a motion that surfaces and obstacles do not change.

use bevy::math::{DMat3, DVec3};

use super::free_curve::{FreeCurveBuilder, PivotOffset};
use super::rotation_keys::solve_rotation;
use super::schedule::Schedule;
use super::track::Tracks;
use crate::geometry::Hull;
use crate::optimize::{FreeCurve, RotationCurve, SolverReport};
use crate::path::model::{Frames, MotionPath, PathError};
use crate::spline::Shape;

/// The largest position or derivative of a motion. Its square still fits an `f32`.
pub(super) const LARGEST_TERM: f64 = 1e18;

#[derive(Debug)]
pub(in crate::path) struct UnconstrainedMotion {
    pub free: FreeCurve,
    /// The free curve's family. For `Shape::Fairest`, the one that won.
    pub shape: Shape,
    /// The rotation through the keys, and how its solve went.
    pub keyed: Option<RotationCurve>,
    pub rotation_report: SolverReport,
    /// The point of the body that follows the curve: its barycentre between rotation keys, or else its origin.
    pub pivot: DVec3,
    /// The body, about that point.
    pub hull: Hull,
    /// When each span starts, and then when the last one ends.
    pub times: Vec<f64>,
    pub tracks: Tracks,
    pub frames: Frames,
    pub up: DVec3,
    /// Which way a path that never moves faces.
    pub heading: DVec3,
}

impl UnconstrainedMotion {
    /// Solves the rotation and then draws the curve, in that order because the rotation says where the pivot is.
    ///
    /// `normals` are a surface's at each knot, and `stretch` scales the path but not the body.
    pub async fn new(
        path: &MotionPath,
        schedule: &Schedule,
        normals: &[DVec3],
        stretch: DMat3,
    ) -> Result<Self, PathError> {
        let hull = Hull::new(path.body.as_ref(), &path.meshes).map_err(|fault| PathError::setting("body", fault))?;
        let (keyed, rotation_report) = solve_rotation(path, schedule, hull.moments()).await.unzip();
        let swings_about_barycentre = keyed.is_some() && path.surface.is_none();
        let pivot = hull.mass.filter(|_| swings_about_barycentre).map_or(DVec3::ZERO, |mass| mass.barycentre);

        let unstretch = stretch.inverse();
        let pivot_offset = |node: usize| match &keyed {
            Some(keyed) if pivot != DVec3::ZERO => {
                let span = node.min(schedule.spans.len() - 1);
                let [arm, rate, _] = keyed.rotated_jet(pivot, span, (node - span) as f64);
                PivotOffset { position: unstretch * arm, velocity: unstretch * rate / schedule.spans[span].duration }
            }
            _ => PivotOffset::default(),
        };
        let (mut free, shape) = FreeCurveBuilder { path, schedule, pivot_offset: &pivot_offset, normals }.build();

        for (index, span) in free.spans.iter_mut().enumerate() {
            if stretch != DMat3::IDENTITY {
                span.transform(stretch);
            }
            if !span.jet(0.5).iter().all(|term| term.length() < LARGEST_TERM) {
                return Err(schedule.unstable(index));
            }
        }

        Ok(Self {
            free,
            shape,
            keyed,
            rotation_report: rotation_report.unwrap_or_default(),
            pivot,
            hull: hull.about(pivot),
            times: schedule.times.clone(),
            tracks: Tracks::new(path, schedule),
            frames: path.frames,
            up: path.up.as_dvec3().normalize(),
            heading: path.knots[schedule.nodes[0].first_knot]
                .direction
                .map_or(DVec3::NEG_Z, |direction| direction.as_dvec3().normalize()),
        })
    }
}
