//! Runs the pipeline: schedule, orient, shape, constrain, frame, bake and verify. [`super::pipeline`] lists the stages.

use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use bevy::math::{DAffine3, DMat3, DVec3};
use bevy::tasks::futures_lite::FutureExt;

use super::model::{Bottleneck, KnotFault, MotionPath, ObstacleId, PathError};
use super::pipeline::{
    BakedMotion, CarriedCollider, CarriedDetour, Schedule, ShotWarmStart, SolveContext, Surroundings,
    UnconstrainedMotion, WarmStart, avoid_obstacles, region_of_free_curve,
};
use super::solved::SolvedPath;
use crate::geometry::{
    AabbExt, Body, GameFunctionPanic, Manifold, MovingObstacle, ObstacleShape, bounding_box, panic_message,
};
use crate::optimize::{DiscreteCurve, SolverReport, lay_on_surface};
use crate::slices::{BoxedWork, finish, pause};
use crate::spline::Shape;

/// The typical length of a path whose knots are all at one place. It only scales the steps of a projection.
const SIZE_OF_A_POINT: f64 = 1.0;

/// The most knots of an unconstrained path that is solved within the frame.
///
/// With more, a frame would stall. With fewer, ordinary paths would start a frame late. Found by trial.
const MAX_CHEAP_KNOTS: usize = 256;

/// The same for the shapes that are found by iteration, and so cost far more a knot. Found by trial.
const MAX_CHEAP_ITERATED_KNOTS: usize = 16;

impl MotionPath {
    /// Solves the path here and now, with no `App`.
    ///
    /// The same path always gives the same result, bit for bit, on one platform.
    ///
    /// # Errors
    ///
    /// If a knot or setting is invalid, or there is no way past the obstacles or over the surface.
    pub fn solve(&self) -> Result<SolvedPath, PathError> {
        finish(self.solve_in(&Surroundings::default(), &mut WarmStart::default()))
    }

    /// Solves it, starting from the detours of an `earlier` result.
    ///
    /// After a small change this is much quicker than [`solve`](Self::solve), and it keeps to the
    /// same side of each obstacle while that is reasonable.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve).
    pub fn solve_from(&self, earlier: &SolvedPath) -> Result<SolvedPath, PathError> {
        finish(self.solve_in(&Surroundings::default(), &mut earlier.warm_start().clone()))
    }

    /// Where the way is narrowest, if solving gives [`PathError::NoWayThrough`] and the path is not on a surface. For a
    /// body that is not a ball, it also gives the pose in which that sticks, and does so for [`PathError::SearchLimit`] too.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_motion_paths::{Region, prelude::*};
    /// // A room with a partition that leaves 0.4 at one side.
    /// let partition = ObstacleShape::Cuboid { center: Vec3::Z * -0.4, size: vec3(0.2, 9.0, 4.0), rotation: default() };
    /// let path = MotionPath::through([Vec3::X * -2.0, Vec3::X * 2.0])
    ///     .with_region(Region::from_corners(vec3(-3.0, -1.0, -2.0), vec3(3.0, 1.0, 2.0)))
    ///     .with_obstacle(partition)
    ///     .with_clearance(0.5);
    ///
    /// assert!(matches!(path.solve(), Err(PathError::NoWayThrough { .. })));
    /// assert!(path.bottleneck().unwrap().position.z > 1.6);
    /// ```
    ///
    /// It solves the path again, which is quick because the map of its level is kept.
    pub fn bottleneck(&self) -> Option<Bottleneck> {
        let mut warm_start = WarmStart::default();
        finish(self.solve_in(&Surroundings::default(), &mut warm_start)).err().and(warm_start.bottleneck)
    }

    /// Checks the knots and settings, without solving.
    ///
    /// # Errors
    ///
    /// If a number is out of range or the times do not increase. Obstacles and surfaces are checked by solving.
    pub fn validate(&self) -> Result<(), PathError> {
        self.knot_times().map(drop)
    }

    /// Whether a solve takes a few milliseconds at most, with no obstacles but its own.
    pub(crate) fn is_cheap_to_solve(&self) -> bool {
        let is_iterated = matches!(self.shape, Shape::Fairest | Shape::Elastica { .. });
        let max_knots = if is_iterated { MAX_CHEAP_ITERATED_KNOTS } else { MAX_CHEAP_KNOTS };
        let has_mesh = self.body.as_ref().is_some_and(Body::has_mesh);
        self.knots.len() <= max_knots && !self.has_route_constraints() && self.surface.is_none() && !has_mesh
    }

