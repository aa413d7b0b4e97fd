//! The tiles that one search uses, and the graph of their clusters.
//!
//! The octree is split only where the search goes, and only as far as its *detail* asks: a cube is split while it is
//! large beside its distance from the ends. It is never split if it is empty, or as small as the clearance needs. Such a
//! tile is *exact*: it keeps the promise for this search.

use std::ops::Range;
use std::sync::Arc;

use bevy::math::DVec3;

use super::atlas::{shared_balls, shared_links, shared_tile};
use super::ball::FreeBall;
use super::cube::Cube;
use super::ends::end_tile;
use super::gauge::MappedSpace;
use super::narrows::NEAR_MISS;
use super::survey::{REACH, SIZE_PER_CLEARANCE, room_of_empty, survey};
use super::tile::{Link, Tile};
use crate::geometry::{Aabb, AabbExt, BoundingVolume, bounding_box, hash_of};
use crate::slices::pause;

/// The octree reaches this many times as far from the origin as any obstacle or end does.
const ROOT_SIZE: f64 = 1024.0;

/// No cube is smaller than this share of the root, where an `f64` could no longer tell its parts apart.
const SMALLEST_CUBE: f64 = 1.0 / (1u64 << 50) as f64;

/// The room at an end is measured up to this many times the distance between the ends.
const LARGEST_END_ROOM: f64 = 0.25;

/// For the size of the first tiles it counts as at least this share of that distance, or an end on a wall would have none.
const LEAST_END_ROOM: f64 = 1e-4;

/// A tile counts for this many balls besides its own, for the time that it takes to look at even an empty one.
const WORK_PER_TILE: usize = 8;

/// The numbers of the two ends, both as nodes and as clusters.
pub(super) const ENDS: [usize; 2] = [0, 1];

/// The number of the root of the octree.
const ROOT: usize = 2;

/// How finely a search looks.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    /// A cube is split while its distance from the nearer end is under this many of its sizes.
    pub tiles_per_distance: f64,
    /// No cube of this size is split, unless it is needed to leave an end.
    pub least_size: f64,
    /// It also takes in the tiles that a cluster only comes near, for the narrow openings into them.
    pub looks_through_walls: bool,
}

/// A cube of the octree, or an end.
struct MapNode {
    cube: Cube,
    parent: usize,
    /// Empty until it has been split.
    children: Range<usize>,
    is_empty: Option<bool>,
    loaded: Option<LoadedTile>,
    /// The tiles that it may have links to at the present detail, with those links once they are known.
    neighbours: Option<Vec<(usize, Option<Arc<[Link]>>)>>,
}

impl MapNode {
    fn new(cube: Cube, parent: usize) -> Self {
        Self { cube, parent, children: 0..0, is_empty: None, loaded: None, neighbours: None }
    }
}

#[derive(Clone)]
struct LoadedTile {
    tile: Arc<Tile>,
    /// Its name in the atlas.
    key: Option<u64>,
    /// The graph's number for its first cluster.
    first_cluster: usize,
}

/// A link, with the graph's numbers for its clusters.
#[derive(Clone, Copy)]
pub(super) struct MapEdge {
    pub from: usize,
    pub to: usize,
    pub link: Link,
}

impl MapEdge {
    pub fn is_open(&self, clearance: f64) -> bool {
        self.link.width >= clearance && self.link.width > 0.0
    }
}

pub(super) struct MapGraph<'a> {
    pub space: MappedSpace<'a>,
    ends: [FreeBall; 2],
    nodes: Vec<MapNode>,
    /// For each cluster, its node and its hub.
    clusters: Vec<(usize, DVec3)>,
    /// The size of the tiles that keep the promise for the clearance.
    exact_size: f64,
    /// An end counts as having at least this much room, for the size of the tiles round it.
    least_end_room: f64,
    detail: Detail,
    /// The balls of all the tiles that have been looked at, whether the atlas had them or not.
    pub work: usize,
}

