//! Hands the values that are keyed along a path to its followers.

use bevy::prelude::*;

use super::{FollowPath, PathProgress};
use crate::path::SolvedPath;

/// Add this to a follower to read its path's [channels](crate::Knot::channels) where it is.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
pub struct PathChannels(Vec<(String, f32)>);

impl PathChannels {
    /// A channel's value, if the path has that channel.
    pub fn get(&self, name: &str) -> Option<f32> {
        self.iter().find(|channel| channel.0 == name).map(|channel| channel.1)
    }

    /// Each channel's name and value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f32)> {
        self.0.iter().map(|(name, value)| (name.as_str(), *value))
    }
}

pub(super) fn update_channels(
    mut followers: Query<(&FollowPath, &PathProgress, &mut PathChannels)>,
    paths: Query<&SolvedPath>,
) {
    for (follow, progress, mut channels) in &mut followers {
        let Ok(solved) = paths.get(follow.0) else { continue };
        if !channels.iter().map(|channel| channel.0).eq(solved.channels()) {
            channels.0 = solved.channels().map(|name| (name.into(), 0.0)).collect();
        }
        let time = solved.time_at(progress.place());
        for index in 0..channels.0.len() {
            if let Some(value) =
                solved.channel_at(&channels.0[index].0, time).filter(|&value| value != channels.0[index].1)
            {
                channels.0[index].1 = value;
            }
        }
    }
}

#[cfg(feature = "camera")]
pub(super) fn update_fov(
    mut cameras: Query<(
        &mut Projection,
        &mut super::journey::Journey,
        &PathProgress,
        Option<&FollowPath>,
        Option<&mut super::glide::Glide>,
        Has<super::JoinPath>,
    )>,
    paths: Query<&SolvedPath>,
) {
    for (mut projection, mut journey, progress, follow, mut glide, is_joining) in &mut cameras {
        let Projection::Perspective(PerspectiveProjection { fov: now, .. }) = *projection else { continue };
        let solved = follow.and_then(|follow| paths.get(follow.0).ok());
        let keyed =
            solved.and_then(|solved| solved.fov_at(0.0).and_then(|_| solved.fov_at(solved.time_at(progress.place()))));
        if keyed.is_some() && journey.own_fov.is_none() {
            journey.own_fov = Some(now);
        }
        let blend = glide.as_mut().filter(|glide| if follow.is_some() { is_joining } else { glide.is_leaving });
        let fov = match (blend, keyed.or(journey.own_fov)) {
            (Some(glide), Some(goal)) => {
                let share = glide.share;
                if share >= 1.0 && follow.is_none() {
                    (glide.is_leaving, journey.own_fov) = (false, None);
                }
                glide.first_fov.get_or_insert(now).lerp(goal, share)
            }
            _ => keyed.unwrap_or(now),
        };
        if fov != now
            && let Projection::Perspective(perspective) = &mut *projection
        {
            perspective.fov = fov;
        }
    }
}
