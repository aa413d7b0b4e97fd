//! Speed, curvature and turn rate over time: of the sequence's camera, or else of the current path.

use bevy_egui::egui::{Color32, Ui};

use super::axis::TimeAxis;
use super::graph::{Graph, SAMPLE_SPACING, ValueScale};
use crate::editor::colors;
use crate::editor::document::analysis::Analysis;
use crate::editor::session::state::Session;
use crate::path::{PathSample, SolvedPath};

/// Curvature is unbounded beside a stop, which must not flatten the rest. So a scale ends at [`CEILING_FACTOR`] times
/// this percentile of its values, if that is less than their greatest.
const CEILING_PERCENTILE: usize = 90;

/// A smaller factor would cut off real peaks, and a larger one would flatten the rest more. Found by trial.
const CEILING_FACTOR: f32 = 4.0;

pub(super) struct PlottedQuantity {
    pub name: &'static str,
    /// A world unit is called a metre.
    unit: &'static str,
    color: Color32,
    /// The least that its scale spans, and that the percentile is taken to be. Less than this, nobody would notice.
    least_span: f32,
    value: fn(&PathSample) -> f32,
}

pub(super) const QUANTITIES: [PlottedQuantity; 3] = [
    PlottedQuantity {
        name: "Speed",
        unit: "m/s",
        color: colors::CURVE,
        least_span: 0.5,
        value: |sample| sample.velocity.length(),
    },
    PlottedQuantity {
        name: "Curvature",
        unit: "1/m",
        color: Color32::from_rgb(100, 225, 225),
        least_span: 0.1,
        value: |sample| sample.curvature,
    },
    PlottedQuantity {
        name: "Turn rate",
        unit: "°/s",
        color: Color32::from_rgb(220, 150, 255),
        least_span: 20.0,
        value: |sample| sample.angular_velocity.length().to_degrees(),
    },
];

pub(super) fn show(ui: &mut Ui, axis: TimeAxis, session: &mut Session, quantity: &PlottedQuantity, height: f32) {
    let (solved, analysis) = match session.sequence() {
        Some(document) => (document.preview.as_ref().map(|preview| &preview.camera), &session.camera_analysis),
        None => (session.solved(), &session.analysis),
    };

    let scale = ValueScale::holding(0.0, ceiling(analysis, quantity), quantity.least_span, height);
    let graph = Graph::new(ui, axis, quantity.name, height, quantity.color, scale);
    if let Some(solved) = solved.filter(|_| graph.strip.ui.is_rect_visible(graph.strip.rect)) {
        let now = solved.sample_at_time(session.playhead.min(solved.end_time()));
        graph.paint_reading((quantity.value)(&now), quantity.unit);
        paint_curves(&graph, solved, analysis, quantity);
    }
    graph.strip.scrub(session);
}

/// No line joins two shots. The analysis has the samples, unless the timeline is zoomed in on too few of them.
fn paint_curves(graph: &Graph, solved: &SolvedPath, analysis: &Analysis, quantity: &PlottedQuantity) {
    let axis = graph.strip.axis;
    let point = |sample: &PathSample| (sample.time, (quantity.value)(sample));
    let spacing = solved.duration() / analysis.samples.len() as f64 * axis.points_per_second();

    for samples in analysis.shots.iter().map(|shot| &analysis.samples[shot.clone()]) {
        let Some((first, last)) = samples.first().zip(samples.last()) else { continue };
        if spacing > f64::from(2.0 * SAMPLE_SPACING) {
            let times = graph.sample_times([first.time, last.time]);
            graph.paint_curve(times.map(|time| point(&solved.sample_at_time(time.min(last.time)))));
        } else {
            graph.paint_curve(samples.iter().filter(|sample| axis.shows(sample.time)).map(point));
        }
    }
}

fn ceiling(analysis: &Analysis, quantity: &PlottedQuantity) -> f32 {
    let mut values: Vec<f32> = analysis.samples.iter().map(quantity.value).filter(|value| value.is_finite()).collect();
    let Some(greatest) = values.iter().copied().reduce(f32::max) else { return 0.0 };

    let rank = values.len() * CEILING_PERCENTILE / 100;
    let (_, percentile, _) = values.select_nth_unstable_by(rank, f32::total_cmp);
    greatest.min(CEILING_FACTOR * percentile.max(quantity.least_span))
}
