//! What is selected in the current document.

use std::collections::BTreeSet;

/// A point beside the current path that can be dragged, with its index in the list that holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AimPoint {
    /// The look target of a knot, and of all later ones that share it.
    LookAt(usize),
    KeepInView,
    Subject(usize),
    Focus(usize),
    StandIn(usize),
    Impulse(usize),
}

/// Some knots, one obstacle or one aim point, by index.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    pub knots: BTreeSet<usize>,
    pub obstacle: Option<usize>,
    pub aim: Option<AimPoint>,
}

impl Selection {
    pub fn of_knots(knots: impl IntoIterator<Item = usize>) -> Self {
        Self { knots: knots.into_iter().collect(), ..Self::default() }
    }

    pub fn of_obstacle(obstacle: usize) -> Self {
        Self { obstacle: Some(obstacle), ..Self::default() }
    }

    pub fn of_aim(point: AimPoint) -> Self {
        Self { aim: Some(point), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.knots.is_empty() && self.obstacle.is_none() && self.aim.is_none()
    }

    /// The selected knot, if there is exactly one.
    pub fn only_knot(&self) -> Option<usize> {
        if self.knots.len() == 1 { self.knots.first().copied() } else { None }
    }

    /// Drops a knot that is selected. Adds one that is not, in place of anything but knots.
    pub fn toggle_knot(&mut self, knot: usize) {
        if !self.knots.remove(&knot) {
            self.knots.insert(knot);
            (self.obstacle, self.aim) = (None, None);
        }
    }
}
