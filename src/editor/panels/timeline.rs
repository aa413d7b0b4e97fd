//! The playhead, and knots and markers in time.

use bevy_egui::egui::{self, Align2, Color32, FontId, Rect, Sense, Stroke, Ui, WidgetInfo, WidgetType, pos2, vec2};

use super::super::analysis::MOST_KNOTS;
use super::super::edits;
use super::super::overlay::{KNOT, MARKER, SELECTED};
use super::super::session::{Selection, Session};
use crate::path::Place;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        ui.vertical(|ui| {
            session.is_playing ^= ui
                .add_sized([56.0, 20.0], egui::Button::new(if session.is_playing { "Pause" } else { "Play" }))
                .clicked();
            ui.add_sized([56.0, 18.0], egui::Label::new(format!("{:.2} s", session.playhead)));
        });
        track(ui, session);
    });
}

fn track(ui: &mut Ui, session: &mut Session) {
    let (rect, bar) = ui.allocate_exact_size(vec2(ui.available_width(), 44.0), Sense::click_and_drag());
    bar.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, "Timeline"));
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 3.0, ui.visuals().extreme_bg_color);
    let Some(document) = session.current.map(|current| &mut session.documents[current]) else { return };
    let Some(solved) = document.matching().cloned() else { return };
    // The scale stands still during a drag, or moving the last knot would move it too.
    let held = ui.data(|data| data.get_temp(bar.id)).filter(|_| ui.input(|input| input.pointer.any_down()));
    let (start, length): (f64, f64) = held.unwrap_or((solved.start_time(), 1.06 * solved.duration().max(1e-3)));
    ui.data_mut(|data| data.insert_temp(bar.id, (start, length)));
    let inner = rect.shrink2(vec2(12.0, 0.0));
    let x_of = |time: f64| inner.left() + inner.width() * ((time - start) / length) as f32;
    let pointed = |response: &egui::Response| {
        response.interact_pointer_pos().map(|at| start + length * f64::from((at.x - inner.left()) / inner.width()))
    };

    let decade = 10_f64.powf((length / 12.0).log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|step| length / step <= 14.0)
        .unwrap_or(length);
    for time in (0..16).map(|tick| ((start / step).ceil() + f64::from(tick)) * step) {
        painter.vline(
            x_of(time),
            rect.y_range(),
            Stroke::new(1.0, ui.visuals().weak_text_color().gamma_multiply(0.25)),
        );
        painter.text(
            pos2(x_of(time) + 3.0, rect.bottom()),
            Align2::LEFT_BOTTOM,
            time as f32,
            FontId::proportional(10.0),
            ui.visuals().weak_text_color(),
        );
    }
    if let Some(time) = pointed(&bar) {
        (session.playhead, session.is_playing) = (time.clamp(solved.start_time(), solved.end_time()), false);
    }
    painter.vline(x_of(session.playhead), rect.y_range(), Stroke::new(1.5, Color32::WHITE));

    let grip = |name: String, at: egui::Pos2| {
        let response =
            ui.interact(Rect::from_center_size(at, vec2(14.0, 14.0)), bar.id.with(&name), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, &name));
        response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal)
    };
    for knot in (0..solved.knot_count()).filter(|_| solved.knot_count() <= MOST_KNOTS) {
        let at = pos2(x_of(solved.time_at(Place::Knot(knot))), rect.top() + 25.0);
        let response = grip(format!("Time of knot {knot}"), at);
        if response.clicked() || response.drag_started() {
            session.selection = Selection::of_knots([knot]);
        }
        pointed(&response)
            .filter(|_| response.dragged())
            .into_iter()
            .for_each(|time| edits::retime(&mut document.path, knot, time));
        let diamond =
            [vec2(0.0, -6.0), vec2(6.0, 0.0), vec2(0.0, 6.0), vec2(-6.0, 0.0)].map(|corner| at + corner).to_vec();
        painter.add(egui::Shape::convex_polygon(
            diamond,
            if session.selection.knots.contains(&knot) { SELECTED } else { KNOT }.gamma_multiply(0.9),
            Stroke::NONE,
        ));
    }
    for (index, marker) in document.path.markers.iter_mut().enumerate().take(MOST_KNOTS) {
        let at = pos2(x_of(solved.time_at(marker.at)), rect.top() + 9.0);
        let response = grip(format!("Time of marker {index}"), at);
        if let Some(time) = pointed(&response)
            .filter(|_| response.dragged())
            .map(|time| time.clamp(solved.start_time(), solved.end_time()))
        {
            marker.at = if let Place::Time(_) = marker.at {
                Place::Time(time)
            } else {
                Place::Distance(solved.distance_at(Place::Time(time)))
            };
        }
        painter.add(egui::Shape::convex_polygon(
            vec![at + vec2(-5.0, -5.0), at + vec2(5.0, -5.0), at + vec2(0.0, 5.0)],
            MARKER,
            Stroke::NONE,
        ));
        painter.text(at + vec2(8.0, 0.0), Align2::LEFT_CENTER, &marker.name, FontId::proportional(11.0), MARKER);
    }
}
