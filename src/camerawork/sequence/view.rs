//! What a camera shows in one instant, and how it carries on when nothing drives it.

use bevy::prelude::*;

use crate::camerawork::lens::Defocus;
use crate::camerawork::shake::ShakeOffset;
use crate::math::shortest_turn;

/// A camera that a blend is leaving goes on as far as it would in this many seconds. With more, a fast pan would carry its
/// picture far off before the next has taken over.
const COAST_SECONDS: f64 = 0.5;

/// Views are alike within this many units, radians and e-folds of the zoom. That is 5 cm, 3° and 5%.
const ALIKE: f32 = 0.05;

/// No camera speeds up by this factor from one frame to the next, but from a standstill.
const JUMP_FACTOR: f32 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct CameraView {
    /// Without the shake.
    pub pose: Isometry3d,
    pub spread: f32,
    pub defocus: Defocus,
    pub shake: ShakeOffset,
    /// How much of it is the gameplay camera's, from 0 to 1.
    pub gameplay_share: f32,
}

impl CameraView {
    pub fn of_gameplay(pose: Isometry3d, spread: f32, defocus: Defocus) -> Self {
        Self { pose, spread, defocus, shake: default(), gameplay_share: 1.0 }
    }

    /// The same view, in the space that `frame` leads to.
    pub fn placed_by(self, frame: Isometry3d) -> Self {
        Self { pose: frame * self.pose, ..self }
    }

    /// Whether the picture would seem to carry on from the other.
    pub fn looks_like(&self, other: &Self) -> bool {
        self.pose.translation.distance(other.pose.translation) < ALIKE
            && self.pose.rotation.angle_between(other.pose.rotation) < ALIKE
            && (self.spread / other.spread).ln().abs() < ALIKE
    }

    pub fn is_finite(&self) -> bool {
        self.pose.translation.is_finite() && self.pose.rotation.is_finite() && self.spread.is_normal()
    }
}

/// A position, and the velocity there.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Waypoint {
    pub position: Vec3,
    pub velocity: Vec3,
}

/// A view with its rates of change, which a sequence's opening blend starts from.
#[derive(Clone, Copy)]
pub(crate) struct Coast {
    pub view: CameraView,
    velocity: Vec3,
    angular_velocity: Vec3,
    /// Of the logarithm of the spread.
    zoom_rate: f32,
}

impl Coast {
    pub fn at_rest(view: CameraView) -> Self {
        Self { view, velocity: Vec3::ZERO, angular_velocity: Vec3::ZERO, zoom_rate: 0.0 }
    }

    /// With the rates that led from this view to the `next` in so many seconds. With no seconds, it keeps its own.
    pub fn followed_by(&self, next: CameraView, seconds: f64) -> Self {
        let (last, rate) = (self.view, seconds.recip() as f32);
        if !(rate.is_finite() && rate > 0.0) {
            return Self { view: next, ..*self };
        }
        Self {
            view: next,
            velocity: Vec3::from(next.pose.translation - last.pose.translation) * rate,
            angular_velocity: shortest_turn(last.pose.rotation.as_dquat(), next.pose.rotation.as_dquat()).as_vec3()
                * rate,
            zoom_rate: (next.spread / last.spread).ln() * rate,
        }
    }

    /// The same after so many seconds at its velocity, with all else as it is.
    pub fn moved_on(mut self, seconds: f64) -> Self {
        self.view.pose.translation += Vec3A::from(self.velocity * seconds as f32);
        self
    }

    /// With the rates of the frame before, where its own are so much greater that the camera must have jumped.
    pub fn unless_jumped_from(self, earlier: &Self) -> Self {
        let steady =
            |own: Vec3, earlier: Vec3| if own.length() > JUMP_FACTOR * earlier.length() { earlier } else { own };
        Self {
            view: self.view,
            velocity: steady(self.velocity, earlier.velocity),
            angular_velocity: steady(self.angular_velocity, earlier.angular_velocity),
            zoom_rate: steady(Vec3::X * self.zoom_rate, Vec3::X * earlier.zoom_rate).x,
        }
    }

    /// The same camera after it has coasted for so many seconds.
    pub fn carried_on(&self, seconds: f64) -> Self {
        let (mut view, left) = (self.after(seconds), (-seconds / COAST_SECONDS).exp() as f32);
        view.pose.translation = self.moved_on(coasted(seconds, COAST_SECONDS)).view.pose.translation;

        let Self { velocity, angular_velocity, zoom_rate, .. } = *self;
        Self { view, velocity: velocity * left, angular_velocity: angular_velocity * left, zoom_rate: zoom_rate * left }
    }

    pub(super) fn waypoint(&self) -> Waypoint {
        Waypoint { position: self.view.pose.translation.into(), velocity: self.velocity }
    }

    /// Its rotation and its zoom after so many seconds. A blend's route sees to the position.
    pub(super) fn after(&self, seconds: f64) -> CameraView {
        let (mut view, seconds) = (self.view, coasted(seconds, COAST_SECONDS) as f32);
        view.pose.rotation = Quat::from_scaled_axis(self.angular_velocity * seconds) * view.pose.rotation;
        view.spread *= (self.zoom_rate * seconds).min(1.0).exp();
        view
    }
}

/// The seconds at full speed that coasting for these comes to. It starts at that speed, and never passes `most`.
pub(super) fn coasted(seconds: f64, most: f64) -> f64 {
    let most = most.min(COAST_SECONDS);
    if most > 0.0 { -most * (-seconds / most).exp_m1() } else { 0.0 }
}
