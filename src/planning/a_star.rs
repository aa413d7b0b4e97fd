//! The A* search, over a graph that is made up as it is explored.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use crate::slices::pause;
use bevy::platform::collections::HashMap;
use bevy::platform::collections::hash_map::Entry;

/// A graph to search.
pub(super) trait SearchGraph {
    type State: Copy;
    /// States with one key count as one vertex.
    type Key: Hash + Eq;

    fn is_goal(&self, state: &Self::State) -> bool;

    /// Adds to `successors` the states that can be reached from `visits[index]`.
    fn expand(&self, visits: &[Visit<Self::State>], index: usize, successors: &mut Vec<Successor<Self>>);

    /// Whether a second way to a vertex replaces the first, given their costs.
    fn is_better(&self, new_cost: f64, old_cost: f64) -> bool;

    /// Of states with equal priority, the one with the least rank goes first. `order` counts the visits so far.
    fn rank(&self, _state: &Self::State, order: usize) -> usize {
        order
    }
}

/// A state, and the way by which it was reached.
pub(super) struct Visit<S> {
    pub state: S,
    /// The length of that way.
    pub cost: f64,
    /// The index of the visit before it. `None` at a start.
    pub parent: Option<usize>,
}

/// A visit that is offered to the search.
pub(super) struct Successor<G: SearchGraph + ?Sized> {
    pub visit: Visit<G::State>,
    pub key: G::Key,
    /// Its cost plus the estimate of what is left. It must not be negative.
    pub priority: f64,
}

/// The states from one of the `starts` to a goal. `None` if none was reached within `max_visits`.
pub(super) async fn a_star<G: SearchGraph>(
    graph: &G,
    starts: Vec<Successor<G>>,
    max_visits: usize,
) -> Option<Vec<G::State>> {
    let mut frontier = Frontier::new();
    let mut successors = starts;
    loop {
        for successor in successors.drain(..) {
            frontier.offer(graph, successor);
        }
        if frontier.visits.len() >= max_visits {
            return None;
        }

        pause().await;
        let index = frontier.pop()?;
        if graph.is_goal(&frontier.visits[index].state) {
            return Some(frontier.states_up_to(index));
        }
        graph.expand(&frontier.visits, index, &mut successors);
    }
}

/// Every visit so far, and a queue of those that are yet to be expanded.
struct Frontier<G: SearchGraph> {
    visits: Vec<Visit<G::State>>,
    /// For each visit, whether a better way to its vertex has been found since.
    is_superseded: Vec<bool>,
    best_visit: HashMap<G::Key, usize>,
    /// The priority's bits, which sort as it does, then the rank, and then the visit.
    queue: BinaryHeap<Reverse<(u64, usize, usize)>>,
}

impl<G: SearchGraph> Frontier<G> {
    fn new() -> Self {
        Self { visits: Vec::new(), is_superseded: Vec::new(), best_visit: HashMap::new(), queue: BinaryHeap::new() }
    }

    fn offer(&mut self, graph: &G, Successor { visit, key, priority }: Successor<G>) {
        let index = self.visits.len();
        match self.best_visit.entry(key) {
            Entry::Vacant(vacant) => _ = vacant.insert(index),
            Entry::Occupied(mut known) if graph.is_better(visit.cost, self.visits[*known.get()].cost) => {
                self.is_superseded[known.insert(index)] = true;
            }
            Entry::Occupied(_) => return,
        }

        self.queue.push(Reverse((priority.to_bits(), graph.rank(&visit.state, index), index)));
        self.visits.push(visit);
        self.is_superseded.push(false);
    }

    fn pop(&mut self) -> Option<usize> {
        loop {
            let Reverse((_, _, index)) = self.queue.pop()?;
            if !self.is_superseded[index] {
                return Some(index);
            }
        }
    }

    fn states_up_to(&self, last: usize) -> Vec<G::State> {
        let backwards = std::iter::successors(Some(last), |&index| self.visits[index].parent);
        let mut states: Vec<G::State> = backwards.map(|index| self.visits[index].state).collect();
        states.reverse();
        states
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One-way edges with their lengths. Vertex 3 is the goal.
    struct Edges(&'static [(usize, usize, f64)]);

    impl Edges {
        fn successor(state: usize, cost: f64, parent: Option<usize>) -> Successor<Self> {
            Successor { visit: Visit { state, cost, parent }, key: state, priority: cost }
        }

        fn search(&self, max_visits: usize) -> Option<Vec<usize>> {
            crate::slices::finish(a_star(self, vec![Self::successor(0, 0.0, None)], max_visits))
        }
    }

    impl SearchGraph for Edges {
        type State = usize;
        type Key = usize;

        fn is_goal(&self, state: &usize) -> bool {
            *state == 3
        }

        fn expand(&self, visits: &[Visit<usize>], index: usize, successors: &mut Vec<Successor<Self>>) {
            for &(_, to, length) in self.0.iter().filter(|(from, ..)| *from == visits[index].state) {
                successors.push(Self::successor(to, visits[index].cost + length, Some(index)));
            }
        }

        fn is_better(&self, new_cost: f64, old_cost: f64) -> bool {
            new_cost < old_cost
        }
    }

    #[test]
    fn a_shorter_way_that_is_found_later_wins() {
        let graph = Edges(&[(0, 2, 5.0), (0, 1, 1.0), (1, 2, 1.0), (2, 3, 9.0)]);
        assert_eq!(graph.search(usize::MAX), Some(vec![0, 1, 2, 3]));
    }

    #[test]
    fn it_gives_up_at_a_dead_end_or_at_its_limit() {
        assert_eq!(Edges(&[(0, 1, 1.0), (1, 0, 1.0)]).search(usize::MAX), None);
        assert_eq!(Edges(&[(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0)]).search(3), None);
    }
}
