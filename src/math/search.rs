//! Bracketed searches in one variable.

/// The point of `[low, high]` where `is_past` turns from false to true, to rounding.
pub(crate) fn bisect(mut low: f64, mut high: f64, is_past: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..56 {
        let middle = 0.5 * (low + high);
        if is_past(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// The place and value of a minimum in `[low, high]`, by golden section.
pub(crate) fn golden_minimum(mut low: f64, mut high: f64, steps: usize, f: impl Fn(f64) -> f64) -> (f64, f64) {
    const RATIO: f64 = 0.618_033_988_749_895;
    let probe = |x: f64| (x, f(x));
    let mut left = probe(high - RATIO * (high - low));
    let mut right = probe(low + RATIO * (high - low));
    for _ in 0..steps {
        if left.1 <= right.1 {
            (high, right) = (right.0, left);
            left = probe(high - RATIO * (high - low));
        } else {
            (low, left) = (left.0, right);
            right = probe(low + RATIO * (high - low));
        }
    }
    if left.1 <= right.1 { left } else { right }
}
