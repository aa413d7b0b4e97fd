//! Joins the plugin to a physics engine: avian3d with the feature `avian`, or bevy_rapier3d with `rapier`. It uses `shared`,
//! `playback`, `orders`, `solve`, `dodge` and `rig`.
//!
//! | File | What lives there |
//! |---|---|
//! | [`engine`] | What the files below need to know of an engine |
//! | `shapes` | A collider's shape as an obstacle's |
//! | [`placement`] | Where an engine puts a collider |
//! | [`obstacles`] | Gives colliders an `Obstacle`, with their layers and velocities |
//! | [`clock`] | The clock of the physics, which kinematic followers play on |
//! | [`loads`] | What rides on a kinematic follower |
//! | [`futures`] | Where a follower is about to be |
//! | [`kinematic`] | Drives a kinematic follower by velocity |
//! | `avian`, `rapier` | Each reads and writes its engine's own data for those |

#[cfg(feature = "avian")]
mod avian;
mod clock;
mod engine;
mod futures;
mod kinematic;
mod loads;
mod obstacles;
mod placement;
#[cfg(feature = "rapier")]
mod rapier;

use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

use super::shared::{MotionPathSystems, PhysicsSeconds, SolveSteps};

/// Adds the systems for each engine. They do not need its plugins to have been added first.
///
/// Features are shared by all crates of a game, so both may be on. rapier is then used if its plugin is there.
pub(super) fn install(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<PhysicsSeconds>().init_resource::<clock::BodyClock>();
    let systems = (
        #[cfg(feature = "avian")]
        avian::install(app).run_if(not(uses_rapier)),
        #[cfg(feature = "rapier")]
        rapier::install(app, schedule).run_if(uses_rapier),
    );
    app.add_systems(schedule, systems.in_set(MotionPathSystems::Solve).before(SolveSteps));
}

#[cfg(feature = "rapier")]
type RapierMark = bevy_rapier3d::plugin::RapierContextInitialization;

/// Never inserted.
#[cfg(not(feature = "rapier"))]
#[derive(Resource)]
struct NoRapier;
#[cfg(not(feature = "rapier"))]
use NoRapier as RapierMark;

fn uses_rapier(mark: Option<Res<RapierMark>>) -> bool {
    mark.is_some()
}

/// Gives an entity the engine's collider of some triangles. With none, it takes the collider away.
#[cfg(feature = "mesh")]
pub(super) fn set_collider(entity: &mut EntityWorldMut, vertices: Vec<Vec3>, triangles: Vec<[u32; 3]>) {
    fn set<E: engine::Engine>(entity: &mut EntityWorldMut, vertices: Vec<Vec3>, triangles: Vec<[u32; 3]>) {
        match E::collider_of(vertices, triangles) {
            Some(collider) => entity.insert(collider),
            None => entity.remove::<E::Collider>(),
        };
    }
    if entity.world().contains_resource::<RapierMark>() {
        #[cfg(feature = "rapier")]
        set::<rapier::Rapier>(entity, vertices, triangles);
    } else {
        #[cfg(feature = "avian")]
        set::<avian::Avian>(entity, vertices, triangles);
    }
}
