//! The description of a cutscene: a component, an asset and a file in one type.

use std::borrow::Cow;
use std::collections::BTreeMap;

use bevy::prelude::*;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::clip::ActorClip;
use super::shot::{Movement, Shot};
use super::tracks::{Actor, Cue};
use super::values::{ValueKey, value_of};
use crate::camerawork::impulse::Impulse;
use crate::camerawork::target::Target;
use crate::geometry::is_default;
use crate::path::{Knot, MotionPath, PathError};

/// Keeps a camera's near plane out of the walls, in a level that is measured in metres.
const DEFAULT_CLEARANCE: f32 = 0.3;

/// A cutscene: shots one after another, with actors, cues and impulses on the same clock.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::{cinema::*, prelude::*};
/// let crane = MotionPath::through([vec3(9.0, 1.0, 9.0), vec3(4.0, 6.0, 9.0)]);
/// let sequence = Sequence::of([
///     Shot::new(crane, 4.0).with_blend(1.5).with_framing(Framing::on("Gate")),
///     Shot::new(vec3(1.0, 1.7, 3.0), 2.0).with_framing(Framing::on("Hero")).with_lens(Lens::from_focal_length(85.0)),
/// ])
/// .with_cue("open the gate", 3.0)
/// .back_to_gameplay(1.0);
///
/// assert_eq!(sequence.duration(), 7.0);
/// ```
///
/// As a component it is solved whenever it changes, so spawn it ahead of time. It is placed by the position and the
/// rotation of its entity. Its shots and blends go round the [`Obstacle`](crate::Obstacle)s of the world, as a path's
/// do. An [`AvoidObstacles`](crate::AvoidObstacles) beside it can narrow its layers, widen its clearance or keep it in
/// a plane.
#[derive(Component, Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[cfg_attr(feature = "asset", derive(Asset))]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform)]
#[serde(remote = "Self", deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct Sequence {
    #[serde(default)]
    #[reflect(ignore, clone)]
    version: SequenceVersion,
    /// In the order in which they are seen.
    #[entities]
    pub shots: Vec<Shot>,
    /// The seconds of a blend back to the gameplay camera, after the last shot. Zero is a cut. With none, which is the
    /// default, the last picture holds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub to_gameplay: Option<f64>,
    /// The entities that the sequence moves, besides the camera.
    #[entities]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub actors: Vec<Actor>,
    /// Named times that trigger events. The [`Marker`](crate::Marker)s on the paths of shots and actors are cues too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cues: Vec<Cue>,
    /// The animations that it plays.
    #[entities]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[reflect(default)]
    pub clips: Vec<ActorClip>,
    /// The game's own values by name, each with its keys in order of time. See [`Self::value_at`].
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[reflect(default)]
    pub values: BTreeMap<String, Vec<ValueKey>>,
    /// The impulses that shake the camera.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub impulses: Vec<Impulse>,
    /// The least gap between the camera and the world's obstacles. The default is 0.3. At zero it may touch them.
    #[serde(default = "default_clearance")]
    pub clearance: f32,
    /// `None` if the saved data has no such field. See [`Self::layers`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[reflect(default)]
    layers: Option<u32>,
    /// Fallback positions for names that no entity has: outside a game, or before the game has spawned the entity.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub stand_ins: BTreeMap<String, Vec3>,
    #[serde(skip)]
    files: BTreeMap<String, MotionPath>,
}

fn default_clearance() -> f32 {
    DEFAULT_CLEARANCE
}

/// A version that this release can read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "u32")]
struct SequenceVersion;

impl TryFrom<f64> for SequenceVersion {
    type Error = String;

    fn try_from(version: f64) -> Result<Self, String> {
        let known = Sequence::FORMAT_VERSION;
        let unknown = || format!("this is a sequence of version {version}, and this release reads version {known}");
        (version == f64::from(known)).then_some(Self).ok_or_else(unknown)
    }
}

impl From<SequenceVersion> for u32 {
    fn from(_: SequenceVersion) -> Self {
        Sequence::FORMAT_VERSION
    }
}

