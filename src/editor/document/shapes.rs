//! The shapes that the editor offers, and how fair each would be on a path's knots.

use super::edits::solve_unconstrained;
use super::equality::differ;
use crate::path::MotionPath;
use crate::spline::{Fairness, Shape};

/// Each shape's name, and the settings that it starts with when it is picked.
pub(crate) const SHAPES: [(&str, Shape); 16] = [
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

/// How many of [`SHAPES`] are compared. The rest pick among these, depend on the user's settings, or have corners.
const COMPARED_SHAPES: usize = 9;

/// With more knots than this, solving the path in every shape would hold up a frame. Found by trial.
pub(crate) const MAX_KNOTS_TO_COMPARE: usize = 200;

#[derive(Clone, Copy)]
pub(crate) struct RankedShape {
    pub name: &'static str,
    pub shape: Shape,
    pub fairness: Fairness,
}

/// The main shapes in order of their elastic energy, kept until the path changes.
#[derive(Default)]
pub(crate) struct ShapeComparison {
    /// The path that `ranking` is for.
    path: MotionPath,
    ranking: Vec<RankedShape>,
}

impl ShapeComparison {
    /// The fairest shape comes first. During a drag the old ranking stands, so that the drag stays smooth.
    pub fn ranking(&mut self, path: &MotionPath, is_dragging: bool) -> &[RankedShape] {
        if path.knots.len() > MAX_KNOTS_TO_COMPARE {
            return &[];
        }
        if !is_dragging && differ(&self.path, path) {
            self.ranking = rank_shapes(path);
            self.path = path.clone();
        }
        &self.ranking
    }
}

fn rank_shapes(path: &MotionPath) -> Vec<RankedShape> {
    let mut ranking = Vec::new();
    for &(name, shape) in &SHAPES[..COMPARED_SHAPES] {
        if let Some(solved) = solve_unconstrained(&path.clone().with_shape(shape)) {
            ranking.push(RankedShape { name, shape, fairness: solved.fairness() });
        }
    }

    ranking.sort_by(|a, b| a.fairness.elastic_energy.total_cmp(&b.fairness.elastic_energy));
    ranking
}
