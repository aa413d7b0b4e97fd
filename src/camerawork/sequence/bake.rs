//! Bakes a sequence's camera into one path.

use std::sync::Arc;

use bevy::math::DAffine3;
use bevy::prelude::*;

use super::model::Sequence;
use super::playhead::{Playhead, SequenceScene, SequenceView};
use super::rehearsal::OfflineSequence;
use super::solved::{BlendId, Stage};
use crate::camerawork::error::{CinemaError, require, require_positive};
use crate::geometry::ObstacleShape;
use crate::math::sort_by_number;
use crate::path::{Knot, Marker, MotionPath, ObstacleId, Place, PlacedObstacle, Surroundings};
use crate::spline::Shape;
use crate::transition::Optics;

/// Knots a second. Every frame at 24, 30, 60 and 120 a second is then a knot.
const KNOT_RATE: f64 = 120.0;

/// The most seconds that can be baked. At that rate they leave a path's limit on knots some room for cuts.
const LONGEST_BAKE: f64 = 7200.0;

/// The two sides of a cut are sampled this many seconds from it, which is well clear of the rounding of either clock.
const CUT_MARGIN: f64 = 1e-5;

/// A cut is baked this many seconds early, or this share of its time if that is more. Most cuts fall on a frame, and a
/// program whose times are `f32`, such as Blender, could otherwise show the old shot there.
const CUT_LEAD: f64 = 2e-5;
const CUT_LEAD_SHARE: f64 = 4e-7;

/// A knot that is within this share of a step from a cut is left out. So short a span would have a noisy velocity.
const LEAST_STEP_SHARE: f64 = 0.25;

/// A stretch between cuts of fewer seconds than this is left out. No frame would show it.
const LEAST_STRETCH: f64 = 5e-4;

/// What [`Sequence::bake`] needs in place of a game.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BakeOptions {
    /// The picture's width over its height, on which framing and focal lengths depend. The default is 16:9.
    pub aspect_ratio: f32,
    /// What shots and blends go round, such as the level's mesh.
    pub obstacles: Vec<ObstacleShape>,
    /// Whether shake and impulses are in the poses, as they are by default.
    pub shake: bool,
}

impl Default for BakeOptions {
    fn default() -> Self {
        Self { aspect_ratio: 16.0 / 9.0, obstacles: Vec::new(), shake: true }
    }
}

/// A sequence's camera as one path.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BakedSequence {
    /// The camera's path, with the cuts, the field of view, the focus as the channel `focus`, the sequence's values as
    /// channels, and the cues as markers.
    pub path: MotionPath,
    /// Warnings for the user about what the bake leaves out or changes.
    pub notes: Vec<String>,
}

impl Sequence {
    /// Plays the sequence with no `App`, and returns its camera as one path, which any [format](crate::formats) can
    /// hold.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_motion_paths::cinema::*;
    /// let sequence = Sequence::of([Shot::new(Vec3::X, 2.0), Shot::new(Vec3::Y, 3.0)]);
    /// let solved = sequence.bake(&BakeOptions::default())?.path.solve()?;
    ///
    /// assert_eq!(solved.cuts().count(), 1);
    /// assert!(solved.pose_at_time(2.5).translation.distance(Vec3A::Y) < 1e-4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// The camera is a perspective one. There is no gameplay, so the blends from it and back are left out.
    ///
    /// # Errors
    ///
    /// If it is invalid or too long, a path cannot be solved, or a target is neither an actor nor among the stand-ins.
    pub fn bake(&self, options: &BakeOptions) -> Result<BakedSequence, CinemaError> {
        require_positive(options.aspect_ratio, "aspect_ratio")?;
        self.validate()?;
        require_short(self.shots.iter().map(|shot| shot.duration).sum())?;
        let stage = Stage { surroundings: self.surroundings_of(&options.obstacles), located: Vec::new() };
        let offline = OfflineSequence::new(self, &stage, Optics::with_default_fov(options.aspect_ratio))?;
        let mut baked = offline.bake(options.shake)?;
        for knot in &mut baked.path.knots {
            let time = knot.time.unwrap_or(0.0);
            knot.channels
                .extend(self.values.keys().filter_map(|name| Some((name.clone(), self.value_at(name, time)?))));
        }
        Ok(baked)
    }

    fn surroundings_of(&self, obstacles: &[ObstacleShape]) -> Surroundings {
        let placed = obstacles.iter().enumerate().map(|(index, shape)| PlacedObstacle {
            shape: Arc::new(shape.clone()),
            transform: DAffine3::IDENTITY,
            to_world: DAffine3::IDENTITY,
            is_shell: false,
            id: ObstacleId::Listed(index),
        });
        let obstacles = placed.filter(|_| self.layers() != 0).collect();
        Surroundings { obstacles, clearance: self.clearance.into(), ..default() }
    }
}

