//! Predicts where followers and obstacles will be: exactly for an entity that plays a path, and otherwise by
//! extrapolating its measured motion.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::math::{DQuat, DVec3};
use bevy::prelude::*;

use super::horizon::SampleTimes;
use super::state::Departure;
use crate::crowd::CrowdBody;
use crate::math::RigidMotion;
use crate::optimize::{Reference, ReferenceSample};
use crate::path::{Comfort, Place, SolvedPath};
use crate::runtime::camera::{Dolly, DollyTracking, RailRide, predict_dolly};
use crate::runtime::playback::{Branch, FollowPath, NextPath, PathProgress, Playback, PlaybackPreview, PlaybackState};
use crate::runtime::pose::{Facing, Follow2d, FollowerLocation, PathOffset, PoseSettings};
use crate::runtime::shared::{
    DeltaSeconds, Hierarchy, Moment, MotionTrack, PathPlacement, PlayClock, Prediction, ReferenceFrame,
};
use crate::runtime::solve::{SceneChanges, SolveState, WorldObstacles};

/// The cap on the ratio of two clocks' speeds. With a fixed time step, a single frame can show any ratio.
const MAX_CLOCK_RATIO: f64 = 4.0;

#[derive(QueryData)]
pub(crate) struct FollowerView {
    pub follow: &'static FollowPath,
    pub playback: &'static Playback,
    pub progress: &'static PathProgress,
    pub state: &'static PlaybackState,
    pub comfort: Option<&'static Comfort>,
    pub next_path: Option<&'static NextPath>,
    pub facing: Option<&'static Facing>,
    pub offset: Option<&'static PathOffset>,
    pub dolly: Option<(&'static Dolly, &'static DollyTracking)>,
    pub rail_ride: Option<&'static RailRide>,
    pub is_2d: Has<Follow2d>,
}

/// The followers, paths and obstacles that predictions are made from.
#[derive(SystemParam)]
pub(crate) struct SceneView<'w, 's> {
    pub followers: Query<'w, 's, FollowerView>,
    pub paths: Query<'w, 's, (&'static PathPlacement, &'static SolveState)>,
    pub hierarchy: Hierarchy<'w, 's>,
    pub obstacles: Res<'w, WorldObstacles>,
    changes: Res<'w, SceneChanges>,
}

/// A follower's future motion, as world transforms relative to its current pose.
pub(crate) struct ExactMoves {
    pub steps: Vec<RigidMotion>,
    /// The indices of the samples that come just after a jump.
    pub jumps: Vec<usize>,
}

impl ExactMoves {
    /// The steps, held at the last pose before the first jump, so that nothing chases the follower across it.
    pub fn until_jump(mut self) -> Vec<RigidMotion> {
        if let Some(&jump) = self.jumps.first() {
            let last = self.steps[jump - 1];
            self.steps[jump..].fill(last);
        }
        self.steps
    }
}

/// What the rigs of other followers are doing.
pub(crate) trait OtherMovers {
    fn departure_of(&self, entity: Entity) -> Option<&Departure>;

    fn is_blending(&self, entity: Entity) -> bool;

    /// The entity's outline, if it is a member of the crowd.
    fn crowd_body_of(&self, entity: Entity) -> Option<&CrowdBody>;

    /// How far a flight will have moved in the world at `times`. `None` unless it is keeping to a way.
    fn flight_ahead(&self, entity: Entity, times: SampleTimes) -> Option<Vec<DVec3>>;
}

/// Predicts the scene for one mover, in seconds of that mover's clock. Moves are in world space, and poses are in the
/// mover's reference frame.
#[derive(Clone, Copy)]
pub(crate) struct Predictor<'a, 'w, 's> {
    pub scene: &'a SceneView<'w, 's>,
    pub others: &'a dyn OtherMovers,
    pub delta: DeltaSeconds,
    pub clock: PlayClock,
    /// From the world to the mover's reference frame.
    to_frame: RigidMotion,
    is_frame_moving: bool,
}

impl<'a, 'w, 's> Predictor<'a, 'w, 's> {
    /// A predictor whose reference frame is the world.
    pub fn new(
        scene: &'a SceneView<'w, 's>,
        others: &'a dyn OtherMovers,
        delta: DeltaSeconds,
        clock: PlayClock,
    ) -> Self {
        Self { scene, others, delta, clock, to_frame: RigidMotion::IDENTITY, is_frame_moving: false }
    }

    pub fn in_frame(self, frame: &ReferenceFrame) -> Self {
        Self { to_frame: frame.now.inverse(), is_frame_moving: frame.is_moving(), ..self }
    }

    pub fn moment(&self) -> Moment {
        self.scene.obstacles.moment
    }

    /// The seconds of this frame.
    pub fn seconds(&self) -> f64 {
        self.delta.on_clock(self.clock)
    }

