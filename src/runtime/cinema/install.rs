//! The order of the systems for cameras. Those of a sequence always run in `PostUpdate`, once for each frame that is
//! drawn.

use bevy::camera::CameraUpdateSystems;
use bevy::ecs::schedule::{InternedScheduleLabel, ScheduleConfigs};
use bevy::ecs::system::ScheduleSystem;
use bevy::prelude::*;
use bevy::transform::TransformSystems;

use super::bounding::{self, BoundsState};
use super::brain::{BrainState, choose_live_cameras};
use super::compose::FramingState;
use super::following::{FollowState, enlist_follow_cameras};
use super::sequence::{self, PlaySequence, SequenceState};
use super::shaking::{self, ActiveImpulses, ShakeScale, ShakeState};
use super::standby::{StandbyState, ZoneState, rank_virtual_cameras, switch_off_own_cameras};
use super::subjects::{SubjectBinding, bind_subjects, forget_removed_subject};
use super::zooms::{give_back_zooms, refresh_clip_matrices};
use crate::camerawork::{
    CameraBounds, CameraBrain, CameraZone, CinemaError, FollowCamera, Framing, Lens, Sequence, Shake, Subject,
    ValueKey, VirtualCamera,
};
use crate::runtime::shared::{LateSteps, MotionPathSystems, SolveSteps, touch_when_enabled};

pub(crate) fn install(app: &mut App, schedule: InternedScheduleLabel) {
    register_types(app);
    app.init_resource::<ShakeScale>().init_resource::<ActiveImpulses>().add_observer(shaking::feel_impulse);
    app.add_observer(sequence::forget_removed_sequence);
    app.add_observer(touch_when_enabled::<Framing>)
        .add_observer(touch_when_enabled::<Lens>)
        .add_observer(touch_when_enabled::<Shake>);
    add_sequence_systems(app);
    #[cfg(feature = "animation")]
    sequence::install_clips(app);
    let bind = bind_subjects.run_if(any_with_component::<Subject>).in_set(MotionPathSystems::Solve).before(SolveSteps);
    app.add_systems(schedule, bind).add_observer(forget_removed_subject);

    let shake = MotionPathSystems::Shake;
    app.configure_sets(
        PostUpdate,
        shake.after(MotionPathSystems::Report).after(LateSteps).before(TransformSystems::Propagate),
    );
    app.add_systems(
        PostUpdate,
        (
            (shaking::apply_shake, refresh_clip_matrices).chain_ignore_deferred().in_set(shake),
            shaking::remove_shake.after(TransformSystems::Propagate).after(shake),
        ),
    );

    // Bounds need the shape of this frame's picture, which Bevy works out when a window is resized or a zoom is changed.
    let confine = bounding::confine_cameras.after(shake).after(CameraUpdateSystems).before(TransformSystems::Propagate);
    let release = bounding::release_transforms.after(TransformSystems::Propagate).before(shaking::remove_shake);
    app.add_systems(PostUpdate, (confine, release).run_if(any_with_component::<BoundsState>));
    app.add_systems(First, bounding::release_zooms.before(give_back_zooms));
    app.add_observer(touch_when_enabled::<CameraBounds>).add_observer(touch_when_enabled::<CameraZone>);

    #[cfg(feature = "post_process")]
    {
        app.add_systems(PostUpdate, super::focus::drive_depth_of_field.after(shake));
        super::temporal::install(app);
    }
    #[cfg(feature = "capture")]
    super::capture::install(app);
}

/// The steps that say which follow cameras and virtual cameras are about to be shown. They come before any order is taken.
pub(crate) fn choose_sources() -> ScheduleConfigs<ScheduleSystem> {
    let steps = (
        switch_off_own_cameras.run_if(any_with_component::<StandbyState>),
        enlist_follow_cameras.run_if(any_with_component::<FollowState>),
        (rank_virtual_cameras, choose_live_cameras).chain().run_if(any_with_component::<BrainState>),
    );
    steps.chain()
}

/// Adds the parts that depend on other plugins, whether those are added before this plugin or after.
pub(crate) fn finish(_app: &mut App) {
    #[cfg(feature = "asset")]
    sequence::install_asset(_app);
    #[cfg(feature = "capture")]
    super::capture::link_renderer(_app);
}

fn add_sequence_systems(app: &mut App) {
    // Actors move before followers, which may face them. The camera moves last, since it may frame either.
    let actors = (
        sequence::solve_sequences.run_if(any_with_component::<SequenceState>),
        (sequence::advance_sequences, sequence::place_actors::<{ sequence::WITH_THE_CLOCK }>)
            .chain()
            .run_if(any_with_component::<PlaySequence>),
    );

    app.add_systems(
        PreUpdate,
        sequence::place_actors::<{ sequence::AFTER_A_SKIP }>.run_if(any_with_component::<PlaySequence>),
    );

    app.add_systems(First, give_back_zooms).add_systems(
        PostUpdate,
        actors.chain().after(MotionPathSystems::Solve).before(MotionPathSystems::Follow).before(LateSteps),
    );
}

fn register_types(app: &mut App) {
    app.register_type::<Sequence>()
        // A map does not register the types of its values.
        .register_type::<Vec<ValueKey>>()
        .register_type::<PlaySequence>()
        .register_type::<CinemaError>()
        .register_type::<Framing>()
        .register_type::<Lens>()
        .register_type::<Shake>()
        .register_type::<ShakeScale>()
        .register_type::<FollowCamera>()
        .register_type::<VirtualCamera>()
        .register_type::<CameraBrain>()
        .register_type::<CameraZone>()
        .register_type::<CameraBounds>()
        .register_required_components::<FollowCamera, FollowState>()
        .register_required_components::<VirtualCamera, StandbyState>()
        .register_required_components::<CameraBrain, BrainState>()
        .register_required_components::<CameraZone, ZoneState>()
        .register_required_components::<CameraBounds, BoundsState>()
        .register_required_components::<Subject, SubjectBinding>()
        .register_required_components::<Sequence, SequenceState>()
        .register_required_components::<Framing, FramingState>()
        .register_required_components::<Lens, FramingState>()
        .register_required_components::<Shake, ShakeState>();
}
