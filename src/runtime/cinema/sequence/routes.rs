//! Finds the route of each blend shortly before it is needed, in the world as it is then.

use std::collections::BTreeMap;

use crate::camerawork::{BlendId, NoBlend, SequenceScene};
use crate::runtime::shared::Job;
use crate::transition::{BlendRoute, RouteRequest};

/// A blend's route is first searched for this many seconds ahead. That is further than a dodge looks ahead, and leaves
/// time to map a level.
const EARLY_SECONDS: f64 = 4.0;

/// The search is repeated this many seconds ahead, if the blend's ends, its subjects or the level have moved.
const LATE_SECONDS: f64 = 0.4;

/// How soon a blend starts.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum BlendUrgency {
    #[default]
    Far,
    Early,
    Late,
}

/// The search history of one blend.
#[derive(Default)]
struct RouteRecord {
    /// The blend's urgency when its route request was last reviewed.
    reviewed: BlendUrgency,
    /// The last request, with the count of changes to the static obstacles at that time.
    asked: Option<(RouteRequest, u64)>,
}

/// A sequence's time, and the direction and rate in which it plays.
#[derive(Clone, Copy)]
pub(super) struct Heading {
    pub time: f64,
    /// Seconds of the sequence per second of the game.
    pub rate: f64,
    pub is_looping: bool,
}

impl Heading {
    /// The game's seconds until a blend is under way. `None` if playback will not reach it.
    fn seconds_until(self, blend: BlendId, scene: &SequenceScene) -> Option<f64> {
        let (sequence, (start, seconds)) = (scene.sequence, scene.sequence.times_of(blend));
        if sequence.blend_at(self.time, scene.has_looped) == Some(blend) {
            return Some(0.0);
        }

        let is_played = match blend {
            BlendId::Opening => !scene.has_looped && !self.is_looping,
            BlendId::Into(shot) => shot > 0 || self.is_looping,
            BlendId::Closing => !self.is_looping,
        };
        let ahead = if self.rate < 0.0 { self.time - (start + seconds) } else { start - self.time };
        let ahead = if self.is_looping { ahead.rem_euclid(sequence.end_of_shots()) } else { ahead };
        (is_played && ahead >= 0.0).then(|| ahead / self.rate.abs().max(1.0))
    }
}

/// Schedules the route searches for a run's blends, one at a time.
#[derive(Default)]
pub(super) struct RouteSearches {
    records: BTreeMap<BlendId, RouteRecord>,
    running: Option<(BlendId, Job<Result<BlendRoute, NoBlend>>)>,
}

impl RouteSearches {
    /// Marks every blend's route for review, as a seek must.
    pub fn review_all(&mut self) {
        self.records.values_mut().for_each(|record| record.reviewed = BlendUrgency::Far);
    }

    /// Searches no more for a blend's route.
    pub fn give_up(&mut self, blend: BlendId) {
        self.running.take_if(|(running, _)| *running == blend);
        self.records.entry(blend).or_default().reviewed = BlendUrgency::Late;
    }

    /// Whether a blend's final route is still to come.
    pub fn is_awaited(&self, blend: BlendId) -> bool {
        self.running.as_ref().is_some_and(|(running, _)| *running == blend)
            || self.records.get(&blend).is_none_or(|record| record.reviewed != BlendUrgency::Late)
    }

    /// The nearest blend whose order is due for a review. It counts as reviewed from now on.
    pub fn next_due(&mut self, heading: Heading, scene: &SequenceScene) -> Option<BlendId> {
        if self.running.is_some() {
            return None;
        }

        let into_shots = (0..scene.sequence.shots.len()).map(BlendId::Into);
        let mut nearest = None;
        for blend in into_shots.chain([BlendId::Opening, BlendId::Closing]).filter(|&blend| scene.can_blend(blend)) {
            let seconds = heading.seconds_until(blend, scene).unwrap_or(f64::INFINITY);
            let urgency = match seconds {
                ..=LATE_SECONDS => BlendUrgency::Late,
                ..=EARLY_SECONDS => BlendUrgency::Early,
                _ => BlendUrgency::Far,
            };

            let record = self.records.entry(blend).or_default();
            if urgency <= record.reviewed {
                record.reviewed = urgency;
            } else if nearest.is_none_or(|(_, _, least)| seconds < least) {
                nearest = Some((blend, urgency, seconds));
            }
        }

        let (blend, urgency, _) = nearest?;
        self.records.entry(blend).or_default().reviewed = urgency;
        Some(blend)
    }

    /// Starts `search`, unless the last search had the same request and the same static obstacles.
    pub fn ask(
        &mut self,
        blend: BlendId,
        asked: (RouteRequest, u64),
        search: impl FnOnce() -> Job<Result<BlendRoute, NoBlend>>,
    ) {
        if self.records.entry(blend).or_default().asked.replace(asked) != Some(asked) {
            self.running = Some((blend, search()));
        }
    }

    /// The route that has just been found, if any.
    pub fn poll(&mut self) -> Option<(BlendId, Result<BlendRoute, NoBlend>)> {
        let route = self.running.as_mut()?.1.poll()?;
        self.running.take().map(|(blend, _)| (blend, route))
    }
}
