//! Gauss–Legendre quadrature.

/// Abscissae and weights of the five-point rule on `[-1, 1]`.
const RULE: [(f64, f64); 5] = [
    (-0.906_179_845_938_664, 0.236_926_885_056_189_08),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
    (0.0, 0.568_888_888_888_888_9),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
    (0.906_179_845_938_664, 0.236_926_885_056_189_08),
];

/// The abscissae and weights of one five-point panel.
#[inline]
pub(crate) fn gauss_rule(from: f64, to: f64) -> [(f64, f64); 5] {
    let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
    RULE.map(|(x, weight)| (middle + half * x, half * weight))
}

/// The integral by one five-point panel.
#[inline]
pub(crate) fn gauss(from: f64, to: f64, f: impl Fn(f64) -> f64) -> f64 {
    gauss_rule(from, to).iter().map(|&(x, weight)| weight * f(x)).sum()
}

/// A rule on `[0, 1]` whose `panels` are halved until it integrates `f ≥ 0` to a relative `tolerance`.
///
/// Returning the rule lets related integrals share one subdivision.
pub(crate) fn adaptive_rule(panels: usize, tolerance: f64, f: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    // Rounding noise and cusps never converge.
    let mut halvings_left = 60 + panels;
    let width = (panels as f64).recip();
    let mut pending: Vec<_> = (0..panels)
        .map(|i| (i as f64 * width, (i + 1) as f64 * width))
        .map(|(from, to)| (from, to, gauss(from, to, &f)))
        .collect();
    let mut total: f64 = pending.iter().map(|panel| panel.2).sum();
    let mut rule = Vec::with_capacity(panels * 10);
    while let Some((from, to, whole)) = pending.pop() {
        let middle = 0.5 * (from + to);
        let (left, right) = (gauss(from, middle, &f), gauss(middle, to, &f));
        total += left + right - whole;
        if (left + right - whole).abs() > tolerance * total && halvings_left > 0 {
            halvings_left -= 1;
            pending.extend([(from, middle, left), (middle, to, right)]);
        } else {
            rule.extend(gauss_rule(from, middle));
            rule.extend(gauss_rule(middle, to));
        }
    }
    rule
}
