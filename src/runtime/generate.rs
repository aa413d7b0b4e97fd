//! Keeps generated meshes and scattered props up to date, with the feature `mesh`. It uses `shared` and `solve`.
//!
//! | File | What lives there |
//! |---|---|
//! | [`source`] | Finds a generator's path, and tells when it must run again |
//! | [`meshes`] | Extrusions and bent meshes |
//! | [`props`] | Scattered entities |
//! | `colliders` | Their colliders, with a physics engine |

#[cfg(any(feature = "avian", feature = "rapier"))]
mod colliders;
mod meshes;
mod props;
mod source;

use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

use super::shared::{MotionPathSystems, SolveSteps};
use crate::meshing::{Bend, Extrude, GenerateError, Scatter};
#[cfg(any(feature = "avian", feature = "rapier"))]
pub use colliders::GeneratedCollider;
pub use source::GenerateFailed;

pub(super) fn install(app: &mut App, schedule: InternedScheduleLabel) {
    app.register_type::<Extrude>()
        .register_type::<Bend>()
        .register_type::<Scatter>()
        .register_type::<GenerateError>()
        .register_required_components::<Extrude, meshes::MeshOutput>()
        .register_required_components::<Bend, meshes::MeshOutput>()
        .register_required_components::<Scatter, props::ScatterOutput>();
    #[cfg(any(feature = "avian", feature = "rapier"))]
    app.register_type::<GeneratedCollider>();

    let systems = (
        meshes::generate_meshes.run_if(any_with_component::<meshes::MeshOutput>),
        props::scatter_props.run_if(any_with_component::<props::ScatterOutput>),
    );
    app.add_systems(schedule, systems.chain().after(SolveSteps).in_set(MotionPathSystems::Solve));
}
