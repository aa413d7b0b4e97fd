//! The camera's rotation: the player's, turned only as far as it takes to keep the subject well on the screen.

use bevy::math::{DQuat, DVec2, DVec3, dvec2};

use super::orbit::{Orbit, shortest};
use crate::math::{bisect, smoothstep, soft_limit};

/// The subject may stray from its place by the first of these shares of half the picture before the camera turns, and never
/// by more than the second. There is more play up and down, where a jump takes it.
const SIDEWAYS_PLAY: [f64; 2] = [0.25, 0.5];
const UPRIGHT_PLAY: [f64; 2] = [0.55, 0.8];

/// A second subject is kept within this share of half the picture, if the first allows.
const SECOND_PLAY: [f64; 2] = [0.6, 0.8];

/// An arm that is under this share of its full length has less play up and down.
const FULL_PLAY_SHARE: f64 = 0.85;

/// When the camera cannot turn fast enough, bringing the subject within this share of half the picture comes first.
const URGENT_PLAY: f64 = 0.2;

/// The fastest turn that the player has not made, in radians a second. It is 190°/s.
pub(crate) const MAX_TURN_RATE: f64 = 3.3;

/// What the aim depends on in one frame.
pub(super) struct AimInput {
    pub orbit: Orbit,
    /// From the subject to the eye, and from a second subject.
    pub sight: DVec3,
    pub second_sight: Option<DVec3>,
    /// Half the picture's width and height, in radians.
    pub half_view: DVec2,
    /// Within this distance of the subject, its direction means nothing.
    pub near: f64,
    /// The player's turn in this frame, and the most that the camera may turn.
    pub turned: DVec2,
    pub max_turn: f64,
}

/// The yaw and the pitch that are added to the player's.
#[derive(Clone, Copy, Default)]
pub(super) struct AimSwing(DVec2);

impl AimSwing {
    /// The swing of a camera that has this rotation.
    pub fn of(rotation: DQuat, orbit: &Orbit) -> Self {
        Self(orbit.turn_to(rotation * DVec3::Z))
    }

    /// Returns the camera's rotation.
    pub fn follow(&mut self, input: &AimInput) -> DQuat {
        let AimInput { orbit, sight, half_view, turned, .. } = *input;
        // Straight above the subject a yaw moves nothing on the screen, so the strays are measured in the picture's own axes.
        let stray_of = |sight: DVec3| {
            let local = orbit.rotation(DVec2::ZERO).inverse() * sight;
            let pitch = local.y.atan2(local.x.hypot(local.z));
            let on_screen = dvec2(local.x.atan2(local.z), pitch);
            orbit.turn_to(sight).lerp(
                on_screen,
                smoothstep(2.0 * orbit.angles.y.sin().abs() - 1.0) * local.normalize_or_zero().z.max(0.0),
            )
        };
        let stray = shortest(stray_of(sight) - stray_of(orbit.rotation(DVec2::ZERO) * orbit.arm))
            * smoothstep(sight.length() / input.near);
        let within = |swing: DVec2, stray: DVec2, plays: [[f64; 2]; 2]| {
            let limited = |axis: usize| {
                let limits = plays[axis].map(|share| (share * half_view[axis]) as f32);
                let excess = (stray[axis] - swing[axis]) as f32;
                swing[axis] + f64::from(excess - soft_limit(excess, limits))
            };
            dvec2(limited(0), limited(1))
        };

        let for_second = input.second_sight.map_or(DVec2::ZERO, |sight| {
            let stray = stray_of(sight);
            // It lets go of one that is behind the camera, which the lock is about to turn to.
            within(DVec2::ZERO, stray, [SECOND_PLAY; 2]).with_x(0.0) * stray.x.cos().max(0.0)
        });
        // From nearby a jump crosses the picture in a few frames, so the camera starts to tilt at once.
        let reach = (sight.length() / (FULL_PLAY_SHARE * orbit.arm.length()).max(f64::MIN_POSITIVE)).min(1.0).powi(2);
        let upright_play = [UPRIGHT_PLAY[0] * reach, UPRIGHT_PLAY[1] * reach.max(URGENT_PLAY)];
        let wanted = within(for_second, stray, [SIDEWAYS_PLAY, upright_play]);

        // If the turn is too fast, what keeps the subject on the screen comes first.
        let unturned = self.0 - turned;
        let turn = turned + shortest(wanted - self.0);
        let from_subject = shortest(stray - unturned);
        let needed = from_subject - from_subject.clamp(-URGENT_PLAY * half_view, URGENT_PLAY * half_view);
        let needed = needed.clamp(turn.min(DVec2::ZERO), turn.max(DVec2::ZERO)).clamp_length_max(input.max_turn);
        let share = if turn.length() > input.max_turn {
            bisect(0.0, 1.0, |share| needed.lerp(turn, share).length() > input.max_turn)
        } else {
            1.0
        };
        self.0 = shortest(unturned + needed.lerp(turn, share));
        orbit.rotation(self.0)
    }
}
