//! What paths and sequences have in common when they are the game's.

use std::path::{Path, PathBuf};

use bevy::asset::io::AssetSourceId;
use bevy::prelude::*;

use crate::editor::document::saveable::Saveable;
use crate::editor::document::storage::document_name;
use crate::editor::session::state::Session;
use crate::runtime::KeepEdits;

/// The file of an asset. Only the default source is known to be the assets folder.
pub(super) fn asset_file<A: Asset>(session: &Session, handle: &Handle<A>) -> Option<PathBuf> {
    let asset = handle.path().filter(|asset| *asset.source() == AssetSourceId::Default)?;
    Some(session.folder.join(asset.path()))
}

/// What has neither a name nor a file is numbered, after the `earlier` ones of its kind.
pub(super) fn adopted_name(name: Option<&Name>, file: Option<&Path>, kind: &str, earlier: usize) -> String {
    match (name, file) {
        (Some(name), _) => name.to_string(),
        (None, Some(file)) => document_name(file),
        (None, None) => format!("{kind} {}", earlier + 1),
    }
}

/// Marks an entity while its document has unsaved edits, so that a hot reload does not replace them.
pub(super) fn shield_unsaved_edits(
    commands: &mut Commands,
    entity: Entity,
    document: &dyn Saveable,
    is_shielded: bool,
) {
    let is_unsaved = document.is_unsaved();
    if is_unsaved && !is_shielded {
        commands.entity(entity).try_insert(KeepEdits);
    } else if !is_unsaved && is_shielded {
        commands.entity(entity).try_remove::<KeepEdits>();
    }
}
