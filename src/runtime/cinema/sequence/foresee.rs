//! Where a sequence's camera is about to go, so that it can dodge what moves.

use crate::camerawork::{Coast, Playhead, SequenceScene};
use crate::math::RigidMotion;
use crate::optimize::ReferenceSample;
use crate::runtime::departure::SampleTimes;

/// A sequence as it will play on from one time, with nothing in its way.
pub(super) struct SequenceOutlook<'a> {
    pub playhead: &'a Playhead,
    pub scene: SequenceScene<'a>,
    pub frame: RigidMotion,
    pub time: f64,
    /// Its seconds in one of the game's. It is above zero.
    pub rate: f64,
    /// The time after which it loops, holds, or is the game's.
    pub end: f64,
    /// The gameplay camera, and the seconds by which that is ahead of `time`.
    pub gameplay: (Coast, f64),
}

impl SequenceOutlook<'_> {
    /// Nothing after a cut or after the end is the present plan's to keep clear.
    pub fn future(&self, times: SampleTimes) -> Vec<ReferenceSample> {
        let (mut playhead, (gameplay, lead)) = (self.playhead.clone(), self.gameplay);
        let (mut samples, mut last_place) = (Vec::with_capacity(times.count), None);

        for seconds in times.iter() {
            let time = self.time + self.rate * seconds;
            let scene = SequenceScene { gameplay: Some(gameplay.moved_on(seconds - lead)), ..self.scene };
            let footage = playhead.footage_at(time.min(self.end), &scene);

            let has_cut = last_place.replace(footage.place).is_some_and(|last| scene.cuts_between(last, footage.place));
            let is_over = time > self.end && self.time < self.end && footage.view.gameplay_share < 1.0;
            if let Some(&last) = samples.last().filter(|_| has_cut || is_over) {
                samples.resize(times.count, ReferenceSample { shot: 1, is_released: true, ..last });
                break;
            }
            samples.push(ReferenceSample::at_pose(self.frame * footage.view.pose.into()));
        }
        samples
    }
}