    /// When the path reaches each knot, and when it ends.
    pub(crate) fn knot_times(&self) -> Result<(Vec<f64>, f64), PathError> {
        self.check_values()?;
        let schedule = Schedule::new(self, &self.knot_positions())?;
        Ok((schedule.knots.iter().map(|&knot| schedule.knot_time(knot)).collect(), schedule.end_time()))
    }

    /// Solves it in a world. A panic, in our code or in a game's function, comes back as an error.
    pub(crate) fn solve_in<'a>(
        &'a self,
        surroundings: &'a Surroundings,
        warm_start: &'a mut WarmStart,
    ) -> BoxedWork<'a, Result<SolvedPath, PathError>> {
        warm_start.bottleneck = None;
        Box::pin(self.catching_panics(surroundings, self.run_pipeline(surroundings, warm_start)))
    }

    async fn run_pipeline(
        &self,
        surroundings: &Surroundings,
        warm_start: &mut WarmStart,
    ) -> Result<SolvedPath, PathError> {
        self.check_values()?;
        let manifold = self.manifold(surroundings)?;
        let (positions, normals) = self.knots_on(&manifold, surroundings.stretch)?;

        let schedule = Schedule::new(self, &positions)?;
        let (shots, carried) = (schedule.shots(), self.carried_colliders(surroundings).await?);
        warm_start.shots.resize_with(shots.len(), ShotWarmStart::default);

        let mut baked = Vec::with_capacity(shots.len());
        for (index, shot) in shots.iter().enumerate() {
            pause().await;
            let unconstrained = Arc::new(UnconstrainedMotion::new(self, shot, &normals, surroundings.stretch).await?);
            let context = SolveContext { path: self, surroundings, schedule: shot, unconstrained: &unconstrained };

            let mut outcome = constrain_and_bake(&context, &manifold, &mut warm_start.shots[index]).await;
            if !carried.is_empty()
                && let Ok(still) = outcome
            {
                let hull = unconstrained.hull.clone();
                let detour = CarriedDetour { context: &context, manifold: &manifold, carried: &carried, hull };
                outcome = Box::pin(detour.solve(still, &mut warm_start.shots[index])).await;
            }
            warm_start.include_region_of(index);

            // In a world, a follower's first frame must not have to bake a table.
            let outcome = outcome?;
            if surroundings.edition.is_some() {
                outcome.tables.bake_by_distance(&outcome.motion).await;
            }
            baked.push((&**shot, outcome));
        }
        Ok(SolvedPath::new(self, surroundings, &schedule, baked, warm_start.clone()))
    }

    /// Its `Moving` obstacles and those of its surroundings, each with its own path solved.
    async fn carried_colliders(&self, surroundings: &Surroundings) -> Result<Vec<CarriedCollider>, PathError> {
        let stretch = DAffine3::from_mat3(surroundings.stretch);
        let own = self.obstacles.iter().enumerate().map(|(index, shape)| (shape, stretch, ObstacleId::Listed(index)));
        let placed = surroundings.obstacles.iter().map(|placed| (&*placed.shape, placed.transform, placed.id));

        let moving = own.chain(placed).filter_map(|(shape, transform, id)| Some((shape.moving()?, transform, id)));
        let mut carried = Vec::new();
        for (moving, transform, id) in Vec::from_iter(moving) {
            carried.push(self.carried_collider(moving, transform, id).await?);
        }
        Ok(carried)
    }

    async fn carried_collider(
        &self,
        moving: &MovingObstacle,
        transform: DAffine3,
        id: ObstacleId,
    ) -> Result<CarriedCollider, PathError> {
        let at_fault = |reason: String| PathError::Obstacle { obstacle: id, reason };
        let mut path = moving.path().clone();
        path.meshes.extend(self.meshes.clone());
        let carrier = path
            .solve_in(&Surroundings::default(), &mut WarmStart::default())
            .await
            .map_err(|error| at_fault(format!("is on a path that cannot be solved: {error}")))?;

        CarriedCollider::new((moving.shape(), &path.meshes), Arc::new(carrier), transform, id).map_err(at_fault)
    }

    fn knot_positions(&self) -> Vec<DVec3> {
        self.knots.iter().map(|knot| knot.position.as_dvec3()).collect()
    }

    /// Where the path's points may be.
    fn manifold(&self, surroundings: &Surroundings) -> Result<Manifold, PathError> {
        let stretch = surroundings.stretch;
        let Some(surface) = &self.surface else {
            let own_plane = self.planar.map(|normal| stretch.inverse().transpose() * normal.as_dvec3());
            return Ok(Manifold::open(surroundings.planar.or(own_plane).and_then(DVec3::try_normalize)));
        };

        let size = bounding_box(self.knot_positions()).diagonal();
        let size = if size > 0.0 { size } else { SIZE_OF_A_POINT };
        Manifold::of_surface(surface, &self.meshes, self.hover.into(), stretch, size, self.up.as_dvec3().normalize())
            .map_err(|fault| PathError::setting("surface", fault))
    }

    /// The knots' positions, dropped onto a surface if there is one, and then its normals there. Neither is stretched.
    fn knots_on(&self, manifold: &Manifold, stretch: DMat3) -> Result<(Vec<DVec3>, Vec<DVec3>), PathError> {
        let (mut positions, mut normals) = (self.knot_positions(), Vec::new());
        if manifold.is_surface() {
            let unstretch = stretch.inverse();
            for (knot, position) in positions.iter_mut().enumerate() {
                let off_surface = PathError::Knot { knot, fault: KnotFault::OffSurface };
                let point = manifold.project(stretch * *position, None).ok_or(off_surface)?;
                *position = unstretch * point.foot;
                normals.push((stretch.transpose() * point.up).normalize());
            }
        }
        Ok((positions, normals))
    }

    async fn catching_panics<T>(
        &self,
        surroundings: &Surroundings,
        work: impl Future<Output = Result<T, PathError>>,
    ) -> Result<T, PathError> {
        AssertUnwindSafe(work)
            .catch_unwind()
            .await
            .unwrap_or_else(|payload| Err(self.blame_for_panic(surroundings, &*payload)))
    }

    /// Names the obstacle or surface whose function panicked. Any other panic is our own fault.
    fn blame_for_panic(&self, surroundings: &Surroundings, payload: &(dyn Any + Send)) -> PathError {
        let Some(GameFunctionPanic { field, message }) = payload.downcast_ref() else {
            return PathError::Internal { message: panic_message(payload) };
        };

        let own = self.obstacles.iter().enumerate().map(|(index, shape)| (shape, ObstacleId::Listed(index)));
        let placed = surroundings.obstacles.iter().map(|placed| (&*placed.shape, placed.id));
        let is_culprit = |shape: &ObstacleShape| matches!(shape.moving().map_or(shape, MovingObstacle::shape), ObstacleShape::Field(own) if Some(own) == field.as_ref());

        let reason = format!("has a function that panicked: {message}");
        match own.chain(placed).find(|(shape, _)| is_culprit(shape)) {
            Some((_, obstacle)) => PathError::Obstacle { obstacle, reason },
            None => PathError::setting("surface", reason),
        }
    }
}

