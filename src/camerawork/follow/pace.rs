//! How lively the subject and the player are, and so how quick and how wary the camera must be.

use super::input::ArmInput;
use crate::math::{closed_share, smoothstep};

/// A brisk turn in radians a second, and a brisk run in arms a second. Beyond it everything speeds up alike, by up to
/// `MAX_TEMPO`, and slows down again with the time constant `TEMPO_SECONDS`.
pub(super) const BRISK: f64 = 2.5;
const MAX_TEMPO: f64 = 4.0;
const TEMPO_SECONDS: f64 = 0.3;

/// The camera keeps to the subject's side of a narrow opening unless he runs straight, since anything else may hide him sooner
/// than it could get through. Caution sets in between these turn rates, in radians a second, and under this many arms a second.
const CAUTIOUS_TURNS: [f64; 2] = [0.3, 0.85];
const RUNNING_SPEED: f64 = 0.35;

/// The time constant with which caution wears off.
const CAUTION_SECONDS: f64 = 1.8;

/// When nothing has changed for between these seconds, the camera's clock slows to a stop. It has all but settled by then,
/// but could creep for ever between two edges that take turns at being the nearest.
const RESTING_SECONDS: [f64; 2] = [5.0, 6.0];

#[derive(Clone, Copy)]
pub(super) struct ArmPace {
    /// How much faster than usual everything goes.
    pub tempo: f64,
    /// From 0 to 1: how far the camera keeps to the subject's side of an opening.
    pub caution: f64,
    /// From 0 to 1: how nearly the subject and the player are at rest.
    pub stillness: f64,
    /// The last input, and the seconds for which it has been the same.
    unchanged: Option<(ArmInput, f64)>,
}

impl ArmPace {
    pub const AT_REST: Self = Self { tempo: 1.0, caution: 1.0, stillness: 1.0, unchanged: None };

    /// The seconds of a frame that the camera plays. `is_calm` says that nothing moves near it, and it sees its subject.
    pub fn seconds_to_play(&mut self, input: &ArmInput, is_calm: bool) -> f64 {
        let timeless = ArmInput { seconds: 0.0, ..*input };
        let idle = self
            .unchanged
            .filter(|(last, _)| is_calm && *last == timeless)
            .map_or(0.0, |(_, idle)| idle + input.seconds);
        self.unchanged = Some((timeless, idle));
        let [start, end] = RESTING_SECONDS;
        input.seconds * smoothstep((end - idle) / (end - start))
    }

    /// Takes in a frame. `speed` is the subject's, in arms a second. The turn rates are the subject's and the player's.
    pub fn judge(&mut self, speed: f64, [of_subject, of_player]: [f64; 2], seconds: f64) {
        let calmer = self.tempo + (1.0 - self.tempo) * closed_share(seconds, TEMPO_SECONDS);
        self.tempo = (of_player.max(speed) / BRISK).max(calmer).min(MAX_TEMPO);

        let [straight, turning] = CAUTIOUS_TURNS;
        let turning = (of_subject.abs().max(of_player) - straight) / (turning - straight);
        let calmer = self.caution * (1.0 - closed_share(seconds, CAUTION_SECONDS));
        self.caution = turning.max(1.0 - speed / RUNNING_SPEED).max(calmer).min(1.0);
        self.stillness = (1.0 - speed.max(of_player) / RUNNING_SPEED).max(0.0);
    }
}
