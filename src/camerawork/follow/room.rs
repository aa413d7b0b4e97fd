//! How long the arm can be, and the length that it heads for.

use bevy::math::DVec3;

use super::plan::{ArmGoal, ArmPlan, FIXED, Outlook, POINTS, PlaneBound, PlaneBounds};
use super::vicinity::VicinityAt;
use crate::geometry::{AabbExt, SignedDistance};
use crate::math::closed_share;

/// The camera slides or rises by up to this tangent, which is about 10°, before it closes in.
const SLIDE: f64 = 0.19;

/// A wall that the arm meets at a slant takes off no more than it would at this cosine. The camera slides along it instead.
const LEAST_COSINE: f64 = 0.79;

/// An opening is narrow if the arm would meet a facing wall at this tangent to both sides, which is about 30°. The cosine
/// tells such a wall from the sides of a corridor.
const OPENING: f64 = 0.62;
const FACING_COSINE: f64 = 0.6;

/// A cautious camera gives up this share of the room that lies beyond such an opening.
const OPENING_SHARE: f64 = 0.63;

/// A camera is past a wall when it is this many margins further out than the room before that.
const PASSING_MARGINS: f64 = 3.0;

/// The arm eases out to no more than the least room ahead, and this share of its full length.
const PUMPING_SHARE: f64 = 0.15;

/// How fast the goal closes in ahead of a wall, in arms a second.
const CLOSING_SPEED: f64 = 3.5;

/// The arm stays short for this many seconds after a wall has held it in, and its goal then eases out with this time constant.
const HOLD_SECONDS: f64 = 0.17;
const EASING_SECONDS: f64 = 0.45;

/// The weight of an arm that is longer than its room, and the factor on that for each step further ahead.
const ROOM_WEIGHT: f64 = 0.64;
const ROOM_CONFIDENCE: f64 = 0.31;

/// A short arm is stiffer across its line, since a step aside then moves the picture more, but no stiffer than at this share.
const STIFFEST_SHARE: f64 = 0.2;

/// The line from the subject to where the player wants the camera, and how much of it is free.
#[derive(Clone, Copy, Default)]
pub(super) struct ArmLine {
    pub direction: DVec3,
    pub length: f64,
    pub room: f64,
    /// If the line is blocked and a slide gets past: the length at which the camera is past too, and the slide for each
    /// unit that it is short of that.
    bypass: Option<(f64, DVec3)>,
}

impl ArmLine {
    /// `caution`, from 0 to 1, says how far the camera keeps to the subject's side of a narrow opening.
    pub fn measure(at: &Outlook, arm: DVec3, scene: VicinityAt, margin: f64, caution: f64) -> Self {
        let line = at.eye_of(arm) - at.head;
        let (direction, length) = (line.normalize_or(at.rotation.z_axis), line.length());
        let side = at.rotation.x_axis;
        let cast = |by: DVec3| {
            let direction = (direction + by).normalize();
            let hit = scene.blocker(at.head, direction, length + margin / LEAST_COSINE)?;
            let SignedDistance { distance, normal } = hit;
            Some((distance - margin / (-normal.dot(direction)).max(LEAST_COSINE), normal))
        };

        let direct = cast(DVec3::ZERO).map_or(length, |(room, _)| room);
        let (mut room, mut slide) = (direct, DVec3::ZERO);
        for by in [side, -side, at.rotation.y_axis].map(|by| by * SLIDE) {
            let own = if room < length { cast(by).map_or(length, |(room, _)| room) } else { room };
            (room, slide) = if own > room { (own, by) } else { (room, slide) };
        }
        let passing = PASSING_MARGINS * margin;
        let bypass = (direct < length && room >= length).then_some((direct + passing, slide / passing));

        let is_jamb = |&(own, normal): &(f64, DVec3)| own < room && -normal.dot(direction) > FACING_COSINE;
        let jamb = |by: DVec3| cast(slide + by * OPENING).filter(is_jamb);
        if let Some((left, right)) = (caution > 0.0).then(|| Some((jamb(side)?.0, jamb(-side)?.0))).flatten() {
            room -= (room - left.max(right)) * caution * OPENING_SHARE;
        }
        let unready = scene.all.unready.iter().map(|bounds| bounds.distance_to(at.head) - margin);
        Self { direction, length, bypass, room: unready.fold(room.min(length), f64::min) }
    }
}

/// Chooses the arm's length, so that it closes in ahead of a wall, and does not pump between one wall and the next.
#[derive(Clone, Copy, Default)]
pub(super) struct LengthGoal {
    /// The seconds for which it may not grow.
    hold: f64,
}

impl LengthGoal {
    pub fn advance(&mut self, seconds: f64) {
        self.hold = (self.hold - seconds).max(0.0);
    }

    /// The goal of each control point. It also bounds each by its room. `stillness` is 1 if subject and player are at rest.
    pub fn goals(
        &mut self,
        plan: &ArmPlan,
        (outlooks, lines): (&[Outlook; POINTS], &[ArmLine; POINTS]),
        stillness: f64,
        bounds: &mut PlaneBounds,
    ) -> [ArmGoal; POINTS] {
        let length_at = |index: usize| {
            lines[index].direction.dot(outlooks[index].eye_of(plan.points[index]) - outlooks[index].head)
        };
        let (length, full) = (length_at(FIXED - 1), lines[FIXED].length);
        let tightest = lines[FIXED - 1..]
            .iter()
            .filter(|line| line.room < line.length)
            .fold(f64::MAX, |least, line| least.min(line.room));
        if tightest < length {
            self.hold = HOLD_SECONDS;
        }

        let (mut goals, mut later) = ([ArmGoal::default(); POINTS], f64::MAX);
        for index in (FIXED - 1..POINTS).rev() {
            let (at, line) = (&outlooks[index], lines[index]);
            later = line.room.min(later + CLOSING_SPEED * full * plan.interval);
            let eased = closed_share((plan.time_of(index) - self.hold).max(0.0), EASING_SECONDS);
            let goal = later.min(length + (later.min(tightest + PUMPING_SHARE * full) - length).max(0.0) * eased);

            let (head, direction) = (at.arm_of(at.head), at.rotation.transpose() * line.direction);
            let share = (length_at(index) / line.length.max(f64::MIN_POSITIVE)).clamp(STIFFEST_SHARE, 1.0);
            // A camera that is still short of the wall must head round it, or it would rest against its face.
            let slide = line
                .bypass
                .map_or(DVec3::ZERO, |(past, slide)| (slide * (past - length).max(0.0)).clamp_length_max(SLIDE));
            let slide = at.rotation.transpose() * slide;
            goals[index] = ArmGoal {
                arm: head + (direction + slide * stillness) * goal,
                line: direction,
                stiffness: share.sqrt().recip(),
            };
            if index >= FIXED && line.room < line.length {
                let weight = ROOM_WEIGHT * ROOM_CONFIDENCE.powi((index - FIXED) as i32);
                bounds.push(PlaneBound { index, normal: -direction, least: -line.room - direction.dot(head), weight });
            }
        }
        goals
    }
}
