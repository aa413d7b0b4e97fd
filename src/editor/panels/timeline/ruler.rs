//! The timeline's ticks and their numbers.

use bevy_egui::egui::{Align2, Stroke, Ui, pos2};

use super::axis::TimeAxis;
use super::strip::{LANE_HEIGHT, TimeStrip};
use crate::editor::panels::style::SMALL_FONT;
use crate::editor::session::state::Session;

// Sizes, in points. Ticks that were nearer would have their numbers crowd one another.
const LEAST_TICK_SPACING: f64 = 60.0;
const TICK_WIDTH: f32 = 1.0;
const NUMBER_INDENT: f32 = 3.0;

/// A bound on the ticks, for a clock that is so far on that a step does not change it.
const MAX_TICKS: u8 = 200;

pub(super) fn show(ui: &mut Ui, axis: TimeAxis, session: &mut Session) {
    let (color, name_color) = (ui.visuals().weak_text_color(), ui.visuals().strong_text_color());
    let strip = TimeStrip::new(ui, axis, "Time", LANE_HEIGHT, name_color);
    strip.scrub(session);

    let clock = format!("{:.2} s", session.playhead);
    let right = pos2(strip.rect.left() - 2.0 * NUMBER_INDENT, strip.rect.center().y);
    strip.name_painter.text(right, Align2::RIGHT_CENTER, clock, SMALL_FONT, name_color);

    let step = nice_step(LEAST_TICK_SPACING / axis.points_per_second());
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let first = (axis.time_at(axis.x.min) / step).ceil();
    for time in
        (0..MAX_TICKS).map(|tick| (first + f64::from(tick)) * step).take_while(|&time| axis.x_of(time) <= axis.x.max)
    {
        let at = strip.at(time);
        strip.painter.vline(at.x, strip.rect.y_range(), Stroke::new(TICK_WIDTH, color));
        // Adding zero turns −0 into 0.
        let number = format!("{:.decimals$} s", time + 0.0);
        strip.painter.text(pos2(at.x + NUMBER_INDENT, at.y), Align2::LEFT_CENTER, number, SMALL_FONT, color);
    }
}

/// The least "nice number", 1, 2 or 5 times a power of ten, that is no less than a value (Heckbert, *Graphics Gems*, 1990).
pub(super) fn nice_step(least: f64) -> f64 {
    let power_of_ten = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power_of_ten)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power_of_ten)
}
