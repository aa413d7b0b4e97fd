//! What a game puts on a follower to say which way it faces, and how it sits on its path.

use bevy::prelude::*;

use super::aim::LastAim;

/// Which way a follower faces. Without it, a follower takes the path's own rotation.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// let orbit = app.world_mut().spawn(MotionPath::circle(Vec3::ZERO, Dir3::Y, 5.0)).id();
/// let camera = app.world_mut().spawn((FollowPath(orbit), Facing::Point(Vec3::ZERO))).id();
/// app.update();
///
/// let transform = app.world().get::<Transform>(camera).unwrap();
/// assert!(transform.forward().dot(-transform.translation.normalize()) > 0.999);
/// ```
///
/// Up is the path's [`up`](crate::MotionPath::up), which turns with the path's entity, or else the normal of its
/// surface. If your model's front is not −Z, add a [`ForwardAxis`].
///
/// A follower that faces a target, a point or look keys is always aimed exactly, with a level horizon. Where the target
/// passes nearly straight above or below, that would whip it half a turn round. It then twists at 240° a second at
/// most, and is level again within about a second.
#[derive(Component, FromTemplate, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(LastAim)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::facing"]
pub enum Facing {
    /// The path's rotation: its keys, or else its frames.
    #[default]
    Path,
    /// Along the path, climbing and diving with it, with a level horizon.
    Upright,
    /// Along the path, turning only about up, as a walker does.
    Heading,
    /// The path's rotation, leaning into turns as a bicycle would at this speed.
    Banked {
        /// The pull that the lean balances against. More leans less.
        gravity: f32,
        /// The greatest lean, in radians.
        limit: f32,
    },
    /// At an entity. If that is despawned, the follower keeps its rotation.
    Target(#[entities] Entity),
    /// At a point in the world.
    Point(Vec3),
    /// At the [`look_at`](crate::Knot::look_at) points keyed along the path, if it has any.
    LookKeys,
    /// As the game turns it.
    Unchanged,
    /// Where it is going, as a camera operator does. It starts each turn before the corner, turns at under 120° a second,
    /// and pitches gently and by 32° at most. For a sprite, or on a surface, it is `Upright`.
    Ahead,
}

impl Facing {
    /// [`Banked`](Self::Banked) under Earth's gravity, up to 45°.
    pub const BANKED: Self = Self::Banked { gravity: 9.81, limit: std::f32::consts::FRAC_PI_4 };

    /// Whether the path's own direction or rotation sets it.
    pub(crate) fn turns_with_path(&self) -> bool {
        matches!(self, Self::Path | Self::Upright | Self::Heading | Self::Banked { .. })
    }

    /// The entity that it faces, if any.
    #[inline]
    pub(crate) fn target(&self) -> Option<Entity> {
        if let Self::Target(target) = *self { Some(target) } else { None }
    }
}

/// Shifts or turns a follower relative to its path, so that one path can serve several lanes or a whole formation.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// let road = app.world_mut().spawn(MotionPath::through([Vec3::ZERO, Vec3::NEG_Z * 10.0])).id();
/// let right_lane = PathOffset::from_translation(Vec3::X * 2.0);
/// let car = app.world_mut().spawn((FollowPath(road), right_lane)).id();
/// app.update();
///
/// let transform = app.world().get::<Transform>(car).unwrap();
/// assert!(transform.translation.distance(Vec3::X * 2.0) < 0.01);
/// ```
///
/// Speeds and clearances are those of the path itself. A follower on the outside of a bend goes faster, and one that
/// is shifted towards an obstacle can hit it.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::facing"]
pub struct PathOffset {
    /// In world units, along the axes of the path's rotation there: X is to the right and Y up.
    pub translation: Vec3,
    /// Applied in the follower's own axes, after its [`Facing`].
    pub rotation: Quat,
}

impl PathOffset {
    /// Shifts and turns.
    pub fn new(translation: Vec3, rotation: Quat) -> Self {
        Self { translation, rotation }
    }

    /// Only shifts.
    pub fn from_translation(translation: Vec3) -> Self {
        Self { translation, ..default() }
    }

    /// Only turns.
    pub fn from_rotation(rotation: Quat) -> Self {
        Self { rotation, ..default() }
    }
}

/// The axis of a follower's model that is its front. Without it that is −Z, or +X with [`Follow2d`].
///
/// A glTF model faces +Z, so give it `ForwardAxis(Dir3::Z)`.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, Default)]
#[type_path = "bevy_motion_paths::runtime::facing"]
pub struct ForwardAxis(pub Dir3);

/// Bevy's own forward, −Z.
impl Default for ForwardAxis {
    fn default() -> Self {
        Self(Dir3::NEG_Z)
    }
}

/// Makes a follower move as a sprite does: it turns about Z only, and keeps its own depth.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// let path = app.world_mut().spawn(MotionPath::through([Vec3::ZERO, Vec3::Y * 100.0])).id();
/// let ship = app.world_mut().spawn((FollowPath(path), Follow2d, Transform::from_xyz(0.0, 0.0, 3.0))).id();
/// app.update();
///
/// let transform = app.world().get::<Transform>(ship).unwrap();
/// assert_eq!(transform.translation.z, 3.0);
/// assert!(transform.right().dot(Vec3::Y) > 0.999);
/// ```
///
/// The sprite's +X points along the path. For art that is drawn facing up, add `ForwardAxis(Dir3::Y)`.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_motion_paths::runtime::facing"]
pub struct Follow2d;