/// Lays the motion on its surface and takes it round its obstacles, if it has either.
async fn constrain_and_bake(
    context: &SolveContext<'_>,
    manifold: &Manifold,
    warm_start: &mut ShotWarmStart,
) -> Result<BakedMotion, PathError> {
    let has_obstacles = context.path.has_route_constraints() || !context.surroundings.obstacles.is_empty();
    let free = &context.unconstrained.free;

    let baked = if manifold.is_surface() {
        let mut curve = DiscreteCurve::new(free, manifold);
        lay_on_surface(&mut curve).await.map_err(|blocked| {
            let (from, to) = context.schedule.knots_of(blocked.span);
            PathError::NoWayOverSurface { from, to }
        })?;
        if has_obstacles {
            return Box::pin(avoid_obstacles(context, &curve, warm_start)).await;
        }
        context.bake(Some(curve.correction()), curve.report).await?
    } else if has_obstacles {
        return Box::pin(avoid_obstacles(context, &DiscreteCurve::new(free, manifold), warm_start)).await;
    } else {
        context.bake(None, SolverReport::default()).await?
    };

    *warm_start = ShotWarmStart::with_no_detour(region_of_free_curve(context));
    Ok(baked)
}

#[cfg(test)]
mod tests {
    use bevy::math::Vec3;

    use super::*;
    use crate::geometry::ScalarField;

    #[test]
    fn a_panic_of_our_own_is_not_blamed_on_the_obstacles() {
        let path = MotionPath::through([Vec3::ZERO]).with_obstacle(ScalarField::new(Vec3::length));
        let outcome: Result<(), _> =
            finish(path.catching_panics(&Surroundings::default(), async { panic!("index {} is out", 7) }));

        assert_eq!(outcome, Err(PathError::Internal { message: "index 7 is out".into() }));
    }
}
