//! Lays a camera's [`CameraBounds`] over its transform and its zoom, last of all, so that not even shake leaves them.

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::events::LatchedError;
use super::projection::{optics_of, zoom_of};
use super::zooms::{refresh_clip_matrix, set_zoom};
use crate::camerawork::{AvoidedWalls, CameraBounds, Confinement, VirtualCamera};
use crate::math::RigidMotion;
use crate::runtime::pose::ParentSpace;
use crate::runtime::rig::{Rig, Rigs, obstacle_view_of};
use crate::runtime::shared::{CameraCut, Clocks, Hierarchy, PlayClock, ReferenceFrame, TransformOverlay};
use crate::runtime::solve::WorldObstacles;
use crate::transition::{Optics, View};

/// The state of a camera that has bounds, or is gliding free of them.
#[derive(Component, Default)]
#[require(Transform)]
pub(super) struct BoundsState {
    confinement: Confinement,
    fault: LatchedError,
    overlay: Option<TransformOverlay>,
    /// The camera's own zoom, and the one that was written over it.
    zooms: Option<[f32; 2]>,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct BoundedCamera {
    entity: Entity,
    bounds: Option<Ref<'static, CameraBounds>>,
    state: &'static mut BoundsState,
    projection: Option<&'static mut Projection>,
    camera: Option<&'static mut Camera>,
}

pub(super) fn confine_cameras(
    mut commands: Commands,
    mut cameras: Query<BoundedCamera, Without<VirtualCamera>>,
    mut access: ParamSet<(Hierarchy, Query<&mut Transform>)>,
    (rigs, obstacles, clocks): (Res<Rigs>, Res<WorldObstacles>, Clocks),
) {
    for BoundedCameraItem { entity, bounds, mut state, projection, camera } in &mut cameras {
        if let Some(checked) = state.confinement.update(bounds.as_deref(), bounds.as_ref().is_some_and(Ref::is_changed))
        {
            state.fault.update(checked, entity, &mut commands);
        }
        let (hierarchy, optics, rig) = (access.p0(), optics_of(projection.as_deref()), rigs.get(entity));
        let Some(pose) = hierarchy.pose(entity).filter(|_| !state.confinement.is_idle()) else { continue };

        let own = View::new(pose.to_isometry(), optics.spread);
        let own = rig.and_then(|rig| rig.shown).map_or(own, |shown| View {
            pose: own.pose,
            spread: own.spread,
            ..shown.view
        });
        let seconds = clocks.of_frame().on_clock(PlayClock::Real);
        let view = confined(&mut state.confinement, (own, &optics), (entity, rig), (&obstacles, &hierarchy), seconds);

        if let Some(mut projection) = projection.filter(|_| view.spread != own.spread) {
            let before = zoom_of(&projection);
            set_zoom(&mut projection, optics.with_spread(view.spread).zoom());
            state.zooms = before.zip(zoom_of(&projection)).map(Into::into);
            camera.into_iter().for_each(|mut camera| refresh_clip_matrix(&projection, &mut camera));
        }
        let parent = ParentSpace::new(&hierarchy.parent_space(entity));
        let mut transforms = access.p1();
        let Ok(mut transform) = transforms.get_mut(entity) else { continue };
        if state.confinement.has_jumped && !transform.is_added() && !rig.is_some_and(|rig| rig.has_just_cut) {
            commands.trigger(CameraCut::new(entity));
        }
        if view.pose == own.pose {
            continue;
        }
        let posed = parent.posed(*transform, view.pose);
        state.overlay = TransformOverlay::lay(&mut transform, posed);
    }
}

/// A camera's view within its bounds. They push it through no wall that its rig avoids.
pub(super) fn confined(
    confinement: &mut Confinement,
    (own, optics): (View, &Optics),
    (camera, rig): (Entity, Option<&Rig>),
    level: (&WorldObstacles, &Hierarchy),
    seconds: f64,
) -> View {
    if confinement.is_idle() {
        return own;
    }
    let (rules, world) = (rig.map(|rig| &*rig.dodge.rules), ReferenceFrame::new(None, RigidMotion::IDENTITY));
    let within = |region| {
        rules.map_or(default(), |rules| obstacle_view_of(camera, (rules, &world), level, None).walls(region, |_| true))
    };
    confinement.confine(
        own,
        optics,
        AvoidedWalls { within, clearance: rules.map_or(0.0, |rules| rules.clearance) },
        seconds,
    )
}

/// Gives each camera its own transform back, once the confined one has been propagated.
pub(super) fn release_transforms(mut cameras: Query<(&mut BoundsState, &mut Transform)>) {
    for (mut state, mut transform) in &mut cameras {
        state.overlay.take().into_iter().for_each(|overlay| overlay.take_off(&mut transform));
    }
}

/// Gives each camera its own zoom back, once the confined one has been drawn.
pub(super) fn release_zooms(mut cameras: Query<(&mut BoundsState, &mut Projection)>) {
    for (mut state, mut projection) in &mut cameras {
        if let Some([own, _]) = state.zooms.take().filter(|&[_, written]| zoom_of(&projection) == Some(written)) {
            set_zoom(&mut projection, own);
        }
    }
}
