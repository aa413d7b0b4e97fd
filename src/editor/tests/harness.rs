//! Drives the editor through egui_kittest, and does for the session what the `ecs` module does in a game.

use std::path::Path;

use bevy::prelude::*;
use bevy_egui::egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, TouchPhase, Ui};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use tempfile::TempDir;

use crate::camerawork::{Sequence, Stage};
use crate::editor::document::preview::SequencePreview;
use crate::editor::panels::{self, PanelState};
use crate::editor::session::selection::Selection;
use crate::editor::session::state::Session;
use crate::editor::viewport::scene::{SceneAccess, SceneHit};
use crate::path::MotionPath;

const WINDOW_SIZE: [f32; 2] = [1280.0, 720.0];

/// Two clicks in a row are then a double-click, and those with settling between them are not.
const FRAME_SECONDS: f32 = 0.1;

/// Enough frames for an input to be read, for its edit to be solved, and for the result to be laid out.
const SETTLING_FRAMES: usize = 3;

pub(super) fn zigzag() -> MotionPath {
    MotionPath::through([vec3(-6.0, 0.0, 0.0), vec3(-2.0, 1.0, 3.0), vec3(2.0, 0.0, -3.0), vec3(6.0, 2.0, 0.0)])
}

/// A paused session with one solved path, called "rail".
pub(super) fn session_with(path: MotionPath, folder: &Path) -> Session {
    let mut session = Session::new(folder.into());
    session.adopt_document("rail".into(), path);
    session.is_playing = false;
    solve(&mut session);
    session
}

/// Solves every document, as the runtime would. A failure keeps the last good solution.
pub(super) fn solve(session: &mut Session) {
    session.settle();
    let optics = session.game_optics();
    if let Some(document) = session.sequence_mut() {
        match SequencePreview::new(&document.sequence, &Stage::default(), optics) {
            Ok(preview) => (document.preview, document.error) = (Some(preview), None),
            Err(error) => document.error = Some(error),
        }
    }

    for document in &mut session.documents {
        let outcome = document.path.solve();
        document.error = outcome.clone().err().filter(|_| !document.path.knots.is_empty());
        document.bottleneck = document.error.as_ref().and_then(|_| document.path.bottleneck());
        document.solved = outcome.ok().or(document.solved.take());
        document.solved_to_world = document.to_world;
    }
    session.update_analysis();
}

/// The scene is a floor one unit down.
fn hit_floor(ray: Ray3d) -> Option<SceneHit> {
    let distance = ray.intersect_plane(Vec3::NEG_Y, InfinitePlane3d::new(Vec3::Y))?;
    Some(SceneHit { point: ray.get_point(distance), normal: Vec3::Y })
}

/// What the harness keeps between frames.
#[derive(Default)]
struct FrameState {
    panels: PanelState,
    /// The paths and the current sequence, as they were last solved.
    solved: (Vec<MotionPath>, Option<Sequence>),
}

fn run_frame(ui: &mut Ui, session: &mut Session, state: &mut FrameState) {
    let mut scene = SceneAccess { picture: None, preview: None, cast_ray: &mut hit_floor };
    panels::show(ui, session, &mut state.panels, &mut scene);

    let paths = session.documents.iter().map(|document| document.path.clone()).collect();
    let now = (paths, session.sequence().map(|document| document.sequence.clone()));
    if now != state.solved {
        solve(session);
        state.solved = now;
    }
    session.documents.iter_mut().for_each(|document| document.solved_to_world = document.to_world);
    session.update_analysis();
}

/// The whole editor, with a folder of its own.
#[derive(Deref, DerefMut)]
pub(super) struct TestEditor {
    #[deref]
    harness: Harness<'static, Session>,
    pub folder: TempDir,
}

impl TestEditor {
    pub fn new(path: MotionPath) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let session = session_with(path, folder.path());
        let mut state = FrameState::default();
        let frame = move |ui: &mut Ui, session: &mut Session| run_frame(ui, session, &mut state);
        let harness =
            Harness::builder().with_size(WINDOW_SIZE).with_step_dt(FRAME_SECONDS).build_ui_state(frame, session);

