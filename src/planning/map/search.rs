//! A* over the clusters, from both ends at once.
//!
//! Searching from both ends treats them alike, and stops as soon as either is found to be shut in. Each side's estimate is
//! a share of the difference of the distances to the two ends, so the two cancel wherever the sides meet. The search is over
//! when their next priorities add up to the best way so far.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bevy::math::DVec3;

use super::graph::{ENDS, MapEdge, MapGraph};

/// That share. At a half the way would be the cheapest in the graph. Ways from hub to hub are longer than straight lines
/// anyway, so this gives routes as short in under half the time. Found by trial.
const ESTIMATE_WEIGHT: f64 = 0.75;

/// The search ends once no way can be shorter by this share of the distance between the ends. Ways from hub to hub
/// zigzag by about that much, so more care would only survey more tiles.
const LENGTH_TOLERANCE: f64 = 0.2;

/// What an edge costs, which is at least its length, or `None` if it is closed.
pub(super) type EdgeCost<'a> = &'a mut (dyn FnMut(&MapGraph, &MapEdge) -> Option<f64> + Send);

#[derive(Clone, Copy)]
pub(super) struct SearchBounds {
    /// Ways that cost more are of no interest.
    pub max_cost: f64,
    /// As counted by [`MapGraph::work`].
    pub max_work: usize,
}

pub(super) enum SearchOutcome {
    /// The edges from the start to the goal, which may each point either way, and their cost.
    Way {
        edges: Vec<(MapEdge, bool)>,
        cost: f64,
        is_exact: bool,
    },
    ShutIn(Enclosure),
    /// There is no way within the bound on cost.
    TooLong {
        is_exact: bool,
    },
    OutOfWork,
}

/// All that can be reached from one end.
pub(super) struct Enclosure {
    pub end: usize,
    pub clusters: Vec<usize>,
    /// The size of the largest tile at it that is not exact. If that is zero, there is no way with the promised room.
    pub coarsest_tile: f64,
}

#[derive(Clone, Copy)]
struct ClusterVisit {
    cost: f64,
    arrival: Option<MapEdge>,
    is_expanded: bool,
}

const UNVISITED: ClusterVisit = ClusterVisit { cost: f64::INFINITY, arrival: None, is_expanded: false };

/// The search from one end.
struct SearchSide {
    /// Its own end, and the other.
    ends: [DVec3; 2],
    chord: f64,
    visits: Vec<ClusterVisit>,
    /// The bits of each priority, which sort as it does, and the cluster.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    expanded: Vec<usize>,
    coarsest_tile: f64,
}

impl SearchSide {
    fn new(graph: &MapGraph, end: usize) -> Self {
        let ends = [graph.hub(end), graph.hub(1 - end)];
        let mut side = Self {
            ends,
            chord: ends[0].distance(ends[1]),
            visits: Vec::new(),
            queue: BinaryHeap::new(),
            expanded: Vec::new(),
            coarsest_tile: 0.0,
        };
        side.offer(graph, end, 0.0, None);
        side
    }

    fn visit(&self, cluster: usize) -> ClusterVisit {
        self.visits.get(cluster).copied().unwrap_or(UNVISITED)
    }

    fn offer(&mut self, graph: &MapGraph, cluster: usize, cost: f64, arrival: Option<MapEdge>) {
        self.visits.resize(graph.cluster_count(), UNVISITED);
        self.visits[cluster] = ClusterVisit { cost, arrival, is_expanded: false };

        let [behind, ahead] = self.ends.map(|end| end.distance(graph.hub(cluster)));
        let priority = cost + ESTIMATE_WEIGHT * (ahead - behind + self.chord);
        self.queue.push(Reverse((priority.max(0.0).to_bits(), cluster)));
    }

    /// The priority and the cluster that are next.
    fn peek(&mut self) -> Option<(f64, usize)> {
        loop {
            let &Reverse((priority, cluster)) = self.queue.peek()?;
            if !self.visits[cluster].is_expanded {
                return Some((f64::from_bits(priority), cluster));
            }
            self.queue.pop();
        }
    }

    /// The edges by which a cluster was reached, from it back to the end.
    fn way_back(&self, cluster: usize) -> impl Iterator<Item = MapEdge> {
        std::iter::successors(self.visit(cluster).arrival, |edge| self.visit(edge.from).arrival)
    }
}

pub(super) async fn search_from_both_ends(
    graph: &mut MapGraph<'_>,
    edge_cost: EdgeCost<'_>,
    bounds: SearchBounds,
) -> SearchOutcome {
    let mut sides = ENDS.map(|end| SearchSide::new(graph, end));
    // Each priority includes a constant that keeps it positive.
    let tolerance = (LENGTH_TOLERANCE - 2.0 * ESTIMATE_WEIGHT) * sides[0].chord;
    let (mut best_cost, mut meeting) = (bounds.max_cost, None);
    let mut edges = Vec::new();

    loop {
        let next = sides.each_mut().map(SearchSide::peek);
        let [Some(forwards), Some(backwards)] = next else {
            if meeting.is_some() {
                break;
            }
            let end = usize::from(next[0].is_some());
            let (clusters, coarsest_tile) = (std::mem::take(&mut sides[end].expanded), sides[end].coarsest_tile);
            return SearchOutcome::ShutIn(Enclosure { end, clusters, coarsest_tile });
        };
        if forwards.0 + backwards.0 + tolerance >= best_cost || (graph.work > bounds.max_work && meeting.is_some()) {
            break;
        }
        if graph.work > bounds.max_work {
            return SearchOutcome::OutOfWork;
        }

        // The side with the smaller frontier goes on, which keeps the search from flooding the open air round a building.
        let is_backwards = sides[1].queue.len() < sides[0].queue.len();
        let [first, second] = &mut sides;
        let (own, other, cluster) =
            if is_backwards { (second, first, backwards.1) } else { (first, second, forwards.1) };
        own.visits[cluster].is_expanded = true;
        own.expanded.push(cluster);
        own.coarsest_tile = own.coarsest_tile.max(graph.edges_from(cluster, &mut edges).await);

        for edge in edges.drain(..) {
            let known = own.visit(edge.to);
            let could_gain = !known.is_expanded && own.visits[cluster].cost + edge.link.length < known.cost;
            let Some(step) = could_gain.then(|| edge_cost(graph, &edge)).flatten() else { continue };
            let cost = own.visits[cluster].cost + step;
            if cost < known.cost {
                own.offer(graph, edge.to, cost, Some(edge));
                if cost + other.visit(edge.to).cost < best_cost {
                    (best_cost, meeting) = (cost + other.visit(edge.to).cost, Some(edge.to));
                }
            }
        }
    }

    let is_exact = sides.iter().all(|side| side.coarsest_tile == 0.0);
    let Some(meeting) = meeting else { return SearchOutcome::TooLong { is_exact } };
    let mut edges: Vec<(MapEdge, bool)> = sides[0].way_back(meeting).map(|edge| (edge, false)).collect();
    edges.reverse();
    edges.extend(sides[1].way_back(meeting).map(|edge| (edge, true)));
    SearchOutcome::Way { edges, cost: best_cost, is_exact }
}
