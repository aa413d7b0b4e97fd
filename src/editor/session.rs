//! Everything that the editor knows.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::analysis::Analysis;
use super::history::History;
use super::manipulator::Drag;
use super::storage::Storage;
use super::view::View;
use crate::path::{Knot, MotionPath, PathError, SolvedPath};

/// One path. Documents are never dropped, so that history can refer to them by index.
#[derive(Default)]
pub(super) struct Document {
    pub name: String,
    pub path: MotionPath,
    /// Whether it has been deleted, or joined to another.
    pub is_removed: bool,
    /// Its state at the end of the last step of history. `None` if it did not exist.
    pub committed: Option<Arc<MotionPath>>,
    pub storage: Storage,
    /// From the path's own space to the world, and the same for its solved form.
    pub space: Affine3A,
    pub solved_space: Affine3A,
    pub solved: Option<SolvedPath>,
    pub error: Option<PathError>,
    pub is_solving: bool,
}

impl Document {
    pub fn present(&self) -> Option<&MotionPath> {
        (!self.is_removed).then_some(&self.path)
    }

    pub fn is_unsaved(&self) -> bool {
        self.present().is_some_and(|path| {
            self.storage.saved.as_deref().map_or(!path.knots.is_empty(), |saved| differ(saved, path))
        })
    }

    pub fn knot_position(&self, knot: usize) -> Vec3 {
        self.space.transform_point3(self.path.knots[knot].position)
    }

    pub fn rotation(&self) -> Quat {
        crate::runtime::rotation_of(&self.space)
    }

    /// The solved pose at a time, in the world.
    pub fn pose_at(&self, time: f64) -> Option<Isometry3d> {
        let pose = self.solved.as_ref()?.pose_at_time(time);
        Some(Isometry3d::new(self.solved_space.transform_point3a(pose.translation), self.rotation() * pose.rotation))
    }

    /// The solved path, unless it is of an earlier set of knots.
    pub fn matching(&self) -> Option<&SolvedPath> {
        self.solved.as_ref().filter(|solved| solved.knot_count() == self.path.knots.len())
    }
}

/// Like `!=`, but a path with a NaN in it does not differ from itself for ever.
pub(super) fn differ(a: &MotionPath, b: &MotionPath) -> bool {
    let is_sound = |path: &MotionPath| MotionPath::eq(path, path);
    a != b && (is_sound(a) || is_sound(b) || format!("{a:?}") != format!("{b:?}"))
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Selection {
    pub knots: BTreeSet<usize>,
    pub obstacle: Option<usize>,
}

impl Selection {
    pub fn of_knots(knots: impl IntoIterator<Item = usize>) -> Self {
        Self { knots: knots.into_iter().collect(), obstacle: None }
    }

    pub fn of_obstacle(obstacle: usize) -> Self {
        Self { obstacle: Some(obstacle), ..default() }
    }

    pub fn only_knot(&self) -> Option<usize> {
        self.knots.first().copied().filter(|_| self.knots.len() == 1)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Coloring {
    #[default]
    Plain,
    Speed,
    Clearance,
    Residual,
}

pub(super) struct Preferences {
    pub snaps: bool,
    pub grid: f32,
    pub angle_step: f32,
    /// How far above the scene a clicked knot is placed.
    pub lift: f32,
    pub coloring: Coloring,
    pub shows_comb: bool,
    pub ghosts: usize,
    pub shows_preview: bool,
    pub shows_help: bool,
}

/// A question that must be answered before anything else is done.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Dialog {
    File { purpose: Purpose, name: String, z_up: bool, problem: Option<String>, is_overwrite: bool },
    ChangedOnDisk(usize),
    Recover { document: Option<usize>, file: PathBuf },
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    Open,
    Import,
    SaveAs,
    Export,
}

#[derive(Resource)]
pub(super) struct Session {
    pub documents: Vec<Document>,
    pub current: Option<usize>,
    pub selection: Selection,
    pub history: History,
    pub view: View,
    pub drag: Option<Drag>,
    pub playhead: f64,
    pub is_playing: bool,
    /// The poses of a flight that is being recorded.
    pub flight: Option<Vec<Knot>>,
    pub analysis: Analysis,
    pub preferences: Preferences,
    /// The last is the one shown.
    pub dialogs: Vec<Dialog>,
    /// What the last command had to say, and whether that is bad news.
    pub status: (String, bool),
    /// Where files go unless they are told otherwise.
    pub folder: PathBuf,
    pub wants_to_quit: bool,
}

impl Session {
    pub fn new(folder: PathBuf) -> Self {
        let preferences = Preferences {
            snaps: false,
            grid: 0.5,
            angle_step: 15_f32.to_radians(),
            lift: 1.5,
            coloring: Coloring::Plain,
            shows_comb: false,
            ghosts: 0,
            shows_preview: true,
            shows_help: false,
        };
        Self {
            documents: Vec::new(),
            current: None,
            selection: default(),
            history: default(),
            view: default(),
            drag: None,
            playhead: 0.0,
            is_playing: true,
            flight: None,
            analysis: default(),
            preferences,
            dialogs: Vec::new(),
            status: default(),
            folder,
            wants_to_quit: false,
        }
    }

    pub fn document(&self) -> Option<&Document> {
        self.current.map(|current| &self.documents[current])
    }

    pub fn document_mut(&mut self) -> Option<&mut Document> {
        self.current.map(|current| &mut self.documents[current])
    }

    /// The documents that have not been removed, with their indices.
    pub fn listed(&self) -> impl Iterator<Item = (usize, &Document)> {
        self.documents.iter().enumerate().filter(|(_, document)| !document.is_removed)
    }

    /// Adds a path that the user has made, and turns to it.
    pub fn add(&mut self, name: &str, path: MotionPath) -> &mut Document {
        let is_free = |name: &String| self.listed().all(|(_, other)| other.name != *name);
        let name = std::iter::once(name.into())
            .chain((2..).map(|number| format!("{name} {number}")))
            .find(is_free)
            .unwrap_or_default();
        self.documents.push(Document { name, path, ..default() });
        let index = self.documents.len() - 1;
        self.turn_to(index);
        &mut self.documents[index]
    }

    /// Takes in a path that exists already, which is no step of history.
    pub fn adopt(&mut self, name: String, path: MotionPath) -> usize {
        let state = Some(Arc::new(path.clone()));
        self.documents.push(Document {
            name,
            path,
            committed: state.clone(),
            storage: Storage { saved: state, ..default() },
            ..default()
        });
        self.documents.len() - 1
    }

    pub fn turn_to(&mut self, document: usize) {
        if self.current.replace(document) != Some(document) {
            (self.selection, self.drag) = (default(), None);
        }
    }

    /// Forgets whatever no longer exists.
    pub fn tidy(&mut self) {
        if self.document().is_none_or(|document| document.is_removed) {
            let first = self.listed().next().map(|(index, _)| index);
            (self.current, self.selection, self.drag) = (first, default(), None);
        }
        let (knots, obstacles) =
            self.document().map_or((0, 0), |document| (document.path.knots.len(), document.path.obstacles.len()));
        self.selection.knots.retain(|&knot| knot < knots);
        self.selection.obstacle.take_if(|obstacle| *obstacle >= obstacles);
    }

    pub fn say(&mut self, news: impl Into<String>) {
        self.status = (news.into(), false);
    }

    pub fn complain(&mut self, problem: impl ToString) {
        self.status = (problem.to_string(), true);
    }
}
