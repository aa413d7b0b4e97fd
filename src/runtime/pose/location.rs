//! What a path says at the place where a follower is.

use bevy::prelude::*;

use crate::path::{Place, PoseKey, SolvedPath, TablePlace};
use crate::runtime::playback::{PathProgress, PlaybackState};
use crate::runtime::shared::PathTransform;

/// A banked follower feels the turn from this many seconds behind it to as many ahead.
///
/// With less, it snaps over where the curvature jumps. With more, it leans long before a bend. Found by trial.
const BANKING_REACH: f64 = 0.25;

/// A follower's place on its path, and that path's place in the world.
pub(crate) struct FollowerLocation<'a> {
    pub solved: &'a SolvedPath,
    pub path_transform: &'a PathTransform,
    pub progress: &'a PathProgress,
    pub state: &'a PlaybackState,
    pub place: TablePlace<'a>,
}

impl<'a> FollowerLocation<'a> {
    #[inline(always)]
    pub fn new(
        solved: &'a SolvedPath,
        path_transform: &'a PathTransform,
        progress: &'a PathProgress,
        state: &'a PlaybackState,
    ) -> Self {
        let place = solved.table(progress.by_distance()).find_from(&mut { progress.cursor }, progress.at);
        Self { solved, path_transform, progress, state, place }
    }

    /// The path's pose here, in the path's space.
    #[inline(always)]
    pub fn local_pose(&self) -> Isometry3d {
        self.place.pose()
    }

    /// The normal of the surface that the path lies on, in the world. Between rotation keys it is the path's up.
    pub fn up(&self) -> Vec3A {
        let local =
            if self.solved.is_keyed() { self.solved.up().into() } else { self.local_pose().rotation * Vec3A::Y };
        self.path_transform.axis_to_world(local)
    }

    /// The up direction for a level horizon, in the world: the path's up, or its surface's normal.
    pub fn level_up(&self) -> Vec3 {
        if self.solved.is_on_surface() { self.up().into() } else { self.path_transform.up_of(self.solved) }
    }

    /// The follower's velocity and angular velocity along the path, in the path's space.
    #[inline(always)]
    pub fn local_velocity(&self) -> (Vec3A, Vec3A) {
        let (along, spin) = if self.solved.cut_count() == 0 { self.place.rates() } else { self.rates_beside_cut() };
        let rate = self.progress.rate(self.state) as f32;
        (along * rate, spin * rate)
    }

    /// The axis of the path's rotation that a sprite's +X lies along.
    #[inline(always)]
    pub fn sprite_front(&self) -> Vec3A {
        // Rotation keys are those of the sprite. The path's own frames look along −Z.
        if self.solved.is_keyed() && self.solved.is_keyed_at(self.progress.place()) { Vec3A::X } else { Vec3A::NEG_Z }
    }

    /// A keyed value here, if the path has that key.
    #[inline(always)]
    pub fn key(&self, key: PoseKey) -> Option<Vec3A> {
        self.solved.key_at(key, (self.progress.at, self.progress.by_distance()), self.place)
    }

    /// The path's direction here, in the world. It is of any length, and zero if the path has none.
    #[inline(always)]
    pub fn heading(&self) -> Vec3A {
        // A table by time has no direction where the path stops.
        let has_tangent_here = self.progress.by_distance() && self.solved.cut_count() == 0;
        self.heading_at(if has_tangent_here { self.place } else { self.place_near(self.distance(), 0.0) })
    }

    /// The acceleration towards the inside of a bend, in the world: the speed times the tangent's rate of change.
    ///
    /// That rate is a central difference over [`BANKING_REACH`], which smooths it where the curvature jumps.
    #[inline(always)]
    pub fn centripetal_acceleration(&self) -> Vec3A {
        let (velocity, _) = self.local_velocity();

        let distance = self.distance();
        let reach = BANKING_REACH * f64::from(velocity.length());
        let (behind, ahead) = (self.place_near(distance, -reach), self.place_near(distance, reach));
        let turn = self.heading_at(ahead).normalize_or_zero() - self.heading_at(behind).normalize_or_zero();

        turn * (self.path_transform.vector_to_world(velocity).length() * (0.5 / BANKING_REACH) as f32)
    }

    /// The chord of the path between two times from now, at the follower's present rate, in the path's space. Where the path
    /// ends before that, it is the direction there. It is zero while the follower stands.
    pub fn chord_between(&self, seconds: [f64; 2]) -> Vec3 {
        let (rate, distance) = (self.progress.rate(self.state), self.distance());
        let step_in = |seconds: f64| match self.progress.by_distance() {
            true => rate * seconds,
            false => {
                let time = self.progress.at + rate * seconds;
                let laps = (time - self.solved.on_first_lap_time(time)) / self.solved.duration().max(f64::MIN_POSITIVE);
                self.solved.distance_at(Place::Time(time)) + laps.round() * self.solved.length() - distance
            }
        };
        let [from, to] = seconds.map(|seconds| self.place_near(distance, step_in(seconds)));
        let chord = to.pose().translation - from.pose().translation;
        let at_end = to.cell.velocity(to.x) * if rate == 0.0 { 0.0 } else { rate.signum() as f32 };
        // A shorter chord is mostly rounding.
        if chord.length() > 1e-4 * from.pose().translation.length().max(1.0) { chord.into() } else { at_end.into() }
    }

    fn rates_beside_cut(&self) -> (Vec3A, Vec3A) {
        let by_distance = self.progress.by_distance();
        self.solved.table(by_distance).rates(self.solved.beside_cut(self.progress.at, by_distance))
    }

    #[inline(always)]
    fn distance(&self) -> f64 {
        if self.progress.by_distance() { self.progress.at } else { self.solved.distance_of(self.place) }
    }

    /// The place a `step` on from a distance, but never across a cut.
    #[inline(always)]
    fn place_near(&self, distance: f64, step: f64) -> TablePlace<'a> {
        self.solved.table(true).find(self.solved.on_first_lap(self.solved.step_within_shot(distance, step)))
    }

    #[inline(always)]
    fn heading_at(&self, place: TablePlace) -> Vec3A {
        self.path_transform.vector_to_world(place.cell.velocity(place.x))
    }
}
