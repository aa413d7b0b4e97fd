//! What a game says about a follow camera.

use std::f32::consts::FRAC_PI_2;

use bevy::ecs::entity::MapEntities;
use bevy::prelude::*;

use crate::camerawork::error::{CinemaError, require, require_finite, require_not_negative};
use crate::camerawork::target::Subject;

/// A whole figure fits Bevy's default lens from this many metres, and this pitch of 11° shows the ground ahead of it.
const DEFAULT_DISTANCE: f32 = 4.0;
const DEFAULT_PITCH: f32 = 0.2;

/// From 69° below to 80° above. Nearer to a pole, a turn of the yaw would only spin the picture.
const DEFAULT_PITCH_RANGE: [f32; 2] = [-1.2, 1.4];

/// It keeps the near plane of a wide lens out of the walls, and lets the camera through a gap of 0.4 m.
const DEFAULT_CLEARANCE: f32 = 0.2;

/// A third-person camera. It follows a subject, the player orbits and zooms it, and it gives way to every
/// [`Obstacle`](crate::Obstacle) before that arrives.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::{cinema::*, prelude::*};
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default()));
/// app.world_mut().spawn((Name::new("Hero"), Transform::from_xyz(5.0, 0.0, 0.0)));
/// let head = Subject::new("Hero").with_offset(Vec3::Y * 1.5);
/// let follow = FollowCamera::new(head).with_distance(3.0).with_angles(0.0, 0.0);
/// let camera = app.world_mut().spawn((Camera3d::default(), follow)).id();
/// app.update();
///
/// let transform = app.world().get::<Transform>(camera).unwrap();
/// assert!(transform.translation.distance(vec3(5.0, 1.5, 3.0)) < 1e-5);
/// ```
///
/// The game supplies the input: write [`yaw`](Self::yaw), [`pitch`](Self::pitch) and [`distance`](Self::distance) in any
/// frame. It yields to a path, a flight or a sequence, and comes back by a blend. On an entity that is no camera, it makes a
/// companion. [The manual](crate::cinema#the-follow-camera) has the rest.
#[derive(Component, Clone, Debug, PartialEq, Reflect, MapEntities)]
#[reflect(Component, Clone, Debug, PartialEq, Default)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct FollowCamera {
    /// What it follows. Give it an offset to the head. The subject's own obstacles are not avoided.
    #[entities]
    pub subject: Subject,
    /// The angle about [`up`](Self::up), counter-clockwise, in radians. At 0, the default, the camera is on the subject's +Z
    /// side, however the subject is turned.
    pub yaw: f32,
    /// The angle above the subject, in radians. The default is 0.2. It is put back within its limits in each frame.
    pub pitch: f32,
    /// How far from the subject it stands when there is room. The default is 4.
    pub distance: f32,
    /// The least pitch. The default is −1.2.
    pub min_pitch: f32,
    /// The greatest pitch. The default is 1.4.
    pub max_pitch: f32,
    /// How far it stands to the right of the subject and above it, when there is room. A change is eased.
    pub shoulder: Vec2,
    /// After this many seconds with no change of `yaw`, it swings behind a subject that is moving. The default is never.
    pub recenter_after: Option<f32>,
    /// A second subject, such as an enemy. The camera then sets its own `yaw`, to look past the first at the second.
    #[entities]
    pub lock: Option<Subject>,
    /// Its up, which may change in each frame, as on a small planet. The side at a yaw of 0 is carried along with it.
    pub up: Dir3,
    /// The least gap to obstacles. The default is 0.2.
    pub clearance: f32,
    /// A bit for each layer whose obstacles are avoided. The default is all.
    pub layers: u32,
    pub(crate) subject_opacity: f32,
}

/// With no subject yet, for a scene to fill in.
impl Default for FollowCamera {
    fn default() -> Self {
        Self::new(Subject::default())
    }
}

impl FollowCamera {
    /// Follows a `Name`, an `Entity` or a [`Subject`].
    pub fn new(subject: impl Into<Subject>) -> Self {
        Self {
            subject: subject.into(),
            yaw: 0.0,
            pitch: DEFAULT_PITCH,
            distance: DEFAULT_DISTANCE,
            min_pitch: DEFAULT_PITCH_RANGE[0],
            max_pitch: DEFAULT_PITCH_RANGE[1],
            shoulder: Vec2::ZERO,
            recenter_after: None,
            lock: None,
            up: Dir3::Y,
            clearance: DEFAULT_CLEARANCE,
            layers: u32::MAX,
            subject_opacity: 1.0,
        }
    }

    /// Sets the yaw and the pitch.
    #[must_use]
    pub fn with_angles(self, yaw: f32, pitch: f32) -> Self {
        Self { yaw, pitch, ..self }
    }

    /// Sets the distance.
    #[must_use]
    pub fn with_distance(self, distance: f32) -> Self {
        Self { distance, ..self }
    }

    /// Sets the offset to the right and up.
    #[must_use]
    pub fn with_shoulder(self, shoulder: Vec2) -> Self {
        Self { shoulder, ..self }
    }

    /// Swings behind a moving subject after so many seconds with no input.
    #[must_use]
    pub fn with_recentering(self, after: f32) -> Self {
        Self { recenter_after: Some(after), ..self }
    }

    /// Sets the least gap to obstacles.
    #[must_use]
    pub fn with_clearance(self, clearance: f32) -> Self {
        Self { clearance, ..self }
    }

    /// Sets the layers to avoid.
    #[must_use]
    pub fn with_layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// How opaque to draw the subject, so that it does not fill the screen. It falls from 1 to 0 as the camera comes from
    /// twice the subject's radius to once that.
    pub fn subject_opacity(&self) -> f32 {
        self.subject_opacity
    }

    pub(crate) fn check(&self) -> Result<(), CinemaError> {
        self.subject.check().map_err(|error| error.within("subject"))?;
        self.lock.iter().try_for_each(|lock| lock.check().map_err(|error| error.within("lock")))?;
        require(self.yaw.is_finite(), "yaw", "is not finite")?;
        require(self.pitch.is_finite(), "pitch", "is not finite")?;
        require_not_negative(self.distance, "distance")?;

        require(self.min_pitch.abs() <= FRAC_PI_2, "min_pitch", "must be within a right angle of level")?;
        let is_range = (self.min_pitch..=FRAC_PI_2).contains(&self.max_pitch);
        require(is_range, "max_pitch", "must be from `min_pitch` to a right angle")?;
        require_finite(self.shoulder.extend(0.0), "shoulder")?;
        require_not_negative(self.recenter_after.unwrap_or(0.0), "recenter_after")?;
        require(self.up.is_normalized(), "up", "is not of unit length")?;
        require_not_negative(self.clearance, "clearance")
    }
}
