//! Gives the solver routes from the map of free space, which knows every obstacle and not only the near ones.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use bevy::math::DVec3;

use super::candidates::Candidates;
use crate::geometry::{Aabb, AabbExt, BoundingVolume, Level, bounding_box};
use crate::optimize::RouteFinder;
use crate::path::pipeline::context::SolveContext;
use crate::planning::{NarrowPlace, Route, RouteFailure, RouteQuery};
use crate::slices::BoxedWork;

/// The border round a route, as a share of its diagonal, which takes in the curve that is smoothed from it.
const ROUTE_BORDER: f64 = 0.2;

/// A way that is steeper than this many radians, which is 50°, counts as longer. So a tie goes round and not over.
const USUAL_CLIMB: f32 = 0.87;

pub(super) struct LevelRoutes<'a> {
    context: &'a SolveContext<'a>,
    candidates: &'a Candidates<'a>,
    plane_normal: Option<DVec3>,
    /// Most solves never need it.
    level: OnceLock<Level<'a>>,
    scene: Mutex<SceneRegion>,
}

/// The region whose obstacles the solver has been given.
struct SceneRegion {
    bounds: Aabb,
    /// A route passes obstacles that the solver lacks, and `bounds` has grown to take them in.
    is_outgrown: bool,
}

impl<'a> LevelRoutes<'a> {
    pub fn new(context: &'a SolveContext<'a>, candidates: &'a Candidates<'a>, plane_normal: Option<DVec3>) -> Self {
        let scene = Mutex::new(SceneRegion { bounds: bounding_box([]), is_outgrown: false });
        Self { context, candidates, plane_normal, level: OnceLock::new(), scene }
    }

    fn scene(&self) -> MutexGuard<'_, SceneRegion> {
        self.scene.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts a solve among the obstacles near a region.
    pub fn begin(&self, region: Aabb) {
        *self.scene() = SceneRegion { bounds: region, is_outgrown: false };
    }

    /// The larger region with which that solve must start again, if a route has left its own.
    pub fn wanted_region(&self) -> Option<Aabb> {
        let scene = self.scene();
        scene.is_outgrown.then_some(scene.bounds)
    }

    /// A route, unless it needs a larger region. Among too few obstacles, the solver would cut its corners through the
    /// others.
    async fn search_in_scene(
        &self,
        ends: [DVec3; 2],
        radius: f64,
        length_to_beat: Option<f64>,
    ) -> Result<Route, RouteFailure> {
        let is_too_far = self.context.surroundings.longest_route.is_some_and(|most| most < ends[0].distance(ends[1]));
        if self.wanted_region().is_some() || is_too_far {
            return Err(RouteFailure::GaveUp);
        }
        let route = self.search(ends, radius, length_to_beat).await?;

        let (swept, mut scene) = (bounding_box(route.corners.iter().copied()), self.scene());
        let wider = scene.bounds.merged(&swept.grown(radius + ROUTE_BORDER * swept.diagonal()));
        if self.candidates.near(wider).count() > self.candidates.near(scene.bounds).count() {
            *scene = SceneRegion { bounds: wider, is_outgrown: true };
            return Err(RouteFailure::GaveUp);
        }
        Ok(route)
    }

    /// A route in the path's space, wherever it goes.
    async fn search(&self, ends: [DVec3; 2], radius: f64, length_to_beat: Option<f64>) -> Result<Route, RouteFailure> {
        let to_map = self.context.surroundings.to_map();
        let (from_map, up) = (to_map.inverse(), to_map.transform_vector3(self.context.unconstrained.up));
        let query = RouteQuery {
            level: self.level.get_or_init(|| self.candidates.level()),
            ends: ends.map(|end| to_map.transform_point3(end)),
            clearance: radius,
            plane_normal: self.plane_normal.map(|normal| to_map.transform_vector3(normal)),
            climb_cost: up / f64::from(self.context.path.max_climb.unwrap_or(USUAL_CLIMB).min(USUAL_CLIMB)).sin(),
            length_to_beat,
            longest: self.context.surroundings.longest_route.unwrap_or(f64::INFINITY),
        };

        match query.find().await {
            Ok(mut route) => {
                route.corners.iter_mut().for_each(|corner| *corner = from_map.transform_point3(*corner));
                Ok(route)
            }
            Err(RouteFailure::NoWay(place)) => {
                Err(RouteFailure::NoWay(NarrowPlace { position: from_map.transform_point3(place.position), ..place }))
            }
            Err(RouteFailure::GaveUp) => Err(RouteFailure::GaveUp),
        }
    }
}

impl RouteFinder for LevelRoutes<'_> {
    fn find(
        &self,
        ends: [DVec3; 2],
        radius: f64,
        length_to_beat: Option<f64>,
    ) -> BoxedWork<'_, Result<Route, RouteFailure>> {
        Box::pin(self.search_in_scene(ends, radius, length_to_beat))
    }
}
