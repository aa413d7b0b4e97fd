//! One entity's moves through a whole sequence.

use bevy::prelude::*;

use super::solved_shot::TimedPath;
use super::tracks::ActorFacing;
use crate::camerawork::target::Target;
use crate::math::look_rotation_or;
use crate::path::{Place, SolvedPath};
use crate::transition::Waypoint;

/// The paths of all the `Actor`s that move one target.
pub(crate) struct ActorTrack {
    pub target: Target,
    /// At least one, in the order of their starts.
    pub(super) paths: Vec<(TimedPath, ActorFacing)>,
}

impl ActorTrack {
    /// The position in the sequence's space, and the rotation before any `ForwardAxis`. The rotation is `None` if the
    /// entity keeps its own.
    ///
    /// A sprite turns only about Z, and its front is +X.
    pub fn pose_at(&self, time: f64, is_sprite: bool) -> (Vec3, Option<Quat>) {
        let (path, facing, time) = self.path_at(time);
        let Isometry3d { translation, rotation } = path.aimed_pose_at_time(time);
        let is_turned = path.is_turned_at(time);

        let rotation = match facing {
            _ if !is_turned && (facing == ActorFacing::Unchanged || !path.has_travel()) => None,
            _ if is_sprite => {
                // Rotation keys are those of the sprite. Any other rotation looks along −Z.
                let is_keyed = path.is_keyed_at(Place::Time(time)) && path.look_target_at(time).is_none();
                Some(Quat::from_rotation_z((rotation * if is_keyed { Vec3::X } else { Vec3::NEG_Z }).xy().to_angle()))
            }
            // A level frame's right axis stays level in any climb, so it gives the heading even straight up.
            ActorFacing::Heading if !is_turned => {
                let heading = path.up().cross(rotation * Vec3::X).try_normalize();
                Some(heading.map_or(rotation, |heading| look_rotation_or(heading, path.up(), rotation)))
            }
            _ => Some(rotation),
        };
        (translation.into(), rotation)
    }

    pub(super) fn waypoint_at(&self, time: f64) -> Waypoint {
        // Long enough to be clear of rounding.
        const SECONDS: f64 = 4e-3;
        let [position, later] = [time, time + SECONDS].map(|time| self.pose_at(time, false).0);
        let is_jump = self.jumps().any(|jump| (time..=time + SECONDS).contains(&jump));
        Waypoint { position, velocity: if is_jump { Vec3::ZERO } else { (later - position) / SECONDS as f32 } }
    }

    /// The times at which it jumps: at the cuts of its paths, and where one starts away from the one before.
    pub(super) fn jumps(&self) -> impl Iterator<Item = f64> {
        let of_path = |(path, _): &(TimedPath, ActorFacing)| {
            Vec::from_iter(path.solved.shot_times().iter().map(|&[start, _]| path.start + path.since_start(start)))
        };
        // No actor goes a centimetre in so short a time, unless it jumps.
        let is_jump =
            |&time: &f64| self.pose_at(time - 1e-5, false).0.distance(self.pose_at(time + 1e-5, false).0) > 0.01;
        self.paths.iter().flat_map(of_path).filter(is_jump)
    }

    /// Its scale, if its path keys one.
    pub fn scale_at(&self, time: f64) -> Option<Vec3> {
        let (path, _, time) = self.path_at(time);
        path.scale_at(time)
    }

    /// The path that it is on, how it faces there, and the time on that path's clock.
    fn path_at(&self, time: f64) -> (&SolvedPath, ActorFacing, f64) {
        let (path, facing) = &self.paths[self.paths.partition_point(|(path, _)| path.start <= time).saturating_sub(1)];
        (&path.solved, *facing, path.own_time(time - path.start))
    }
}
