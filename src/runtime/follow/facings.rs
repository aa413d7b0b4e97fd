//! The step that turns a batch of followers as their [`Facing`]s say: first a direction for each, and then its
//! rotation.

use std::ops::Range;

use bevy::prelude::*;

use super::anchors::KnownAnchors;
use super::batch::{Batch, Run, Turning, in_fours};
use super::columns::FollowerChunk;
use crate::math::{GentleMove, level_rotations, tilt_to, turns_about_z};
use crate::path::PoseKey;
use crate::runtime::pose::{AimSubject, Facing, SharedAim, lean};
use crate::runtime::shared::{FollowClock, PlayClock};

pub(super) fn apply_facings(
    batch: &mut Batch,
    followers: &mut FollowerChunk,
    anchors: &mut KnownAnchors,
    clock: &FollowClock,
) {
    batch.find_directions(followers, anchors, clock);
    batch.turn(followers);
}

impl Batch<'_> {
    /// Gives each follower a direction, and chooses each run's `Turning`.
    #[inline(never)]
    fn find_directions(&mut self, followers: &mut FollowerChunk, anchors: &mut KnownAnchors, clock: &FollowClock) {
        for (run, turning) in self.runs.iter().zip(&mut self.turnings) {
            let (facing, is_2d) = (followers.settings.facing(run.rows.start), followers.settings.is_2d);
            let Some(&target) = anchors.target(facing.target()) else { continue };
            let rows = run.rows.clone().zip(&mut self.directions[run.rows.clone()]);
            let location = |row: usize| run.location(followers, &self.places, row);

            let subject;
            (*turning, subject) = match (facing, target.place) {
                // On a surface each follower has its own up, so the NaN direction sends it to the resolver.
                (Facing::Upright | Facing::Heading | Facing::Target(_) | Facing::Point(_) | Facing::LookKeys, _)
                    if run.solved.is_on_surface() && !is_2d =>
                {
                    rows.for_each(|(_, direction)| *direction = Vec3A::NAN);
                    (Turning::Along, None)
                }

                // A gaze is the resolver's too.
                (Facing::Ahead, _) => {
                    rows.for_each(|(_, direction)| *direction = Vec3A::NAN);
                    (Turning::Along, None)
                }

                // Facings along the path.
                (Facing::Upright | Facing::Heading, _) => {
                    let dropped = if facing == Facing::Heading && !is_2d {
                        run.path_transform.up_of(run.solved).into()
                    } else {
                        Vec3A::ZERO
                    };
                    for (row, direction) in rows {
                        *direction = location(row).heading();
                        if dropped != Vec3A::ZERO {
                            *direction = direction.reject_from_normalized(dropped);
                        }
                    }
                    (Turning::Along, None)
                }
                (Facing::Banked { gravity, limit }, _) if !is_2d => {
                    for (row, direction) in rows {
                        *direction = lean(&location(row), self.rotations[row], gravity, limit).extend(0.0).into();
                    }
                    (Turning::Lean, None)
                }

                // Facings that look at something.
                (Facing::Target(entity), Some(target)) => {
                    rows.for_each(|(row, direction)| *direction = target - self.positions[row]);
                    (Turning::Aimed, Some(AimSubject::Entity(entity)))
                }
                (Facing::Point(point), _) => {
                    rows.for_each(|(row, direction)| *direction = Vec3A::from(point) - self.positions[row]);
                    (Turning::Aimed, Some(AimSubject::Point))
                }
                (Facing::LookKeys, _) if run.solved.has_key(PoseKey::LookAt) => {
                    for (row, direction) in rows {
                        let key = location(row).key(PoseKey::LookAt).unwrap_or(Vec3A::NAN);
                        *direction = run.path_transform.point_to_world(key) - self.positions[row];
                    }
                    (Turning::Aimed, Some(AimSubject::Keys))
                }

                // Facings that need no direction, or whose target is gone.
                (Facing::Unchanged | Facing::Target(_), _) => (Turning::Keep, None),
                (Facing::Path | Facing::LookKeys | Facing::Banked { .. }, _) => (Turning::None, None),
            };

            if let Some(subject) = subject.filter(|_| !is_2d) {
                let parent = anchors.parent(followers.settings.parent(run.rows.start));
                let cuts = target.cuts.wrapping_add(parent.map_or(0, |parent| parent.cuts));
                let shared =
                    SharedAim { subject, up: run.path_transform.up_of(run.solved).into(), cuts, frame: clock.frame };
                keep_level_aims(followers, run.rows.clone(), &mut self.directions, shared, clock);
            }
        }
    }

    /// Gives each follower the rotation for its direction.
    #[inline(never)]
    fn turn(&mut self, followers: &FollowerChunk) {
        let (count, is_2d) = (followers.entities.len(), followers.settings.is_2d);
        let runs = || self.runs.iter().zip(self.turnings);
        let looking = || runs().filter(|(_, turning)| matches!(turning, Turning::Along | Turning::Aimed));

        if is_2d || runs().any(|(_, turning)| turning == Turning::Lean) {
            in_fours(count, &self.directions, &mut self.turns, turns_about_z);
            for (run, _) in runs().filter(|(_, turning)| *turning == Turning::Lean) {
                run.rows.clone().for_each(|row| self.rotations[row] *= self.turns[row]);
            }
        }

        // Each direction is taken into axes in which Y is up, and its rotation is taken back.
        let tilt_of =
            |run: &Run| Some(run.path_transform.up_of(run.solved)).filter(|&up| up != Vec3::Y && !is_2d).map(tilt_to);
        if !is_2d && looking().next().is_some() {
            for (run, tilt) in looking().filter_map(|(run, _)| Some((run, tilt_of(run)?))) {
                run.rows.clone().for_each(|row| self.directions[row] = tilt.inverse() * self.directions[row]);
            }
            in_fours(count, &self.directions, &mut self.turns, level_rotations);
        }

        for (run, turning) in looking() {
            match tilt_of(run) {
                Some(tilt) => run.rows.clone().for_each(|row| self.rotations[row] = tilt * self.turns[row]),
                None => run.rows.clone().for_each(|row| self.rotations[row] = self.turns[row]),
            }
            if turning == Turning::Aimed && !is_2d && run.solved.has_key(PoseKey::Roll) {
                for row in run.rows.clone() {
                    let roll = run.location(followers, &self.places, row).key(PoseKey::Roll);
                    self.rotations[row] *= Quat::from_rotation_z(-roll.unwrap_or_default().x);
                }
            }
        }
    }
}

/// Updates each aim that clearly stays level. The other followers get a NaN direction, which sends them to the
/// resolver.
#[inline(never)]
fn keep_level_aims(
    followers: &mut FollowerChunk,
    rows: Range<usize>,
    directions: &mut [Vec3A],
    shared: SharedAim,
    clock: &FollowClock,
) {
    let Some(aims) = &mut followers.aims else { return directions[rows].fill(Vec3A::NAN) };
    let gentle_moves = PlayClock::ALL.map(|own| GentleMove::within(clock.delta.on_clock(own)));

    let progress = &followers.progress.values[rows.clone()];
    for ((aim, direction), progress) in aims[rows.clone()].iter_mut().zip(&mut directions[rows]).zip(progress) {
        if !aim.move_gently(*direction, gentle_moves[progress.clock as usize], &shared) {
            *direction = Vec3A::NAN;
        }
    }
}
