//! Speed, curvature and turn rate over time: of the sequence's camera, or else of the current path.

use bevy_egui::egui::{Color32, Id, Pos2, Ui};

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
    /// In 3D, a world unit is called a metre.
    unit: PlotUnit,
    /// In 2D it is a pixel, of which a metre has about a hundred.
    flat_unit: PlotUnit,
    color: Color32,
    value: fn(&PathSample) -> f32,
}

#[derive(Clone, Copy)]
struct PlotUnit {
    symbol: &'static str,
    /// The least that a scale spans, and that the percentile is taken to be. Less than this, nobody would notice.
    least_span: f32,
}

const DEGREES_A_SECOND: PlotUnit = PlotUnit { symbol: "°/s", least_span: 20.0 };

pub(super) const QUANTITIES: [PlottedQuantity; 3] = [
    PlottedQuantity {
        name: "Speed",
        unit: PlotUnit { symbol: "m/s", least_span: 0.5 },
        flat_unit: PlotUnit { symbol: "px/s", least_span: 50.0 },
        color: colors::CURVE,
        value: |sample| sample.velocity.length(),
    },
    PlottedQuantity {
        name: "Curvature",
        unit: PlotUnit { symbol: "1/m", least_span: 0.1 },
        flat_unit: PlotUnit { symbol: "1/px", least_span: 0.001 },
        color: Color32::from_rgb(100, 225, 225),
        value: |sample| sample.curvature,
    },
    PlottedQuantity {
        name: "Turn rate",
        unit: DEGREES_A_SECOND,
        flat_unit: DEGREES_A_SECOND,
        color: Color32::from_rgb(220, 150, 255),
        value: |sample| sample.angular_velocity.length().to_degrees(),
    },
];

pub(super) fn show(ui: &mut Ui, axis: TimeAxis, session: &mut Session, quantity: &PlottedQuantity, height: f32) {
    let (solved, analysis) = match session.sequence() {
        Some(document) => (document.preview.as_ref().map(|preview| &preview.camera), &session.camera_analysis),
        None => (session.solved(), &session.analysis),
    };

    let id = ui.id().with(quantity.name);
    let unit = if session.view.is_flat { quantity.flat_unit } else { quantity.unit };
    let measured = (analysis.revision(), unit.symbol);
    let ceiling = remembered(ui, id.with("ceiling"), measured, || ceiling(analysis, quantity, unit));
    let scale = ValueScale::holding(0.0, ceiling, unit.least_span, height);
    let graph = Graph::new(ui, axis, quantity.name, height, quantity.color, scale);

    let (ui, rect) = (graph.strip.ui, graph.strip.rect);
    if let Some(solved) = solved.filter(|_| ui.is_rect_visible(rect)) {
        let now = solved.sample_at_time(session.playhead.min(solved.end_time()));
        graph.paint_reading((quantity.value)(&now), unit.symbol);

        let source = (measured, axis.shown, rect);
        for line in remembered(ui, id, source, || lines_of(&graph, solved, analysis, quantity)) {
            graph.paint_line(line);
        }
    }
    graph.strip.scrub(session);
}

/// A value that egui keeps between frames, and that is worked out again only when its source changes.
fn remembered<S, T>(ui: &Ui, id: Id, source: S, work_out: impl FnOnce() -> T) -> T
where
    S: Clone + PartialEq + Send + Sync + 'static,
    T: Clone + Send + Sync + 'static,
{
    let kept = ui.data(|data| data.get_temp::<(S, T)>(id)).filter(|(old, _)| *old == source);
    kept.map(|(_, value)| value).unwrap_or_else(|| {
        let value = work_out();
        ui.data_mut(|data| data.insert_temp(id, (source, value.clone())));
        value
    })
}

/// No line joins two shots. The analysis has the samples, unless the timeline is zoomed in on too few of them.
fn lines_of(graph: &Graph, solved: &SolvedPath, analysis: &Analysis, quantity: &PlottedQuantity) -> Vec<Vec<Pos2>> {
    let axis = graph.strip.axis;
    let point = |sample: &PathSample| (sample.time, (quantity.value)(sample));
    let spacing = solved.duration() / analysis.samples.len() as f64 * axis.points_per_second();

    let lines = analysis.shots.iter().map(|shot| &analysis.samples[shot.clone()]).map(|samples| match samples {
        [first, .., last] if spacing > f64::from(2.0 * SAMPLE_SPACING) => {
            let times = graph.sample_times([first.time, last.time]);
            graph.line_through(times.map(|time| point(&solved.sample_at_time(time.min(last.time)))))
        }
        _ => graph.line_through(samples.iter().filter(|sample| axis.shows(sample.time)).map(point)),
    });
    lines.collect()
}

fn ceiling(analysis: &Analysis, quantity: &PlottedQuantity, unit: PlotUnit) -> f32 {
    let mut values: Vec<f32> = analysis.samples.iter().map(quantity.value).filter(|value| value.is_finite()).collect();
    let Some(greatest) = values.iter().copied().reduce(f32::max) else { return 0.0 };

    let rank = values.len() * CEILING_PERCENTILE / 100;
    let (_, percentile, _) = values.select_nth_unstable_by(rank, f32::total_cmp);
    greatest.min(CEILING_FACTOR * percentile.max(unit.least_span))
}
