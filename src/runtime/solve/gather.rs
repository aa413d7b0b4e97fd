//! Keeps [`WorldObstacles`] up to date with the entities that have an [`Obstacle`].
//!
//! It visits only the entities that have been touched, so one new or moving mesh in a large level costs only itself.

use std::sync::Arc;

use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::system::SystemParam;
use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

#[cfg(feature = "mesh")]
use super::meshes::{MeshFound, ObstacleMeshes};
use super::obstacles::{AvoidObstacles, NotObstacle, Obstacle};
use super::piece::ObstaclePiece;
use super::scene_changes::SceneChanges;
use super::world_obstacles::WorldObstacles;
use crate::geometry::{AabbExt, ObstacleShape, in_range};
use crate::runtime::orders::FlyTo;
use crate::runtime::playback::{FollowPath, PathProgress, Playback};
use crate::runtime::shared::{Hierarchy, Planner, name_of};

/// The linear and angular velocity of an obstacle's origin, where a physics engine tells them.
#[derive(Component, Default, PartialEq)]
pub(crate) struct KnownVelocity(pub [DVec3; 2]);

/// A physics engine's collider, which replaces the shape of the entity's [`Obstacle`].
#[derive(Component)]
pub(crate) struct PhysicsShape {
    /// The shape, with its scale applied.
    pub shape: Arc<ObstacleShape>,
    /// Where the engine puts it in the world. Engines take no shear or mirroring from a hierarchy.
    pub pose: Box<dyn Fn(&Hierarchy) -> Option<DAffine3> + Send + Sync>,
}

/// Marks a collider that rides on a platform with no `ChildOf`. It counts as part of the platform, as a child would.
#[derive(Component)]
pub(crate) struct LoadOf(pub Entity);

/// Marks an entity that was generated from a path, and which that path must therefore not avoid.
#[derive(Component)]
pub(crate) struct GeneratedFrom {
    pub path: Entity,
    /// True for a prop, whose children are its parts. False for a road, whose children may be anything.
    pub includes_children: bool,
}

/// Lists that are kept between frames, so that a frame allocates nothing.
#[derive(Default)]
pub(crate) struct GatherBuffers {
    pieces: Vec<ObstaclePiece>,
    holders: Vec<Entity>,
    /// The entities that lacked a mesh or a scene in the last frame. They are checked again, since it can come at any time.
    incomplete: Vec<Entity>,
    /// The entities whose shapes are flawed, and have had their warning.
    flawed: EntityHashSet,
}

