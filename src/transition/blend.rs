//! The one blend: the rotation and the zoom from one view to another, along a way.
//!
//! Both views keep aiming at their subjects from the camera's position on the way, and are mixed with a smoothstep. So
//! every rate is continuous at both ends, and a subject that both views show stays on the screen throughout. A camera
//! with a long way to go and no such subject *leads* instead: it looks where it is going, and then turns to its goal.

use std::f32::consts::TAU;

use bevy::prelude::*;

use super::camera_path::stride_of;
use super::gaze::{Gaze, GazeEnds, nearest_turn, share_seen};
use super::view::View;
use super::way::BlendWay;
use crate::math::{shortest_turn, smoothstep, unwrap_turn};

/// A camera that is tilted by more than 120° has no heading worth keeping. This is the squared cosine of half of that.
const UPRIGHT_ENOUGH: f32 = 0.25;

/// A view turns after its subject at up to `MOST_SWEEP` radians per blend duration, which is twice the peak rate of a
/// reverse-angle blend, or `BRISK_TURN` radians a second if that is more. So the camera lets go of a subject that it
/// passes closely, and never whips round.
const MOST_SWEEP: f32 = 1.5 * TAU;
const BRISK_TURN: f32 = 3.0;

/// The least seconds in which a swing accelerates to that top rate.
const RUN_UP_SECONDS: f32 = 0.15;

/// A view tracks its subject fully up to the first of these angles from its axis, and not at all beyond the second.
const HOLDING_ANGLES: [f32; 2] = [0.9, 1.4];

/// An end within this share of the distance between the ends counts as at its subject, as a first-person camera is.
const AT_SUBJECT_SHARE: f32 = 0.02;

/// A distance under this share of a position's magnitude is rounding error, with room to spare.
const ROUNDING: f32 = 1e-4;

/// A way in the open is long from this many strides on, which is 6 m by default.
const LONG_WAY: f32 = 20.0;

/// A blend leads if it then sees where it is going for this much more of its way: round walls, and in the open. In the
/// open the ends' own views show where it is, so only a flight with time to spare is worth the two turns.
const LEAST_GAINS: [f32; 2] = [0.1, 0.4];

/// A blend in the open is a pull-back if its goal looks within this many radians of both its start and the way that faces.
const PULL_BACK_ANGLE: f32 = 0.5;

/// A blend that leads takes on the turning of a goal whose last rotation is known in this many last seconds.
const MERGING_SECONDS: f64 = 0.8;

/// What the blend of a perspective camera must know to look where it is going.
#[derive(Clone, Copy)]
pub(crate) struct Lead {
    /// The angular velocity at the start.
    pub spin: Vec3,
    /// The goal's rotation at the end, if that is known.
    pub last_rotation: Option<Quat>,
    pub clearance: f64,
}

/// A blend under way. Times are the seconds since it started.
#[derive(Clone)]
pub(crate) struct Blend {
    pub way: BlendWay,
    /// `None` until it is first mixed.
    memory: Option<MixMemory>,
    /// Set if it may lead. It decides when it is first mixed, and has a gaze from then on if it does.
    pub lead: Option<Lead>,
    gaze: Option<Gaze>,
}

/// The choices that are made when a blend starts, and the rotation between its two views.
#[derive(Clone, Copy)]
struct MixMemory {
    time: f64,
    shared_subject: Option<Vec3>,
    /// Whether the heading and the tilt are interpolated separately. A slerp between two level views is not level.
    keeps_horizon: bool,
    /// The rotation vector between the views, of the heading alone with `keeps_horizon`. It is unwrapped, so it can
    /// pass half a turn without flipping.
    turn: Vec3,
    /// The heading and the pitch that each view adds to hold its subject, at this time and at the one before it.
    swings: [Swing; 2],
    earlier: Option<(f64, [Swing; 2])>,
}

