//! A path or a sequence under edit, which is cheap to compare many times a frame.

use std::fmt::Debug;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use super::equality::differ;

/// A value with a shared snapshot of itself, which is renewed only when the value has really changed.
///
/// Panels borrow what they show mutably in every frame, so a borrow says nothing. After one, the value is compared with its
/// last snapshot once. Everything that keeps a snapshot, such as history and the game's entity, then compares addresses.
#[derive(Default)]
pub(crate) struct Snapshotted<T> {
    value: T,
    /// It is emptied by each mutable borrow.
    current: OnceLock<Arc<T>>,
    /// What `current` was before that.
    previous: Option<Arc<T>>,
    /// How its snapshot has compared with others, such as that of its file.
    comparisons: Mutex<Vec<SnapshotComparison<T>>>,
}

struct SnapshotComparison<T> {
    /// They keep the two addresses from being used again, and not the knots from being freed.
    pair: [Weak<T>; 2],
    differs: bool,
}

impl<T: Clone + PartialEq + Debug> Snapshotted<T> {
    pub fn snapshot(&self) -> &Arc<T> {
        self.current.get_or_init(|| {
            let unchanged = self.previous.as_ref().filter(|previous| !differ(&self.value, previous));
            unchanged.cloned().unwrap_or_else(|| Arc::new(self.value.clone()))
        })
    }

    pub fn differs_from(&self, other: &Arc<T>) -> bool {
        let pair = [self.snapshot(), other];
        if Arc::ptr_eq(pair[0], other) {
            return false;
        }

        let mut known = self.comparisons.lock().unwrap_or_else(PoisonError::into_inner);
        known.retain(|old| old.pair[0].as_ptr() == Arc::as_ptr(pair[0]) && old.pair[1].strong_count() > 0);
        if let Some(old) = known.iter().find(|old| old.pair[1].as_ptr() == Arc::as_ptr(other)) {
            return old.differs;
        }

        let differs = differ(&self.value, other);
        known.push(SnapshotComparison { pair: pair.map(Arc::downgrade), differs });
        differs
    }
}

/// [`Snapshotted::differs_from`], for a value and a snapshot that may not exist.
pub(crate) fn has_changed_since<T: Clone + PartialEq + Debug>(
    now: Option<&Snapshotted<T>>,
    then: Option<&Arc<T>>,
) -> bool {
    match (now, then) {
        (Some(now), Some(then)) => now.differs_from(then),
        _ => now.is_some() != then.is_some(),
    }
}

impl<T> From<T> for Snapshotted<T> {
    fn from(value: T) -> Self {
        Self { value, current: OnceLock::new(), previous: None, comparisons: Mutex::default() }
    }
}

impl<T: Clone> From<&Arc<T>> for Snapshotted<T> {
    fn from(snapshot: &Arc<T>) -> Self {
        Self { current: snapshot.clone().into(), ..T::clone(snapshot).into() }
    }
}

impl<T> Deref for Snapshotted<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Snapshotted<T> {
    fn deref_mut(&mut self) -> &mut T {
        if let Some(snapshot) = self.current.take() {
            self.previous = Some(snapshot);
        }
        &mut self.value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_borrow_keeps_the_snapshot_and_a_change_renews_it() {
        let mut numbers: Snapshotted<Vec<f32>> = vec![1.0, f32::NAN].into();
        let saved = numbers.snapshot().clone();

        numbers[0] = 1.0;
        assert!(Arc::ptr_eq(numbers.snapshot(), &saved) && !numbers.differs_from(&saved));

        numbers[0] = 2.0;
        assert!(numbers.differs_from(&saved) && numbers.differs_from(&saved));
        assert_eq!((saved[0], numbers.snapshot()[0]), (1.0, 2.0));

        numbers[0] = 1.0;
        assert!(!numbers.differs_from(&saved));
    }
}
