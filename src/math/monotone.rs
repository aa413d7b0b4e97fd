//! Slopes that keep a cubic from overshooting.

/// The slope at a key between two intervals, each given as its mean slope and its duration.
///
/// Fritsch and Butland's weighted harmonic mean: zero at a peak, and never more than three times
/// either side's mean slope, which is the bound for a monotone cubic.
pub(crate) fn monotone_slope((before, h0): (f64, f64), (after, h1): (f64, f64)) -> f64 {
    if before * after <= 0.0 {
        return 0.0;
    }
    let (w0, w1) = (h0 + 2.0 * h1, 2.0 * h0 + h1);
    (w0 + w1) / (w0 / before + w1 / after)
}