impl<'a> MapGraph<'a> {
    pub fn new(space: MappedSpace<'a>, ends: [DVec3; 2], detail: Detail) -> Self {
        let chord = ends[0].distance(ends[1]);
        let mut extent = bounding_box(ends).grown(chord + space.clearance);
        extent.merge(&space.level.bounds());
        let furthest = extent.mins.abs().max(extent.maxs.abs()).max_element();
        let root = space.chart.root((ROOT_SIZE * furthest).log2().ceil().exp2());

        let tiles = ends.map(|end| end_tile(&space, end, LARGEST_END_ROOM * chord + 2.0 * space.clearance));
        let mut graph = Self {
            space,
            ends: tiles.each_ref().map(|tile| tile.ball(0)),
            nodes: ends
                .map(|center| Cube { center, half_size: DVec3::ZERO })
                .into_iter()
                .chain([root])
                .map(|cube| MapNode::new(cube, ROOT))
                .collect(),
            clusters: Vec::new(),
            exact_size: SIZE_PER_CLEARANCE * space.clearance.log2().floor().exp2(),
            least_end_room: LEAST_END_ROOM * chord,
            detail,
            work: 0,
        };
        for (end, tile) in ENDS.into_iter().zip(tiles) {
            graph.add_tile(end, Arc::new(tile), None);
        }
        graph
    }

    pub fn set_detail(&mut self, detail: Detail) {
        self.detail = detail;
        self.nodes.iter_mut().for_each(|node| node.neighbours = None);
    }

    pub fn cluster_count(&self) -> usize {
        self.clusters.len()
    }

    pub fn hub(&self, cluster: usize) -> DVec3 {
        self.clusters[cluster].1
    }

    fn tile_of(&self, cluster: usize) -> Option<&LoadedTile> {
        self.nodes[self.clusters[cluster].0].loaded.as_ref()
    }

    /// The box round a cluster's balls.
    pub fn bounds(&self, cluster: usize) -> Aabb {
        self.tile_of(cluster).map_or(bounding_box([]), |own| own.tile.clusters[cluster - own.first_cluster].bounds)
    }

    /// A cluster's balls, with their numbers in its tile.
    pub fn balls_of(&self, cluster: usize) -> Vec<(u32, FreeBall)> {
        self.tile_of(cluster)
            .map_or(Vec::new(), |own| own.tile.balls_of((cluster - own.first_cluster) as u32).collect())
    }

    /// The balls from one of a cluster's to its hub.
    pub fn way_to_hub(&self, cluster: usize, ball: u32) -> impl Iterator<Item = FreeBall> {
        self.tile_of(cluster).into_iter().flat_map(move |own| own.tile.way_to_hub(ball))
    }

    /// Adds a cluster's edges to a list. Returns the size of the largest tile beside it that is not exact, or zero.
    pub async fn edges_from(&mut self, cluster: usize, edges: &mut Vec<MapEdge>) -> f64 {
        let (node, bounds) = (self.clusters[cluster].0, self.bounds(cluster));
        let bounds = bounds.grown(if self.detail.looks_through_walls { NEAR_MISS * self.space.clearance } else { 0.0 });
        let own = self.load(node);
        let own_index = (cluster - own.first_cluster) as u32;
        let mut neighbours = self.nodes[node].neighbours.take().unwrap_or_else(|| self.find_neighbours(node));

        let mut coarsest: f64 = 0.0;
        for (neighbour, links) in &mut neighbours {
            let cube = self.nodes[*neighbour].cube;
            if !cube.bounds().intersects(&bounds) {
                continue;
            }
            if links.is_none() {
                pause().await;
            }
            let theirs = self.load(*neighbour);
            if cube.size() > self.exact_size && !self.is_empty(*neighbour) {
                coarsest = coarsest.max(cube.size());
            }

            let key = own.key.zip(theirs.key);
            let links = links.get_or_insert_with(|| shared_links(key.map(hash_of), || own.tile.links_to(&theirs.tile)));
            let first = links.partition_point(|link| link.clusters[0] < own_index);
            let own_links = links[first..].iter().take_while(|link| link.clusters[0] == own_index);
            edges.extend(own_links.map(|&link| MapEdge {
                from: cluster,
                to: theirs.first_cluster + link.clusters[1] as usize,
                link,
            }));
        }
        self.nodes[node].neighbours = Some(neighbours);
        coarsest
    }

