//! The horizon of a view that is aimed at a target, and how it turns over when that passes the zenith or the nadir.
//!
//! A level view swings half a turn about its own axis as it passes a pole, and the nearer it passes the faster. Here
//! that twist has a greatest rate. What is held back is the *lag*, which is made up afterwards. The aim is always exact.

use std::f64::consts::{PI, TAU};

use bevy::math::{DVec3, Quat, Vec3, Vec3A};

use super::cubic::smoothstep;
use super::rotation::{look_rotation, look_rotation_or, transport_normal};

/// The fastest twist of a steep view, in radians a second. It is 4° a frame at 60 Hz, and a half turn in 0.75 seconds.
const MAX_TWIST_RATE: f64 = 240.0 * PI / 180.0;

/// How hard a twist brakes as it comes level, in radians a second squared. It stops from full speed in 0.2 seconds.
const TWIST_BRAKING: f64 = 20.0;

/// The limit is phased in between these sines of the view's elevation, which are those of 60° and 80°.
///
/// Under the first, a twist is mostly a pan, and holding it back would tilt a horizon that may be in sight.
const STEEP_SINES: [f64; 2] = [0.866_025, 0.984_808];

/// A target that moves by under this share of its distance from the vertical through the eye, for each radian that the
/// view may twist meanwhile, never makes it twist at over two thirds of the limit. That holds up to the greatest share.
const GENTLE_SHARE_PER_RADIAN: f64 = 0.5;
const MAX_GENTLE_SHARE: f64 = 0.25;

/// Within this many radians of a pole there is no horizon, because the rounding of `f32` positions would decide it.
const POLE_RADIUS: f64 = 1e-4;

/// Within 0.6° of a pole, of which this is the squared sine, `f32` cannot tell whether a move is gentle.
const NEAR_POLE_SINE_SQUARED: f32 = 1e-4;

/// A turn that is within this many radians of a half turn always goes the same way, so that rounding does not choose.
const HALF_TURN_TOLERANCE: f64 = 0.05;

/// The longest sub-step, in seconds. The twist in one is half a degree, which is about how far frame rates disagree.
const SUB_STEP: f64 = 1.0 / 480.0;

/// The most sub-steps in one move, which bounds the cost of a long frame. It is enough for 7.5 Hz.
const MAX_SUB_STEPS: f64 = 64.0;

/// What a view is to be aimed at.
#[derive(Clone, Copy)]
pub(crate) struct Sightline {
    /// From the eye to the target. It is finite, and not zero.
    offset: Vec3,
    up: Vec3,
    /// Its +Y stands in for `up` in a view that starts at a pole.
    otherwise: Quat,
}

impl Sightline {
    /// Takes a unit `up`. `None` if the offset has no direction.
    pub fn new(offset: Vec3, up: Vec3, otherwise: Quat) -> Option<Self> {
        offset.try_normalize().map(|_| Self { offset, up, otherwise })
    }

    fn forward(&self) -> DVec3 {
        self.offset.as_dvec3().normalize()
    }

    fn level_rotation(&self) -> Quat {
        look_rotation_or(self.offset.normalize(), self.up, self.otherwise)
    }
}

/// The square of the share of its distance from the vertical by which a target may move in one frame, with no lag.
#[derive(Clone, Copy)]
pub(crate) struct GentleMove(f32);

impl GentleMove {
    pub fn within(seconds: f64) -> Self {
        Self((GENTLE_SHARE_PER_RADIAN * MAX_TWIST_RATE * seconds).min(MAX_GENTLE_SHARE).powi(2) as f32)
    }

    /// Whether a level view plainly stays so as its target moves between these offsets from the eye.
    #[inline(always)]
    pub fn allows(self, from: Vec3A, to: Vec3A, up: Vec3A) -> bool {
        let (length_squared, rise) = (from.length_squared(), from.dot(up));
        let level_squared = length_squared - rise * rise;
        level_squared > NEAR_POLE_SINE_SQUARED * length_squared && to.distance_squared(from) <= self.0 * level_squared
    }
}

/// An aimed view, and how far its twist has got.
#[derive(Clone, Copy)]
pub(crate) struct Horizon {
    sightline: Sightline,
    /// The view's +Y, unless it is level.
    lagging_top: Option<DVec3>,
}

impl Horizon {
    pub fn level(sightline: Sightline) -> Self {
        Self { sightline, lagging_top: None }
    }

    pub fn lags(&self) -> bool {
        self.lagging_top.is_some()
    }