/// The rate-limited heading and pitch that a view adds to keep aiming at its subject.
#[derive(Clone, Copy, Default)]
struct Swing {
    angles: Vec2,
    /// In radians a second. `None` at first.
    rate: Option<f32>,
    is_lagging: bool,
}

impl Blend {
    pub fn new(way: BlendWay) -> Self {
        Self { way, memory: None, lead: None, gaze: None }
    }

    /// The weight of the goal, which eases from 0 to 1.
    pub fn share(&self, time: f64) -> f32 {
        smoothstep(time / self.way.end) as f32
    }

    /// The latest time at which it was mixed.
    #[cfg(feature = "camera")]
    pub fn last_time(&self) -> Option<f64> {
        self.memory.map(|memory| memory.time)
    }

    /// Whether its goal's view has yet to finish a swing that was too quick to follow.
    pub fn is_swinging(&self) -> bool {
        self.memory.is_some_and(|memory| memory.swings[1].is_lagging)
    }

    /// The most radians a second at which a blend of this duration turns after a subject.
    pub fn top_swing_rate(duration: f64) -> f32 {
        (MOST_SWEEP / duration as f32).max(BRISK_TURN)
    }

    /// Goes on along another way from `time`, with no jump of its gaze.
    #[cfg(feature = "camera")]
    pub fn switch_to(&mut self, way: BlendWay, time: f64) {
        self.way = way;
        if let Some(gaze) = &self.gaze {
            let ([first, first_rate], [last, _]) = (gaze.at(time), gaze.at(self.way.end));
            let level = Quat::from_rotation_arc(Vec3::Y, self.way.route.order.up);
            let ends = GazeEnds { first, first_rate, last, turn_rate: f32::INFINITY };
            self.gaze = Gaze::between(self.level_way(level), [time, self.way.end], ends).or(self.gaze.take());
        }
    }

    /// The way's positions, in axes where Y is up.
    fn level_way(&self, level: Quat) -> impl Fn(f64) -> Vec3 {
        move |time: f64| level.inverse() * self.way.position(time)
    }

    /// The gaze along the way, if the blend is better for it.
    fn plan_gaze(&self, lead: Lead, [from, to]: [&View; 2], level: Quat) -> Option<Gaze> {
        let (route, times) = (&self.way.route, [self.way.start, self.way.end]);
        let [first, last] = [from.pose.rotation, lead.last_rotation.unwrap_or(to.pose.rotation)];
        let [forward, last_forward] = [first, last].map(|rotation| rotation * Vec3::NEG_Z);
        let is_pull_back = [forward, from.eye() - self.way.destination().position]
            .iter()
            .all(|direction| direction.angle_between(last_forward) < PULL_BACK_ANGLE);
        let is_long = route.length() > LONG_WAY * stride_of(lead.clearance) && !is_pull_back;
        let has_one_subject =
            to.subject.zip(from.subject).is_some_and(|(own, first)| from.has_subject(own) && to.has_subject(first));
        let holds_subject = has_one_subject || (from.shared_subject(to).is_some() && !route.hidden.subjects);
        if holds_subject || !(route.hidden.goal || is_long) {
            return None;
        }

        let [first, last] = [first, last].map(|rotation| bearing_in(level, rotation));
        let spin = level.inverse() * lead.spin;
        let first_rate = vec2(spin.y, spin.dot(Quat::from_rotation_y(first.x) * Vec3::X));
        let turn_rate = route.order.comfort.map_or(f32::INFINITY, |(comfort, _)| comfort.turn_rate);
        let gaze = Gaze::between(self.level_way(level), times, GazeEnds { first, first_rate, last, turn_rate })?;

        let plain = |time: f64| first.x.lerp(nearest_turn(last.x, first.x), self.share(time));
        let gain = share_seen(self.level_way(level), times, |time| gaze.at(time)[0].x)
            - share_seen(self.level_way(level), times, plain);
        (gain > LEAST_GAINS[usize::from(!route.hidden.goal)]).then_some(gaze)
    }

