//! Gives cameras their rigs, and copies zooms between the rigs and the projections.

use bevy::prelude::*;

use super::projection::{optics_of, zoom_of};
use super::sequence::PlaySequence;
use crate::camerawork::{Framing, Lens};
use crate::path::SolvedPath;
use crate::runtime::orders::{FlyTo, JoinPath, LeavePath};
use crate::runtime::playback::{FollowPath, PathProgress};
use crate::runtime::rig::{RigPhase, RigSource, Rigs};
use crate::transition::Optics;

type RiggedCamera = Or<(
    With<Framing>,
    With<Lens>,
    With<PlaySequence>,
    (With<Projection>, Or<(With<FollowPath>, With<JoinPath>, With<LeavePath>, With<FlyTo>)>),
)>;

/// Gives a rig to each camera that the plugin controls. Any zoom that the rig did not write is noted as the game's own.
pub(crate) fn enlist_cameras(
    mut rigs: ResMut<Rigs>,
    cameras: Query<(Entity, Has<Framing>, Has<Lens>, Has<PlaySequence>), RiggedCamera>,
    projections: Query<&Projection>,
) {
    rigs.iter_mut().for_each(|(_, rig)| rig.camera.is_composed = false);
    for (entity, has_framing, has_lens, has_sequence) in &cameras {
        let rig = rigs.of(entity);
        (rig.this_frame.is_needed, rig.camera.is_composed, rig.camera.has_sequence) =
            (true, has_framing || has_lens, has_sequence);
    }

    for (entity, rig) in rigs.iter_mut() {
        let (projection, zoom) = (projections.get(entity).ok(), &mut rig.zoom);
        if let Some(now) = projection.and_then(zoom_of).filter(|&now| Some(now) != zoom.written && now.is_normal()) {
            (zoom.own, zoom.written) = (now, None);
        }
        zoom.optics =
            Some(optics_of(projection).with_zoom(zoom.own)).filter(Optics::is_usable).unwrap_or(optics_of(None));
        if let Some(Projection::Perspective(lens)) = projection {
            zoom.near = lens.near;
        }
        rig.camera.is_perspective = matches!(projection, Some(Projection::Perspective(_)));
    }

    // A virtual camera composes for its brain's screen, and has the brain's zoom unless it has a projection of that kind.
    let screens = rigs.iter().filter_map(|(entity, rig)| Some((entity, rigs.get(rig.camera.brain?)?.zoom)));
    for (entity, screen) in Vec::from_iter(screens) {
        let (projection, zoom) = (projections.get(entity).ok(), &mut rigs.of(entity).zoom);
        let has_own = projection.is_some() && zoom.optics.is_orthographic == screen.optics.is_orthographic;
        zoom.own = if has_own { zoom.own } else { screen.own };
        (zoom.optics, zoom.near) = (screen.optics.with_zoom(zoom.own), screen.near);
        rigs.of(entity).camera.is_perspective = !screen.optics.is_orthographic;
    }
}

/// Asks for the field of view that is keyed along a camera's path, or for the zoom of the camera that is its goal.
pub(crate) fn ask_for_zooms(
    mut rigs: ResMut<Rigs>,
    followers: Query<(&FollowPath, &PathProgress)>,
    paths: Query<&SolvedPath>,
    projections: Query<&Projection>,
) {
    for (entity, rig) in rigs.iter_mut() {
        let is_orthographic = rig.zoom.optics.is_orthographic;
        let keyed = || {
            let (follow, progress) = followers.get(entity).ok().filter(|_| !is_orthographic)?;
            // Probing time zero tells whether the path has keys, which saves working out the follower's time.
            let solved = paths.get(follow.0).ok().filter(|solved| solved.fov_at(0.0).is_some())?;
            solved.fov_at(solved.time_at(progress.place()))
        };
        let of_goal = rig.goal_entity().and_then(|goal| projections.get(goal).ok());
        let of_goal = of_goal.filter(|goal| optics_of(Some(goal)).is_orthographic == is_orthographic).and_then(zoom_of);
        (rig.zoom.asked, rig.camera.framed, rig.camera.own) = (of_goal.or_else(keyed), None, None);
    }
}

/// Writes the zoom that each rig shows, which is the game's own again once nothing asks for another.
pub(crate) fn show_zooms(phase: InMut<RigPhase>, mut rigs: ResMut<Rigs>, mut projections: Query<&mut Projection>) {
    for (entity, rig) in rigs.iter_mut().filter(|(_, rig)| rig.ends_in(*phase)) {
        let Ok(mut projection) = projections.get_mut(entity) else { continue };
        let (zoom, shown) = (&mut { rig.zoom }, rig.zoom.shown_zoom());
        if std::mem::take(&mut zoom.keeps_asked) && !rig.camera.is_composed {
            zoom.own = shown;
        }
        if shown != zoom.own || zoom.written.is_some() {
            set_zoom(&mut projection, shown);
        }
        zoom.written = zoom_of(&projection).filter(|_| shown != zoom.own);
        rig.zoom = *zoom;
    }
}

/// Restores the game's own zoom during a sequence or a `LeavePath`, so that its camera system reads what it wrote.
pub(super) fn give_back_zooms(mut rigs: ResMut<Rigs>, mut projections: Query<&mut Projection>) {
    for (entity, rig) in
        rigs.iter_mut().filter(|(_, rig)| rig.phase() == RigPhase::Late && rig.source != RigSource::Goal)
    {
        if let Ok(mut projection) = projections.get_mut(entity)
            && rig.zoom.written.take().is_some_and(|written| zoom_of(&projection) == Some(written))
        {
            set_zoom(&mut projection, rig.zoom.own);
        }
    }
}

pub(super) fn set_zoom(projection: &mut Mut<Projection>, zoom: f32) {
    let Some(old) = zoom_of(projection).filter(|&old| old != zoom && zoom.is_normal()) else { return };
    match &mut **projection {
        Projection::Perspective(lens) => lens.fov = zoom,
        Projection::Orthographic(lens) => {
            if old.is_normal() {
                lens.area = Rect::from_corners(lens.area.min * (zoom / old), lens.area.max * (zoom / old));
            }
            lens.scale = zoom;
        }
        Projection::Custom(_) => (),
    }
}

/// Updates the camera's clip matrix in the frame in which the zoom is set. Bevy may have computed the matrix already,
/// and a dolly zoom whose lens is a frame late wobbles.
///
/// Ordering the plugin before Bevy's system would conflict with any game that orders it after.
pub(super) fn refresh_clip_matrices(
    rigs: Res<Rigs>,
    mut cameras: Query<(&Projection, &mut Camera), Changed<Projection>>,
) {
    let mut cameras = cameras.iter_many_mut(rigs.iter().map(|(entity, _)| entity));
    while let Some((projection, mut camera)) = cameras.fetch_next() {
        refresh_clip_matrix(projection, &mut camera);
    }
}

pub(super) fn refresh_clip_matrix(projection: &Projection, camera: &mut Mut<Camera>) {
    if camera.computed.target_info.is_some() && zoom_of(projection).is_some() {
        camera.computed.clip_from_view = match &camera.sub_camera_view {
            Some(part) => projection.get_clip_from_view_for_sub(part),
            None => projection.get_clip_from_view(),
        };
    }
}
