//! Takes the detours and needless turns out of a way, by shortcuts between random poses of it.

use super::slider::Slider;
use super::way::{BodyTwist, PoseWay};
use crate::math::SplitMix;
use crate::slices::pause;

/// The shortcuts that are tried for each outer radius of the way. With more, the smooth motion is no better.
const TRIES_PER_RADIUS: f64 = 3.0;

/// A shortcut spans at most this many outer radii of the way, since a longer one would undo the guide's own smooth bends.
/// The shortest spans this share of the longest.
const LONGEST_SHORTCUT: f64 = 12.0;
const SHORTEST_SHARE: f64 = 0.08;

/// A stretch whose ends are this share of its length apart is straight enough.
const STRAIGHT_SHARE: f64 = 0.95;

pub(super) async fn shortened(slider: &mut Slider<'_>, mut way: PoseWay, random: &mut SplitMix) -> PoseWay {
    let radius = slider.space.radius();
    let tries = (TRIES_PER_RADIUS * way.length() / radius).min(way.poses.len() as f64) as usize;
    for attempt in 0..tries {
        pause().await;
        // The long ones come first.
        let smallness = 0.5 * (attempt as f64 / tries as f64 + f64::from(random.share()));
        let length = (LONGEST_SHORTCUT * radius).min(way.length()) * SHORTEST_SHARE.powf(smallness);
        let middle = way.length() * f64::from(random.share());
        let [first, last] = [middle - 0.5 * length, middle + 0.5 * length].map(|distance| way.index_at(distance));
        let (ends, old_length) = ([way.poses[first], way.poses[last]], way.distances[last] - way.distances[first]);
        if BodyTwist::between(ends[0], ends[1], radius).length() >= STRAIGHT_SHARE * old_length {
            continue;
        }

        // A slide out of a gap succeeds where one into it does not, so they go either way in turn.
        let side = attempt % 2;
        let mut poses = vec![ends[side]];
        slider.put_at(ends[side]);
        if slider.slide_to(ends[1 - side], 2 * (last - first + 2), &mut poses) {
            poses.push(ends[1 - side]);
            if side == 1 {
                poses.reverse();
            }
            let shortcut = PoseWay::new(poses, radius);
            if shortcut.length() < old_length {
                way.poses.splice(first..=last, shortcut.poses);
                way = PoseWay::new(way.poses, radius);
            }
        }
    }
    way
}
