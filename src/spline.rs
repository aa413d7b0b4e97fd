//! Closed-form curves through knots, and measures of their fairness.
//!
//! ```text
//! Polygon ── Shape::draw ──▶ a family ──▶ Vec<Span> ──▶ pacing ──▶ Vec<Span> ──▶ Fairness
//! ```
//!
//! The caller describes its knots as a [`Polygon`] of [`Node`]s. [`Shape::draw`] hands that to one of
//! the [`families`], which yields a [`Span`] between each pair of nodes, and then evens out the speeds
//! where spans meet. Later stages read a span only through its [`Jet`](crate::math::Jet), so they treat
//! all families alike.
//!
//! A file uses only those above it in this table, and [`math`](crate::math).
//!
//! | File | What it holds |
//! |---|---|
//! | [`energy`] | [`Energy`]: what "smoothest" means |
//! | [`curvature`](mod@curvature) | Curvature from derivatives, safe at stops |
//! | [`span`] | The output: one piece of a curve, and its formulas |
//! | [`polygon`] | The input: nodes, what is asked of their tangents, and the times between them |
//! | [`limit`] | Tangents that make a repeat stand still, and keep a slow span from being flung |
//! | [`pacing`] | Re-timing spans so that velocity is continuous |
//! | [`elastica`] | The λ-residual, and Bézier spans that look like a bent rod |
//! | [`fairness`] | [`Fairness`]: the measures of a span |
//! | [`families`] | The ways to draw spans through a polygon |
//! | [`fairest`] | Choosing among drawn curves by their fairness |
//! | [`shape`] | [`Shape`]: the public choice of family |

mod curvature;
pub mod elastica;
mod energy;
mod fairest;
mod fairness;
mod families;
mod limit;
mod pacing;
mod polygon;
mod shape;
mod span;

pub(crate) use curvature::curvature;
pub use energy::Energy;
pub use fairness::Fairness;
pub use families::quadratic::MinimumEnergyQuadratic;
pub(crate) use polygon::{Node, Polygon, Tangent};
pub use shape::Shape;
pub(crate) use span::{Span, link_in_tension};
