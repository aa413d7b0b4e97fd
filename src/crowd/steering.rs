//! Adds the pull back to the reference to a member's reaction, and moves its sidestep on.

use bevy::math::Vec3A;

use super::member::{Member, Sidestep, VELOCITY_RATE};

/// The rate, per second, at which a member wants to close its offset. With `VELOCITY_RATE`, it makes a spring that is a
/// little under critically damped.
const OFFSET_RATE: f32 = 1.0;

/// The rate at which it wants to make up a delay.
const DELAY_RATE: f32 = 0.7;

/// The rate at which its reference's clock takes over any offset along the reference.
const ABREAST_RATE: f32 = 3.0;

/// The tempo that a reference may gain or lose beyond its limits, to stay abreast.
const SPARE_TEMPO: f32 = 0.2;

/// The seconds over which its acceleration is smoothed. More would let the cushions ring.
const SMOOTHING: f32 = 0.04;

/// No frame accelerates it for longer than this many seconds, which keeps a long one stable.
const LONGEST_STEP: f32 = 0.1;

/// With no limits of its own, it swerves by at most this many of its sizes a second squared, or this many times its speed
/// each second.
const TOP_ACCELERATION: f32 = 10.0;
const ACCELERATION_PER_SPEED: f32 = 2.0;

/// And it goes at most this many of its sizes a second, or this many times as fast as its reference.
const TOP_SPEED: f32 = 4.0;
const TOP_SPEED_FACTOR: f32 = 1.4;

/// Once it has had nothing to avoid for this many seconds, the spring stiffens as the sidestep shrinks, from the first of
/// these shares of its size down to the second. The pull is then steady, and ends the sidestep in a finite time.
const CALM_SECONDS: f32 = 0.5;
const FINISHING_SIZES: [f32; 2] = [0.4, 0.01];

/// A sidestep under this share of its size is over.
const NEGLIGIBLE: f32 = 1e-4;

/// It nears a wall no faster than a critically damped spring with this rate would. That fades out within this share of its
/// size from its reference, which is clear.
const WALL_RATE: f32 = 5.0;
const WALL_FADE: f32 = 0.1;

/// Sets a member's velocity and its stride for this frame.
pub(super) fn steer(member: &mut Member) {
    let (seconds, reaction) = (member.seconds, member.reaction);
    let is_free = reaction.swerve == Vec3A::ZERO && reaction.cushion == Vec3A::ZERO;
    member.calm = if is_free { member.calm + seconds } else { 0.0 };

    if is_free && member.sidestep.is_zero() {
        member.heading = member.reference_velocity.normalize_or_zero();
    } else {
        let (eagerness, wanted) = (eagerness(member), wanted_velocity(member));
        member.heading = wanted.normalize_or_zero();
        let (goal, smoothing) = (acceleration(member, wanted, eagerness), SMOOTHING / eagerness);

        let sidestep = &mut member.sidestep;
        sidestep.acceleration += (goal - sidestep.acceleration) * (seconds / (seconds + smoothing));
        sidestep.drift += sidestep.acceleration * seconds.min(LONGEST_STEP);
    }
    member.stride = member.own_velocity() * seconds;
    member.keep_stride_from_walls();
}

/// The factor on the spring's rates.
fn eagerness(member: &Member) -> f32 {
    let left = (member.sidestep.offset.length() + member.sidestep.drift.length() / VELOCITY_RATE) / member.size();
    let finishing = (FINISHING_SIZES[0] / (left + FINISHING_SIZES[1])).sqrt().max(1.0);
    let most = (0.25 / (OFFSET_RATE * member.seconds)).max(1.0);
    1.0 + (member.calm / CALM_SECONDS).min(1.0) * (finishing.min(most) - 1.0)
}

/// The velocity that takes a member along its reference, and back to it.
fn wanted_velocity(member: &Member) -> Vec3A {
    let (Member { sidestep, limits, reference_velocity, .. }, eagerness) = (member, eagerness(member));
    let (speed, top_tempo) = (reference_velocity.length(), limits.top_tempo.unwrap_or(1.0));
    let tempo = (1.0 + DELAY_RATE * eagerness * sidestep.delay).clamp(1.0 - SPARE_TEMPO, top_tempo);

    let top_speed = limits.speed.min((TOP_SPEED_FACTOR * speed).max(TOP_SPEED * member.size()));
    let home = (-sidestep.offset * (OFFSET_RATE * eagerness)).clamp_length_max(top_speed);
    (reference_velocity * tempo + home).clamp_length_max(top_speed.max(speed))
}

fn acceleration(member: &Member, wanted: Vec3A, eagerness: f32) -> Vec3A {
    let Member { reaction, limits, yielding, seconds, .. } = *member;
    let usual = (TOP_ACCELERATION * member.size()).max(ACCELERATION_PER_SPEED * member.reference_velocity.length());
    let limit = limits.acceleration.min(usual);

    // One that yields wants to stand, and only half as much, so that it is easily pushed.
    let wanted = wanted.clamp_length_max(reaction.headway_speed) * (1.0 - yielding);
    let rate = VELOCITY_RATE * eagerness * (1.0 - 0.5 * yielding);
    let pull = ((wanted - member.own_velocity()) * rate).clamp_length_max(limit);

    // Only the cushions may exceed the limit.
    let mut sum = (pull + reaction.swerve).clamp_length_max(limit) + member.in_plane(reaction.cushion);
    let share = (member.sidestep.offset.length() / (WALL_FADE * member.size())).min(1.0);
    for wall in &member.walls {
        let least = -2.0 * WALL_RATE * member.own_velocity().dot(wall.normal) - WALL_RATE.powi(2) * wall.slack;
        sum += member.in_plane(wall.normal) * (share * (least - sum.dot(wall.normal)).max(0.0));
    }
    // The damping is taken implicitly, so that it is stable in a frame of any length.
    sum / (1.0 + seconds.min(LONGEST_STEP) * (reaction.damping + rate))
}

/// Splits a member's stride into the part that its reference plays, and a change of its offset.
pub(super) fn advance(member: &mut Member) {
    let (seconds, along, size) = (member.seconds, member.reference_velocity, member.size());
    let Member { sidestep, limits, .. } = member;
    if seconds <= 0.0 || (sidestep.is_zero() && member.stride == along * seconds) {
        return;
    }
    if member.stride != (along + sidestep.drift) * seconds {
        sidestep.drift = member.stride / seconds - along;
    }

    // The reference keeps abreast of the member. One that is almost at rest plays on, so that it starts and ends.
    let ahead = (sidestep.drift + sidestep.offset * ABREAST_RATE.min(seconds.recip())).dot(along);
    let lag_rate = -ahead / (along.length_squared() + (0.5 * size).powi(2));
    sidestep.lag_rate = limits.top_tempo.map_or(0.0, |top| lag_rate.clamp(1.0 - top - SPARE_TEMPO, 1.0));
    sidestep.offset += (sidestep.drift + along * sidestep.lag_rate) * seconds;
    let catches_up = limits.top_tempo.is_some_and(|top| top > 1.0) && along != Vec3A::ZERO;
    sidestep.delay = if catches_up { sidestep.delay + sidestep.lag_rate * seconds } else { 0.0 };

    let left =
        sidestep.offset.length() + LONGEST_STEP * sidestep.drift.length() + sidestep.delay.abs() * along.length();
    if member.calm > 0.0 && left < NEGLIGIBLE * size {
        *sidestep = Sidestep::default();
    }
}
