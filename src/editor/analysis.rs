//! Measurements of the current path, kept until it is solved again.

use super::edits::solve_free;
use super::session::{Coloring, Document, differ};
use crate::path::{MotionPath, PathSample, Place, SolvedPath};
use crate::spline::{Fairness, Shape};

pub(super) const SHAPES: [(&str, Shape); 16] = [
    ("Trigonometric", Shape::Trigonometric),
    ("Minimum energy", Shape::MinimumEnergy),
    ("TSpline", Shape::TSpline),
    ("Quadratic tangents", Shape::QuadraticTangents),
    ("Catmull-Rom", Shape::CatmullRom),
    ("Elastica", Shape::Elastica { tolerance: 0.22 }),
    ("Monotone", Shape::Monotone),
    ("B-spline", Shape::BSpline),
    ("Approximating TSpline", Shape::ApproximatingTSpline),
    ("Fairest", Shape::Fairest),
    ("Bézier", Shape::Bezier),
    ("Cardinal", Shape::Cardinal { tension: 0.3 }),
    ("Kochanek-Bartels", Shape::KochanekBartels { tension: 0.0, bias: 0.0, continuity: 0.0 }),
    ("Smoothing", Shape::Smoothing { weight: 10.0 }),
    ("Elliptic", Shape::Elliptic { sweep: 1.0 }),
    ("Linear", Shape::Linear),
];

/// Measuring whole spans, or other shapes, would hold up a frame beyond this.
pub(super) const MOST_KNOTS: usize = 200;

#[derive(Default)]
pub(super) struct Analysis {
    source: Option<(u64, Coloring)>,
    pub samples: Vec<PathSample>,
    /// What each sample is coloured by, if anything, and the values at the two ends of the scale.
    pub values: Vec<f32>,
    pub scale: (f32, f32),
    /// The path that the shapes were last compared on, and how they did.
    comparison: (MotionPath, Vec<(&'static str, Shape, Fairness)>),
}

impl Analysis {
    pub fn update(&mut self, solved: Option<&SolvedPath>, coloring: Coloring) {
        let source = solved.map(|solved| (solved.revision(), coloring));
        if self.source == source {
            return;
        }
        *self = Self { source, comparison: std::mem::take(&mut self.comparison), ..Self::default() };
        let Some(solved) = solved else { return };
        let count = (40 * solved.knot_count()).clamp(240, 3000);
        let time =
            |step: usize| (solved.start_time() + solved.duration() * step as f64 / count as f64).min(solved.end_time());
        self.samples = (0..=count).map(|step| solved.sample_at_time(time(step))).collect();
        let times = self.samples.iter().map(|sample| sample.time);
        self.values = match coloring {
            Coloring::Speed => self.samples.iter().map(|sample| sample.velocity.length()).collect(),
            Coloring::Clearance => times.map_while(|time| solved.gap_at(time)).map(|gap| gap as f32).collect(),
            Coloring::Residual if solved.knot_count() <= MOST_KNOTS => {
                let of_span = |knot| {
                    Some((solved.time_at(Place::Knot(knot)), solved.span_fairness(knot)?.lambda_residual as f32))
                };
                let spans: Vec<(f64, f32)> = (0..solved.knot_count()).filter_map(of_span).collect();
                times.map_while(|time| spans.iter().rfind(|span| span.0 <= time)).map(|span| span.1).collect()
            }
            Coloring::Plain | Coloring::Residual => Vec::new(),
        };
        let (least, most) =
            self.values.iter().fold((f32::MAX, 0.0), |(least, most), value| (value.min(least), value.max(most)));
        self.scale = match coloring {
            Coloring::Residual => (0.0, 0.5),
            Coloring::Clearance => (most.min(least + 0.05 * solved.length() as f32), least),
            _ => (least, most),
        };
    }

    /// How fair the main shapes would be on a document's knots. It waits while those are being dragged.
    pub fn comparison(&mut self, document: &Document, is_busy: bool) -> &[(&'static str, Shape, Fairness)] {
        if document.path.knots.len() > MOST_KNOTS {
            return &[];
        }
        if !is_busy && differ(&self.comparison.0, &document.path) {
            let measure = |&(name, shape): &(&'static str, Shape)| {
                Some((name, shape, solve_free(&document.path.clone().with_shape(shape))?.fairness()))
            };
            let mut rows: Vec<_> = SHAPES[..9].iter().filter_map(measure).collect();
            rows.sort_by(|a, b| a.2.elastic_energy.total_cmp(&b.2.elastic_energy));
            self.comparison = (document.path.clone(), rows);
        }
        &self.comparison.1
    }
}
