//! What goes into a solve besides the path, what its later stages share, and what it leaves for the next.

use std::sync::Arc;

use bevy::math::{DAffine3, DMat3, DVec3};

use super::bake::BakedTables;
use super::carried::CarriedCollider;
use super::motion::Motion;
use super::schedule::Schedule;
use super::trajectory::Trajectory;
use super::unconstrained::UnconstrainedMotion;
use crate::geometry::{Aabb, BoundingVolume, Hull, ObstacleShape, Scene};
use crate::optimize::{Correction, SolverReport, SpanSamples};
use crate::path::model::{Accuracy, Bottleneck, MotionPath, ObstacleId, PathError};

/// An obstacle that is not the path's own.
#[derive(Clone, Debug)]
pub(crate) struct PlacedObstacle {
    pub shape: Arc<ObstacleShape>,
    /// From the shape's space to the path's, after the stretch.
    pub transform: DAffine3,
    /// From the shape's space to the world's.
    pub to_world: DAffine3,
    /// Its meshes have no solid inside.
    pub is_shell: bool,
    pub id: ObstacleId,
}

/// What a path's place in a world adds to its solve.
#[derive(Clone, Debug, Default)]
pub(crate) struct Surroundings {
    /// Scales the path, its surface and its own obstacles, but not its body or clearance.
    pub stretch: DMat3,
    /// From the path's space, after the stretch, to the world's.
    pub to_world: DAffine3,
    pub obstacles: Vec<PlacedObstacle>,
    pub clearance: f64,
    pub planar: Option<DVec3>,
    pub keep_in_view: Option<DVec3>,
    /// A route from the map of free space that is longer than this is of no use, and is not searched for.
    pub longest_route: Option<f64>,
    /// Solves that share this differ only by what has moved in the world. `None` outside one.
    pub edition: Option<u64>,
}

impl Surroundings {
    /// From the path's space to that of the map of free space.
    ///
    /// Paths share the map of the world's obstacles wherever they are. Copies of a path share that of its own.
    pub(super) fn to_map(&self) -> DAffine3 {
        if self.obstacles.is_empty() { DAffine3::IDENTITY } else { self.to_world }
    }
}

/// What one solve leaves for the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct WarmStart {
    pub(in crate::path) shots: Vec<ShotWarmStart>,
    /// Obstacles outside this made no difference to any shot. `None` if any might.
    pub region: Option<Aabb>,
    /// Where it was stuck, if it found no way through.
    pub bottleneck: Option<Bottleneck>,
}

impl WarmStart {
    /// Adds the region of another solve, whose outcome has had a say in this one's.
    pub fn include(&mut self, other: &Self) {
        self.region = self.region.zip(other.region).map(|(own, other)| own.merged(&other));
    }

    /// Whether obstacles have bent any shot.
    pub(in crate::path) fn has_detour(&self) -> bool {
        self.shots.iter().any(|shot| shot.ball.is_some() || shot.body.is_some())
    }

    /// Adds the region of a shot that has just been solved, or has failed. The first shot starts it anew.
    pub(in crate::path) fn include_region_of(&mut self, shot: usize) {
        self.bottleneck = self.shots[shot].bottleneck.take();
        let own = self.shots[shot].region;
        self.region = if shot == 0 { own } else { self.region.zip(own).map(|(all, own)| all.merged(&own)) };
    }
}

/// The same for one shot.
#[derive(Clone, Debug, Default)]
pub(in crate::path) struct ShotWarmStart {
    /// The detour of a ball or point.
    pub(super) ball: Option<Vec<SpanSamples>>,
    /// That of a body with a true shape.
    pub(super) body: Option<BodyWarmStart>,
    /// Obstacles outside this made no difference. `None` if any might.
    pub region: Option<Aabb>,
    pub(super) bottleneck: Option<Bottleneck>,
}

#[derive(Clone, Debug)]
pub(super) struct BodyWarmStart {
    pub motion: Arc<Motion>,
    pub guide_radius: f64,
    /// Its energy when other ways were last tried.
    pub energy_when_searched: f64,
}

impl ShotWarmStart {
    pub(in crate::path) fn with_no_detour(region: Aabb) -> Self {
        Self { region: Some(region), ..Self::default() }
    }
}

/// A motion with its tables.
pub(in crate::path) struct BakedMotion {
    pub motion: Motion,
    pub tables: BakedTables,
    pub report: SolverReport,
    pub least_gap: Option<f64>,
    /// What it avoided, and with what outline.
    pub obstacles: Option<(Scene, Hull)>,
    pub carried: Vec<CarriedCollider>,
}

/// The solve of one shot, once its free curve is drawn.
pub(in crate::path) struct SolveContext<'a> {
    pub path: &'a MotionPath,
    pub surroundings: &'a Surroundings,
    pub schedule: &'a Schedule,
    pub unconstrained: &'a Arc<UnconstrainedMotion>,
}

impl SolveContext<'_> {
    /// The true motion with a correction.
    pub(super) fn motion(&self, correction: Option<Correction>) -> Motion {
        Motion::new(Trajectory::new(self.unconstrained.clone(), correction))
    }

    pub async fn bake(&self, correction: Option<Correction>, report: SolverReport) -> Result<BakedMotion, PathError> {
        self.bake_within(self.path.accuracy, correction, report).await
    }

    pub async fn bake_within(
        &self,
        accuracy: Accuracy,
        correction: Option<Correction>,
        report: SolverReport,
    ) -> Result<BakedMotion, PathError> {
        let motion = self.motion(correction);
        let tables = BakedTables::new(&motion, accuracy).await.map_err(|span| self.schedule.unstable(span))?;
        Ok(BakedMotion { motion, tables, report, least_gap: None, obstacles: None, carried: Vec::new() })
    }

    pub(super) fn clearance(&self) -> f64 {
        f64::from(self.path.clearance).max(self.surroundings.clearance)
    }

    /// The point to keep in view.
    pub(super) fn target(&self) -> Option<DVec3> {
        let own = self.path.keep_in_view.map(|point| self.surroundings.stretch * point.as_dvec3());
        self.surroundings.keep_in_view.or(own)
    }
}
