//! What a scene needs in place of code. It uses `shared`, `solve` and the components of the other parts.
//!
//! | File | What lives there |
//! |---|---|
//! | [`templates`] | The components that hold an `Entity`, in Bevy's scene notation and in files |
//! | [`by_name`] | [`ByName`], which gives those components their entities by `Name` |
//! | `knots` | `SceneKnots`, which makes a path of a curve or of empties |

mod by_name;
#[cfg(all(feature = "formats", feature = "mesh"))]
mod knots;
mod templates;

use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

use super::shared::{MotionPathSystems, SolveSteps};
pub use by_name::{ByName, NameError};
#[cfg(all(feature = "formats", feature = "mesh"))]
pub use knots::SceneKnots;

pub(super) fn install(app: &mut App, schedule: InternedScheduleLabel) {
    app.register_type::<ByName>().register_type::<by_name::LinkedNames>().register_type::<NameError>();
    app.add_observer(by_name::forget_removed_names);
    #[cfg(all(feature = "formats", feature = "mesh"))]
    app.register_type::<SceneKnots>();

    let systems = (
        by_name::link_names.run_if(any_with_component::<ByName>),
        #[cfg(all(feature = "formats", feature = "mesh"))]
        knots::take_knots.run_if(any_with_component::<SceneKnots>),
    );
    app.add_systems(schedule, systems.chain().in_set(MotionPathSystems::Solve).before(SolveSteps));
}
