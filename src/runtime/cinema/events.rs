//! What sequences and cameras tell the game.

use bevy::prelude::*;

use crate::camerawork::CinemaError;

/// A sequence has reached a [`Cue`](crate::cinema::Cue), or a marker on one of its paths, in either direction.
///
/// A long frame triggers every cue that it passes, in order.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct CuePassed {
    /// The camera that plays it.
    pub entity: Entity,
    /// The cue's name.
    pub name: String,
    /// Its time in the sequence.
    pub time: f64,
    /// The seconds for which it lasts.
    pub duration: f64,
    /// Whether a seek or a skip has jumped over the cue. Apply its lasting effects then, but play no sound.
    pub is_skipped: bool,
}

/// Another shot is on the screen, or the blend into it has begun.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct ShotStarted {
    /// The camera.
    pub entity: Entity,
    /// The shot's index.
    pub shot: usize,
    /// Its name.
    pub name: String,
}

/// A sequence has played to its end, or has been skipped.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct SequenceFinished {
    /// The camera.
    pub entity: Entity,
    /// The sequence's entity.
    pub sequence: Entity,
}

/// A [`CameraBrain`](crate::cinema::CameraBrain) has cut to another virtual camera, or begun the blend to it.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct CameraSwitched {
    /// The real camera.
    pub entity: Entity,
    /// The virtual camera that it was showing, if any.
    pub from: Option<Entity>,
    /// The one that it shows now. `None` if none is left.
    pub to: Option<Entity>,
}

/// A sequence cannot be solved or played, or a camera's settings cannot be used. It is logged too.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct CinemaFailed {
    /// The sequence's entity, or the camera.
    pub entity: Entity,
    /// Why.
    pub error: CinemaError,
}

/// Logs an error, and triggers its event.
pub(super) fn report(commands: &mut Commands, entity: Entity, error: CinemaError) {
    commands.queue(move |world: &mut World| {
        let name = world.get::<Name>(entity).map_or(format!("entity {entity}"), |name| format!("{:?}", name.as_str()));
        warn!("{name}: {error}");
        world.trigger(CinemaFailed { entity, error });
    });
}

/// An entity's current error, kept so that a lasting error is reported only once.
#[derive(Default)]
pub(super) struct LatchedError(Option<CinemaError>);

impl LatchedError {
    pub fn update(&mut self, outcome: Result<(), CinemaError>, entity: Entity, commands: &mut Commands) {
        let error = outcome.err();
        if let Some(new) = error.as_ref().filter(|_| error != self.0) {
            report(commands, entity, new.clone());
        }
        self.0 = error;
    }

    pub fn stands(&self) -> bool {
        self.0.is_some()
    }
}
