//! What makes a blend worse than a cut. A blend is judged by its picture: when its route has been found, and again in each
//! frame, since the game may move its subjects and its goal.

use bevy::prelude::*;
use thiserror::Error;

use crate::path::PathError;
use crate::transition::View;

/// A blend grazes a subject that it comes within this many strides of, or this share of the nearer end's distance if
/// that is less.
const GRAZING_STRIDES: f32 = 1.3;
const GRAZING_SHARE: f32 = 0.7;

/// A blend with a subject whips round if it turns this many times as fast as the turn from one end to the other would on average.
/// A reverse angle needs twice. That rate is held within these radians a second, which are 260° and 630°.
const WHIP_FACTOR: f32 = 2.4;
const WHIP_RATES: [f32; 2] = [4.5, 11.0];

/// It passes over or under its subject if it pitches this many radians further than both ends do, which is 40°.
const EXTRA_PITCH: f32 = 0.7;

/// Why a blend is a cut instead.
#[derive(Clone, Error, Debug)]
pub(crate) enum NoBlend {
    #[error(transparent)]
    Route(#[from] PathError),
    #[error("it has no room to keep off its subject")]
    Grazes,
    #[error("it would whip round its subject")]
    Whips,
    #[error("it has no way that is short enough for its time")]
    Races,
    #[error("it would lose its subject for much of the way")]
    LosesSubject,
    #[error("an actor who is on the screen has no way onto its path in that time")]
    NoEntrance,
}

/// A blend at one time.
#[derive(Clone, Copy)]
pub(super) struct BlendFrame {
    pub time: f64,
    pub view: View,
    pub ends: [View; 2],
}

impl BlendFrame {
    /// What is wrong with it, given an `earlier` frame and the seconds of the whole blend.
    pub fn flaw(&self, earlier: Option<&Self>, seconds: f64, stride: f32) -> Option<NoBlend> {
        let [from, to] = self.ends;
        let grazes = |subject: Vec3| {
            let of_ends = from.eye().distance(subject).min(to.eye().distance(subject));
            self.view.eye().distance(subject) < (GRAZING_STRIDES * stride).min(GRAZING_SHARE * of_ends)
        };
        let subjects = [from.subject, to.subject];
        if to.is_flat || subjects == [None; 2] {
            return None;
        } else if subjects.into_iter().flatten().any(grazes) {
            return Some(NoBlend::Grazes);
        }

        let pitch_of = |view: View| (view.pose.rotation * Vec3::NEG_Z).dot(to.up).abs().min(1.0).asin();
        let is_steep = pitch_of(self.view) > pitch_of(from).max(pitch_of(to)) + EXTRA_PITCH;
        let mean_rate = from.pose.rotation.angle_between(to.pose.rotation) / seconds as f32;
        let is_fast = earlier.is_some_and(|earlier| {
            let turn_of = |before: View, now: View| before.pose.rotation.angle_between(now.pose.rotation);
            // The player may be turning the gameplay camera as fast as he likes.
            let of_ends = turn_of(earlier.ends[0], from).max(turn_of(earlier.ends[1], to));
            let allowed =
                (WHIP_FACTOR * mean_rate).clamp(WHIP_RATES[0], WHIP_RATES[1]) * (self.time - earlier.time).abs() as f32;
            // The last term is the rounding of an angle between two nearly equal rotations.
            turn_of(earlier.view, self.view) > allowed + of_ends + 2e-3
        });
        (is_steep || is_fast).then_some(NoBlend::Whips)
    }
}
