//! Opens out the turns of a detour that would throw a follower's view about.
//!
//! The least-energy way out of a dead end is to stop and reverse, and the least-energy way round the edge of a floor is
//! to pitch over. In both the heading flips at a point. So at each such place a spring asks for some sideways velocity,
//! which turns the cusp into a level loop as wide as the obstacles allow.

use bevy::math::DVec3;

use super::ball_curve::{BallCurve, FINE, ROUGH};
use super::steering::SidewaysPush;
use crate::geometry::ManifoldPoint;
use crate::optimize::curve::{SpanRange, Stencil};
use crate::spline::Energy;

/// The radius that a turn is given, as a multiple of the room there or of the ball's radius, whichever gives more. It
/// is at most `RADIUS_PER_LENGTH` of the span's length. Found by trial.
const RADIUS_PER_ROOM: f64 = 1.0;
const RADIUS_PER_BALL: f64 = 3.0;
const RADIUS_PER_LENGTH: f64 = 0.1;

/// A turn is opened out if it has under this share of that radius. So a turn that only hugs an edge is mostly left
/// alone.
const TOO_SHARP: f64 = 0.42;

/// A turn that has been pushed already is pushed again while it has under this share.
const STILL_TOO_SHARP: f64 = 0.7;

/// The slope above which a level follower's turn is opened out, and the slope that it is given: 63° and 50°. A level
/// frame twists twice as fast as the curve turns at 60°, and without bound at the vertical.
const TOO_STEEP: f64 = 2.0;
const LEVEL_SLOPE: f64 = 1.2;

/// A span counts as part of a detour if it strays by this share of its length. Any other keeps the turns that were
/// drawn.
const LEAST_DETOUR: f64 = 0.02;

/// The places in each step at which the turn is measured.
const PROBES_PER_STEP: usize = 4;

/// The probes for a whole span of the free curve, which is one smooth piece.
const LEAST_PROBES: usize = 32;

/// A drawn curve loops over if its horizontal directions into and out of a steep stretch have a dot product below minus
/// this. A smaller reversal is rounding error on a vertical line.
const LEAST_REVERSAL: f64 = 1e-6;

/// A turn lasts about this many times its speed over its acceleration. Its span gets at least this many steps in that
/// time.
const TURN_TIME: f64 = 4.0;

/// The factor on those steps under a limit on the climb. A coarse loop cannot keep within the limit, and the cusp would
/// stay. Found by trial.
const CLIMB_FINENESS: f64 = 6.0;

/// The most steps that a span is given for its turns.
const MAX_STEPS: usize = 512;

/// The stiffness of a push, relative to that of bending the curve over the time of the turn. Found by trial.
const PUSH_STIFFNESS: f64 = 1.0;

/// The rounds of measuring and pushing. A push moves the sharpest place a little, so one round is not enough.
const ROUNDS: u32 = 3;

/// A place that turns too sharply.
#[derive(Clone, Copy)]
struct SharpTurn {
    /// Its sideways speed, as a share of what it should be.
    share: f64,
    push: SidewaysPush,
}

/// Opens out every sharp turn for which there is room. Returns whether the curve has changed.
///
/// A shortest way is meant to have corners, so it is left alone.
pub(super) async fn open_out_turns(state: &mut BallCurve<'_>) -> bool {
    if !state.steering.faces_along || state.curve.free.energy == Energy::Length || state.curve.manifold.is_surface() {
        return false;
    }
    for _ in 0..ROUNDS {
        let count = state.pushes.len();
        for span in 0..state.curve.spans.len() {
            let turns = sharp_turns(state, span);
            if !turns.is_empty() {
                try_pushes(state, span, &turns).await;
            }
        }
        if state.pushes.len() == count {
            break;
        }
    }
    !state.pushes.is_empty()
}

/// Whether a span takes a level follower up or down too steeply, anywhere.
pub(super) fn pitches_over(state: &BallCurve, span: usize) -> bool {
    let is_steep = |pair: &[ManifoldPoint]| {
        let (step, up) = (pair[1].foot - pair[0].foot, state.steering.up);
        step.dot(up).abs() > TOO_STEEP * step.reject_from_normalized(up).length()
    };
    state.steering.stays_level
        && state.curve.manifold.is_space()
        && state.curve.spans[span].points.windows(2).any(is_steep)
}

/// Relaxes a span and its neighbours with more pushes, and undoes that if it breaks the clearance or the climb limit.
async fn try_pushes(state: &mut BallCurve<'_>, span: usize, turns: &[SharpTurn]) {
    let window = state.curve.widened(SpanRange::single(span), 1);
    let (before, count) = (state.curve.save(window), state.pushes.len());

    let shortest = turns.iter().map(|turn| turn.push.duration).fold(f64::INFINITY, f64::min);
    let fineness = if state.steering.max_slope.is_some() { CLIMB_FINENESS } else { 1.0 };
    let steps =
        (fineness * TURN_TIME * state.curve.free.spans[span].duration / shortest).min(MAX_STEPS as f64) as usize;
    state.curve.refine(span, steps);

    state.pushes.extend(turns.iter().map(|turn| turn.push));
    let is_settled = state.settle(window, ROUGH).await.is_finite()
        || (state.is_too_steep(span) && state.settle(window, FINE).await.is_finite());
    if !is_settled {
        state.curve.restore(window, &before);
        state.pushes.truncate(count);
    }
}