    /// The seconds of `clock` that pass in one second of the mover's clock.
    fn rate_of(&self, clock: PlayClock) -> f64 {
        let ratio = self.delta.on_clock(clock) / self.delta.on_clock(self.clock);
        if ratio.is_nan() || clock == self.clock { 1.0 } else { ratio.min(MAX_CLOCK_RATIO) }
    }

    /// The follower that an entity is, or rides on.
    pub fn carrier_of(&self, entity: Entity) -> Option<Entity> {
        self.scene.hierarchy.ancestry(entity).find(|&above| self.scene.followers.contains(above))
    }

    /// An entity's extrapolated moves from its current transform. An entity that the game moves has already made this
    /// frame's move, so its times are shifted back by a frame.
    pub fn measured_moves(&self, entity: Entity, prediction: &Prediction, times: SampleTimes) -> Vec<RigidMotion> {
        let done = if self.carrier_of(entity).is_some() { 0.0 } else { self.delta.on_clock(PlayClock::Game) };
        times.iter().map(|time| prediction.move_after(time * self.rate_of(PlayClock::Game) - done)).collect()
    }

    /// A follower's exact moves, including any dodge. `None` unless it is simply playing a path that stands still.
    pub fn exact_moves(&self, entity: Entity, times: SampleTimes) -> Option<ExactMoves> {
        let path = self.scene.followers.get(entity).ok()?.follow.0;
        let is_path_still = !self.scene.paths.get(path).ok()?.0.is_carried && !self.scene.changes.has_touched(path);
        is_path_still.then(|| self.moves_along_path(entity, times))?
    }

    /// The moves that a follower or a flight has planned. `None` if they must be extrapolated.
    pub(super) fn planned_moves(&self, entity: Entity, times: SampleTimes) -> Option<ExactMoves> {
        self.exact_moves(entity, times).or_else(|| {
            let shift = |translation: DVec3| RigidMotion { translation, ..RigidMotion::IDENTITY };
            Some(ExactMoves {
                steps: self.others.flight_ahead(entity, times)?.into_iter().map(shift).collect(),
                jumps: Vec::new(),
            })
        })
    }

    /// The moves that a follower would make if its path stood still. `None` if it is a dolly, blending, paused,
    /// unplaced or making its way through a crowd.
    pub fn moves_along_path(&self, entity: Entity, times: SampleTimes) -> Option<ExactMoves> {
        let follower = self.scene.followers.get(entity).ok()?;
        let (path, playback) = (follower.follow.0, follower.playback);
        let plays = follower.dolly.is_none()
            && !self.others.is_blending(entity)
            && self.others.departure_of(entity).is_none_or(|departure| departure.sidestep.is_zero())
            && !playback.paused
            && follower.progress.is_placed();
        if !plays {
            return None;
        }

        let times = SampleTimes { interval: times.interval * self.rate_of(follower.state.clock(playback)), ..times };
        let departure = self.others.departure_of(entity).filter(|departure| departure.is_off_course());
        let longer =
            SampleTimes { count: if departure.is_some() { times.count * 3 / 2 } else { times.count }, ..times };
        // The follower's departure is in the axes of its path.
        let frame = self.scene.hierarchy.pose(path)?;
        let samples = Self { to_frame: frame.inverse(), ..*self }.on_path(&follower, None, longer, None)?;

        let mut samples = match departure.filter(|_| times.interval > 0.0) {
            Some(departure) => {
                let base = Reference::new(times.interval, samples);
                times.iter().map(|time| departure.sample_after(&base, time)).collect()
            }
            None => samples,
        };
        samples.truncate(times.count);
        if follower.facing.is_some_and(|facing| !facing.turns_with_path()) {
            samples.iter_mut().for_each(|sample| sample.rotation = DQuat::IDENTITY);
        }

        let to_start = (frame * samples[0].pose()).inverse();
        Some(ExactMoves {
            steps: samples.iter().map(|sample| frame * sample.pose() * to_start).collect(),
            jumps: (1..samples.len()).filter(|&index| samples[index - 1].shot != samples[index].shot).collect(),
        })
    }

    /// Whether a follower cuts, or goes back to the start of an open path, within so many seconds of its playback.
    pub fn jumps_within(&self, follower: &FollowerViewItem, seconds: f64) -> bool {
        let may_jump = follower.dolly.is_none()
            && !follower.progress.is_starting()
            && follower.progress.may_need_walk(follower.state, seconds);
        may_jump
            && self
                .on_path(follower, None, SampleTimes::two(seconds), None)
                .is_some_and(|samples| samples[1].is_released)
    }

    pub fn pose_of(&self, entity: Entity) -> Option<RigidMotion> {
        self.scene.hierarchy.pose(entity).map(|pose| self.to_frame * pose)
    }

    /// An entity's future poses, if it is or rides on a follower for which `exact_moves` has an answer.
    pub fn exact_poses_of(&self, entity: Entity, times: SampleTimes) -> Option<Vec<RigidMotion>> {
        let moves = self.exact_moves(self.carrier_of(entity).filter(|_| !self.is_frame_moving)?, times)?;
        let pose = self.scene.hierarchy.pose(entity)?;
        Some(moves.until_jump().into_iter().map(|step| self.to_frame * step * pose).collect())
    }