    /// The subjects that two views hold during a blend between them.
    pub fn subjects_of(from: &View, to: &View) -> [Option<Vec3>; 2] {
        [from.subject.or_else(|| from.shared_subject(to)), to.subject]
    }

    /// The blended view from `eye` at `time`. `from` and `to` are the ends' views at that time, from their own
    /// positions.
    pub fn mix(&mut self, time: f64, eye: Vec3, from: &View, to: &View) -> View {
        let (share, level) = (self.share(time), Quat::from_rotation_arc(Vec3::Y, to.up));
        let is_upright =
            |view: &&View| Vec4::from(level.inverse() * view.pose.rotation).yw().length_squared() > UPRIGHT_ENOUGH;
        let keeps_horizon = [from, to].iter().all(is_upright);
        if let Some(lead) = self.lead.filter(|_| self.memory.is_none() && keeps_horizon && !to.is_flat) {
            self.gaze = self.plan_gaze(lead, [from, to], level);
        }
        let memory = self.memory.get_or_insert_with(|| {
            let (shared_subject, (turn, swings, earlier)) = (from.shared_subject(to), default());
            MixMemory { time, shared_subject, keeps_horizon, turn, swings, earlier }
        });
        if time != memory.time {
            (memory.earlier, memory.time) = (Some((memory.time, memory.swings)), time);
        }

        // Each doubling of the zoom takes as long.
        let spread = from.spread * (to.spread / from.spread).powf(share);
        if let Some((gaze, lead)) = self.gaze.as_ref().zip(self.lead) {
            let merging = lead.last_rotation.map_or(self.way.end, |_| MERGING_SECONDS);
            let shares = [share, smoothstep(1.0 - (self.way.end - time) / merging) as f32];
            // A goal whose last rotation is known comes round to that, however it turns before.
            memory.turn.y = lead.last_rotation.map_or(memory.turn.y, |_| 0.0);
            let bearings = [time, self.way.end].map(|time| gaze.at(time)[0]);
            let rotation = memory.led_rotation([from, to].map(|view| view.pose.rotation), bearings, level, shares);
            return View { pose: Isometry3d::new(eye, rotation), spread, subject: None, ..*to };
        }

        // A view with no subject of its own holds the other's, wherever that goes.
        let shared = memory.shared_subject.map(|first| to.subject.or(from.subject).unwrap_or(first));
        let [from, to] = [from, to].map(|view| View { subject: view.subject.or(shared), ..*view });
        let least_distance = AT_SUBJECT_SHARE * from.eye().distance(to.eye()) + ROUNDING * eye.length().max(1.0);
        let held = [(0, &from), (1, &to)].map(|(end, view)| {
            let swing = memory.limit_swing(end, swing_of(view, eye, least_distance), self.way.end);
            swung(view, swing)
        });
        View {
            pose: Isometry3d::new(eye, memory.rotation_at(held, level, share)),
            spread,
            subject: from.subject.zip(to.subject).map(|(from, to)| from.lerp(to, share)),
            ..to
        }
    }
}

impl MixMemory {
    /// The swing of one end. It follows `wanted` at a limited rate, and catches up by the end of `duration`. A dodge
    /// may keep the blend going after that, and the rate limit then applies again.
    fn limit_swing(&mut self, end: usize, wanted: Vec2, duration: f64) -> Vec2 {
        let most = Blend::top_swing_rate(duration);
        self.swings[end] = self.earlier.map_or(Swing { angles: wanted, ..default() }, |(time, swings)| {
            let (Swing { angles, rate, .. }, seconds) = (swings[end], (self.time - time).abs() as f32);
            let allowed = rate.map_or(most, |rate| most.min(rate + most * seconds / RUN_UP_SECONDS));
            let before = vec2(nearest_turn(angles.x - wanted.x, 0.0), angles.y - wanted.y);
            let lag = before.move_towards(Vec2::ZERO, allowed * seconds);
            let lag =
                if time < duration { lag.clamp_length_max(most * (duration - self.time).max(0.0) as f32) } else { lag };
            Swing { angles: wanted + lag, rate: Some(before.distance(lag) / seconds), is_lagging: lag != Vec2::ZERO }
        });
        self.swings[end].angles
    }

