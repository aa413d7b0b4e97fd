//! The small settings of a path.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

/// How long a span lasts, where knots have no times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::settings"]
pub enum Spacing {
    /// The square root of its chord, in seconds. Uneven knots cause the least overshoot with this.
    #[default]
    Centripetal,
    /// Its chord, in seconds.
    Chordal,
    /// One second.
    Uniform,
}

/// How an open path starts and stops, on its own clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::settings"]
pub enum Ends {
    /// Already under way, at whatever speed costs least.
    #[default]
    Natural,
    /// From and to a standstill, in rotation and keyed values too.
    AtRest,
}

/// How a path that has no rotation keys rolls, as it faces along itself.
///
/// Between rotation keys that are level, it says whether the horizon stays level too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::settings"]
pub enum Frames {
    /// With a level horizon. It passes through verticals without a flip, upside down over a loop.
    #[default]
    Level,
    /// With the least twist, starting level. A loop spreads what it needs to close.
    MinimumTwist,
}

/// Bounds on how far the tables that followers read may be from the true motion.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::{Accuracy, prelude::*};
/// // A long lens shows errors in rotation that a wide one hides.
/// let accuracy = Accuracy::default().with_angle(1e-5);
/// let path = MotionPath::through([Vec3::ZERO, Vec3::X, Vec3::ONE]).with_accuracy(accuracy);
/// # path.solve()?;
/// # Ok::<(), PathError>(())
/// ```
///
/// Each may be from 1e-7 to 0.1. Tighter bounds cost memory and solving time, and nothing per frame.
#[derive(Clone, Copy, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::settings"]
pub struct Accuracy {
    /// As a share of the span's length, or `f32` rounding if that is more. 1e-5 by default.
    pub position: f32,
    /// As a share of the speed. 0.1% by default.
    pub speed: f32,
    /// In radians. 1e-3 by default.
    pub angle: f32,
}

impl Default for Accuracy {
    fn default() -> Self {
        // A tenth of a millimetre in ten metres, and about a pixel at a usual field of view.
        Self { position: 1e-5, speed: 1e-3, angle: 1e-3 }
    }
}

impl Accuracy {
    /// Sets the bound on position, as a share of the span's length.
    #[must_use]
    pub fn with_position(self, position: f32) -> Self {
        Self { position, ..self }
    }

    /// Sets the bound on speed, as a share of the speed.
    #[must_use]
    pub fn with_speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// Sets the bound on rotation, in radians.
    #[must_use]
    pub fn with_angle(self, angle: f32) -> Self {
        Self { angle, ..self }
    }
}

/// A place along a path. Beyond its ends, that is those ends on an open path, and another lap on a loop.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// let solved = MotionPath::through([Vec3::ZERO, Vec3::X * 4.0, Vec3::X * 8.0]).solve()?;
///
/// assert!((solved.distance_at(Place::Knot(1)) - 4.0).abs() < 1e-4);
/// assert!((solved.distance_at(Place::Fraction(0.25)) - 2.0).abs() < 1e-4);
/// # Ok::<(), PathError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::settings"]
pub enum Place {
    /// Seconds on the path's clock.
    Time(f64),
    /// Distance from the start, in the path's own units.
    Distance(f64),
    /// A share of the length, from 0 to 1.
    Fraction(f64),
    /// At the knot with this index.
    Knot(usize),
}

/// A named place, which followers announce with [`MarkerPassed`](crate::MarkerPassed).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// let path = MotionPath::through([Vec3::ZERO, Vec3::X]).with_marker("open the gate", Place::Fraction(0.8));
/// assert_eq!(path.markers[0].name, "open the gate");
/// ```
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::settings"]
pub struct Marker {
    /// Its name, which need not be unique.
    pub name: String,
    /// Where it is.
    pub at: Place,
}

impl Marker {
    /// A marker at a place.
    pub fn new(name: impl Into<String>, at: Place) -> Self {
        Self { name: name.into(), at }
    }
}