    /// An entity's future poses: exact if possible, and otherwise extrapolated from its `track`.
    pub fn poses_of(&self, entity: Entity, track: &MotionTrack, times: SampleTimes) -> Option<Vec<RigidMotion>> {
        let pose = self.pose_of(entity)?;
        self.exact_poses_of(entity, times).or_else(|| {
            let Some(prediction) = track.prediction(self.moment()) else { return Some(vec![pose; times.count]) };
            Some(self.measured_moves(entity, &prediction, times).into_iter().map(|step| step * pose).collect())
        })
    }

    /// A reference frame's world poses at the times of a plan. A stationary frame has a single pose.
    pub fn future_of(&self, frame: &ReferenceFrame) -> Vec<RigidMotion> {
        let Some((anchor, prediction)) = frame.anchor.zip(frame.track.prediction(self.moment())) else {
            return vec![frame.now];
        };
        self.measured_moves(anchor, &prediction, SampleTimes::PLAN).into_iter().map(|step| step * frame.now).collect()
    }

    /// Where a follower would be with nothing in its way, on its path's current solve or on an `earlier` solve.
    ///
    /// `target` is the motion track of a dolly's target. The path is assumed to stand still in the reference frame.
    pub fn base(
        &self,
        follower: &FollowerViewItem,
        earlier: Option<&SolvedPath>,
        times: SampleTimes,
        target: &MotionTrack,
    ) -> Option<Vec<ReferenceSample>> {
        // A dolly has no place until it has first found its target.
        if follower.dolly.is_some() && !follower.progress.is_placed() {
            return None;
        }
        let targets = follower.dolly.filter(|_| !follower.playback.paused).and_then(|(dolly, _)| {
            let poses = self.poses_of(dolly.target, target, times)?;
            Some(poses.iter().map(|pose| self.to_frame.undo(pose.translation).as_vec3()).collect())
        });
        self.on_path(follower, earlier, times, targets)
            .filter(|samples| samples.iter().all(|sample| sample.pose().is_finite()))
    }

    /// Samples a follower's playback ahead, given a dolly's future targets in world space. Each sample's plane normal
    /// is the path's up at that point.
    ///
    /// Samples after a jump are marked `is_released`, and samples after the finish are marked `is_due`.
    fn on_path(
        &self,
        follower: &FollowerViewItem,
        earlier: Option<&SolvedPath>,
        times: SampleTimes,
        dolly_targets: Option<Vec<Vec3>>,
    ) -> Option<Vec<ReferenceSample>> {
        let mut placement = self.scene.paths.get(follower.follow.0).ok()?.0.clone();
        placement.solved = Some(earlier.or(placement.solved.as_ref())?.clone());

        let is_led = follower.dolly.is_some() || follower.rail_ride.is_some_and(|ride| ride.0);
        let mut preview = PlaybackPreview {
            progress: follower.progress.clone(),
            state: follower.state.clone(),
            placement: &placement,
            playback: if is_led { follower.playback.for_dolly() } else { *follower.playback },
            comfort: follower.comfort,
            has_switched: false,
            branch: follower
                .next_path
                .and_then(|next| Some(Branch { next, placement: self.scene.paths.get(next.path).ok()?.0 })),
        };
        preview.begin();
        if times.start > 0.0 {
            preview.play(times.start);
        }
        let first_jumps = preview.state.jumps_made();

        let solved = placement.solved.as_ref()?;
        let mut dolly_distances = follower.dolly.zip(dolly_targets).map(|(dolly, targets)| {
            let (here, to_path) = (solved.distance_at(preview.progress.place()), placement.affine().inverse());
            let targets = targets.into_iter().map(move |target| to_path.transform_point3(target));
            predict_dolly(dolly, (solved, placement.scale()), here, targets, times.interval)
        });

        let settings = PoseSettings::new(follower.facing, follower.offset, None, follower.is_2d);
        let sample = |index: usize| {
            match dolly_distances.as_mut().and_then(Iterator::next) {
                Some(distance) => preview.progress.set_place(Place::Distance(distance)),
                None if index > 0 => preview.play(times.interval),
                None => (),
            }
            let PlaybackPreview { placement, progress, state, has_switched, .. } = &preview;
            let location = FollowerLocation::new(placement.solved.as_ref()?, placement.transform(), progress, state);

            Some(ReferenceSample {
                shot: state.jumps_made().wrapping_add(u16::from(*has_switched)),
                is_released: state.jumps_made() != first_jumps,
                is_due: progress.is_finished(),
                plane_normal: self.to_frame.rotation * location.up().as_dvec3(),
                ..ReferenceSample::at_pose(self.to_frame * settings.pose_on_path(&location).into())
            })
        };
        (0..times.count).map(sample).collect()
    }
}
