//! What one mover avoids, and by how much.

use std::sync::Arc;

use bevy::ecs::entity::EntityHashMap;
use bevy::math::{DAffine3, DMat3, DVec3};
use bevy::prelude::*;

use crate::geometry::{Body, Collider, Hull, MeshFiles, ObstacleShape};
use crate::path::{MotionPath, SolvedPath};
use crate::runtime::shared::PathPlacement;
use crate::runtime::solve::AvoidObstacles;

/// What one mover avoids, and by how much. Lengths are in world units. Positions and directions are in the path's space
/// without its scale, or in the mover's reference frame if there is no path.
#[derive(Clone)]
pub(crate) struct AvoidanceRules {
    pub path: Option<Entity>,
    pub layers: u32,
    pub clearance: f64,
    pub hull: Hull,
    /// The mover's body, if that is not a ball. It takes routes on which it turns to fit.
    pub body: Option<Arc<Body>>,
    pub plane_normal: Option<DVec3>,
    pub is_on_surface: bool,
    pub up: DVec3,
    pub point_in_view: Option<DVec3>,
    /// The path's own obstacles that stand still, and the sides of its region.
    pub own_colliders: Vec<Arc<Collider>>,
    /// The same obstacles in the form that a route search takes: shapes, mesh files and scale.
    pub own_shapes: Vec<Arc<ObstacleShape>>,
    pub meshes: MeshFiles,
    pub stretch: DMat3,
}

impl AvoidanceRules {
    /// The rules of a flight or a sequence.
    pub fn of(avoid: AvoidObstacles) -> Self {
        let plane_normal = avoid.plane_normal();
        Self { layers: avoid.layers, clearance: avoid.clearance.into(), plane_normal, ..Self::none() }
    }

    /// Rules that avoid nothing.
    pub fn none() -> Self {
        Self {
            path: None,
            layers: 0,
            clearance: 0.0,
            hull: Hull::ball(0.0),
            body: None,
            plane_normal: None,
            is_on_surface: false,
            up: DVec3::Y,
            point_in_view: None,
            own_colliders: Vec::new(),
            own_shapes: Vec::new(),
            meshes: default(),
            stretch: DMat3::IDENTITY,
        }
    }

    /// The rules of a path's followers. `None` if the path's settings are invalid.
    fn of_path(
        entity: Entity,
        path: &MotionPath,
        avoid: Option<&AvoidObstacles>,
        placement: &PathPlacement,
    ) -> Option<Self> {
        path.validate().ok()?;
        let scale = f64::from(placement.scale());
        let stretch = placement.solved.as_ref().map_or(DMat3::IDENTITY, SolvedPath::stretch) * scale;
        let clearance = f64::from(path.clearance.max(avoid.map_or(0.0, |avoid| avoid.clearance))) * scale;

        // Until the first solve has built their search trees, placing them would do that within the frame.
        let solved_for = if placement.solved.is_some() { &path.obstacles[..] } else { &[] };
        let place = |shape: &ObstacleShape| Collider::new(shape, DAffine3::from_mat3(stretch), &path.meshes, 0).ok();
        let (own_shapes, mut colliders): (Vec<_>, Vec<_>) =
            solved_for.iter().filter_map(|shape| Some((Arc::new(shape.clone()), place(shape)?))).unzip();
        let sides = path.region.iter().flat_map(|region| region.sides(stretch, clearance));
        colliders.extend(sides.map(|(point, normal)| Collider::fence(point, normal, 0)));

        let hull = match &path.body {
            Some(body) if body.has_mesh() && placement.solved.is_none() => Hull::ball(body.reach(&path.meshes)),
            body => Hull::new(body.as_ref(), &path.meshes).ok()?,
        };
        let own_plane =
            path.planar.and_then(|normal| (stretch.inverse().transpose() * normal.as_dvec3()).try_normalize());
        clearance.is_finite().then(|| Self {
            path: Some(entity),
            layers: avoid.map_or(0, |avoid| avoid.layers),
            clearance,
            body: path.body.clone().filter(|_| !hull.is_ball() && path.surface.is_none()).map(Arc::new),
            hull,
            plane_normal: avoid.and_then(|avoid| avoid.plane_normal()).or(own_plane),
            is_on_surface: path.surface.is_some(),
            up: path.up.as_dvec3().normalize(),
            point_in_view: path.keep_in_view.map(|point| stretch * point.as_dvec3()),
            own_colliders: colliders.into_iter().map(Arc::new).collect(),
            own_shapes,
            meshes: path.meshes.clone(),
            stretch,
        })
    }

    pub fn avoids_anything(&self) -> bool {
        self.layers != 0 || !self.own_shapes.is_empty()
    }

    pub fn is_of_flying_body(&self) -> bool {
        self.body.is_some() && self.path.is_none()
    }

    /// The radius of the ball that must stay empty.
    pub fn radius(&self) -> f64 {
        self.clearance + self.hull.outer_radius
    }
}

/// The rules of paths, each made when a follower first needs them and kept until the path is edited.
#[derive(Resource, Default)]
pub(crate) struct RuleCache(EntityHashMap<((Option<u64>, f32), Arc<AvoidanceRules>)>);

pub(crate) type RuleSources<'w, 's> =
    Query<'w, 's, (&'static MotionPath, Option<&'static AvoidObstacles>, &'static PathPlacement)>;

impl RuleCache {
    /// `None` for a path that avoids nothing.
    pub(crate) fn of(&mut self, entity: Entity, paths: &RuleSources) -> Option<Arc<AvoidanceRules>> {
        let (path, avoid, placement) = paths.get(entity).ok()?;
        if avoid.is_none() && path.obstacles.is_empty() {
            return None;
        }

        let version = (placement.solved.as_ref().and_then(SolvedPath::edition), placement.scale());
        if self.0.get(&entity).is_none_or(|(known, _)| *known != version)
            && let Some(rules) = AvoidanceRules::of_path(entity, path, avoid, placement)
        {
            self.0.insert(entity, (version, Arc::new(rules)));
        }
        self.0.get(&entity).map(|(_, rules)| rules.clone())
    }

    pub(crate) fn forget_missing(&mut self, paths: &RuleSources) {
        self.0.retain(|&path, _| paths.contains(path));
    }
}
