//! Puts a sequence's actors where its clock says.

use bevy::prelude::*;

use super::binding::Models;
use super::play::PlaySequence;
use super::player::{ActorsAre, SequencePlayer};
use crate::runtime::playback::FollowPath;
use crate::runtime::shared::{Clocks, Hierarchy, PlayClock, rotation_of};

/// Before the followers move, which may face the actors.
pub(crate) const WITH_THE_CLOCK: u8 = 0;
/// After the followers move, for actors that are followers too. The sequence overrides their paths.
pub(crate) const AFTER_FOLLOWERS: u8 = 1;
/// Before the game's own systems, after a skip. The gameplay camera then sees the actors' final places before it is
/// shown.
pub(crate) const AFTER_A_SKIP: u8 = 2;

pub(crate) fn place_actors<const WHEN: u8>(
    mut cameras: Query<(&PlaySequence, &mut SequencePlayer)>,
    mut access: ParamSet<(Hierarchy, Query<&mut Transform>)>,
    (models, followers, clocks): (Models, Query<(), With<FollowPath>>, Clocks),
) {
    for (play, mut player) in &mut cameras {
        // Once it has finished, the actors are the game's again.
        let Some(run) = player.run.as_mut().filter(|_| !play.is_finished) else { continue };
        let world = access.p0().world(play.sequence).unwrap_or_default();
        let frame = Isometry3d::new(world.translation, rotation_of(&world));
        if WHEN == WITH_THE_CLOCK && !run.wings.are_placed {
            let (hierarchy, tracks) = (access.p0(), 0..run.stage.prepared.solved.actor_tracks.len());
            let poses = tracks.map(|track| run.stage.binding.actor_pose(track, frame, &hierarchy, &models));
            run.wings.observe(poses, clocks.of_frame().on_clock(PlayClock::real_if(play.real_time)));
        }
        if run.actors != if WHEN == AFTER_A_SKIP { ActorsAre::Skipping } else { ActorsAre::Playing } {
            continue;
        }
        (run.actors, run.wings.are_placed) = (ActorsAre::Playing, true);

        let is_due = |entity: Entity| WHEN != AFTER_FOLLOWERS || followers.contains(entity);
        run.stage.binding.place_actors((&run.stage.prepared.solved, frame), (play.time, is_due), &models, &mut access);
    }
}
