//! One entity's moves through a whole sequence.

use bevy::prelude::*;

use super::solved_shot::TimedPath;
use crate::camerawork::target::Target;
use crate::path::{Place, SolvedPath};

/// All the actors that have one target.
pub(crate) struct Performer {
    pub target: Target,
    /// At least one, in the order of their starts.
    pub(super) paths: Vec<TimedPath>,
}

impl Performer {
    /// Its pose in the sequence's space, before its model is turned. A sprite turns only about Z, and its front is +X.
    pub fn pose_at(&self, time: f64, is_sprite: bool) -> Isometry3d {
        let (path, time) = self.path_at(time);
        let pose = path.aimed_pose_at_time(time);
        if !is_sprite {
            return pose;
        }

        // Rotation keys are those of the sprite. Any other rotation looks along −Z.
        let is_keyed = path.is_keyed_at(Place::Time(time)) && path.look_target_at(time).is_none();
        let front = pose.rotation * if is_keyed { Vec3::X } else { Vec3::NEG_Z };
        Isometry3d { rotation: Quat::from_rotation_z(front.xy().to_angle()), ..pose }
    }

    /// Its scale, if its path keys one.
    pub fn scale_at(&self, time: f64) -> Option<Vec3> {
        let (path, time) = self.path_at(time);
        path.scale_at(time)
    }

    /// The path that it is on, and the time on that path's clock.
    fn path_at(&self, time: f64) -> (&SolvedPath, f64) {
        let path = &self.paths[self.paths.partition_point(|path| path.start <= time).saturating_sub(1)];
        (&path.solved, path.own_time(time - path.start))
    }
}
