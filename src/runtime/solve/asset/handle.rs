//! Loads a file as a single path.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext, UnapprovedPathMode};
use bevy::prelude::*;

use super::linked_files::read_with_linked_files;
use super::load_watch::LoadWatch;
use crate::formats::{self, Format, FormatError, ReadOptions};
use crate::path::{MotionPath, PathError};
use crate::runtime::solve::solve_paths::publish_result;

/// Loads this entity's path from a file. It gets a copy of the [`MotionPath`] asset once that has loaded, and again
/// whenever it changes.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// fn load_rail(mut commands: Commands, assets: Res<AssetServer>) {
///     let rail = commands.spawn(MotionPathHandle(assets.load("rail.path.ron"))).id();
///     commands.spawn(FollowPath(rail));
/// }
/// # bevy::ecs::system::assert_is_system(load_rail);
/// ```
///
/// Followers wait until the file has loaded. If it cannot be, the entity gets a [`PathError`].
/// Any [format](Format) loads, with [`ReadOptions`] as the loader's settings. Bevy loads a file only once, whatever the
/// settings, so for several paths from one glTF file use [`MotionPathLabel`](crate::MotionPathLabel).
#[derive(Component, FromTemplate, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform)]
#[type_path = "bevy_motion_paths::runtime::asset"]
pub struct MotionPathHandle(pub Handle<MotionPath>);

/// Keeps a reload from replacing a path or a sequence that has unsaved edits.
#[derive(Component)]
pub(crate) struct KeepEdits;

#[derive(TypePath)]
#[type_path = "bevy_motion_paths::runtime::asset"]
pub(super) struct Loader(pub UnapprovedPathMode);

impl AssetLoader for Loader {
    type Asset = MotionPath;
    type Settings = ReadOptions;
    type Error = FormatError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        options: &ReadOptions,
        context: &mut LoadContext<'_>,
    ) -> Result<MotionPath, FormatError> {
        let format = Format::of(context.path().path())?;
        let imported = read_with_linked_files(reader, context, &self.0, |bytes, fetch| {
            formats::read_whole(bytes, format, options, fetch)
        })
        .await?;

        for note in &imported.notes {
            info!("{}: {note}", context.path());
        }
        Ok(imported.path)
    }

    fn extensions(&self) -> &[&str] {
        &["path.ron", "path.json", "path.csv", "tum", "chan", "gpx", "nerfstudio.json"]
    }
}

/// Gives each entity with a [`MotionPathHandle`] its path, or the reason why that did not load.
pub(super) fn copy_assets(
    mut commands: Commands,
    mut loads: LoadWatch<MotionPath>,
    holders: Query<(Entity, Ref<MotionPathHandle>, Option<&MotionPath>, Option<&PathError>, Has<KeepEdits>)>,
) {
    loads.update();

    for (entity, handle, own, error, keeps_edits) in &holders {
        match loads.fresh_result(handle.0.id(), handle.is_changed()) {
            Some(Err(reason)) => {
                let has_label = handle.0.path().is_some_and(|path| path.label().is_some());
                let advice = if has_label { "; to load a path by its label, use `MotionPathLabel`" } else { "" };
                report_load_failure(&mut commands, entity, reason + advice);
            }
            Some(Ok(path)) => {
                // An equal path is inserted again only to clear an error from loading.
                let needs_solve = own != Some(path) || matches!(error, Some(PathError::Load { .. }));
                if needs_solve && !keeps_edits {
                    commands.entity(entity).try_insert(path.clone());
                }
            }
            None => (),
        }
    }
}

pub(crate) fn report_load_failure(commands: &mut Commands, entity: Entity, reason: String) {
    commands.queue(move |world: &mut World| publish_result(world, entity, Err(PathError::Load { reason })));
}