/// The sharpest place of each turn of a span that is too sharp.
fn sharp_turns(state: &BallCurve, span: usize) -> Vec<SharpTurn> {
    let curve = &state.curve;
    let neighbourhood = curve.indices(curve.widened(SpanRange::single(span), 1));
    let is_detour = |span: usize| curve.spans[span].max_displacement() > LEAST_DETOUR * curve.spans[span].length();
    if !neighbourhood.clone().any(is_detour) {
        return Vec::new();
    }

    let drawn = neighbourhood.flat_map(|span| probes(LEAST_PROBES).map(move |u| curve.free.spans[span].velocity(u)));
    let keeps_level = state.steering.stays_level && curve.manifold.is_space() && !loops_over(drawn, state.steering.up);
    let gauge = TurnGauge { state, span, length: curve.spans[span].length(), keeps_level };

    // A corner, a stop or a velocity that was drawn at a knot stays, and so does the turn into it.
    let is_fixed = [span, span + 1].map(|node| curve.free.keeps_turn_at(node % curve.free.nodes.len()));
    let is_free = |turn: &SharpTurn| {
        let from_ends = [turn.push.u, 1.0 - turn.push.u].map(|share| share * curve.free.spans[span].duration);
        (0..2).all(|end| !is_fixed[end] || from_ends[end] > turn.push.duration)
    };

    let all: Vec<Option<SharpTurn>> =
        probes(PROBES_PER_STEP * curve.spans[span].steps()).map(|u| gauge.sharp_turn_at(u)).collect();
    let sharpest = |run: &[Option<SharpTurn>]| run.iter().flatten().copied().min_by(|a, b| a.share.total_cmp(&b.share));
    all.split(Option::is_none).filter_map(sharpest).filter(is_free).collect()
}

/// Even fractions of a span, with both ends.
fn probes(count: usize) -> impl Iterator<Item = f64> {
    (0..=count).map(move |probe| probe as f64 / count as f64)
}

/// Whether a curve with these velocities turns its heading back while it is steep.
fn loops_over(velocities: impl Iterator<Item = DVec3>, up: DVec3) -> bool {
    let steep_run = |velocity: DVec3| {
        let run = velocity.reject_from_normalized(up);
        (velocity.dot(up).abs() > TOO_STEEP * run.length()).then(|| run / velocity.length())
    };
    let runs: Vec<Option<DVec3>> = velocities.map(steep_run).collect();
    runs.split(Option::is_none)
        .any(|steep| matches!(steep, [Some(first), .., Some(last)] if first.dot(*last) < -LEAST_REVERSAL))
}

/// Whether a climb is steep and its heading swings round. A climb straight up a shaft does not count.
fn is_pitching(velocity: DVec3, acceleration: DVec3, up: DVec3, span_length: f64) -> bool {
    let [run, swing] = [velocity, acceleration].map(|vector| vector.reject_from_normalized(up).length());
    velocity.dot(up).abs() > TOO_STEEP * run && run * run < RADIUS_PER_LENGTH * span_length * swing
}

/// Measures the turns of one span.
struct TurnGauge<'s, 'a> {
    state: &'s BallCurve<'a>,
    span: usize,
    length: f64,
    /// Whether followers keep a level horizon, and the curve was not drawn to loop over.
    keeps_level: bool,
}

impl TurnGauge<'_, '_> {
    fn sharp_turn_at(&self, u: f64) -> Option<SharpTurn> {
        let (curve, span) = (&self.state.curve, self.span);
        let (up, span_duration) =
            (curve.plane_normal().unwrap_or(self.state.steering.up), curve.free.spans[span].duration);
        let [position, velocity, acceleration] = self.jet(u);

        let speed = if self.keeps_level && is_pitching(velocity, acceleration, up, self.length) {
            velocity.dot(up).abs() / LEVEL_SLOPE
        } else {
            // At the tip of a parabola, the radius is the squared speed over the acceleration.
            let radius = self.wider_radius(u, position, velocity.length_squared() / acceleration.length())?;
            (radius * acceleration.length()).sqrt()
        };

        let across = acceleration.cross(up).normalize_or(up.any_orthonormal_vector());
        let direction = if across.dot(velocity) < 0.0 { -across } else { across };
        let duration = (TURN_TIME * speed / acceleration.length()).min(span_duration);
        let root_stiffness = (PUSH_STIFFNESS * curve.free.energy.stiffness(duration)).sqrt() * duration;
        let push = SidewaysPush { span, u, duration, direction, speed, root_stiffness };
        Some(SharpTurn { share: velocity.reject_from_normalized(up).length() / speed, push })
    }

    /// The position, and its derivatives by time.
    fn jet(&self, u: f64) -> [DVec3; 3] {
        let samples = &self.state.curve.spans[self.span];
        let per_second = samples.steps() as f64 / self.state.curve.free.spans[self.span].duration;
        let stencil = Stencil::at(u * samples.steps() as f64, samples.steps());
        let position = |sample: usize| samples.points[sample].foot;
        [stencil.value(position), stencil.slope(position) * per_second, stencil.bend(position) * per_second.powi(2)]
    }

    /// The radius that a turn should have, if its own is too small.
    fn wider_radius(&self, u: f64, position: DVec3, radius: f64) -> Option<f64> {
        let BallCurve { curve, ball, pushes, .. } = self.state;
        let is_here = |push: &SidewaysPush| {
            push.span == self.span && (push.u - u).abs() * curve.free.spans[self.span].duration < push.duration
        };
        let too_sharp = if pushes.iter().any(is_here) { STILL_TOO_SHARP } else { TOO_SHARP };

        // The room is only measured where it could matter.
        let widest = Some(RADIUS_PER_LENGTH * self.length).filter(|widest| radius < too_sharp * widest)?;
        let room = ball.radius + ball.scene.slack(position, ball.radius, widest / RADIUS_PER_ROOM).0;
        Some(widest.min((RADIUS_PER_ROOM * room).max(RADIUS_PER_BALL * ball.radius)))
            .filter(|wanted| radius < too_sharp * wanted)
    }
}
