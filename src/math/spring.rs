//! A critically damped spring, which is the quickest that does not swing.

use std::ops::{Add, Mul, Sub};

/// An offset that springs back to zero, and its rate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spring<T> {
    pub offset: T,
    pub rate: T,
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Spring<T> {
    /// The spring after `seconds`, in closed form and so the same at any frame rate. `frequency` is in radians a second.
    pub fn after(self, frequency: f64, seconds: f64) -> Self {
        let (slope, decay) = (self.rate + self.offset * frequency, (-frequency * seconds).exp());
        Self {
            offset: (self.offset + slope * seconds) * decay,
            rate: (self.rate - slope * (frequency * seconds)) * decay,
        }
    }
}

/// The share of a gap that a first-order lag with this time constant closes in `seconds`.
#[cfg(feature = "camera")]
pub(crate) fn closed_share(seconds: f64, time_constant: f64) -> f64 {
    -(-seconds / time_constant).exp_m1()
}
