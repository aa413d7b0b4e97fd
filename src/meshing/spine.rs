//! The frame across a path at any distance, with a guide's roll and scale.

use bevy::prelude::*;

use super::error::{GenerateError, ensure};
use super::guide::Guide;
use super::section::Section;
use super::transport::TransportedFrames;
use crate::math::{KeyCurve, sort_by_number};
use crate::path::{Place, PoseKey, SolvedPath};

/// Keyed rotations say which way is up unless that comes within 18° of the path's direction, of which this is the cosine.
const STEEPEST_KEYED_UP: f32 = 0.95;

/// Each cell of the path's table is looked at in this many places, for that and for transport.
const SAMPLES_IN_A_CELL: u32 = 4;

/// A table by distance has a speed of one. Where it is off by more than this, the path stops, and has no direction there.
const SPEED_TOLERANCE: f32 = 0.1;

/// Places that differ by under this share of the path's length are one.
const SAME_PLACE: f64 = 1e-9;

/// The rounding of a position, as a share of the path's largest coordinate. Rings that chased it would never be enough.
const ROUNDING: f32 = 8.0 * f32::EPSILON;

/// Which way is up.
enum UpRule {
    OfPath,
    Flat,
    Transported(TransportedFrames),
}

/// Distances are those of the solved path. On a loop they may run on into the second lap.
pub(super) struct Spine<'a> {
    pub path: &'a SolvedPath,
    pub range: [f64; 2],
    /// Whether that is all of a loop.
    pub is_whole_loop: bool,
    /// The solved path's units in one of its entity's.
    pub unit: f32,
    up: UpRule,
    roll: Option<KeyCurve>,
    scale: Option<[KeyCurve; 2]>,
    /// Where those have keys, in order.
    key_distances: Vec<f64>,
}

impl<'a> Spine<'a> {
    pub fn new(path: &'a SolvedPath, guide: &Guide) -> Result<Self, GenerateError> {
        guide.check()?;
        let (length, range) = (path.length(), range_of(path, guide.range)?);
        let mut spine = Self {
            path,
            range,
            is_whole_loop: path.is_closed() && range[1] - range[0] >= length * (1.0 - SAME_PLACE),
            unit: path.stretch().y_axis.length() as f32,
            up: if guide.is_2d { UpRule::Flat } else { UpRule::OfPath },
            roll: None,
            scale: None,
            key_distances: Vec::new(),
        };

        spine.roll = spine.curve_through(guide.roll.iter().copied());
        let [width, height] =
            [0, 1].map(|axis| spine.curve_through(guide.scale.iter().map(|&(at, scale)| (at, scale[axis]))));
        spine.scale = width.zip(height).map(Into::into);
        spine.key_distances.sort_by(f64::total_cmp);

        if path.is_keyed() && !guide.is_2d && spine.has_steep_keys() {
            let directions = spine.sample_distances().map(|distance| (distance, spine.pose_at(distance).1));
            spine.up = UpRule::Transported(TransportedFrames::new(directions, path.up()));
        }
        Ok(spine)
    }

    /// From the solved path's space to its entity's.
    pub fn to_entity(&self) -> Mat3 {
        self.path.stretch().inverse().as_mat3()
    }

    /// How finely positions can be told apart, in the entity's units.
    pub fn resolution(&self) -> f32 {
        let sizes = self.path.table(true).index.bounds().iter().map(|&at| self.position_at(at).abs().max_element());
        ROUNDING * sizes.fold(0.0, f32::max) / self.unit
    }

    fn position_at(&self, distance: f64) -> Vec3A {
        let place = self.path.table(true).find(self.path.on_first_lap(distance));
        place.cell.point(place.x)
    }

    pub fn section_at(&self, distance: f64) -> Section {
        self.with_keys(self.frame_at(distance), distance)
    }

    /// The section at one distance, facing as the path does at another that is near it.
    pub fn section_facing_as_at(&self, distance: f64, facing: f64) -> Section {
        self.with_keys(Section { origin: self.position_at(distance), ..self.frame_at(facing) }, distance)
    }

    fn frame_at(&self, distance: f64) -> Section {
        let on_first_lap = self.path.on_first_lap(distance);
        let (pose, forward) = self.pose_at(on_first_lap);
        match &self.up {
            UpRule::OfPath => Section::new(pose.translation, forward, pose.rotation * Vec3A::Y),
            UpRule::Flat => Section::new(pose.translation, forward.with_z(0.0).normalize_or(Vec3A::X), Vec3A::Z),
            UpRule::Transported(frames) => Section::new(pose.translation, forward, frames.up_at(on_first_lap, forward)),
        }
    }

