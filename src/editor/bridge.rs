//! Keeps the session's documents and the world's paths the same.

use bevy::asset::io::AssetSourceId;
use bevy::picking::mesh_picking::ray_cast::{MeshRayCast, MeshRayCastSettings, RayCastVisibility};
use bevy::prelude::*;
use bevy_egui::{EguiContexts, egui};

use super::cameras::Rig;
use super::panels;
use super::session::{Session, differ};
use super::storage::{is_native, name_of};
use super::viewport::Scenery;
use crate::path::{MotionPath, PathError, SolvedPath};
use crate::runtime::{KeepEdits, MotionPathHandle, PathPlacement, SolveState};

/// For each document: its entity, and the path that this was last known to have.
#[derive(Resource, Default)]
pub(super) struct Links(Vec<(Entity, Option<MotionPath>)>);

type Status<'a> = (
    Option<&'a SolvedPath>,
    Option<&'a PathError>,
    Option<&'a SolveState>,
    Option<&'a PathPlacement>,
    &'a GlobalTransform,
);

pub(super) fn exchange(
    mut commands: Commands,
    (mut session, mut links): (ResMut<Session>, ResMut<Links>),
    paths: Query<(Entity, Ref<MotionPath>, Option<&Name>, Option<&MotionPathHandle>, Has<KeepEdits>)>,
    statuses: Query<Status>,
    time: Res<Time<Real>>,
    mut exit: MessageWriter<AppExit>,
    mut next_look: Local<Option<f64>>,
) {
    let session = &mut *session;
    for document in &session.documents[links.0.len()..] {
        let place = (Transform::from_matrix(document.space.into()), GlobalTransform::from(document.space));
        links.0.push((commands.spawn((Name::new(document.name.clone()), place)).id(), None));
    }
    for (document, (entity, known)) in session.documents.iter_mut().zip(&mut links.0) {
        let in_world = paths.get(*entity).ok();
        let is_edited = known
            .as_ref()
            .zip(document.present())
            .map_or(known.is_some() == document.is_removed, |(known, own)| differ(known, own));
        if is_edited {
            *known = document.present().cloned();
            // Undo can bring back a path whose entity the game has despawned.
            *entity = commands
                .get_spawned_entity(*entity)
                .map(|found| found.id())
                .unwrap_or_else(|_| commands.spawn_empty().id());
            match known.clone() {
                Some(path) => commands.entity(*entity).try_insert(path),
                None => commands.entity(*entity).try_remove::<MotionPath>(),
            };
        } else if let Some((_, path, ..)) =
            in_world.as_ref().filter(|found| found.1.is_changed() && differ(&found.1, &document.path))
        {
            // What the game or a reload does is no edit of the user's.
            let (was_saved, state) = (!document.is_unsaved(), std::sync::Arc::new(MotionPath::clone(path)));
            (document.path, *known, document.is_removed) =
                (MotionPath::clone(path), Some(MotionPath::clone(path)), false);
            document.storage.saved = if was_saved { Some(state.clone()) } else { document.storage.saved.take() };
            document.committed = Some(state);
        } else if in_world.is_none() && known.is_some() {
            (document.is_removed, *known) = (true, None);
        }
        match in_world.map(|found| found.4).filter(|&is_kept| is_kept != document.is_unsaved()) {
            Some(true) => _ = commands.entity(*entity).try_remove::<KeepEdits>(),
            Some(false) => _ = commands.entity(*entity).try_insert(KeepEdits),
            None => (),
        }
        if let Ok((solved, error, state, placement, global)) = statuses.get(*entity) {
            let is_empty = document.path.knots.is_empty();
            (document.solved, document.error) =
                (solved.filter(|_| !is_empty).cloned(), error.filter(|_| !is_empty).cloned());
            (document.space, document.solved_space) =
                (global.affine(), placement.map_or(global.affine(), PathPlacement::affine));
            document.is_solving = state.is_some_and(SolveState::is_pending);
        }
    }

    let linked: bevy::ecs::entity::EntityHashSet = links.0.iter().map(|link| link.0).collect();
    let had_none = session.documents.is_empty();
    for (entity, path, name, handle, _) in paths.iter().filter(|found| !linked.contains(&found.0)) {
        let asset = handle.and_then(|handle| handle.0.path()).filter(|asset| *asset.source() == AssetSourceId::Default);
        let file = asset.map(|asset| session.folder.join(asset.path()));
        let name =
            name.map(Name::to_string).or(file.as_deref().map(name_of)).unwrap_or_else(|| format!("Path {entity}"));
        let index = session.adopt(name, MotionPath::clone(&path));
        session.documents[index].space = statuses.get(entity).map_or(default(), |status| status.4.affine());
        file.filter(|file| is_native(file)).into_iter().for_each(|file| session.attach(index, &file));
        links.0.push((entity, Some(MotionPath::clone(&path))));
    }
    session.tidy();
    if had_none {
        session.frame();
    }
    if next_look.is_none() {
        session.find_orphans();
    }
    if session.wants_to_quit {
        exit.write(AppExit::Success);
    } else if next_look.is_none_or(|due| time.elapsed_secs_f64() >= due) && session.drag.is_none() {
        *next_look = Some(time.elapsed_secs_f64() + 1.0);
        session.look_after_files();
    }
    session.advance(time.delta_secs_f64());
    let solved = session.current.and_then(|current| session.documents[current].solved.as_ref());
    session.analysis.update(solved, session.preferences.coloring);
}

/// Leaves a recovery copy of the last edits when the editor closes.
pub(super) fn flush(mut session: ResMut<Session>) {
    session.look_after_files();
}

pub(super) fn show(
    mut contexts: EguiContexts,
    mut session: ResMut<Session>,
    mut rig: ResMut<Rig>,
    mut meshes: MeshRayCast,
) {
    let [picture, preview] = [0, 1].map(|camera| contexts.image_id(&rig.cameras.as_ref()?[camera].1));
    let Ok(context) = contexts.ctx_mut() else { return };
    rig.pixels_per_point = context.pixels_per_point();
    let mut cast = |ray: Ray3d| {
        let (_, hit) = meshes
            .cast_ray(ray, &MeshRayCastSettings::default().with_visibility(RayCastVisibility::Visible))
            .first()?;
        Some((hit.point, hit.normal.normalize_or_zero()))
    };
    // The background layer leaves the game's own egui windows on top.
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    let mut ui = egui::Ui::new(context.clone(), "path editor".into(), whole);
    panels::show(
        &mut ui,
        &mut session,
        &mut Scenery { picture, preview: preview.filter(|_| rig.shows_preview), cast: &mut cast },
    );
}
