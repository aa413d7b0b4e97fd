//! Searches the map ever more finely, until there is a way or a proof that there is none.

use bevy::math::DVec3;

use super::ball::FreeBall;
use super::chart::Chart;
use super::gauge::MappedSpace;
use super::graph::{Detail, MapEdge, MapGraph};
use super::narrow_edges::NarrowEdges;
use super::narrows::{NarrowPlace, wall_between};
use super::search::{Enclosure, SearchBounds, SearchOutcome, search_from_both_ends};
use super::taut::pull_taut;
use crate::geometry::{AabbExt, BoundingVolume, Level, bounding_box};

/// The detail of the first search, and the factor from each to the next. The work goes with its square.
const FIRST_DETAIL: f64 = 2.0;
const DETAIL_GROWTH: f64 = 3.0;

/// The most searches. The detail is then beyond what an `f64` can tell apart.
const MAX_SEARCHES: u32 = 32;

/// The most balls that the searches for one route look at. With their links they take about 80 MB.
const MAX_WORK: usize = 1_000_000;

/// With no clearance, tiles are not split below this share of the size of the space that an end is shut in, or the
/// diameter of the largest ball there if that is less.
const FLOOR_TILE: f64 = 1.0 / 8.0;

/// A finer search is worth its time while the way is this many times as long as the straight line. It looks for one that
/// costs at most `WORTHWHILE_SHORTCUT` of that.
const WORTH_SHORTENING: f64 = 1.1;
const WORTHWHILE_SHORTCUT: f64 = 0.95;

/// A way from hub to hub costs up to about this many times its taut length.
const ZIGZAG: f64 = 1.5;

/// A shortcut is first looked for within this many straight lines' lengths, and then within this many times as much.
const FIRST_SHORTCUT_BOUND: f64 = 2.5;
const SHORTCUT_BOUND_GROWTH: f64 = 6.0;

/// The balls for a shortcut go with what it could save: this many for each straight line's length, up to the limit,
/// and as many again as the way that is known took.
const WORK_PER_EXCESS_LENGTH: f64 = 20_000.0;
const MAX_SHORTCUT_WORK: f64 = 15_000.0;

/// Looking for the narrowest place may take this many balls, and as many again as the proof that there is no way.
const WORK_FOR_NARROWS: usize = 40_000;

/// Each of those searches gets through one more narrow opening in a row, and there are at most so many.
const MAX_NARROW_SEARCHES: u32 = 100;

/// Asks for a way between two points.
pub(crate) struct RouteQuery<'a> {
    pub level: &'a Level<'a>,
    pub ends: [DVec3; 2],
    /// The distance to keep from obstacles.
    pub clearance: f64,
    /// The normal of the plane to stay in.
    pub plane_normal: Option<DVec3>,
    /// The direction of up, over the sine of the steepest climb. A steep way then counts as long as it has to wind.
    pub climb_cost: DVec3,
    /// The length of a way that is known already. Only a shorter one is looked for, and not for long.
    pub length_to_beat: Option<f64>,
    /// The search gives up on a way that is longer than about this.
    pub longest: f64,
}

/// A way through a level.
pub(crate) struct Route {
    /// The corners of a short line that passes through nothing, with both ends.
    pub corners: Vec<DVec3>,
    pub length: f64,
    /// The room that it is sure of throughout. There is often more.
    pub least_room: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum RouteFailure {
    /// There is none with the promised room.
    NoWay(NarrowPlace),
    /// None was found within the limit of work.
    GaveUp,
}

impl RouteQuery<'_> {
    pub async fn find(&self) -> Result<Route, RouteFailure> {
        let chart = Chart::new(self.plane_normal, self.ends);
        let ends = self.ends.map(|end| chart.flatten(end));
        let detail = Detail { tiles_per_distance: FIRST_DETAIL, least_size: 0.0, looks_through_walls: false };
        let graph = MapGraph::new(MappedSpace { level: self.level, chart, clearance: self.clearance }, ends, detail);
        Router { query: self, graph, detail, chord: ends[0].distance(ends[1]), largest_balls: [0.0; 2] }.run().await
    }
}

struct Router<'a> {
    query: &'a RouteQuery<'a>,
    graph: MapGraph<'a>,
    detail: Detail,
    /// The distance between the ends.
    chord: f64,
    /// The diameter of the largest ball that has been reached from each end, while it was shut in.
    largest_balls: [f64; 2],
}

