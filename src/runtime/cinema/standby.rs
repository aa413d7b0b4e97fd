//! Ranks the virtual cameras, by their priorities and by the zones that raise those.

use bevy::camera::RenderTarget;
use bevy::math::{DAffine3, DMat3};
use bevy::prelude::*;

use super::events::LatchedError;
use super::targets::{SubjectWatch, TargetFinder};
use crate::camerawork::{CameraBrain, CameraZone, CinemaError, Subject, VirtualCamera, Volume};
use crate::math::RigidMotion;
use crate::runtime::shared::{Hierarchy, SubjectProxy};

/// A zone's shape is made again when its scale has changed by more than this share, which is rounding.
const STRETCH_TOLERANCE: f64 = 1e-5;

/// The state of a [`VirtualCamera`].
#[derive(Component, Default)]
#[require(Transform)]
pub(crate) struct StandbyState {
    /// Its place among the others, of which the greatest is shown. `None` if it is invalid.
    pub(super) rank: Option<StandbyRank>,
    /// The greatest boost of the zones that are set off, and who has set that one off.
    boost: Option<(i32, SubjectProxy)>,
    has_zone: bool,
    /// Whether a brain shows it, or will as soon as it is ready. A sequence on it plays only then.
    pub(super) is_wanted: bool,
    fault: LatchedError,
}

impl StandbyState {
    /// The subject of the zone that has raised it.
    pub(super) fn visitor(&self) -> Option<SubjectProxy> {
        self.boost.map(|(_, subject)| subject)
    }
}

/// Of equal priorities, a camera that waits for its zone comes last, and then the one that was raised latest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct StandbyRank {
    priority: i32,
    is_active: bool,
    raised_in: u64,
}

/// The state of a [`CameraZone`].
#[derive(Component, Default)]
#[require(Transform)]
pub(crate) struct ZoneState {
    subject: SubjectWatch,
    camera: SubjectWatch,
    /// Its shape, with the scale that it was made for.
    volume: Option<(DMat3, Result<Volume, CinemaError>)>,
    is_inside: bool,
    fault: LatchedError,
}

/// A camera from a glTF file comes with a `Camera`, which would draw over the brain's picture.
pub(super) fn switch_off_own_cameras(
    mut cameras: Query<(&mut Camera, &RenderTarget), (Added<VirtualCamera>, Without<CameraBrain>)>,
) {
    for (mut camera, _) in cameras.iter_mut().filter(|(_, target)| matches!(target, RenderTarget::Window(_))) {
        camera.is_active = false;
    }
}

pub(crate) fn rank_virtual_cameras(
    mut commands: Commands,
    mut cameras: Query<(Entity, &VirtualCamera, &mut StandbyState)>,
    mut zones: Query<(Entity, Ref<CameraZone>, &mut ZoneState)>,
    (finder, hierarchy): (TargetFinder, Hierarchy),
    mut frame: Local<u64>,
) {
    cameras.iter_mut().for_each(|(.., mut state)| (state.boost, state.has_zone, state.is_wanted) = default());
    for (entity, zone, mut state) in &mut zones {
        state.subject.bind(Some(&zone.subject), &finder, entity, &mut commands);
        state.camera.bind_target(&zone.camera, &finder, entity, &mut commands);
        state.volume.take_if(|_| zone.is_changed());
        let checked =
            zone.subject.check().map_err(|error| error.within("subject")).and(state.sense(entity, &zone, &hierarchy));

        let camera = state.camera.entity().map(|camera| {
            cameras
                .get_mut(camera)
                .map_err(|_| CinemaError::MissingEntity { entity: camera, role: "virtual camera".into() })
        });
        let checked = checked.and(camera.transpose()).map(|camera| {
            let Some((.., mut camera)) = camera else { return };
            let raises = state.is_inside && camera.boost.is_none_or(|(boost, _)| zone.boost > boost);
            (camera.has_zone, camera.boost) =
                (true, if raises { Some((zone.boost, state.subject.proxy())) } else { camera.boost });
        });
        state.fault.update(checked.map_err(|error| error.within("CameraZone")), entity, &mut commands);
    }

    *frame += 1;
    for (entity, camera, mut state) in &mut cameras {
        state.fault.update(camera.check().map_err(|error| error.within("VirtualCamera")), entity, &mut commands);
        let priority = camera.priority.saturating_add(state.boost.map_or(0, |(boost, _)| boost));
        let raised_in = match state.rank {
            Some(last) if priority == last.priority => last.raised_in,
            Some(last) if priority < last.priority => 0,
            _ => *frame,
        };
        let rank = StandbyRank { priority, is_active: state.boost.is_some() || !state.has_zone, raised_in };
        state.rank = (!state.fault.stands()).then_some(rank);
    }
}

impl ZoneState {
    /// Notes whether the subject is inside. It enters with its centre, and leaves with its whole ball.
    fn sense(&mut self, entity: Entity, zone: &CameraZone, hierarchy: &Hierarchy) -> Result<(), CinemaError> {
        let was_inside = std::mem::take(&mut self.is_inside);
        // Scaling to nothing is a common way to switch something off.
        let Some(world) = hierarchy.precise_world(entity).filter(|world| world.matrix3.determinant() != 0.0) else {
            return Ok(());
        };
        let pose = RigidMotion::within(world);
        let stretch = DMat3::from_quat(pose.rotation.inverse()) * world.matrix3;

        self.volume.take_if(|(known, _)| !known.abs_diff_eq(stretch, STRETCH_TOLERANCE * stretch.y_axis.length()));
        let (_, volume) = self
            .volume
            .get_or_insert_with(|| (stretch, Volume::new(&zone.shape, DAffine3::from_mat3(stretch), "shape")));
        let (volume, Subject { radius, .. }) = (volume.as_ref().map_err(Clone::clone)?, &zone.subject);

        let reach = if was_inside { f64::from(*radius) } else { 0.0 };
        self.is_inside =
            self.subject.center(hierarchy).is_some_and(|center| volume.distance(pose.undo(center)).distance <= reach);
        Ok(())
    }
}
