//! Keeps the session's sequences and the world's the same, as `sync` does for paths.
//!
//! One that is made or opened in the editor has an entity too, but only for its place: nothing in the game plays it.

use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::adoption::{adopted_name, asset_file, shield_unsaved_edits};
use crate::camerawork::Sequence;
use crate::editor::commands::{files, viewing};
use crate::editor::document::equality::differ;
use crate::editor::document::saveable::{DocumentId, Saveable};
use crate::editor::document::snapshotted::has_changed_since;
use crate::editor::session::state::Session;
use crate::runtime::{AvoidObstacles, KeepEdits, SequenceHandle, rotation_of};

/// A link for each sequence, at the same index.
#[derive(Resource, Default, Deref, DerefMut)]
pub(super) struct SequenceLinks(Vec<SequenceLink>);

pub(super) struct SequenceLink {
    pub entity: Entity,
    is_the_games: bool,
    /// The sequence that the entity was last known to have.
    agreed: Option<Arc<Sequence>>,
}

/// A sequence as the game has it.
#[derive(QueryData)]
pub(super) struct GameSequence {
    entity: Entity,
    sequence: Ref<'static, Sequence>,
    name: Option<&'static Name>,
    handle: Option<&'static SequenceHandle>,
    keeps_edits: Has<KeepEdits>,
    transform: &'static GlobalTransform,
    avoids: Option<&'static AvoidObstacles>,
}

pub(super) fn sync_sequences(
    mut commands: Commands,
    mut session: ResMut<Session>,
    mut links: ResMut<SequenceLinks>,
    sequences: Query<GameSequence>,
) {
    for _ in links.len()..session.sequences.len() {
        links.push(SequenceLink {
            entity: commands.spawn(Transform::IDENTITY).id(),
            is_the_games: false,
            agreed: None,
        });
    }

    // The editor reaches a sequence through its shots.
    let was_empty = session.document_ids().next().is_none();
    for in_game in sequences.iter().filter(|in_game| !in_game.sequence.shots.is_empty()) {
        if links.iter().all(|link| link.entity != in_game.entity) {
            adopt(&mut session, &in_game);
            links.push(SequenceLink {
                entity: in_game.entity,
                is_the_games: true,
                agreed: session.sequences.last().map(|adopted| adopted.sequence.snapshot().clone()),
            });
        }
    }

    for (index, link) in links.iter_mut().enumerate().filter(|(_, link)| link.is_the_games) {
        let in_game = sequences.get(link.entity).ok();
        sync_sequence(&mut commands, &mut session, index, link, in_game.as_ref());

        let (document, Some(in_game)) = (&mut session.sequences[index], in_game) else { continue };
        shield_unsaved_edits(&mut commands, link.entity, document, in_game.keeps_edits);
        let place = in_game.transform.affine();
        document.to_world = Isometry3d::new(place.translation, rotation_of(&place)).into();
        document.ignored_layers = in_game.avoids.map_or(0, |avoids| !avoids.layers);
    }

    session.settle();
    if was_empty && session.current.is_some() {
        viewing::frame_selection(&mut session);
    }
}

fn sync_sequence(
    commands: &mut Commands,
    session: &mut Session,
    index: usize,
    link: &mut SequenceLink,
    in_game: Option<&GameSequenceItem>,
) {
    let document = &mut session.sequences[index];
    if has_changed_since(document.live_sequence(), link.agreed.as_ref()) {
        // Undo can bring back a sequence whose entity the game has despawned.
        if commands.get_spawned_entity(link.entity).is_err() {
            link.entity = commands.spawn(Transform::from_matrix(document.to_world.into())).id();
        }
        link.agreed = document.live_sequence().map(|sequence| sequence.snapshot().clone());
        match link.agreed.as_deref().cloned() {
            Some(sequence) => commands.entity(link.entity).try_insert(sequence),
            None => commands.entity(link.entity).try_remove::<Sequence>(),
        };
    } else if let Some(in_game) = in_game {
        if in_game.sequence.is_changed() && differ(&*in_game.sequence, &document.sequence) {
            let was_saved = !document.is_unsaved();
            (document.sequence, document.is_removed) = (Sequence::clone(&in_game.sequence).into(), false);
            link.agreed = Some(document.sequence.snapshot().clone());
            session.take_as_given(DocumentId::Sequence(index), was_saved);
        }
    } else if link.agreed.take().is_some() {
        session.lose_to_game(DocumentId::Sequence(index));
    }
}

fn adopt(session: &mut Session, in_game: &GameSequenceItem) {
    let file = in_game.handle.and_then(|handle| asset_file(session, &handle.0));
    let name = adopted_name(in_game.name, file.as_deref(), "Sequence", session.sequences.len());

    let index = session.adopt_sequence(name, Sequence::clone(&in_game.sequence));
    if let Some(file) = file {
        files::attach_games_file(session, DocumentId::Sequence(index), &file);
    }
}
