//! The commands that menus, buttons and keys share.

use bevy::prelude::*;
use bevy_egui::egui::{Key, KeyboardShortcut, Modifiers};

use super::edits;
use super::session::{Purpose, Selection, Session};
use crate::path::{Knot, MotionPath, Place, Tolerance};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    New,
    Ask(Purpose),
    Save,
    Undo,
    Redo,
    SelectAll,
    Delete,
    InsertAtPlayhead,
    Reverse,
    ToggleClosed,
    Split,
    Join(usize),
    RemovePath,
    AddMarker,
    Frame,
    KeyView,
    LookThrough,
    Record,
    Play,
    Help,
}

impl Action {
    /// Those with a shortcut. One with Shift comes before the same keys without it.
    pub const KEYED: [Self; 18] = [
        Self::New,
        Self::Ask(Purpose::Open),
        Self::Ask(Purpose::SaveAs),
        Self::Save,
        Self::Ask(Purpose::Export),
        Self::Redo,
        Self::Undo,
        Self::SelectAll,
        Self::Delete,
        Self::InsertAtPlayhead,
        Self::ToggleClosed,
        Self::AddMarker,
        Self::Frame,
        Self::KeyView,
        Self::LookThrough,
        Self::Record,
        Self::Play,
        Self::Help,
    ];

    pub fn label(self) -> &'static str {
        self.describe().0
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        self.describe().1
    }

    fn describe(self) -> (&'static str, Option<KeyboardShortcut>) {
        let with = |modifiers, key| Some(KeyboardShortcut::new(modifiers, key));
        let (plain, command) = (|key| with(Modifiers::NONE, key), |key| with(Modifiers::COMMAND, key));
        match self {
            Self::New => ("New path", command(Key::N)),
            Self::Ask(Purpose::Open) => ("Open…", command(Key::O)),
            Self::Ask(Purpose::Import) => ("Import…", None),
            Self::Ask(Purpose::SaveAs) => ("Save as…", with(Modifiers::COMMAND | Modifiers::SHIFT, Key::S)),
            Self::Ask(Purpose::Export) => ("Export…", command(Key::E)),
            Self::Save => ("Save", command(Key::S)),
            Self::Undo => ("Undo", command(Key::Z)),
            Self::Redo => ("Redo", with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)),
            Self::SelectAll => ("Select all knots", command(Key::A)),
            Self::Delete => ("Delete selection", plain(Key::Delete)),
            Self::InsertAtPlayhead => ("Insert knot at playhead", plain(Key::I)),
            Self::Reverse => ("Reverse", None),
            Self::ToggleClosed => ("Close or open loop", plain(Key::C)),
            Self::Split => ("Split at knot", None),
            Self::Join(_) => ("Join", None),
            Self::RemovePath => ("Remove path", None),
            Self::AddMarker => ("Add marker", plain(Key::M)),
            Self::Frame => ("Frame", plain(Key::F)),
            Self::KeyView => ("Key view", plain(Key::K)),
            Self::LookThrough => ("Look through", plain(Key::L)),
            Self::Record => ("Record flight", plain(Key::R)),
            Self::Play => ("Play or pause", plain(Key::Space)),
            Self::Help => ("Help", plain(Key::F1)),
        }
    }
}

impl Session {
    pub fn can(&self, action: Action) -> bool {
        let (path, knot) = (self.document().map(|document| &document.path), self.selection.only_knot());
        match action {
            Action::New
            | Action::Ask(Purpose::Open | Purpose::Import)
            | Action::KeyView
            | Action::Record
            | Action::Play
            | Action::Help => true,
            Action::Undo => !self.history.past.is_empty(),
            Action::Redo => !self.history.future.is_empty(),
            Action::Delete => self.selection != Selection::default(),
            Action::LookThrough => knot.is_some(),
            Action::Split => {
                path.zip(knot).is_some_and(|(path, knot)| path.closed || (knot > 0 && knot + 1 < path.knots.len()))
            }
            Action::Join(other) => {
                self.current != Some(other)
                    && path.is_some_and(|path| !path.closed)
                    && !self.documents[other].is_removed
            }
            Action::AddMarker | Action::InsertAtPlayhead => {
                self.document().is_some_and(|document| document.matching().is_some())
            }
            _ => path.is_some(),
        }
    }

