//! Reads and writes the zoom of Bevy's two projections.

use bevy::prelude::*;

use crate::camerawork::Optics;

/// The shape of the screen for an entity that has no projection of either kind.
const USUAL_ASPECT_RATIO: f32 = 16.0 / 9.0;

/// An entity with no usable projection counts as a default perspective camera.
pub(super) fn optics_of(projection: Option<&Projection>) -> Optics {
    let optics = match projection {
        Some(Projection::Perspective(lens)) => Some(Optics::perspective(lens.fov, lens.aspect_ratio)),
        Some(Projection::Orthographic(lens)) => {
            let window = Rect::from_corners(lens.area.min / lens.scale, lens.area.max / lens.scale);
            Some(Optics { is_orthographic: true, window, spread: lens.scale })
        }
        _ => None,
    };
    optics.filter(Optics::is_usable).unwrap_or_else(|| Optics::with_default_fov(USUAL_ASPECT_RATIO))
}

/// The zoom as the projection holds it: its field of view or its scale.
pub(super) fn zoom_of(projection: &Projection) -> Option<f32> {
    match projection {
        Projection::Perspective(lens) => Some(lens.fov),
        Projection::Orthographic(lens) => Some(lens.scale),
        Projection::Custom(_) => None,
    }
}

pub(super) fn set_spread(projection: &mut Mut<Projection>, spread: f32) {
    // The way there and back through a tangent must not nudge a field of view that is to stay.
    if spread != optics_of(Some(projection)).spread {
        let zoom = if projection.is_perspective() { Optics::fov_of(spread) } else { spread };
        set_zoom(projection, zoom);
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

/// Puts a zoom into the camera's matrix in the frame in which it is set. Bevy may have made that matrix already, and a
/// dolly zoom whose lens is a frame late wobbles.
///
/// To order the plugin before Bevy's system would contradict any game that has ordered it after.
pub(super) fn refresh_clip_matrices<C: Component>(
    mut cameras: Query<(&Projection, &mut Camera), (Changed<Projection>, With<C>)>,
) {
    for (projection, mut camera) in &mut cameras {
        if camera.computed.target_info.is_some() && zoom_of(projection).is_some() {
            camera.computed.clip_from_view = match &camera.sub_camera_view {
                Some(part) => projection.get_clip_from_view_for_sub(part),
                None => projection.get_clip_from_view(),
            };
        }
    }
}
