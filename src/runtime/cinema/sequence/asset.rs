//! Sequence files as assets.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext, UnapprovedPathMode};
use bevy::prelude::*;

use super::solving::{SequenceState, solve_sequences};
use crate::camerawork::{CinemaError, Sequence};
use crate::formats::{self, FormatError};
use crate::runtime::cinema::events::report;
use crate::runtime::solve::{KeepEdits, LoadWatch, outside_rule, read_with_linked_files};

/// Loads this entity's sequence from a `.sequence.ron` or `.sequence.json` file. It gets a copy of the [`Sequence`]
/// once that has loaded, and again whenever it or a file that it names changes.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::cinema::*;
/// fn play_intro(mut commands: Commands, assets: Res<AssetServer>, camera: Single<Entity, With<Camera3d>>) {
///     let intro = commands.spawn(SequenceHandle(assets.load("intro.sequence.ron"))).id();
///     commands.entity(*camera).insert(PlaySequence::new(intro));
/// }
/// # bevy::ecs::system::assert_is_system(play_intro);
/// ```
///
/// A camera waits until the file has loaded, and keeps its time across a reload. If the file cannot be loaded, the
/// entity gets a [`CinemaError`].
#[derive(Component, FromTemplate, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, SequenceState)]
#[type_path = "bevy_motion_paths::cinema"]
pub struct SequenceHandle(pub Handle<Sequence>);

#[derive(TypePath)]
#[type_path = "bevy_motion_paths::cinema"]
struct SequenceLoader(UnapprovedPathMode);

impl AssetLoader for SequenceLoader {
    type Asset = Sequence;
    type Settings = ();
    type Error = FormatError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<Sequence, FormatError> {
        read_with_linked_files(reader, context, &self.0, formats::read_whole_sequence).await
    }

    fn extensions(&self) -> &[&str] {
        &["sequence.ron", "sequence.json"]
    }
}

/// Adds the asset, its loader and its system, if the app has assets and this has not been done already.
pub(crate) fn install_asset(app: &mut App) {
    if !app.world().contains_resource::<AssetServer>() || app.world().contains_resource::<Assets<Sequence>>() {
        return;
    }
    let loader = SequenceLoader(outside_rule(app));
    app.init_asset::<Sequence>()
        .register_asset_reflect::<Sequence>()
        .register_asset_loader(loader)
        .register_type::<SequenceHandle>()
        .add_systems(PostUpdate, copy_sequences.before(solve_sequences));
}

/// Gives each entity with a [`SequenceHandle`] its sequence, or the reason why that did not load.
fn copy_sequences(
    mut commands: Commands,
    mut loads: LoadWatch<Sequence>,
    holders: Query<(Entity, Ref<SequenceHandle>, Option<&Sequence>, Option<&CinemaError>, Has<KeepEdits>)>,
) {
    loads.update();

    for (entity, handle, own, standing, keeps_edits) in &holders {
        match loads.fresh_result(handle.0.id(), handle.is_changed()) {
            Some(Err(reason)) => {
                let error = CinemaError::Load { reason };
                if standing != Some(&error) {
                    commands.entity(entity).try_insert(error.clone());
                    report(&mut commands, entity, error);
                }
            }
            // An unchanged sequence is inserted again only to clear an error.
            Some(Ok(sequence)) if !keeps_edits && (own != Some(sequence) || standing.is_some()) => {
                commands.entity(entity).try_insert(sequence.clone());
            }
            _ => (),
        }
    }
}