    /// The rotation with a gaze's `bearing`. The first share blends the roll, and the second adds what the goal has turned
    /// from the gaze's `last` bearing.
    fn led_rotation(&mut self, ends: [Quat; 2], [bearing, last]: [Vec2; 2], level: Quat, shares: [f32; 2]) -> Quat {
        let [(_, from_tilt), (heading, to_tilt)] = ends.map(|rotation| heading_and_tilt(level.inverse() * rotation));
        self.turn.y = nearest_turn(heading - last.x, self.turn.y);
        let bearing = bearing + vec2(self.turn.y, to_tilt.x - last.y) * shares[1];
        let tilt = from_tilt.lerp(to_tilt, shares[0]).with_x(bearing.y);
        (level * Quat::from_rotation_y(bearing.x) * Quat::from_scaled_axis(tilt)).normalize()
    }

    /// `level` turns Y to up.
    fn rotation_at(&mut self, [from, to]: [Quat; 2], level: Quat, share: f32) -> Quat {
        if !self.keeps_horizon {
            self.turn = unwrap_turn(shortest_turn(from.as_dquat(), to.as_dquat()).as_vec3(), self.turn);
            return (Quat::from_scaled_axis(self.turn * share) * from).normalize();
        }

        let [(start, from_tilt), (end, to_tilt)] =
            [from, to].map(|rotation| heading_and_tilt(level.inverse() * rotation));
        self.turn.y = nearest_turn(end - start, self.turn.y);

        let heading = Quat::from_rotation_y(start + self.turn.y * share);
        (level * heading * Quat::from_scaled_axis(from_tilt.lerp(to_tilt, share))).normalize()
    }
}

/// The heading and the pitch to add to a view, so that from `eye` it has its subject at the same place on the screen.
fn swing_of(view: &View, eye: Vec3, least_distance: f32) -> Vec2 {
    let Some(ray) = view.subject.map(|subject| view.pose.inverse_transform_point(subject)) else { return Vec2::ZERO };
    let ([inner, outer], off_axis) = (HOLDING_ANGLES, ray.xy().length().atan2(-ray.z));
    if view.is_flat || ray.length() <= least_distance || off_axis >= outer || eye == view.eye() {
        return Vec2::ZERO;
    }

    let to_level = Quat::from_rotation_arc(view.up, Vec3::Y);
    let [own, held] = [*view, view.seen_from(eye)].map(|view| heading_and_tilt(to_level * view.pose.rotation));
    let swing = vec2(nearest_turn(held.0 - own.0, 0.0), held.1.x - own.1.x);
    swing * smoothstep(((outer - off_axis) / (outer - inner)).into()) as f32
}

/// A view's rotation with a swing. It gains no roll.
fn swung(view: &View, swing: Vec2) -> Quat {
    if swing == Vec2::ZERO {
        return view.pose.rotation;
    }
    let to_level = Quat::from_rotation_arc(view.up, Vec3::Y);
    let (heading, tilt) = heading_and_tilt(to_level * view.pose.rotation);
    to_level.inverse() * Quat::from_rotation_y(heading + swing.x) * Quat::from_scaled_axis(tilt + Vec3::X * swing.y)
}

/// A rotation's heading and pitch. `level` turns Y to up.
fn bearing_in(level: Quat, rotation: Quat) -> Vec2 {
    let (heading, tilt) = heading_and_tilt(level.inverse() * rotation);
    vec2(heading, tilt.x)
}

/// The swing–twist decomposition about Y: an angle, and the rotation vector that comes before it. A level view has no
/// roll in that, even straight up or down.
fn heading_and_tilt(rotation: Quat) -> (f32, Vec3) {
    let heading = 2.0 * rotation.y.atan2(rotation.w);
    (heading, (Quat::from_rotation_y(-heading) * rotation).to_scaled_axis())
}