impl Router<'_> {
    async fn run(&mut self) -> Result<Route, RouteFailure> {
        if let Some(length) = self.query.length_to_beat {
            return self.shortcut(length, ZIGZAG * length).await.ok_or(RouteFailure::GaveUp);
        }

        match self.search_ever_closer(SearchBounds { max_cost: ZIGZAG * self.query.longest, max_work: MAX_WORK }).await
        {
            SearchOutcome::Way { edges, cost, is_exact } => {
                let route = self.route_along(&edges, None);
                let shorter =
                    if is_exact { None } else { self.shortcut(route.length, WORTHWHILE_SHORTCUT * cost).await };
                Ok(shorter.unwrap_or(route))
            }
            SearchOutcome::ShutIn(enclosure) => self.try_narrows(&enclosure).await,
            SearchOutcome::TooLong { .. } | SearchOutcome::OutOfWork => Err(RouteFailure::GaveUp),
        }
    }

    /// Searches from the present detail on, until there is a way, or no finer search could find one within the bounds.
    async fn search_ever_closer(&mut self, bounds: SearchBounds) -> SearchOutcome {
        let (clearance, climb_cost) = (self.query.clearance, self.graph.space.chart.flatten(self.query.climb_cost));
        let mut edge_cost = |graph: &MapGraph, edge: &MapEdge| {
            let climb = climb_cost.dot(graph.hub(edge.to) - graph.hub(edge.from)).abs();
            edge.is_open(clearance).then_some(edge.link.length.max(climb))
        };

        for _ in 0..MAX_SEARCHES {
            match search_from_both_ends(&mut self.graph, &mut edge_cost, bounds).await {
                SearchOutcome::ShutIn(enclosure) if !self.is_sealed(&enclosure) => self.look_closer(),
                SearchOutcome::TooLong { is_exact: false } => self.look_closer(),
                outcome => return outcome,
            }
        }
        SearchOutcome::OutOfWork
    }

    /// A route under `length`, through openings that the searches so far were too coarse for.
    ///
    /// It looks near the straight line first. A door there would otherwise wait for a survey of the whole wall.
    async fn shortcut(&mut self, length: f64, max_cost: f64) -> Option<Route> {
        let (first_detail, for_known_way) = (self.detail, self.graph.work);
        let mut bound = FIRST_SHORTCUT_BOUND * self.chord;
        loop {
            self.detail = first_detail;
            self.graph.set_detail(first_detail);
            let work = (WORK_PER_EXCESS_LENGTH * (length / self.chord - 1.0)).min(MAX_SHORTCUT_WORK) as usize;
            let max_work = (self.graph.work + for_known_way + work).min(MAX_WORK);

            let is_last = bound * SHORTCUT_BOUND_GROWTH.sqrt() >= max_cost || bound == 0.0;
            let found = self
                .shortest_within(length, SearchBounds { max_cost: if is_last { max_cost } else { bound }, max_work })
                .await;
            if found.is_some() || is_last {
                return found;
            }
            bound *= SHORTCUT_BOUND_GROWTH;
        }
    }

    /// The shortest route under `length` that is found within the bounds.
    async fn shortest_within(&mut self, mut length: f64, mut bounds: SearchBounds) -> Option<Route> {
        let mut best = None;
        while length > WORTH_SHORTENING * self.chord
            && let SearchOutcome::Way { edges, cost, is_exact } = self.search_ever_closer(bounds).await
        {
            let route = self.route_along(&edges, None);
            if route.length < length {
                (length, best) = (route.length, Some(route));
            }
            if is_exact {
                break;
            }
            bounds.max_cost = WORTHWHILE_SHORTCUT * cost;
            self.look_closer();
        }
        best
    }

    /// Whether no finer search is due. With no clearance no tile is exact, so this sets the floor for those to come.
    fn is_sealed(&mut self, enclosure: &Enclosure) -> bool {
        if self.query.clearance == 0.0 {
            let each = enclosure.clusters.iter().map(|&cluster| self.graph.bounds(cluster));
            let size = each.fold(bounding_box([]), |all, own| all.merged(&own)).diagonal();

            // Finer tiles have smaller balls, so the largest that was ever seen counts.
            let balls = enclosure.clusters.iter().flat_map(|&cluster| self.graph.balls_of(cluster));
            let largest = &mut self.largest_balls[enclosure.end];
            *largest = balls.fold(*largest, |largest, (_, ball)| largest.max(2.0 * ball.radius));
            self.detail.least_size = (FLOOR_TILE * size).min(*largest);
        }
        enclosure.coarsest_tile <= self.detail.least_size
    }

    fn look_closer(&mut self) {
        self.detail.tiles_per_distance *= DETAIL_GROWTH;
        self.graph.set_detail(self.detail);
    }

    /// Searches once more, through openings of any width. One that is only just wide enough still gives a route.
    async fn try_narrows(&mut self, enclosure: &Enclosure) -> Result<Route, RouteFailure> {
        let mut narrows = NarrowEdges::new(enclosure, self.query.clearance, self.chord);
        let max_work = (2 * self.graph.work + WORK_FOR_NARROWS).min(MAX_WORK);
        let bounds = SearchBounds { max_cost: f64::INFINITY, max_work };

        let mut narrowest = None;
        self.detail.looks_through_walls = true;
        self.graph.set_detail(self.detail);
        for _ in 0..MAX_NARROW_SEARCHES {
            match search_from_both_ends(&mut self.graph, &mut |_, edge| narrows.cost(edge), bounds).await {
                SearchOutcome::Way { edges, .. } => {
                    narrowest = narrows.narrowest_of(edges.iter().map(|(edge, _)| edge));
                    if narrowest.is_none_or(|place| place.room > self.query.clearance) {
                        return Ok(self.route_along(&edges, Some(&narrows)));
                    }
                }
                SearchOutcome::ShutIn(wider) if wider.coarsest_tile > self.detail.least_size => {
                    self.look_closer();
                    continue;
                }
                SearchOutcome::ShutIn(wider) if narrows.open_ways_out(&self.graph, &wider).await => continue,
                SearchOutcome::ShutIn(wider) => narrowest = Some(self.wall_of(&wider)),
                SearchOutcome::TooLong { .. } | SearchOutcome::OutOfWork => (),
            }
            break;
        }

        let place = narrowest.or_else(|| narrows.widest_too_narrow()).unwrap_or_else(|| self.wall_of(enclosure));
        Err(RouteFailure::NoWay(NarrowPlace { position: self.graph.space.chart.lift(place.position), ..place }))
    }

    /// Where an enclosure comes nearest to the other end.
    fn wall_of(&self, enclosure: &Enclosure) -> NarrowPlace {
        let outside = self.graph.hub(1 - enclosure.end);
        let hubs = enclosure.clusters.iter().map(|&cluster| self.graph.hub(cluster));
        let inside = hubs.min_by(|a, b| a.distance(outside).total_cmp(&b.distance(outside)));
        wall_between(&self.graph.space, inside.unwrap_or(self.graph.hub(enclosure.end)), outside)
    }

    /// Each edge comes with whether it is followed backwards.
    fn route_along(&self, edges: &[(MapEdge, bool)], narrows: Option<&NarrowEdges>) -> Route {
        let mut chain = Vec::new();
        for (edge, is_backwards) in edges {
            let (first, opening) = (chain.len(), narrows.and_then(|narrows| narrows.opening(edge)));
            let balls = opening.map_or(edge.link.balls, |opening| opening.balls);
            chain.extend(self.graph.way_to_hub(edge.from, balls[0]));
            chain[first..].reverse();
            // Balls of no size hold the line to the very points that were measured.
            chain.extend(
                opening.iter().flat_map(|opening| &opening.points).map(|&center| FreeBall { center, radius: 0.0 }),
            );
            chain.extend(self.graph.way_to_hub(edge.to, balls[1]));
            if *is_backwards {
                chain[first..].reverse();
            }
        }

        let chart = self.graph.space.chart;
        let widths = chain.windows(2).map(|pair| pair[0].width_to(&pair[1]));
        let least_room = widths.fold(f64::INFINITY, f64::min).max(self.query.clearance);
        let mut corners: Vec<DVec3> =
            pull_taut(&chain, self.query.clearance).into_iter().map(|corner| chart.lift(corner)).collect();
        corners.dedup();
        Route { length: corners.windows(2).map(|pair| pair[0].distance(pair[1])).sum(), corners, least_room }
    }
}