    /// Scales and rolls a frame, as the path's and the guide's keys say at a distance.
    fn with_keys(&self, mut section: Section, distance: f64) -> Section {
        section.scale = Vec2::splat(self.unit);
        if self.path.has_key(PoseKey::Scale) {
            let keyed = self.path.scale_at(self.path.time_at(Place::Distance(self.path.on_first_lap(distance))));
            section.scale *= keyed.map_or(Vec2::ONE, |scale| scale.xy().abs());
        }

        let among_keys =
            if self.is_whole_loop && distance > self.range[1] { distance - self.path.length() } else { distance };
        if let Some(curves) = &self.scale {
            section.scale *= Vec2::from(curves.each_ref().map(|curve| curve.at(among_keys) as f32));
        }
        section.rolled(self.roll.as_ref().map_or(0.0, |curve| curve.at(among_keys) as f32))
    }

    /// The distances between two at which something may happen: the ends of the path's cells, and the guide's keys.
    pub fn landmarks(&self, from: f64, to: f64) -> impl Iterator<Item = f64> + '_ {
        let lists = [self.path.table(true).index.bounds(), self.key_distances.as_slice()];
        let laps = [0.0, self.path.length()].into_iter().take(1 + usize::from(self.path.is_closed()));

        laps.flat_map(move |lap| lists.map(|list| (lap, list))).flat_map(move |(lap, list)| {
            let later = list[list.partition_point(|&at| at + lap <= from)..].iter();
            later.map(move |at| at + lap).take_while(move |&at| at < to)
        })
    }

    /// The path's pose, and its direction.
    fn pose_at(&self, distance: f64) -> (Isometry3d, Vec3A) {
        let place = self.path.table(true).find(distance);
        let (pose, (direction, speed)) = (place.pose(), place.rates().0.normalize_and_length());

        match speed {
            _ if (speed - 1.0).abs() < SPEED_TOLERANCE => (pose, direction),
            _ if self.path.is_keyed() => (pose, self.path.sample_at_distance(distance).tangent.as_vec3().into()),
            _ => (pose, pose.rotation * Vec3A::NEG_Z),
        }
    }

    fn sample_distances(&self) -> impl Iterator<Item = f64> + use<'a> {
        self.path.table(true).index.bounds().windows(2).flat_map(|cell| {
            let shares = (0..SAMPLES_IN_A_CELL).map(|index| (f64::from(index) + 0.5) / f64::from(SAMPLES_IN_A_CELL));
            shares.map(|share| cell[0] + share * (cell[1] - cell[0]))
        })
    }

    fn has_steep_keys(&self) -> bool {
        let mut poses = self.sample_distances().map(|distance| self.pose_at(distance));
        poses.any(|(pose, forward)| (pose.rotation * Vec3A::Y).dot(forward).abs() > STEEPEST_KEYED_UP)
    }

    fn curve_through(&mut self, keys: impl Iterator<Item = (Place, f32)>) -> Option<KeyCurve> {
        let (length, [start, end]) = (self.path.length(), self.range);
        let within_range = |distance: f64| if end > length && distance < start { distance + length } else { distance };

        let mut keys: Vec<_> =
            keys.map(|(at, value)| (within_range(self.path.distance_at(at)), f64::from(value))).collect();
        sort_by_number(&mut keys, |key| key.0);
        self.key_distances.extend(keys.iter().map(|&(distance, _)| distance));

        // Keys at both ends of a loop may differ on purpose, as by a whole turn.
        let spans_all =
            keys.first().zip(keys.last()).is_some_and(|(first, last)| last.0 - first.0 >= length * (1.0 - SAME_PLACE));
        KeyCurve::new(
            keys.into_iter().map(|(at, value)| (at, value, None)).collect(),
            self.range,
            self.is_whole_loop && !spans_all,
        )
    }
}

fn range_of(path: &SolvedPath, range: Option<[Place; 2]>) -> Result<[f64; 2], GenerateError> {
    let [from, to] = range.map_or([0.0, path.length()], |places| places.map(|place| path.distance_at(place)));
    ensure(from <= to || path.is_closed(), "range", "ends before it starts")?;

    // On a loop, two names for one place are a whole lap apart.
    let is_lap = path.is_closed()
        && range.is_some_and(|[first, last]| first != last)
        && (to - from).abs() <= SAME_PLACE * path.length();
    let to = if to < from || is_lap { to + path.length() } else { to };
    if to > from { Ok([from, to]) } else { Err(GenerateError::NoLength) }
}