    /// For an end, the tiles that its balls' centres are in. For a tile, itself and those across its faces.
    fn find_neighbours(&mut self, node: usize) -> Vec<(usize, Option<Arc<[Link]>>)> {
        let cube = self.nodes[node].cube;
        let mut found = Vec::new();
        if ENDS.contains(&node) {
            let region = bounding_box(self.load(node).tile.balls().map(|ball| ball.center));
            self.find_tiles(ROOT, &region, &mut found);
        } else {
            // The first ancestor that holds it with a border holds its neighbours too.
            let (mut ancestor, with_border) = (node, Aabb::from_half_extents(cube.center, 1.5 * cube.half_size));
            while ancestor != ROOT && !self.nodes[ancestor].cube.bounds().contains(&with_border) {
                ancestor = self.nodes[ancestor].parent;
            }
            self.find_tiles(ancestor, &cube.bounds(), &mut found);
            // Empty tiles cost nothing, so routes in the open may also cross their edges and corners.
            let is_open = self.nodes[node].is_empty == Some(true);
            found.retain(|&other| cube.shares_face_with(&self.nodes[other].cube) || (is_open && self.is_empty(other)));
        }
        found.into_iter().map(|neighbour| (neighbour, None)).collect()
    }

    /// Adds the tiles under a node that touch a region.
    fn find_tiles(&mut self, node: usize, region: &Aabb, found: &mut Vec<usize>) {
        let cube = self.nodes[node].cube;
        // The root alone is not on the grid of its size.
        if node != ROOT && (cube.size() <= self.largest_tile_at(&cube) || self.is_empty(node)) {
            found.push(node);
            return;
        }

        if self.nodes[node].children.is_empty() {
            let first = self.nodes.len();
            self.nodes.extend(cube.children().map(|cube| MapNode::new(cube, node)));
            self.nodes[node].children = first..self.nodes.len();
        }
        for child in self.nodes[node].children.clone() {
            if self.nodes[child].cube.bounds().intersects(region) {
                self.find_tiles(child, region, found);
            }
        }
    }

    fn largest_tile_at(&self, cube: &Cube) -> f64 {
        let Detail { tiles_per_distance, least_size, .. } = self.detail;
        let for_end = |end: &FreeBall| {
            // A tile of this size has balls as small as the end's, and further off they may be larger.
            let scale =
                SIZE_PER_CLEARANCE * end.radius.max(self.least_end_room) + cube.bounds().distance_to(end.center);
            (scale / tiles_per_distance).max(least_size.min(0.5 * scale))
        };
        let smallest = self.exact_size.max(SMALLEST_CUBE * self.nodes[ROOT].cube.size());
        for_end(&self.ends[0]).min(for_end(&self.ends[1])).max(smallest)
    }

    fn is_empty(&mut self, node: usize) -> bool {
        let (MapNode { cube, is_empty, .. }, space) = (&mut self.nodes[node], &self.space);
        *is_empty.get_or_insert_with(|| space.level.is_empty_within(space.chart.lift(cube.center), room_of_empty(cube)))
    }

    /// A node's tile, from the atlas if it is there.
    fn load(&mut self, node: usize) -> LoadedTile {
        if let Some(loaded) = &self.nodes[node].loaded {
            return loaded.clone();
        }
        let (cube, space) = (self.nodes[node].cube, self.space);
        let reach = REACH * cube.size();

        let place = [cube.center, cube.half_size].map(|vector| vector.to_array().map(f64::to_bits));
        let view_clearance = space.level.target().map(|_| space.clearance.to_bits());
        let contents = space.level.fingerprint(space.chart.lift_bounds(cube.bounds(), reach));
        let key = contents.map(|contents| hash_of((contents, place, space.chart.fingerprint(), view_clearance)));

        // The balls serve every clearance. So do the clusters of a tile that is coarse for this one.
        let balls = || shared_balls(key, || survey(cube, &space.gauge(cube.bounds(), reach)));
        let clearance = space.clearance.max(cube.size() / SIZE_PER_CLEARANCE);
        let key = key.map(|key| hash_of((key, clearance.to_bits())));
        let tile = shared_tile(key, || Tile::new(&balls(), cube.size(), clearance));

        let is_empty = tile.balls().any(|ball| ball.radius >= room_of_empty(&cube));
        self.nodes[node].is_empty.get_or_insert(is_empty);
        self.add_tile(node, tile, key)
    }

    fn add_tile(&mut self, node: usize, tile: Arc<Tile>, key: Option<u64>) -> LoadedTile {
        let first_cluster = self.clusters.len();
        self.clusters.extend(tile.clusters.iter().map(|cluster| (node, cluster.hub)));
        self.work += WORK_PER_TILE + tile.balls().len();
        self.nodes[node].loaded.insert(LoadedTile { tile, key, first_cluster }).clone()
    }
}
