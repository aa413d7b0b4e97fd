//! Tells of a follower's setting that cannot be played.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use thiserror::Error;

use crate::path::Comfort;
use crate::runtime::camera::Dolly;
use crate::runtime::playback::{FollowPath, Pace, Playback};
use crate::runtime::pose::{Facing, ForwardAxis, PathOffset};
use crate::runtime::shared::{Changes, name_in_log};

/// A setting of this follower is out of range, so it stands still or does without that setting.
///
/// It is logged once, and removed when the setting is mended.
#[derive(Component, Clone, Debug, PartialEq, Reflect, Error)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[error("`{setting}` is not a number, or out of range")]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::playback"]
pub struct FollowerError {
    /// The component and its field, such as `Playback::rate`.
    pub setting: String,
}

#[derive(QueryData)]
pub(crate) struct CheckedSettings {
    entity: Entity,
    playback: Option<&'static Playback>,
    comfort: Option<&'static Comfort>,
    dolly: Option<&'static Dolly>,
    facing: Option<&'static Facing>,
    offset: Option<&'static PathOffset>,
    forward: Option<&'static ForwardAxis>,
    error: Option<&'static FollowerError>,
}

impl CheckedSettingsItem<'_, '_> {
    fn first_fault(&self) -> Option<&'static str> {
        let is_bad_pace = |pace| matches!(pace, Pace::Speed(own) | Pace::Duration(own) if !own.is_finite());
        let is_bad_facing = |facing: &Facing| match *facing {
            Facing::Point(point) => !point.is_finite(),
            Facing::Banked { gravity, limit } => gravity.is_nan() || limit.is_nan(),
            _ => false,
        };
        let faults = [
            ("Playback::rate", self.playback.is_some_and(|own| !own.rate.is_finite())),
            ("Playback::pace", self.playback.is_some_and(|own| is_bad_pace(own.pace))),
            ("Comfort", self.comfort.is_some_and(|own| !own.is_valid())),
            ("Dolly::lead", self.dolly.is_some_and(|own| !own.lead.is_finite())),
            ("Dolly::decay_rate", self.dolly.is_some_and(|own| own.decay_rate.is_nan() || own.decay_rate < 0.0)),
            ("Facing", self.facing.is_some_and(is_bad_facing)),
            ("PathOffset", self.offset.is_some_and(|own| !(own.translation.is_finite() && own.rotation.is_finite()))),
            ("ForwardAxis", self.forward.is_some_and(|own| own.0.try_normalize().is_none())),
        ];
        faults.into_iter().find_map(|(setting, is_bad)| is_bad.then_some(setting))
    }
}

type FollowerChanges<'w, 's, C> = Changes<'w, 's, C, With<FollowPath>>;

#[derive(SystemParam)]
pub(crate) struct SettingsToCheck<'w, 's> {
    playbacks: FollowerChanges<'w, 's, Playback>,
    comforts: FollowerChanges<'w, 's, Comfort>,
    dollies: FollowerChanges<'w, 's, Dolly>,
    facings: FollowerChanges<'w, 's, Facing>,
    offsets: FollowerChanges<'w, 's, PathOffset>,
    forwards: FollowerChanges<'w, 's, ForwardAxis>,
    faulty: Query<'w, 's, Entity, With<FollowerError>>,
}

pub(crate) fn check_settings(
    mut commands: Commands,
    (due, followers): (SettingsToCheck, Query<CheckedSettings>),
    mut entities: Local<Vec<Entity>>,
) {
    due.playbacks.add_to(&mut entities);
    due.comforts.add_to(&mut entities);
    due.dollies.add_to(&mut entities);
    due.facings.add_to(&mut entities);
    due.offsets.add_to(&mut entities);
    due.forwards.add_to(&mut entities);

    for follower in followers.iter_many(entities.drain(..).chain(&due.faulty)) {
        let fault = follower.first_fault();
        if fault != follower.error.map(|own| own.setting.as_str()) {
            commands.entity(follower.entity).queue_silenced(move |entity: EntityWorldMut| publish(entity, fault));
        }
    }
}

fn publish(mut follower: EntityWorldMut, fault: Option<&str>) {
    match fault.map(|setting| FollowerError { setting: setting.into() }) {
        Some(error) if follower.get() != Some(&error) => {
            warn!("the follower {} has a fault: {error}", name_in_log(&follower));
            follower.insert(error);
        }
        Some(_) => (),
        None => _ = follower.remove::<FollowerError>(),
    }
}