/// The components that make up a piece.
#[derive(SystemParam)]
pub(crate) struct PieceSources<'w, 's> {
    obstacles: Query<'w, 's, (Ref<'static, Obstacle>, Option<&'static KnownVelocity>, Option<&'static PhysicsShape>)>,
    left_out: Query<'w, 's, (), With<NotObstacle>>,
    loads: Query<'w, 's, &'static LoadOf>,
    carriers: Query<'w, 's, AnyOf<((&'static FollowPath, &'static Playback, &'static PathProgress), &'static FlyTo)>>,
    avoiding: Query<'w, 's, (), With<AvoidObstacles>>,
    generated: Query<'w, 's, &'static GeneratedFrom>,
    hierarchy: Hierarchy<'w, 's>,
    changes: Res<'w, SceneChanges>,
}

pub(crate) fn gather_obstacles(
    mut known: ResMut<WorldObstacles>,
    sources: PieceSources,
    (time, names, planner): (Res<Time>, Query<&Name>, Planner),
    #[cfg(feature = "mesh")] mut meshes: ObstacleMeshes,
    mut buffers: Local<GatherBuffers>,
) {
    let known = known.bypass_change_detection();
    let GatherBuffers { pieces, holders, incomplete, flawed } = &mut *buffers;
    known.loading_layers = 0;
    known.start_frame(time.elapsed_secs_f64(), holders);
    known.take_built_colliders(&planner);

    holders.extend(&sources.changes.touched);
    holders.append(incomplete);
    #[cfg(feature = "mesh")]
    meshes.add_changed_to(holders);
    holders.sort_unstable();
    holders.dedup();

    for holder in holders.drain(..) {
        let counts = !sources.hierarchy.ancestry(holder).any(|above| sources.left_out.contains(above));
        pieces.extend(counts.then(|| sources.own_piece(holder, known)).flatten());

        #[cfg(feature = "mesh")]
        if counts && meshes.may_have_mesh(holder) {
            for (entity, obstacle) in sources.mesh_obstacles_over(holder) {
                let found = meshes.find(holder, entity, &planner);
                incomplete.extend(matches!(found, MeshFound::Missing | MeshFound::Loading).then_some(holder));
                match found {
                    MeshFound::Shape(shape) => pieces.extend(sources.place(entity, obstacle, shape, holder)),
                    MeshFound::Loading => known.loading_layers |= obstacle.layers,
                    MeshFound::Nothing | MeshFound::Missing => (),
                }
            }
        }

        // One bad obstacle must not fail every path that avoids the others.
        let bad = pieces.extract_if(.., |piece| flaw_of(piece).is_some()).last();
        match bad.and_then(|piece| Some((piece.entity, flaw_of(&piece)?))) {
            Some((entity, flaw)) if flawed.insert(holder) => {
                warn!("the obstacle on {} is ignored: it {flaw}", name_of(entity, names.get(entity).ok()))
            }
            Some(_) => (),
            None => _ = flawed.remove(&holder),
        }
        let velocities = pieces.first().and_then(|piece| Some(sources.obstacles.get(piece.entity).ok()?.1?.0));
        known.set_pieces(holder, pieces, velocities, &planner);
    }
}

fn flaw_of(piece: &ObstaclePiece) -> Option<String> {
    if !in_range(piece.transform.as_affine3a().to_cols_array()) {
        return Some("has a transform that is not finite, or out of range".into());
    }
    piece.bounds.is_none().then(|| piece.shape.bounds(&default()).err())?.map(|fault| fault.to_string())
}

impl PieceSources<'_, '_> {
    /// The piece of an entity whose `Obstacle` has a shape of its own.
    fn own_piece(&self, entity: Entity, known: &WorldObstacles) -> Option<ObstaclePiece> {
        let (obstacle, _, physics) = self.obstacles.get(entity).ok()?;
        if let Some(physics) = physics {
            return self.place_at((physics.pose)(&self.hierarchy)?, entity, &obstacle, physics.shape.clone(), entity);
        }

        // Pieces are compared by the address of their shape, so an unchanged shape keeps its `Arc`.
        let shape = obstacle.shape.as_ref()?;
        let old = known.get((entity, entity)).filter(|old| !obstacle.is_changed() || *old.shape == *shape);
        self.place(entity, &obstacle, old.map_or_else(|| Arc::new(shape.clone()), |old| old.shape.clone()), entity)
    }

    /// The obstacles that take in any mesh on an entity.
    #[cfg(feature = "mesh")]
    fn mesh_obstacles_over(&self, holder: Entity) -> impl Iterator<Item = (Entity, &Obstacle)> {
        self.hierarchy.ancestry(holder).filter_map(|above| {
            let (obstacle, _, physics) = self.obstacles.get(above).ok()?;
            (obstacle.shape.is_none() && physics.is_none()).then(|| (above, obstacle.into_inner()))
        })
    }

    /// The piece for a shape on the entity `holder`, which is the obstacle's `entity` or one of its descendants.
    fn place(
        &self,
        entity: Entity,
        obstacle: &Obstacle,
        shape: Arc<ObstacleShape>,
        holder: Entity,
    ) -> Option<ObstaclePiece> {
        self.place_at(self.hierarchy.precise_world(holder)?, entity, obstacle, shape, holder)
    }

    fn place_at(
        &self,
        transform: DAffine3,
        entity: Entity,
        obstacle: &Obstacle,
        shape: Arc<ObstacleShape>,
        holder: Entity,
    ) -> Option<ObstaclePiece> {
        // Scaling to nothing is a common way to hide something.
        if transform.matrix3.determinant() == 0.0 {
            return None;
        }

        let bounds = match shape.bounds(&default()) {
            Ok(Some(bounds)) if transform.is_finite() => Some(bounds.transformed(transform)),
            _ => None,
        };
        let generated_by = self.hierarchy.ancestry(holder).find_map(|above| {
            self.generated
                .get(above)
                .ok()
                .filter(|from| above == holder || from.includes_children)
                .map(|from| from.path)
        });
        let of_hierarchy = || self.hierarchy.ancestry(entity).find(|&above| self.carriers.contains(above));
        let carrier = self.loads.get(entity).ok().map(|load| load.0).or_else(of_hierarchy);
        let (follow, flight) = carrier.and_then(|carrier| self.carriers.get(carrier).ok()).unwrap_or_default();
        let has_set_off = follow.zip(carrier).is_some_and(|((_, playback, progress), follower)| {
            self.changes.departures.is_told_to_move(follower, (playback, progress))
        });

        Some(ObstaclePiece {
            entity,
            holder,
            shape,
            transform,
            layers: obstacle.layers,
            is_shell: obstacle.shell,
            carrier,
            follows: follow.map(|(follow, ..)| follow.0),
            is_told_to_move: flight.is_some() || has_set_off,
            makes_way: flight.is_some() || follow.is_some_and(|(follow, ..)| self.avoiding.contains(follow.0)),
            generated_by,
            bounds,
            history: default(),
        })
    }
}