    /// The rotation that points −Z at the target.
    pub fn rotation(&self) -> Quat {
        match self.lagging_top {
            Some(top) => look_rotation(self.sightline.forward(), top).as_quat(),
            None => self.sightline.level_rotation(),
        }
    }

    /// From the eye to the target.
    pub fn offset(&self) -> Vec3 {
        self.sightline.offset
    }

    /// A level view after [`GentleMove`]s have taken its target to this `offset`.
    pub fn after_gentle_moves(&self, offset: Vec3) -> Self {
        Self::level(Sightline { offset, ..self.sightline })
    }

    /// The view after its target has moved to `sightline`, in a straight line and in so many `seconds`.
    ///
    /// A move of over a quarter turn is a jump, after which it is level.
    pub fn moved_to(&self, sightline: Sightline, seconds: f64) -> Self {
        let (from, to, up) = (self.sightline.forward(), sightline.forward(), sightline.up.as_dvec3());
        let may_be_steep = from.dot(up).abs().max(to.dot(up).abs()) + from.distance(to) > STEEP_SINES[0];
        let stays_at_pole = is_at_pole(from, up) && is_at_pole(to, up);
        if from.dot(to) < 0.0 || (!self.lags() && (!may_be_steep || stays_at_pole)) {
            return Self::level(sightline);
        }

        let top = self.lagging_top.unwrap_or_else(|| (self.sightline.level_rotation() * Vec3::Y).as_dvec3());
        let mut view = TwistingView { forward: from, top, lag: lag_of(from, top, up), is_level: !self.lags() };
        if view.is_level {
            view.lag = view.lag.map(|_| 0.0);
        }

        let steps = (seconds / SUB_STEP).ceil().clamp(1.0, MAX_SUB_STEPS);
        for step in 1..=steps as u32 {
            let offset = self.sightline.offset.as_dvec3().lerp(sightline.offset.as_dvec3(), f64::from(step) / steps);
            view.turn_to(offset.normalize_or(to), up, seconds / steps);
        }
        Self { sightline, lagging_top: (!view.is_level).then_some(view.top) }
    }
}

/// A view between two sub-steps.
struct TwistingView {
    forward: DVec3,
    top: DVec3,
    /// The twist about `forward` that would level it. `None` at a pole.
    lag: Option<f64>,
    is_level: bool,
}

impl TwistingView {
    fn turn_to(&mut self, forward: DVec3, up: DVec3, seconds: f64) {
        let top = transport_normal(self.top, self.forward, forward);
        let Some(untwisted_lag) = lag_of(forward, top, up) else {
            *self = Self { forward, top, lag: None, is_level: false };
            return;
        };

        // The twist that keeps the lag as it was, and some more to make that up.
        let lag = self.lag.unwrap_or(untwisted_lag);
        let catch_up_rate = (2.0 * TWIST_BRAKING * lag.abs()).sqrt().min(MAX_TWIST_RATE);
        let made_up = lag.abs().min(catch_up_rate * seconds).copysign(lag);
        let wanted = shorter_way(untwisted_lag - lag) + made_up;

        let excess = (wanted.abs() - MAX_TWIST_RATE * seconds).max(0.0).copysign(wanted);
        let held_back = excess * steepness(self.forward, up).max(steepness(forward, up));

        let (sine, cosine) = (wanted - held_back).sin_cos();
        let top = top * cosine + forward.cross(top) * sine;
        let lag = shorter_way(lag - made_up + held_back);
        *self = Self { forward, top, lag: Some(lag), is_level: lag == 0.0 };
    }
}

/// How far the limit on the twist applies, from 0 to 1.
pub(crate) fn steepness(forward: DVec3, up: DVec3) -> f64 {
    let [low, high] = STEEP_SINES;
    smoothstep(((forward.dot(up).abs() - low) / (high - low)).clamp(0.0, 1.0))
}

fn is_at_pole(forward: DVec3, up: DVec3) -> bool {
    forward.cross(up).length_squared() < POLE_RADIUS * POLE_RADIUS
}

/// The twist about `forward` that brings `top` nearest to `up`. `None` at a pole.
fn lag_of(forward: DVec3, top: DVec3, up: DVec3) -> Option<f64> {
    (!is_at_pole(forward, up)).then(|| shorter_way(forward.cross(top).dot(up).atan2(top.dot(up))))
}

/// The angle less any whole turns. One that needs no change is kept exactly.
fn shorter_way(angle: f64) -> f64 {
    angle - TAU * ((angle - HALF_TURN_TOLERANCE) / TAU).round()
}
