//! Whether a path or a sequence has changed.

use std::fmt::Debug;

/// Like `!=`, but a value with a NaN in it does not differ from itself for ever.
pub(crate) fn differ<T: PartialEq + Debug>(a: &T, b: &T) -> bool {
    if a == b {
        return false;
    }
    // In text, one NaN equals another.
    !has_nan(a) || !has_nan(b) || format!("{a:?}") != format!("{b:?}")
}

/// The same for values that may not exist.
pub(crate) fn states_differ<T: PartialEq + Debug>(a: Option<&T>, b: Option<&T>) -> bool {
    match (a, b) {
        (Some(a), Some(b)) => differ(a, b),
        _ => a.is_some() != b.is_some(),
    }
}

fn has_nan<T: PartialEq>(value: &T) -> bool {
    !T::eq(value, value)
}
