//! Applies a follower's facing, offset and forward axis to its place on the path.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::aim::{Aim, AimHistory, AimSubject};
use super::components::{Facing, ForwardAxis, PathOffset};
use super::location::FollowerLocation;
use crate::math::{Sightline, look_rotation_or, model_rotation, tilt_to, turn_about_z};
use crate::path::PoseKey;
use crate::runtime::shared::{Displacement, rotation_of};
use crate::transition::{LiveGaze, rotation_of_bearing};

/// How a follower sits on its path: its components, with defaults for those that it lacks.
pub(crate) struct PoseSettings {
    pub facing: Facing,
    pub offset: PathOffset,
    pub forward: Option<Vec3>,
    pub is_2d: bool,
}

/// From the world to the space that a follower's transform is in. All the children of one parent can share it.
pub(crate) struct ParentSpace {
    pub from_world: Affine3A,
    pub rotation_from_world: Quat,
}

impl ParentSpace {
    pub fn new(parent: &Affine3A) -> Self {
        Self { from_world: parent.inverse(), rotation_from_world: rotation_of(parent).inverse() }
    }

    /// A child's transform, put at a pose in the world. It keeps its scale.
    pub fn posed(&self, own: Transform, pose: Isometry3d) -> Transform {
        Transform {
            translation: self.from_world.transform_point3a(pose.translation).into(),
            rotation: (self.rotation_from_world * pose.rotation).normalize(),
            ..own
        }
    }
}

/// A follower's pose in the world.
pub(super) struct WorldPose {
    pub position: Vec3,
    /// `None` if the follower keeps its own rotation.
    pub rotation: Option<Quat>,
    /// What to remember for the next frame, if it faces a target.
    pub aim: Option<Aim>,
}

/// A follower's pose in the world before its [`Facing`] turns it.
struct BasePose {
    /// With the offset.
    position: Vec3,
    /// The path's own rotation.
    path_rotation: Quat,
    /// The path's rotation, or for a sprite the equivalent turn about Z.
    rotation: Quat,
}

impl PoseSettings {
    pub fn new(
        facing: Option<&Facing>,
        offset: Option<&PathOffset>,
        forward: Option<&ForwardAxis>,
        is_2d: bool,
    ) -> Self {
        let (facing, offset) = (facing.copied().unwrap_or_default(), offset.copied().unwrap_or_default());
        Self { facing, offset, forward: forward.map(|axis| *axis.0), is_2d }
    }

    /// The pose that the path alone gives, without the offset's rotation or the forward axis. A follower that faces a
    /// target gets the path's rotation.
    pub fn pose_on_path(&self, location: &FollowerLocation) -> Isometry3d {
        let base = self.base_pose(location);
        Isometry3d::new(base.position, self.rotation_without_target(location, &base).unwrap_or(base.rotation))
    }

    /// `locate` gives the position of an entity to look at. `history` is asked for only if there is a target, or it
    /// looks ahead.
    pub(super) fn world_pose(
        &self,
        location: &FollowerLocation,
        displacement: Option<&Displacement>,
        locate: impl FnOnce(Entity) -> Option<Vec3>,
        history: impl FnOnce() -> AimHistory,
    ) -> WorldPose {
        let mut base = self.base_pose(location);
        if let Some(displacement) = displacement {
            base.position += displacement.offset;
        }

        let (facing, aim) = match self.look_target(location, locate) {
            Some((_, target)) if self.is_2d => (self.look_along(location, &base, target - base.position), None),
            Some((subject, target)) => {
                let sightline = Sightline::new(target - base.position, location.level_up(), base.path_rotation);
                let aim = sightline.map(|sightline| history().aim(subject, sightline));
                (aim.map(|aim| aim.horizon.rotation() * keyed_roll(location)), aim)
            }
            None if self.facing == Facing::Ahead && !self.is_2d && !location.solved.is_on_surface() => {
                look_ahead(location, &base, &history())
            }
            None => {
                let rotation = self.rotation_without_target(location, &base);
                (rotation.map(|rotation| displacement.map_or(rotation, |departed| departed.turn * rotation)), None)
            }
        };

        let model = self.forward.map_or(Quat::IDENTITY, |front| model_rotation(front, self.is_2d));
        let rotation = facing.map(|facing| facing * self.offset.rotation * model);
        WorldPose { position: base.position, rotation, aim }
    }

    fn base_pose(&self, location: &FollowerLocation) -> BasePose {
        let local = location.local_pose();
        let path_rotation = location.path_transform.rotation * local.rotation;

        let rotation = if self.is_2d {
            turn_about_z((path_rotation * location.sprite_front()).into()).unwrap_or_default()
        } else {
            path_rotation
        };

        let on_path = location.path_transform.affine.transform_point3(local.translation.into());
        BasePose { position: on_path + rotation * self.offset.translation, path_rotation, rotation }
    }

