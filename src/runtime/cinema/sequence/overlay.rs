//! Lays a sequence's view over the game's own camera, and takes it off again.

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::player::SequencePlayer;
use crate::runtime::cinema::focus::FocusState;
use crate::runtime::cinema::projection::{set_spread, set_zoom, zoom_of};
use crate::runtime::cinema::shaking::ShakeState;
use crate::runtime::pose::ParentSpace;
use crate::runtime::shared::{Hierarchy, PoseOverride, PreviousPose};

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct OverlaidCamera {
    entity: Entity,
    player: &'static mut SequencePlayer,
    projection: Option<&'static mut Projection>,
    focus: &'static mut FocusState,
    shake: &'static mut ShakeState,
    pose_override: &'static mut PoseOverride,
    previous: Option<&'static mut PreviousPose>,
}

pub(crate) fn overlay_views(
    mut cameras: Query<OverlaidCamera>,
    mut access: ParamSet<(Hierarchy, Query<&mut Transform>)>,
) {
    for mut camera in &mut cameras {
        let view = camera.player.shown.map(|shown| shown.view);
        camera.focus.of_sequence = view.map(|view| view.defocus);
        camera.shake.of_sequence = view.map(|view| (view.shake, view.gameplay_share));
        camera.pose_override.moves = view.is_some();
        // A cut is no velocity.
        if let Some(previous) = camera.previous.as_mut().filter(|_| camera.player.has_cut) {
            previous.pose = None;
        }

        let parent = ParentSpace::new(&access.p0().parent_space(camera.entity));
        let mut transforms = access.p1();
        let (Some(view), Ok(mut transform)) = (view, transforms.get_mut(camera.entity)) else { continue };
        let own = (*transform, camera.projection.as_deref().and_then(zoom_of));

        let posed = parent.posed(*transform, view.pose);
        if posed.is_finite() {
            *transform = posed;
        }
        if let Some(projection) = &mut camera.projection {
            set_spread(projection, view.spread);
        }
        camera.player.overlaid = Some([own, (*transform, camera.projection.as_deref().and_then(zoom_of))]);
    }
}

/// Gives the game back what it wrote. What has been written since the overlay stays as it is.
pub(crate) fn remove_views(mut cameras: Query<(&mut SequencePlayer, &mut Transform, Option<&mut Projection>)>) {
    for (mut player, mut transform, projection) in &mut cameras {
        let Some([(own, own_zoom), (shown, shown_zoom)]) = player.overlaid.take() else { continue };
        if transform.translation == shown.translation {
            transform.translation = own.translation;
        }
        if transform.rotation == shown.rotation {
            transform.rotation = own.rotation;
        }

        if let Some((mut projection, zoom)) = projection.zip(own_zoom)
            && zoom_of(&projection) == shown_zoom
        {
            set_zoom(&mut projection, zoom);
        }
    }
}