    pub fn perform(&mut self, action: Action) {
        if !self.can(action) {
            return;
        }
        self.drag = None;
        match action {
            Action::New => _ = self.add("New path", MotionPath::default()),
            Action::Ask(purpose) => self.ask_for_file(purpose),
            Action::Save => self.save(),
            Action::Undo => self.undo(),
            Action::Redo => self.redo(),
            Action::Frame => self.frame(),
            Action::KeyView => self.key_view(),
            Action::Record => self.toggle_recording(),
            Action::Play => self.is_playing ^= true,
            Action::Help => self.preferences.shows_help ^= true,
            Action::InsertAtPlayhead => self.insert_at(self.playhead),
            _ => self.current.into_iter().for_each(|current| self.edit(current, action)),
        }
        self.tidy();
    }

    fn edit(&mut self, current: usize, action: Action) {
        let (knot, document) = (self.selection.only_knot().unwrap_or(0), &mut self.documents[current]);
        let count = document.path.knots.len();
        match action {
            Action::SelectAll => self.selection = Selection::of_knots(0..count),
            Action::Delete => {
                let Selection { knots, obstacle } = std::mem::take(&mut self.selection);
                edits::remove(&mut document.path, &knots);
                obstacle.into_iter().for_each(|obstacle| _ = document.path.obstacles.remove(obstacle));
            }
            Action::Reverse => {
                edits::reverse(&mut document.path);
                self.selection.knots = self.selection.knots.iter().map(|knot| count - 1 - knot).collect();
            }
            Action::ToggleClosed => document.path.closed ^= true,
            Action::Split => {
                self.selection = default();
                if let Some(tail) = edits::split(&mut document.path, knot) {
                    let (name, space) = (document.name.clone(), document.space);
                    self.add(&name, tail).space = space;
                }
            }
            Action::Join(other) => {
                let Ok([document, other]) = self.documents.get_disjoint_mut([current, other]) else { return };
                edits::join(&mut document.path, &other.path, document.space.inverse() * other.space);
                other.is_removed = true;
            }
            Action::RemovePath => document.is_removed = true,
            Action::AddMarker => {
                let name = format!("marker {}", document.path.markers.len() + 1);
                document.path.markers.push(crate::path::Marker::new(name, Place::Time(self.playhead)));
            }
            Action::LookThrough => {
                let (own, time) =
                    (&document.path.knots[knot], document.matching().map(|solved| solved.time_at(Place::Knot(knot))));
                let pose = time.and_then(|time| document.pose_at(time));
                let rotation =
                    own.rotation.map(|key| document.rotation() * key.normalize()).or(pose.map(|pose| pose.rotation));
                self.view.look_from(
                    pose.map_or(document.knot_position(knot), |pose| pose.translation.into()),
                    rotation.unwrap_or(self.view.rotation),
                );
                self.view.fov = own.fov.unwrap_or(self.view.fov);
                (self.playhead, self.is_playing) = (time.unwrap_or(self.playhead), false);
            }
            _ => (),
        }
    }

    /// Adds a knot, given in the world, after the selection or else at the end.
    pub fn add_knot(&mut self, mut knot: Knot) {
        let current = self.current.unwrap_or_else(|| {
            self.add("New path", MotionPath::default());
            self.documents.len() - 1
        });
        let document = &mut self.documents[current];
        knot.position = document.space.inverse().transform_point3(knot.position);
        knot.rotation = knot.rotation.map(|rotation| document.rotation().inverse() * rotation);
        let index = self.selection.knots.last().map_or(document.path.knots.len(), |last| last + 1);
        edits::insert(&mut document.path, index, knot);
        self.selection = Selection::of_knots([index]);
    }

