//! The editor with no world and no window.

mod editing;
mod files;
mod panels;

use bevy::prelude::*;
use bevy_egui::egui::{self, Event, Modifiers, PointerButton, Pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::session::Session;
use super::viewport::Scenery;
use crate::path::MotionPath;

fn zigzag() -> MotionPath {
    MotionPath::through([vec3(-6.0, 0.0, 0.0), vec3(-2.0, 1.0, 3.0), vec3(2.0, 0.0, -3.0), vec3(6.0, 2.0, 0.0)])
}

fn session_with(path: MotionPath, folder: &std::path::Path) -> Session {
    let mut session = Session::new(folder.into());
    session.adopt("rail".into(), path);
    session.is_playing = false;
    solve(&mut session);
    session
}

/// What the bridge and the plugin do in a game.
fn solve(session: &mut Session) {
    session.tidy();
    for document in &mut session.documents {
        let outcome = document.path.solve();
        (document.error, document.solved_space) = (outcome.clone().err(), document.space);
        document.solved = outcome.ok().or(document.solved.take());
    }
    let solved = session.document().and_then(|document| document.solved.clone());
    session.analysis.update(solved.as_ref(), session.preferences.coloring);
}

/// The whole editor, over a scene that is a floor one unit down.
#[derive(Deref, DerefMut)]
struct Editor(#[deref] Harness<'static, Session>, tempfile::TempDir);

impl Editor {
    fn new(path: MotionPath) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let show = |ui: &mut egui::Ui, session: &mut Session| {
            let mut cast = |ray: Ray3d| {
                Some((ray.get_point(ray.intersect_plane(Vec3::NEG_Y, InfinitePlane3d::new(Vec3::Y))?), Vec3::Y))
            };
            super::panels::show(ui, session, &mut Scenery { picture: None, preview: None, cast: &mut cast });
            solve(session);
        };
        let mut editor = Self(
            Harness::builder().with_size([1280.0, 720.0]).build_ui_state(show, session_with(path, folder.path())),
            folder,
        );
        editor.run_steps(3);
        editor
    }

    fn path(&self) -> &MotionPath {
        &self.state().document().unwrap().path
    }

    fn press(&mut self, label: &str) {
        self.get_all_by_label(label).last().unwrap().click();
        self.run_steps(4);
    }

    fn key(&mut self, modifiers: Modifiers, key: egui::Key) {
        self.key_press_modifiers(modifiers, key);
        self.run_steps(3);
    }

    fn on_screen(&self, point: Vec3) -> Pos2 {
        self.state().view.project(point).unwrap()
    }

    fn knot_on_screen(&self, knot: usize) -> Pos2 {
        self.on_screen(self.state().document().unwrap().knot_position(knot))
    }

    /// A drag in several frames, or a click if it goes nowhere.
    fn drag(&mut self, from: Pos2, to: Pos2, modifiers: Modifiers) {
        let button = |pos, pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers };
        let moves =
            [0.5, 0.8, 1.0].map(|share| Event::PointerMoved(from.lerp(to, share))).into_iter().filter(|_| from != to);
        for event in [Event::PointerMoved(from), button(from, true)].into_iter().chain(moves).chain([button(to, false)])
        {
            self.input_mut().events.extend([Event::ModifiersChanged(modifiers), event]);
            self.step();
        }
        self.input_mut().events.push(Event::ModifiersChanged(Modifiers::NONE));
        self.run_steps(3);
    }
}