impl Serialize for Sequence {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let layers = Some(self.layers()).filter(|&layers| layers != u32::MAX || self.clearance == 0.0);
        Self::serialize(&Self { layers, ..self.clone() }, serializer)
    }
}

impl<'de> Deserialize<'de> for Sequence {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::deserialize(deserializer).map(|read| Self { layers: Some(read.layers()), ..read })
    }
}

impl Default for Sequence {
    fn default() -> Self {
        let (version, shots, actors, cues, impulses, stand_ins, files) = default();
        Self {
            version,
            shots,
            to_gameplay: None,
            actors,
            cues,
            clips: Vec::new(),
            values: BTreeMap::new(),
            impulses,
            clearance: DEFAULT_CLEARANCE,
            layers: Some(u32::MAX),
            stand_ins,
            files,
        }
    }
}

impl Sequence {
    /// The newest version of the file format.
    pub const FORMAT_VERSION: u32 = 1;

    /// A sequence of these shots.
    pub fn of(shots: impl IntoIterator<Item = Shot>) -> Self {
        Self { shots: shots.into_iter().collect(), ..default() }
    }

    /// Ends it with a blend of so many seconds back to the gameplay camera. Zero is a cut.
    #[must_use]
    pub fn back_to_gameplay(self, seconds: f64) -> Self {
        Self { to_gameplay: Some(seconds), ..self }
    }

    /// Adds an actor.
    #[must_use]
    pub fn with_actor(mut self, actor: Actor) -> Self {
        self.actors.push(actor);
        self
    }

    /// Adds a cue.
    #[must_use]
    pub fn with_cue(mut self, name: impl Into<String>, time: f64) -> Self {
        self.cues.push(Cue::new(name, time));
        self
    }

    /// Adds a cue that lasts for so many seconds.
    #[must_use]
    pub fn with_lasting_cue(mut self, name: impl Into<String>, time: f64, duration: f64) -> Self {
        self.cues.push(Cue { duration, ..Cue::new(name, time) });
        self
    }

    /// Adds an animation.
    #[must_use]
    pub fn with_clip(mut self, clip: ActorClip) -> Self {
        self.clips.push(clip);
        self
    }

    /// Sets the keys of a named value.
    #[must_use]
    pub fn with_value(mut self, name: impl Into<String>, keys: impl IntoIterator<Item = impl Into<ValueKey>>) -> Self {
        self.values.insert(name.into(), keys.into_iter().map(Into::into).collect());
        self
    }

    /// A named value at a time, if it has any keys. It holds before the first and after the last.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_motion_paths::cinema::*;
    /// let sequence = Sequence::of([Shot::new(Vec3::X, 5.0)])
    ///     .with_value("fade", [(0.0, 1.0), (2.0, 0.0)])
    ///     .with_lasting_cue("Who goes there?", 1.0, 2.5);
    ///
    /// assert_eq!(sequence.value_at("fade", 1.0), Some(0.5));
    /// assert_eq!(sequence.cues_at(3.0).count(), 1);
    /// ```
    pub fn value_at(&self, name: &str, time: f64) -> Option<f32> {
        value_of(self.values.get(name)?, time)
    }

    /// The cues that have started by a time, and have not yet ended.
    pub fn cues_at(&self, time: f64) -> impl Iterator<Item = &Cue> {
        self.cues.iter().filter(move |cue| (cue.time..cue.time + cue.duration).contains(&time))
    }

    /// Adds an impulse.
    #[must_use]
    pub fn with_impulse(mut self, impulse: Impulse) -> Self {
        self.impulses.push(impulse);
        self
    }

    /// Sets the least gap to obstacles.
    #[must_use]
    pub fn with_clearance(self, clearance: f32) -> Self {
        Self { clearance, ..self }
    }

    /// Sets the layers whose obstacles the camera avoids. With 0 it ignores them all.
    #[must_use]
    pub fn with_layers(self, layers: u32) -> Self {
        Self { layers: Some(layers), ..self }
    }