    pub fn insert_at(&mut self, time: f64) {
        match self.document_mut().and_then(|document| edits::insert_at(&mut document.path, time)) {
            Some(index) => self.selection = Selection::of_knots([index]),
            None => self.complain("A knot can only be inserted between two others."),
        }
    }

    fn view_as_knot(&self) -> Knot {
        let knot = Knot::new(self.view.position);
        if self.view.is_flat {
            knot.with_rotation(Quat::IDENTITY)
        } else {
            knot.with_rotation(self.view.rotation).with_fov(self.view.fov)
        }
    }

    fn key_view(&mut self) {
        let (view, selected) = (self.view_as_knot(), self.selection.only_knot());
        // Keying from where the selected knot is, as after looking through it, aims that knot anew.
        match selected
            .zip(self.document_mut())
            .filter(|(knot, document)| document.knot_position(*knot).distance(view.position) < 1e-3)
        {
            Some((knot, document)) => {
                let rotation = view.rotation.map(|rotation| document.rotation().inverse() * rotation);
                (document.path.knots[knot].rotation, document.path.knots[knot].fov) = (rotation, view.fov);
            }
            None => self.add_knot(view),
        }
        self.say(format!("Keyed the view as knot {}.", self.selection.only_knot().unwrap_or_default()));
    }

    fn toggle_recording(&mut self) {
        let Some(mut poses) = self.flight.take() else {
            self.flight = Some(vec![self.view_as_knot().with_time(0.0)]);
            return self.say("Recording. Fly the view, then press R again.");
        };
        // The wait before and after the flight is no part of it.
        let moves = |pair: &[Knot]| (pair[0].position, pair[0].rotation) != (pair[1].position, pair[1].rotation);
        let (Some(first), Some(last)) = (poses.windows(2).position(moves), poses.windows(2).rposition(moves)) else {
            return self.complain("The view did not move, so nothing was recorded.");
        };
        let recording = MotionPath::through(poses.drain(first..last + 2));
        let length: f32 = recording.knots.windows(2).map(|pair| pair[0].position.distance(pair[1].position)).sum();
        match recording.smoothed(Tolerance::new(
            (0.015 * length).clamp(1e-3, 0.03 * self.view.distance.max(1.0)),
            4_f32.to_radians(),
        )) {
            Ok(path) => {
                self.say(format!("Smoothed {} poses into {} knots.", recording.knots.len(), path.knots.len()));
                self.add("Flight", path);
            }
            Err(error) => self.complain(error),
        }
    }

    /// Lets time pass for the playhead and for a recording.
    pub fn advance(&mut self, seconds: f64) {
        let view = self.view_as_knot();
        if let Some(poses) = self.flight.as_mut().filter(|poses| seconds > 0.0 && poses.len() < MotionPath::MAX_KNOTS) {
            poses.push(view.with_time(poses.last().and_then(|last| last.time).unwrap_or(0.0) + seconds));
        }
        if let Some((start, end)) = self
            .document()
            .and_then(|document| document.solved.as_ref())
            .map(|solved| (solved.start_time(), solved.end_time()))
        {
            let next = self.playhead + if self.is_playing { seconds } else { 0.0 };
            self.playhead = if next > end && self.is_playing { start } else { next.clamp(start, end) };
        }
    }

    /// Brings the selection into view, or else the whole path.
    pub fn frame(&mut self) {
        let Some(document) = self.document() else { return };
        let is_chosen = |knot: &usize| self.selection.knots.contains(knot) || self.selection == Selection::default();
        let grip = self.selection.obstacle.and_then(|obstacle| edits::grip(&document.path.obstacles[obstacle]));
        let knots = (0..document.path.knots.len()).filter(is_chosen).map(|knot| document.knot_position(knot));
        let points: Vec<Vec3> = knots
            .chain(grip.map(|grip| document.space.transform_point3(grip)))
            .filter(|point| point.is_finite())
            .collect();
        self.view.frame(&points);
    }
}