impl OfflineSequence {
    /// The camera as one path, with a knot for every frame of the usual rates.
    pub fn bake(&self, shakes: bool) -> Result<BakedSequence, CinemaError> {
        let end = self.sequence.end_of_shots();
        require_short(end)?;

        let mut path = self.camera_path(KNOT_RATE, shakes);
        let cues = self.sequence.cues.iter().filter(|cue| cue.time <= end);
        path.markers = cues.map(|cue| Marker::new(&cue.name, Place::Time(cue.time))).collect();
        Ok(BakedSequence { path, notes: notes_on(&self.scene()) })
    }

    /// The camera as one path, with `rate` knots a second.
    ///
    /// Knots so close need only be joined. This shape does that in closed form, for rotations too.
    pub fn camera_path(&self, rate: f64, shakes: bool) -> MotionPath {
        MotionPath::through(knots_of(&self.scene(), rate, shakes)).with_shape(Shape::Monotone)
    }
}

fn require_short(seconds: f64) -> Result<(), CinemaError> {
    require(seconds <= LONGEST_BAKE, "shots", "last more than the two hours that can be baked")
}

/// The times of the cuts, in order, with the sequence's start and end.
fn stretch_bounds(scene: &SequenceScene) -> Vec<f64> {
    let mut bounds = Vec::new();
    for (index, shot) in scene.sequence.shots.iter().enumerate() {
        if index == 0 || scene.is_cut(BlendId::Into(index)) {
            bounds.push(shot.path.start);
        }
        let plays_path = !shot.rides_rail(&scene.optics);
        bounds.extend(shot.cuts.iter().filter(|_| plays_path).map(|cut| shot.path.start + cut));
        bounds.extend(scene.placements.of(index).iter().flat_map(|own| own.cuts()).map(|cut| shot.path.start + cut));
    }
    sort_by_number(&mut bounds, |&time| time);

    bounds.push(scene.sequence.end_of_shots());
    bounds.dedup_by(|later, earlier| *later - *earlier < LEAST_STRETCH);
    bounds
}

fn knots_of(scene: &SequenceScene, rate: f64, shakes: bool) -> Vec<Knot> {
    let (mut playhead, mut knots) = (Playhead::default(), Vec::new());
    let bounds = stretch_bounds(scene);

    for (index, stretch) in bounds.windows(2).enumerate() {
        let (start, end) = (stretch[0], stretch[1]);
        let first = (start * rate + LEAST_STEP_SHARE).ceil() as u32;
        let last = (end * rate - LEAST_STEP_SHARE).floor() as u32;
        let between = (first..=last).map(|step| f64::from(step) / rate);

        let earliest = if index == 0 { start } else { start + CUT_MARGIN };
        let latest = if index + 2 == bounds.len() { end } else { end - CUT_MARGIN };
        for time in std::iter::once(start).chain(between).chain([end]) {
            let is_at_cut = time < earliest || time > latest;
            let sequence_view = playhead.sequence_view_at(time.max(earliest).min(latest), scene);
            let mut knot = knot_of(&sequence_view, shakes).with_time(if is_at_cut {
                time - CUT_LEAD.max(CUT_LEAD_SHARE * time)
            } else {
                time
            });
            knot.cut = time == start && index > 0;
            knots.push(knot);
        }
    }
    knots
}

fn knot_of(SequenceView { view, effects, .. }: &SequenceView, shakes: bool) -> Knot {
    let pose = if shakes { effects.shake.applied_to(view.pose) } else { view.pose };
    let knot = Knot::from(pose).with_fov(Optics::fov_of(view.spread));
    if effects.defocus.aperture > 0.0 { knot.with_channel("focus", effects.defocus.dioptres.recip()) } else { knot }
}

fn notes_on(scene: &SequenceScene) -> Vec<String> {
    let sequence = scene.sequence;
    let clipping = sequence.unproved.iter().filter(|(shot, _)| !scene.placements.has_moved(*shot));
    let mut notes: Vec<String> = clipping.map(|(shot, error)| sequence.unproved_note(*shot, error)).collect();

    let failures = scene.routes.iter().filter_map(|(&blend, route)| Some((blend, route.as_ref().err()?)));
    notes.extend(failures.map(|(blend, error)| sequence.no_way_note(blend, error)));

    if sequence.shots[0].blend > 0.0 || sequence.to_gameplay.is_some_and(|seconds| seconds > 0.0) {
        notes.push("there is no gameplay camera, so the blends from it and back are left out".into());
    }
    notes
}
