//! Path files as assets.
//!
//! | File | Job |
//! |---|---|
//! | `linked_files` | Fetches the files that a file names, within Bevy's rule on the asset folder |
//! | `load_watch` | Tells which files have loaded or failed |
//! | `handle` | A file as one path |
//! | `labeled` | A glTF file as several, by label, with the feature `formats` |

mod handle;
#[cfg(feature = "formats")]
mod labeled;
mod linked_files;
mod load_watch;

use bevy::asset::UnapprovedPathMode;
use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

use crate::path::MotionPath;
use crate::runtime::shared::{MotionPathSystems, SolveSteps};
#[cfg(feature = "camera")]
pub(crate) use handle::KeepEdits;
pub use handle::MotionPathHandle;
#[cfg(all(feature = "formats", feature = "mesh"))]
pub(crate) use handle::report_load_failure;
use handle::{Loader, copy_assets};
#[cfg(feature = "formats")]
pub use labeled::MotionPathLabel;
#[cfg(feature = "formats")]
use labeled::{LabeledLoader, LabeledPaths, resolve_labels};
#[cfg(feature = "camera")]
pub(crate) use linked_files::read_with_linked_files;
#[cfg(feature = "camera")]
pub(crate) use load_watch::LoadWatch;
#[cfg(feature = "mesh")]
pub(crate) use load_watch::added_or_modified;

/// Adds the assets, their loaders and their systems, if the app has assets and this has not been done already.
pub(crate) fn install_assets(app: &mut App, schedule: InternedScheduleLabel) {
    if !app.world().contains_resource::<AssetServer>() || app.world().contains_resource::<Assets<MotionPath>>() {
        return;
    }

    let outside = outside_rule(app);
    #[cfg(feature = "formats")]
    app.init_asset::<LabeledPaths>()
        .register_asset_loader(LabeledLoader(outside.clone()))
        .register_type::<MotionPathLabel>()
        .add_systems(schedule, resolve_labels.in_set(MotionPathSystems::Solve).before(copy_assets));
    app.init_asset::<MotionPath>()
        .register_asset_reflect::<MotionPath>()
        .register_asset_loader(Loader(outside))
        .register_type::<MotionPathHandle>()
        .add_systems(schedule, copy_assets.in_set(MotionPathSystems::Solve).before(SolveSteps));
}

/// Whether files outside the asset folder may be read. `AssetServer` does not expose this, so it comes from the plugin.
pub(crate) fn outside_rule(app: &App) -> UnapprovedPathMode {
    let plugins = app.get_added_plugins::<AssetPlugin>();
    plugins.first().map(|plugin| plugin.unapproved_path_mode.clone()).unwrap_or_default()
}
