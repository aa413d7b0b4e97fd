//! Gives a camera the field of view that is keyed along its path, and hands its own back when it leaves.

use bevy::prelude::*;

use crate::path::SolvedPath;
use crate::runtime::playback::{FollowPath, PathProgress, PlaybackState};
use crate::runtime::transition::{GlideState, LeavePath};

/// The field of view that a follower's lens or framing asks for. It has taken any keys into account.
#[derive(Component, Default)]
pub(crate) struct ChosenFov(pub Option<f32>);

pub(crate) fn update_fov(
    mut cameras: Query<
        (Entity, &mut PlaybackState, &PathProgress, Option<&FollowPath>, Option<&mut GlideState>, Option<&LeavePath>),
        With<Projection>,
    >,
    mut projections: Query<&mut Projection>,
    paths: Query<&SolvedPath>,
    chosen: Query<&ChosenFov>,
) {
    for (entity, mut state, progress, follow, glide, leave) in &mut cameras {
        let Some(current) = perspective_fov(&projections, entity) else { continue };
        let keyed = follow.and_then(|&FollowPath(path)| keyed_fov(paths.get(path).ok()?, progress));
        let keyed = chosen.get(entity).ok().and_then(|chosen| chosen.0).or(keyed);

        // What to go back to: that of the camera that it leaves for, or what it had when a path first set it.
        let of_goal = leave.and_then(|leave| perspective_fov(&projections, leave.goal?));
        let own = of_goal.or(state.own_fov).or(keyed.and(Some(current)));

        // Once the game has the camera back, its field of view is the game's again.
        state.own_fov = if follow.is_some() || leave.is_some() { own } else { None };

        let glided = glide.and_then(|mut glide| glide_fov(&mut glide, current, keyed.or(own), leave.is_some()));
        let fov = glided.or(keyed).unwrap_or(current);
        if fov != current
            && let Ok(Projection::Perspective(lens)) = projections.get_mut(entity).as_deref_mut()
        {
            lens.fov = fov;
        }
    }
}

fn perspective_fov(projections: &Query<&mut Projection>, camera: Entity) -> Option<f32> {
    match projections.get(camera) {
        Ok(Projection::Perspective(lens)) => Some(lens.fov),
        _ => None,
    }
}

fn keyed_fov(solved: &SolvedPath, progress: &PathProgress) -> Option<f32> {
    // Any time tells whether there are keys, which saves working out the follower's own.
    solved.fov_at(0.0)?;
    solved.fov_at(solved.time_at(progress.place()))
}

/// The field of view on the way to `goal` during a glide, and `goal` itself in the frame in which that ends.
fn glide_fov(glide: &mut GlideState, current: f32, goal: Option<f32>, has_leave: bool) -> Option<f32> {
    if let Some(weight) = glide.goal_weight() {
        let goal = goal?;
        return Some(glide.first_fov.get_or_insert(current).lerp(goal, weight));
    }

    let has_just_ended = glide.first_fov.is_some() || (glide.is_leaving && !has_leave);
    if !has_just_ended {
        return None;
    }
    glide.first_fov = None;
    glide.is_leaving = false;
    Some(goal.unwrap_or(current))
}
