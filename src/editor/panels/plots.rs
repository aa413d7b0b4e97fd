//! Speed, curvature and turn rate over time.

use bevy_egui::egui::{Color32, RichText, Ui};
use egui_plot::{Line, Plot, PlotPoints, VLine};

use super::super::session::Session;
use crate::path::PathSample;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let plots: [(&str, Color32, fn(&PathSample) -> f32); 3] = [
        ("Speed", Color32::from_rgb(255, 204, 64), |sample| sample.velocity.length()),
        ("Curvature", Color32::from_rgb(100, 225, 225), |sample| sample.curvature),
        ("Turn rate, °/s", Color32::from_rgb(220, 150, 255), |sample| sample.angular_velocity.length().to_degrees()),
    ];
    let now = session
        .document()
        .and_then(|document| document.solved.as_ref())
        .map(|solved| solved.sample_at_time(session.playhead));
    ui.columns(3, |columns| {
        for (ui, (name, color, value)) in columns.iter_mut().zip(plots) {
            ui.label(RichText::new(format!("{name}  {:.2}", now.as_ref().map_or(0.0, value))).color(color).small());
            // Curvature is unbounded beside a stop, which must not flatten the rest.
            let mut sorted: Vec<f32> = session.analysis.samples.iter().map(value).collect();
            sorted.sort_by(f32::total_cmp);
            let top = 4.0 * sorted.get(sorted.len() * 9 / 10).map_or(0.0, |high| high.max(0.1));
            let points: PlotPoints =
                session.analysis.samples.iter().map(|sample| [sample.time, value(sample).min(top).into()]).collect();
            let plot = Plot::new(name)
                .include_y(0.0)
                .show_axes([false, true])
                .show_x(false)
                .show_y(false)
                .y_axis_min_width(20.0)
                .min_size([20.0; 2].into());
            let fixed = plot
                .allow_drag(false)
                .allow_zoom(false)
                .allow_scroll(false)
                .allow_boxed_zoom(false)
                .allow_axis_zoom_drag(false);
            let pointed = fixed.show(ui, |plot| {
                plot.line(Line::new(name, points).color(color));
                plot.vline(VLine::new("Playhead", session.playhead).color(Color32::WHITE));
                plot.pointer_coordinate().filter(|_| plot.response().is_pointer_button_down_on())
            });
            if let Some(point) = pointed.inner {
                (session.playhead, session.is_playing) = (point.x, false);
            }
        }
    });
}