    /// A bit for each layer whose obstacles the camera avoids. The default is all.
    ///
    /// A file or a saved world that has a clearance of zero and gives no layers avoids none.
    pub fn layers(&self) -> u32 {
        self.layers.unwrap_or(if self.clearance == 0.0 { 0 } else { u32::MAX })
    }

    /// Sets the position to use while no entity has this name.
    #[must_use]
    pub fn with_stand_in(mut self, name: impl Into<String>, position: Vec3) -> Self {
        self.stand_ins.insert(name.into(), position);
        self
    }

    /// The seconds of its shots, and of its blend back to gameplay.
    pub fn duration(&self) -> f64 {
        self.shots.iter().map(|shot| shot.duration).sum::<f64>() + self.to_gameplay.unwrap_or(0.0)
    }

    /// The files of paths that it names.
    pub fn path_files(&self) -> impl Iterator<Item = &str> {
        self.movements()
            .filter_map(|movement| if let Movement::File(file) = movement { Some(file.as_str()) } else { None })
    }

    /// Supplies the path for one of [`Self::path_files`]. Loading from a file or as an asset does this.
    pub fn provide_path(&mut self, file: impl Into<String>, path: MotionPath) {
        self.files.insert(file.into(), path);
    }

    /// Whether solving it takes a few milliseconds at most, in a world with no obstacles.
    pub(crate) fn is_cheap_to_solve(&self) -> bool {
        self.movements().all(|movement| self.path_of(movement).map_or(true, |path| path.is_cheap_to_solve()))
    }

    /// The distinct targets of its shots, except for points.
    pub(crate) fn targets(&self) -> Vec<Target> {
        let mut targets = Vec::new();
        for shot in &self.shots {
            let subjects = shot.framing.subjects.iter().map(|subject| &subject.target);
            for target in subjects.chain(shot.lens.targets()).chain(&shot.relative_to) {
                if !matches!(target, Target::Point(_)) && !targets.contains(target) {
                    targets.push(target.clone());
                }
            }
        }
        targets
    }

    pub(crate) fn movements(&self) -> impl Iterator<Item = &Movement> {
        self.shots.iter().map(|shot| &shot.camera).chain(self.actors.iter().map(|actor| &actor.movement))
    }

    pub(crate) fn movements_mut(&mut self) -> impl Iterator<Item = &mut Movement> {
        let of_actors = self.actors.iter_mut().map(|actor| &mut actor.movement);
        self.shots.iter_mut().map(|shot| &mut shot.camera).chain(of_actors)
    }

    /// Renames the path files that the sequence names, and the mesh files that its inline paths name.
    pub(crate) fn rename_files(&mut self, new_name: &dyn Fn(&str) -> String) {
        for movement in self.movements_mut() {
            match movement {
                Movement::File(file) => *file = new_name(file),
                Movement::Path(path) => path.rename_mesh_files(new_name),
                Movement::Pose { .. } | Movement::Auto(_) => (),
            }
        }
        self.files = std::mem::take(&mut self.files).into_iter().map(|(file, path)| (new_name(&file), path)).collect();
    }

    /// A movement as a path. A pose becomes a path with a single knot, which for a shot that places itself is at the origin.
    pub(crate) fn path_of<'a>(&'a self, movement: &'a Movement) -> Result<Cow<'a, MotionPath>, PathError> {
        match movement {
            &Movement::Pose { position, rotation, look_at } => {
                let mut knot = Knot::new(position);
                (knot.rotation, knot.look_at) = (rotation, look_at);
                Ok(Cow::Owned(MotionPath::through([knot])))
            }
            Movement::Path(path) => Ok(Cow::Borrowed(path)),
            Movement::Auto(_) => Ok(Cow::Owned(MotionPath::through([Vec3::ZERO]))),
            Movement::File(file) => self.files.get(file).map(Cow::Borrowed).ok_or_else(|| PathError::Load {
                reason: format!("{file:?} has not been read; load the sequence from a file, or use `provide_path`"),
            }),
        }
    }
}