    /// What the [`Facing`] looks at, and where that is in the world.
    fn look_target(
        &self,
        location: &FollowerLocation,
        locate: impl FnOnce(Entity) -> Option<Vec3>,
    ) -> Option<(AimSubject, Vec3)> {
        match self.facing {
            Facing::Target(target) => Some((AimSubject::Entity(target), locate(target)?)),
            Facing::Point(point) => Some((AimSubject::Point, point)),
            Facing::LookKeys => {
                let key = location.key(PoseKey::LookAt)?;
                Some((AimSubject::Keys, location.path_transform.affine.transform_point3(key.into())))
            }
            _ => None,
        }
    }

    /// The rotation that the [`Facing`] asks for. `None` if it asks for none, or there is no direction to face in.
    fn rotation_without_target(&self, location: &FollowerLocation, base: &BasePose) -> Option<Quat> {
        match self.facing {
            Facing::Unchanged | Facing::Target(_) | Facing::Point(_) => None,
            Facing::Heading if !self.is_2d => {
                let level = path_direction(location, base).reject_from_normalized(location.level_up());
                self.look_along(location, base, level)
            }
            Facing::Upright | Facing::Heading | Facing::Ahead => {
                self.look_along(location, base, path_direction(location, base))
            }
            Facing::Banked { gravity, limit } if !self.is_2d => Some(
                base.path_rotation
                    * Quat::from_rotation_z(lean(location, base.path_rotation, gravity, limit).to_angle()),
            ),
            Facing::Path | Facing::LookKeys | Facing::Banked { .. } => Some(base.rotation),
        }
    }

    /// Faces in a direction, with a level horizon.
    fn look_along(&self, location: &FollowerLocation, base: &BasePose, direction: Vec3) -> Option<Quat> {
        let direction = direction.try_normalize()?;
        if self.is_2d {
            turn_about_z(direction)
        } else {
            Some(look_rotation_or(direction, location.level_up(), base.path_rotation))
        }
    }
}

/// The rotation of a follower that looks where it is going, and what it remembers of that.
fn look_ahead(location: &FollowerLocation, base: &BasePose, history: &AimHistory) -> (Option<Quat>, Option<Aim>) {
    let level = location.path_transform.rotation * tilt_to(location.solved.up());
    let ahead = |seconds| {
        level.inverse() * Vec3::from(location.path_transform.vector_to_world(location.chord_between(seconds).into()))
    };
    let first = || {
        let along = LiveGaze::facing(level.inverse() * path_direction(location, base), 0.0);
        Some(ahead(LiveGaze::FIRST_STRETCH))
            .filter(|&own| own != Vec3::ZERO)
            .map_or(along, |own| LiveGaze::facing(own, along.bearing.x))
    };
    let gaze = history.gaze(ahead(LiveGaze::STRETCH), first);

    let rotation = level * rotation_of_bearing(gaze.bearing);
    let sightline = Sightline::new(rotation * Vec3::NEG_Z, location.level_up(), rotation);
    let aim = sightline.map(|sightline| history.aim(AimSubject::Way, sightline).with_gaze(gaze));
    (Some(rotation * keyed_roll(location)), aim)
}

/// The turn about the line of sight that is keyed along the path.
fn keyed_roll(location: &FollowerLocation) -> Quat {
    location.key(PoseKey::Roll).map_or(Quat::IDENTITY, |roll| Quat::from_rotation_z(-roll.x))
}

/// The path's tangent in the world, or the way that its rotation faces if it has no tangent.
fn path_direction(location: &FollowerLocation, base: &BasePose) -> Vec3 {
    Vec3::from(location.heading()).normalize_or(base.path_rotation * Vec3::NEG_Z)
}

/// A vector whose angle is the roll of a coordinated turn. Its tangent is the sideways acceleration over gravity.
#[inline(always)]
pub(crate) fn lean(location: &FollowerLocation, path_rotation: Quat, gravity: f32, limit: f32) -> Vec2 {
    let sideways = location.centripetal_acceleration().dot(path_rotation * Vec3A::X);

    // An angle is less than its tangent, so this lean is within the limit, and needs no trigonometry.
    if sideways.abs() < gravity * limit.abs() && gravity.is_finite() {
        return Vec2::new(gravity, -sideways);
    }
    // Not `clamp`, which panics on a limit that is NaN.
    Vec2::from_angle(-sideways.atan2(gravity).min(limit.abs()).max(-limit.abs()))
}
