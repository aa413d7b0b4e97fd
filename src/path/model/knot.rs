//! A place or pose that a path passes.

use std::collections::BTreeMap;

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::geometry::is_default;

/// A place that a path passes, and anything else that is keyed there.
///
/// A position or a `Transform` converts into one. Build it in full to key more:
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// let shot = MotionPath::through([
///     Knot::new(Vec3::ZERO).with_time(0.0).with_fov(1.0),
///     Knot::new(Vec3::X * 4.0).with_time(2.0).with_hold(1.0),
///     Knot::new(Vec3::Y * 4.0).with_time(5.0).with_fov(0.5),
/// ]);
///
/// let solved = shot.solve()?;
/// assert!(solved.pose_at_time(2.5).translation.distance(Vec3A::X * 4.0) < 1e-4);
/// assert_eq!(solved.fov_at(5.0), Some(0.5));
/// # Ok::<(), PathError>(())
/// ```
///
/// The tangent is the shape's own choice unless one is given. `velocity` comes first, then the
/// handles, then `direction`. Shapes that only pass near their knots ignore all three.
#[derive(Clone, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::knot"]
pub struct Knot {
    /// Where it is.
    pub position: Vec3,
    /// A rotation key. Knots without one leave the rotation free there.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rotation: Option<Quat>,
    /// Seconds on the path's clock. Knots without a time are spread between those that have one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub time: Option<f64>,
    /// The direction of travel. The speed is the shape's to choose.
    #[serde(default, skip_serializing_if = "is_default")]
    pub direction: Option<Vec3>,
    /// The Bézier handle behind the knot, as an offset. Alone, it is mirrored.
    #[serde(default, skip_serializing_if = "is_default")]
    pub handle_in: Option<Vec3>,
    /// The Bézier handle ahead of the knot, as an offset. Alone, it is mirrored.
    #[serde(default, skip_serializing_if = "is_default")]
    pub handle_out: Option<Vec3>,
    /// How one handle follows when the other is [moved](Self::move_handle_out).
    #[serde(default, skip_serializing_if = "is_default")]
    pub handle_mode: HandleMode,
    /// The velocity in full, on the path's clock.
    #[serde(default, skip_serializing_if = "is_default")]
    pub velocity: Option<Vec3>,
    /// Radians a second about the path's axes. It counts only beside a `rotation`.
    ///
    /// It also chooses the number of whole turns to the keys on either side, unless a `spin` gives that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub angular_velocity: Option<Vec3>,
    /// Whether [`Shape::Smoothing`](crate::Shape::Smoothing) must pass through it exactly.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pinned: bool,
    /// Seconds to stand here. The next knot's time must allow for them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hold: f32,
    /// Radians of roll, to the right. On a path with rotation keys it counts only beside one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub roll: Option<f32>,
    /// A camera's vertical field of view, in radians.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fov: Option<f32>,
    /// The follower's scale.
    #[serde(default, skip_serializing_if = "is_default")]
    pub scale: Option<Vec3>,
    /// The point that [`Facing::LookKeys`](crate::Facing::LookKeys) looks at.
    #[serde(default, skip_serializing_if = "is_default")]
    pub look_at: Option<Vec3>,
    /// The game's own values, by name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub channels: BTreeMap<String, f32>,
    /// Whether the path jumps to this knot, which then starts a shot of its own.
    ///
    /// It may have the same `time` as the knot before. With a later one, the path waits at the knot before until then. On the
    /// first knot it counts only in a loop.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cut: bool,
    /// How it turns on the way here from the rotation key before, if not the shortest way. It counts only beside a `rotation`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub spin: Option<Spin>,
    /// How its `fov`, `scale` and `channels` come here from their keys before, with no overshoot. With none they are joined
    /// smoothly.
    #[serde(default, skip_serializing_if = "is_default")]
    #[reflect(default)]
    pub ease: Option<EaseFunction>,
}

/// A way to turn from one rotation key to the next, other than the shortest.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// let start = Knot::new(Vec3::ZERO).with_rotation(Quat::IDENTITY).with_time(0.0);
/// let end = start.clone().with_time(2.0).with_spin(Spin::Turns { axis: Vec3::Y, count: 3 });
///
/// let pirouette = MotionPath::through([start, end]).solve()?;
/// let turns_a_second = pirouette.sample_at_time(1.0).angular_velocity.y / std::f32::consts::TAU;
/// assert!((turns_a_second - 1.5).abs() < 1e-3);
/// # Ok::<(), PathError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::knot"]
pub enum Spin {
    /// The shortest way, and some whole turns more.
    Turns {
        /// In the path's axes. The turns are counter-clockwise as seen from where it points.
        axis: Vec3,
        /// At most 100. A negative count turns the other way.
        count: i32,
    },
    /// The long way round: 270° to the right in place of 90° to the left. Between equal keys it is one turn about `up`.
    LongWay,
}

impl Spin {
    /// The most whole turns from one key to the next. The tables of one span could not follow many more.
    pub(crate) const MAX_TURNS: i32 = 100;
}

/// How a knot's two handles are tied while one is moved. A knot with no handles has automatic ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::knot"]
pub enum HandleMode {
    /// Opposite, each with its own length.
    #[default]
    Aligned,
    /// Opposite and equally long.
    Mirrored,
    /// Independent, which makes a corner.
    Broken,
}

