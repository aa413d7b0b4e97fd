//! Samples of a solved path, for the plots and for the curve's colours. They are kept until it is solved again.

use std::ops::Range;

use bevy::prelude::Vec3;

use crate::path::{PathSample, Place, SolvedPath};

/// Enough samples for a span to look smooth when they are joined by straight lines. Found by trial.
const SAMPLES_PER_KNOT: usize = 40;

/// Keeps the plots of a path with few knots smooth. Found by trial.
const MIN_SAMPLES: usize = 240;

/// Every sample is drawn and plotted in every frame, so more would slow the editor on a long path.
const MAX_SAMPLES: usize = 3000;

/// With more knots than this, measuring every span's λ-residual would hold up a frame. Found by trial.
const MAX_KNOTS_FOR_RESIDUALS: usize = 200;

/// The λ-residual that is shown as red, on its scale of 0 to 1. It is fixed, so that a fair path is blue all over.
const RED_RESIDUAL: f32 = 0.5;

/// How much wider than the least gap a gap must be to be shown as blue, as a share of the path's length. If it
/// were larger, stretches far from any obstacle would use up the colours. Found by trial.
const CLEARANCE_SCALE_WIDTH: f32 = 0.05;

/// A detour of less than this share of a mean span could not be told from the curve.
const LEAST_DETOUR: f32 = 2e-3;

/// What the curve's colour shows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Coloring {
    #[default]
    Plain,
    Speed,
    Clearance,
    /// How far each span is from a bent rod's shape.
    Residual,
}

/// The values at the two ends of the colours. Either may be the greater.
#[derive(Clone, Copy, Default)]
pub(crate) struct ColorScale {
    pub blue: f32,
    pub red: f32,
}

impl ColorScale {
    fn fitted_to(values: &[f32], solved: &SolvedPath, coloring: Coloring) -> Self {
        let least = values.iter().fold(f32::MAX, |least, value| value.min(least));
        let most = values.iter().fold(0.0, |most, value| value.max(most));

        match coloring {
            Coloring::Plain | Coloring::Speed => Self { blue: least, red: most },
            Coloring::Clearance => {
                Self { blue: most.min(least + CLEARANCE_SCALE_WIDTH * solved.length() as f32), red: least }
            }
            Coloring::Residual => Self { blue: 0.0, red: RED_RESIDUAL },
        }
    }

    /// From 0 for blue to 1 for red.
    pub fn redness(self, value: f32) -> f32 {
        let share = (value - self.blue) / (self.red - self.blue);
        // A scale with no width gives NaN, which `max` turns into 0.
        share.clamp(0.0, 1.0).max(0.0)
    }
}

/// What an analysis was made from.
#[derive(Clone, Copy, PartialEq)]
struct AnalysisSource {
    revision: u64,
    coloring: Coloring,
}

#[derive(Default)]
pub(crate) struct Analysis {
    source: Option<AnalysisSource>,
    /// Evenly spaced in time, from each shot's start to its end.
    pub samples: Vec<PathSample>,
    /// The samples of each shot. No line may join those of two.
    pub shots: Vec<Range<usize>>,
    /// What each sample is coloured by. It is empty if there is nothing to show.
    pub values: Vec<f32>,
    pub scale: ColorScale,
    /// Where each sample would be with no obstacles. It is empty if the path makes no detour.
    pub unconstrained: Vec<Vec3>,
}

impl Analysis {
    /// Samples the path again, if it or the colouring has changed.
    pub fn update(&mut self, solved: Option<&SolvedPath>, coloring: Coloring) {
        let source = solved.map(|solved| AnalysisSource { revision: solved.revision(), coloring });
        if self.source == source {
            return;
        }
        let Some(solved) = solved else {
            *self = Self::default();
            return;
        };

        let (samples, shots) = sample_shots(solved);
        let values = color_values(solved, &samples, coloring);
        let scale = ColorScale::fitted_to(&values, solved, coloring);
        let unconstrained = unconstrained_positions(solved, &samples);
        *self = Self { source, samples, shots, values, scale, unconstrained };
    }

    /// It changes with every solve.
    pub fn revision(&self) -> Option<u64> {
        self.source.map(|source| source.revision)
    }
}

/// The samples, and which of them each shot has. Shots share them by duration, and each has one at either end.
fn sample_shots(solved: &SolvedPath) -> (Vec<PathSample>, Vec<Range<usize>>) {
    let all_steps = (SAMPLES_PER_KNOT * solved.knot_count()).clamp(MIN_SAMPLES, MAX_SAMPLES);
    let (mut samples, mut shots) = (Vec::new(), Vec::new());

    for [start, end] in solved.shot_times() {
        // A path with no duration gives NaN, which the cast turns into 0.
        let steps = ((all_steps as f64 * (end - start) / solved.duration()).round() as usize).clamp(1, all_steps);
        let times = (0..=steps).map(|step| start + (end - start) * step as f64 / steps as f64);

        let first = samples.len();
        samples.extend(times.map(|time| solved.sample_at_time(time.min(end))));
        shots.push(first..samples.len());
    }
    (samples, shots)
}

fn unconstrained_positions(solved: &SolvedPath, samples: &[PathSample]) -> Vec<Vec3> {
    let among_obstacles = samples.iter().filter(|_| solved.least_gap().is_some());
    let positions: Vec<Vec3> = among_obstacles.map(|sample| solved.free_position_at(sample.time)).collect();

    let least_detour = LEAST_DETOUR * solved.length() as f32 / solved.knot_count() as f32;
    let is_detour = |(free, sample): (&Vec3, &PathSample)| free.distance(sample.pose.translation.into()) > least_detour;
    if positions.iter().zip(samples).any(is_detour) { positions } else { Vec::new() }
}

fn color_values(solved: &SolvedPath, samples: &[PathSample], coloring: Coloring) -> Vec<f32> {
    match coloring {
        Coloring::Speed => samples.iter().map(|sample| sample.velocity.length()).collect(),
        Coloring::Clearance => {
            samples.iter().map_while(|sample| solved.gap_at(sample.time)).map(|gap| gap as f32).collect()
        }
        Coloring::Residual if solved.knot_count() <= MAX_KNOTS_FOR_RESIDUALS => residuals(solved, samples),
        Coloring::Plain | Coloring::Residual => Vec::new(),
    }
}

/// The λ-residual of the span that each sample is in.
fn residuals(solved: &SolvedPath, samples: &[PathSample]) -> Vec<f32> {
    struct SpanResidual {
        start_time: f64,
        residual: f32,
    }

    let mut spans = Vec::new();
    for knot in 0..solved.knot_count() {
        if let Some(fairness) = solved.span_fairness(knot) {
            let start_time = solved.time_at(Place::Knot(knot));
            spans.push(SpanResidual { start_time, residual: fairness.lambda_residual as f32 });
        }
    }

    samples
        .iter()
        .map_while(|sample| spans.iter().rfind(|span| span.start_time <= sample.time))
        .map(|span| span.residual)
        .collect()
}
