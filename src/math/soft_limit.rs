//! A limit that sets in smoothly.

/// A value as it is up to the `knee`, and from there bent with no kink so that it never passes the `limit`. It keeps its sign.
pub(crate) fn soft_limit(value: f32, [knee, limit]: [f32; 2]) -> f32 {
    let (excess, room) = (value.abs() - knee, limit - knee);
    if excess > 0.0 { (knee + room * (excess / room).tanh()).copysign(value) } else { value }
}