        let mut editor = Self { harness, folder };
        editor.settle();
        editor
    }

    pub fn settle(&mut self) {
        self.run_steps(SETTLING_FRAMES);
    }

    pub fn path(&self) -> &MotionPath {
        &self.state().document().unwrap().path
    }

    pub fn select_knot(&mut self, knot: usize) {
        self.state_mut().selection = Selection::of_knots([knot]);
        self.run_steps(2);
    }

    pub fn sequence(&self) -> &Sequence {
        &self.state().sequence().unwrap().sequence
    }

    /// Clicks the last widget that has a label. In a menu, a shortcut may follow that.
    pub fn press(&mut self, label: &str) {
        self.query_all_by_label(label).last().unwrap_or_else(|| self.get_by_label_contains(label)).scroll_to_me();
        self.settle();
        self.query_all_by_label(label).last().unwrap_or_else(|| self.get_by_label_contains(label)).click();
        self.step();
        self.settle();
    }

    pub fn press_each(&mut self, labels: &[&str]) {
        for label in labels {
            self.press(label);
        }
    }

    pub fn key(&mut self, modifiers: Modifiers, key: Key) {
        self.key_press_modifiers(modifiers, key);
        self.settle();
    }

    pub fn on_screen(&self, point: Vec3) -> Pos2 {
        self.state().view.project(point).unwrap()
    }

    pub fn knot_on_screen(&self, knot: usize) -> Pos2 {
        self.on_screen(self.state().document().unwrap().knot_position(knot))
    }

    pub fn click(&mut self, at: Pos2, modifiers: Modifiers) {
        self.drag(at, at, modifiers);
    }

    pub fn right_click(&mut self, at: Pos2) {
        self.drag_with(PointerButton::Secondary, at, at, Modifiers::NONE);
    }

    pub fn double_click(&mut self, pos: Pos2) {
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        self.send(Event::PointerMoved(pos), modifiers);
        for pressed in [true, false, true, false] {
            self.send(Event::PointerButton { pos, button, pressed, modifiers }, modifiers);
        }
        self.settle();
        self.settle();
    }

    /// Scrolls at a place, and waits until that has died away.
    pub fn wheel(&mut self, at: Pos2, points: f32) {
        let (unit, modifiers) = (MouseWheelUnit::Point, Modifiers::NONE);
        self.send(Event::PointerMoved(at), modifiers);
        self.send(
            Event::MouseWheel { unit, delta: [0.0, points].into(), modifiers, phase: TouchPhase::Move },
            modifiers,
        );
        self.run_steps(10);
    }

    /// Opens a file from the dialog's list, which is read on another thread.
    pub fn pick_file(&mut self, name: &str) {
        for _ in 0..1000 {
            if self.query_by_label_contains(name).is_some() {
                break;
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
            self.step();
        }
        self.press(name);
        self.key(Modifiers::NONE, Key::Enter);
    }

    /// Replaces the text of the field that has the focus.
    pub fn type_and_enter(&mut self, text: &str) {
        self.key(Modifiers::COMMAND, Key::A);
        self.send(Event::Text(text.into()), Modifiers::NONE);
        self.key(Modifiers::NONE, Key::Enter);
    }

    pub fn middle_of(&self, label: &str) -> Pos2 {
        self.get_by_label(label).rect().center()
    }

    /// Drags the widget that has a label by so many points.
    pub fn drag_by(&mut self, label: &str, x: f32, y: f32) {
        let from = self.middle_of(label);
        self.drag(from, Pos2::new(from.x + x, from.y + y), Modifiers::NONE);
    }

    /// A drag in several frames.
    pub fn drag(&mut self, from: Pos2, to: Pos2, modifiers: Modifiers) {
        self.drag_with(PointerButton::Primary, from, to, modifiers);
    }

    pub fn drag_with(&mut self, button: PointerButton, from: Pos2, to: Pos2, modifiers: Modifiers) {
        self.send(Event::PointerMoved(from), modifiers);
        self.send(Event::PointerButton { pos: from, button, pressed: true, modifiers }, modifiers);
        if from != to {
            for share in [0.5, 0.8, 1.0] {
                self.send(Event::PointerMoved(from.lerp(to, share)), modifiers);
            }
        }
        self.send(Event::PointerButton { pos: to, button, pressed: false, modifiers }, modifiers);

        self.input_mut().events.push(Event::ModifiersChanged(Modifiers::NONE));
        self.settle();
    }

    /// Runs one frame with an event in it.
    fn send(&mut self, event: Event, modifiers: Modifiers) {
        self.input_mut().events.extend([Event::ModifiersChanged(modifiers), event]);
        self.step();
    }
}
