//! What is wrong or may surprise, with the ways to mend it. This is the one place that says so.
//!
//! The notes lie over a corner of the viewport, so that one coming or going moves nothing else.

use bevy_egui::egui::{Color32, CursorIcon, Frame, Label, Rect, RichText, Sense, Ui, UiBuilder, pos2};

use crate::editor::colors;
use crate::editor::commands::mending::{self, Mend, problems};
use crate::editor::commands::viewing::frame_selection;
use crate::editor::document::warnings::warnings_of;
use crate::editor::session::selection::Selection;
use crate::editor::session::state::Session;

/// More would hide the scene. The rest are counted, and come up as these are mended.
const MAX_LISTED: usize = 3;

// Sizes, in points.
const WIDTH: f32 = 290.0;
const MARGIN: f32 = 8.0;
const PADDING: f32 = 5.0;
const CORNER_RADIUS: f32 = 3.0;

const BACKGROUND: Color32 = Color32::from_black_alpha(215);

struct Note {
    text: String,
    color: Color32,
    mends: Vec<Mend>,
    /// What a click on it selects.
    knots: Vec<usize>,
}

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let (notes, count) = first_notes(session);
    let room = session.view.rect.shrink(MARGIN);
    let corner = Rect::from_min_max(pos2(room.left().max(room.right() - WIDTH), room.top()), room.max);
    let mut ui = ui.new_child(UiBuilder::new().id_salt("notes").max_rect(corner));

    let plate = Frame::new().fill(BACKGROUND).inner_margin(PADDING).corner_radius(CORNER_RADIUS);
    for note in notes {
        plate.show(&mut ui, |ui| show_note(ui, session, note));
    }
    if count > MAX_LISTED {
        plate.show(&mut ui, |ui| ui.colored_label(colors::WARNING, format!("And {} more.", count - MAX_LISTED)));
    }
}

/// Those that are listed, and how many there are in all.
fn first_notes(session: &Session) -> (Vec<Note>, usize) {
    let (problems, warnings) = (problems(session), session.document().map_or(&[][..], warnings_of));
    let count = problems.len() + warnings.len();

    let of_problems = problems.into_iter().map(|problem| Note {
        text: problem.text,
        color: if problem.is_error { colors::ERROR } else { colors::WARNING },
        mends: problem.mends,
        knots: Vec::from_iter(problem.knot),
    });
    let of_warnings = warnings.iter().map(|warning| Note {
        text: warning.to_string(),
        color: colors::WARNING,
        mends: Vec::new(),
        knots: vec![warning.from, warning.to],
    });
    (of_problems.chain(of_warnings).take(MAX_LISTED).collect(), count)
}

fn show_note(ui: &mut Ui, session: &mut Session, note: Note) {
    let label = ui.add(Label::new(RichText::new(note.text).color(note.color)).wrap().sense(Sense::click()));
    if !note.knots.is_empty() && label.on_hover_cursor(CursorIcon::PointingHand).clicked() {
        session.selection = Selection::of_knots(note.knots);
        session.drop_stale_indices();
        let view = &session.view;
        if session.selection_pivot().is_some_and(|at| view.project(at).is_none_or(|at| !view.rect.contains(at))) {
            frame_selection(session);
        }
    }

    if !note.mends.is_empty() {
        ui.horizontal_wrapped(|ui| {
            for mend in note.mends {
                if ui.button(mend.label()).clicked() {
                    mending::apply(session, mend);
                }
            }
        });
    }
}
