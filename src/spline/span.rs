//! One piece of a curve, in closed form.

use bevy::math::{DMat3, DVec3};

use crate::math::{cubic_jet, hermite};

/// The curve between two nodes, as a function of `u`, the fraction of its duration.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    form: Form,
    pub duration: f64,
    /// End slopes of a monotone cubic that re-times the span and leaves its shape alone.
    pub pacing: [f64; 2],
}

#[derive(Clone, Debug)]
enum Form {
    Cubic([DVec3; 4]),
    Quintic([DVec3; 6]),
    /// `a + b cos φ + c sin φ + d sin 2φ`, with φ crossing `sweep` symmetrically about zero.
    Trigonometric {
        terms: [DVec3; 4],
        sweep: f64,
    },
    /// Start, chord, and the second derivatives at both ends.
    Taut {
        terms: [DVec3; 4],
        tension: f64,
    },
}

impl Span {
    fn new(form: Form, duration: f64) -> Self {
        Self { form, duration, pacing: [1.0; 2] }
    }

    pub fn line([start, end]: [DVec3; 2], duration: f64) -> Self {
        Self::new(Form::Cubic([start, end - start, DVec3::ZERO, DVec3::ZERO]), duration)
    }

    pub fn cubic([start, end]: [DVec3; 2], [v0, v1]: [DVec3; 2], duration: f64) -> Self {
        Self::new(Form::Cubic(hermite(start, v0 * duration, end, v1 * duration)), duration)
    }

    pub fn quintic([start, end]: [DVec3; 2], velocities: [DVec3; 2], accelerations: [DVec3; 2], duration: f64) -> Self {
        let [v0, v1] = velocities.map(|v| v * duration);
        let [a0, a1] = accelerations.map(|a| a * duration * duration);
        let chord = end - start;
        let terms = [
            start,
            v0,
            a0 * 0.5,
            chord * 10.0 - v0 * 6.0 - v1 * 4.0 - a0 * 1.5 + a1 * 0.5,
            chord * -15.0 + v0 * 8.0 + v1 * 7.0 + a0 * 1.5 - a1,
            chord * 6.0 - (v0 + v1) * 3.0 + (a1 - a0) * 0.5,
        ];
        Self::new(Form::Quintic(terms), duration)
    }

    /// With a `sweep` of π/2 this is the trigonometric Hermite span `a + b cos θ + c sin θ + d cos 2θ`.
    pub fn trigonometric(ends: [DVec3; 2], velocities: [DVec3; 2], duration: f64, sweep: f64) -> Self {
        // The terms cancel badly on a short sweep, where the cubic is the same curve to rounding.
        if sweep < 0.01 {
            return Self::cubic(ends, velocities, duration);
        }
        let [t0, t1] = velocities.map(|v| v * (duration / sweep));
        let (sin, cos) = (0.5 * sweep).sin_cos();
        let (half_chord, mean_tangent) = ((ends[1] - ends[0]) * 0.5, (t0 + t1) * 0.5);
        let b = (t0 - t1) / (2.0 * sin);
        let d = (half_chord * cos - mean_tangent * sin) / (2.0 * sin.powi(3));
        let terms = [ends[0] + half_chord - b * cos, b, half_chord / sin - d * (2.0 * cos), d];
        Self::new(Form::Trigonometric { terms, sweep }, duration)
    }

    /// A span of a spline in tension. `tension` is √weight times the duration.
    pub fn taut([start, end]: [DVec3; 2], velocities: [DVec3; 2], duration: f64, tension: f64) -> Self {
        let chord = end - start;
        let [e0, e1] = velocities.map(|v| v * duration - chord);
        let (own, other) = taut_stiffness(tension);
        let terms = [start, chord, -(e0 * own + e1 * other), e0 * other + e1 * own];
        Self::new(Form::Taut { terms, tension }, duration)
    }

    /// The position and its first two derivatives by `u`.
    pub fn jet(&self, u: f64) -> [DVec3; 3] {
        if self.pacing == [1.0; 2] {
            return self.form.jet(u);
        }
        let [w, rate, change] = cubic_jet(hermite(0.0, self.pacing[0], 1.0, self.pacing[1]), u);
        let [position, first, second] = self.form.jet(w);
        [position, first * rate, second * (rate * rate) + first * change]
    }