impl Knot {
    /// A knot with nothing but a position.
    pub fn new(position: Vec3) -> Self {
        Self { position, ..default() }
    }

    /// Sets its time.
    #[must_use]
    pub fn with_time(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Sets its rotation.
    #[must_use]
    pub fn with_rotation(self, rotation: Quat) -> Self {
        Self { rotation: Some(rotation), ..self }
    }

    /// Sets the direction of travel.
    #[must_use]
    pub fn with_direction(self, direction: Vec3) -> Self {
        Self { direction: Some(direction), ..self }
    }

    /// Sets the velocity.
    #[must_use]
    pub fn with_velocity(self, velocity: Vec3) -> Self {
        Self { velocity: Some(velocity), ..self }
    }

    /// Sets the angular velocity, in radians a second about the path's axes. It counts only beside a rotation.
    #[must_use]
    pub fn with_angular_velocity(self, angular_velocity: Vec3) -> Self {
        Self { angular_velocity: Some(angular_velocity), ..self }
    }

    /// Sets both handles, as offsets.
    #[must_use]
    pub fn with_handles(self, handle_in: Vec3, handle_out: Vec3) -> Self {
        Self { handle_in: Some(handle_in), handle_out: Some(handle_out), ..self }
    }

    /// Sets the seconds to stand here.
    #[must_use]
    pub fn with_hold(self, hold: f32) -> Self {
        Self { hold, ..self }
    }

    /// Sets the roll, in radians.
    #[must_use]
    pub fn with_roll(self, roll: f32) -> Self {
        Self { roll: Some(roll), ..self }
    }

    /// Sets the field of view, in radians.
    #[must_use]
    pub fn with_fov(self, fov: f32) -> Self {
        Self { fov: Some(fov), ..self }
    }

    /// Sets the follower's scale.
    #[must_use]
    pub fn with_scale(self, scale: Vec3) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// Sets the point to look at.
    #[must_use]
    pub fn with_look_at(self, target: Vec3) -> Self {
        Self { look_at: Some(target), ..self }
    }

    /// Sets a named value.
    #[must_use]
    pub fn with_channel(mut self, name: impl Into<String>, value: f32) -> Self {
        self.channels.insert(name.into(), value);
        self
    }

    /// Sets how its field of view, its scale and its named values come here.
    #[must_use]
    pub fn with_ease(self, ease: EaseFunction) -> Self {
        Self { ease: Some(ease), ..self }
    }

    /// Makes a smoothing spline pass through it.
    #[must_use]
    pub fn pinned(self) -> Self {
        Self { pinned: true, ..self }
    }

    /// Makes the path jump to it.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_motion_paths::prelude::*;
    /// let two_shots = MotionPath::through([
    ///     Knot::new(Vec3::ZERO).with_time(0.0),
    ///     Knot::new(Vec3::X).with_time(3.0),
    ///     Knot::new(Vec3::Y * 50.0).with_time(3.0).cut(),
    ///     Knot::new(Vec3::Y * 52.0).with_time(6.0),
    /// ]);
    /// assert!((two_shots.solve()?.length() - 3.0).abs() < 1e-4);
    /// # Ok::<(), PathError>(())
    /// ```
    #[must_use]
    pub fn cut(self) -> Self {
        Self { cut: true, ..self }
    }

    /// Sets how it turns on the way here.
    #[must_use]
    pub fn with_spin(self, spin: Spin) -> Self {
        Self { spin: Some(spin), ..self }
    }

    /// Whether it says how the curve passes it.
    pub(crate) fn has_own_tangent(&self) -> bool {
        self.velocity.or(self.direction).or(self.handle_in).or(self.handle_out).is_some()
    }

    /// Sets the handle ahead, and moves the one behind as `handle_mode` says.
    pub fn move_handle_out(&mut self, offset: Vec3) {
        let other = self.handle_in.or(self.handle_out.map(|handle| -handle));
        (self.handle_out, self.handle_in) = (Some(offset), Some(self.handle_mode.follow(offset, other)));
    }

    /// Sets the handle behind, and moves the one ahead as `handle_mode` says.
    pub fn move_handle_in(&mut self, offset: Vec3) {
        let other = self.handle_out.or(self.handle_in.map(|handle| -handle));
        (self.handle_in, self.handle_out) = (Some(offset), Some(self.handle_mode.follow(offset, other)));
    }
}

impl HandleMode {
    fn follow(self, moved: Vec3, other: Option<Vec3>) -> Vec3 {
        match (self, other) {
            (Self::Mirrored, _) | (_, None) => -moved,
            (Self::Aligned, Some(other)) => moved.try_normalize().map_or(other, |along| -along * other.length()),
            (Self::Broken, Some(other)) => other,
        }
    }
}

impl From<Vec3> for Knot {
    fn from(position: Vec3) -> Self {
        Self::new(position)
    }
}

impl From<Vec2> for Knot {
    fn from(position: Vec2) -> Self {
        Self::new(position.extend(0.0))
    }
}

impl From<Isometry3d> for Knot {
    fn from(pose: Isometry3d) -> Self {
        Self::new(pose.translation.into()).with_rotation(pose.rotation)
    }
}

/// Takes the translation and rotation, and leaves the scale unkeyed.
impl From<Transform> for Knot {
    fn from(transform: Transform) -> Self {
        transform.to_isometry().into()
    }
}
