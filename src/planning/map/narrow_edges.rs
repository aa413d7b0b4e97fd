//! The cost of edges in the search for the widest way, once it is known that none is wide enough.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{MapEdge, MapGraph};
use super::narrows::{NarrowPlace, Opening, opening_between};
use super::search::Enclosure;
use super::survey::SIZE_PER_CLEARANCE;
use crate::slices::pause;

/// An opening with no room costs this many times the distance between the ends. So the search finds the widest nearby.
const COST_OF_NARROWS: f64 = 4.0;

/// The lines that are tried out of one cluster, shared among its edges, and the least for one edge. A door is a tenth of
/// its wall, and a hatch a fiftieth of its floor.
const LINES_PER_CLUSTER: usize = 240;
const LEAST_LINES: usize = 20;

pub(super) struct NarrowEdges {
    clearance: f64,
    /// The length that openings are measured against. It is the clearance, or its floor if that is zero.
    scale: f64,
    chord: f64,
    /// The pairs of clusters that the last search found closed, and that have not been looked at.
    pending: BTreeSet<[usize; 2]>,
    /// For each pair of clusters that has been looked at. `None` at a wall.
    openings: BTreeMap<[usize; 2], Option<Opening>>,
}

impl NarrowEdges {
    pub fn new(enclosure: &Enclosure, clearance: f64, chord: f64) -> Self {
        let scale = clearance.max(enclosure.coarsest_tile / SIZE_PER_CLEARANCE);
        Self { clearance, scale, chord, pending: BTreeSet::new(), openings: BTreeMap::new() }
    }

    pub fn cost(&mut self, edge: &MapEdge) -> Option<f64> {
        if edge.is_open(self.clearance) {
            return Some(edge.link.length);
        }
        let Some(opening) = self.openings.get(&[edge.from, edge.to]) else {
            self.pending.insert([edge.from, edge.to]);
            return None;
        };

        let opening = opening.as_ref()?;
        let lack = (self.clearance - opening.narrowest.room).max(0.0) / self.scale;
        Some(edge.link.length + COST_OF_NARROWS * self.chord * lack)
    }

    pub fn opening(&self, edge: &MapEdge) -> Option<&Opening> {
        self.openings.get(&[edge.from, edge.to])?.as_ref()
    }

    pub fn narrowest_of<'a>(&self, edges: impl Iterator<Item = &'a MapEdge>) -> Option<NarrowPlace> {
        edges.filter_map(|edge| Some(self.opening(edge)?.narrowest)).min_by(|a, b| a.room.total_cmp(&b.room))
    }

    /// Looks at the edges that lead out of an enclosure. Returns whether any has an opening.
    pub async fn open_ways_out(&mut self, graph: &MapGraph<'_>, enclosure: &Enclosure) -> bool {
        let enclosed: BTreeSet<usize> = enclosure.clusters.iter().copied().collect();
        let mut exits = Vec::from_iter(std::mem::take(&mut self.pending));
        exits.retain(|[from, to]| enclosed.contains(from) && !enclosed.contains(to));

        let mut has_opening = false;
        for of_cluster in exits.chunk_by(|a, b| a[0] == b[0]) {
            let lines = (LINES_PER_CLUSTER / of_cluster.len()).max(LEAST_LINES);
            for &clusters in of_cluster {
                pause().await;
                let opening = opening_between(&graph.space, self.scale, clusters.map(|own| graph.balls_of(own)), lines);
                has_opening |= opening.is_some();
                self.openings.insert(clusters, opening);
            }
        }
        has_opening
    }

    /// Of the openings that are too narrow, the widest.
    pub fn widest_too_narrow(&self) -> Option<NarrowPlace> {
        let places = self.openings.values().flatten().map(|opening| opening.narrowest);
        places.filter(|place| place.room <= self.clearance).max_by(|a, b| a.room.total_cmp(&b.room))
    }
}