    pub fn velocity(&self, u: f64) -> DVec3 {
        self.jet(u)[1] / self.duration
    }

    pub fn transform(&mut self, matrix: DMat3) {
        let terms: &mut [DVec3] = match &mut self.form {
            Form::Quintic(terms) => terms,
            Form::Cubic(terms) | Form::Trigonometric { terms, .. } | Form::Taut { terms, .. } => terms,
        };
        terms.iter_mut().for_each(|term| *term = matrix * *term);
    }
}

impl Form {
    fn jet(&self, u: f64) -> [DVec3; 3] {
        match *self {
            Self::Cubic(terms) => cubic_jet(terms, u),
            Self::Quintic(terms) => terms.iter().rev().fold([DVec3::ZERO; 3], |[x, first, second], &term| {
                [x * u + term, first * u + x, second * u + first * 2.0]
            }),
            Self::Trigonometric { terms: [a, b, c, d], sweep } => {
                let (sin, cos) = (sweep * (u - 0.5)).sin_cos();
                let (sin2, cos2) = (2.0 * sin * cos, cos * cos - sin * sin);
                let circle = b * cos + c * sin;
                [
                    a + circle + d * sin2,
                    (c * cos - b * sin + d * (2.0 * cos2)) * sweep,
                    (circle + d * (4.0 * sin2)) * -(sweep * sweep),
                ]
            }
            Self::Taut { terms: [start, chord, m0, m1], tension } => {
                let (near, far) = (sag(1.0 - u, tension), sag(u, tension));
                [
                    start + chord * u + m0 * near[0] + m1 * far[0],
                    chord - m0 * near[1] + m1 * far[1],
                    m0 * near[2] + m1 * far[2],
                ]
            }
        }
    }
}

/// `(sinh σu / sinh σ − u) / σ²` and two derivatives, safe from cancellation and overflow.
fn sag(u: f64, tension: f64) -> [f64; 3] {
    let square = tension * tension;
    if tension < 0.01 {
        let (u2, k) = (u * u, square / 360.0);
        let value = u * ((u2 - 1.0) / 6.0 + k * (3.0 * u2 * u2 - 10.0 * u2 + 7.0));
        let slope = (3.0 * u2 - 1.0) / 6.0 + k * (15.0 * u2 * u2 - 30.0 * u2 + 7.0);
        return [value, slope, u + square * value];
    }
    let scale = (tension * (u - 1.0)).exp() / -(-2.0 * tension).exp_m1();
    let decay = (-2.0 * tension * u).exp_m1();
    let (sinh, cosh) = (-decay * scale, (2.0 + decay) * scale);
    [(sinh - u) / square, (tension * cosh - 1.0) / square, sinh]
}

/// How a unit span in tension resists end slopes that differ from its chord: at that end, and at
/// the other. They are 4 and 2 for a cubic.
pub(super) fn taut_stiffness(tension: f64) -> (f64, f64) {
    let (own, other) = (sag(1.0, tension)[1], -sag(0.0, tension)[1]);
    let determinant = own * own - other * other;
    (own / determinant, other / determinant)
}

/// Re-times spans that meet in one direction at different speeds, so that velocity is continuous.
pub(super) fn even_out_speed(spans: &mut [Span], closed: bool) {
    let ends: Vec<_> = spans.iter().map(|span| [span.velocity(0.0), span.velocity(1.0)]).collect();
    for after in usize::from(!closed)..spans.len() {
        let before = (after + spans.len() - 1) % spans.len();
        let (arriving, fast_in) = ends[before][1].normalize_and_length();
        let (leaving, fast_out) = ends[after][0].normalize_and_length();
        if fast_in.min(fast_out) > 0.0 && arriving.dot(leaving) > 0.9999 && (fast_in / fast_out - 1.0).abs() > 1e-9 {
            // The harmonic mean is under twice either speed, which keeps the re-timing monotone.
            let speed = 2.0 * fast_in * fast_out / (fast_in + fast_out);
            spans[before].pacing[1] = speed / fast_in;
            spans[after].pacing[0] = speed / fast_out;
        }
    }
}
