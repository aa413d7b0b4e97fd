//! Proves that the baked tables keep their clearance.
//!
//! It checks the very cells that followers read, in both tables, so no error of the solver or the baking can spoil it.
//! From the gaps at the two ends of a stretch, and a bound on how far the body moves between them, follows a lower bound
//! on the gap all along it. A stretch whose bound is too low is halved, so nothing can slip between samples.
//!
//! This is the adaptive bisection of Schwarzer, Saha and Latombe, "Adaptive Dynamic Collision Checking for Single and
//! Multiple Articulated Robots in Complex Environments" (2005). Our bounds are tighter than distance less travel, because
//! a detour runs along its obstacles at just over the clearance.

use bevy::math::{DQuat, DVec3, DVec4};

use super::bake::BakedTables;
use super::context::BakedMotion;
use crate::geometry::{AabbExt, BoundingVolume, Collider, Hull, Scene, bounding_box};
use crate::math::{RigidMotion, cubic_jet, sag_of};
use crate::optimize::{BlockedSpan, NodeConstraint};
use crate::path::table::{Cell, LookupTable};
use crate::slices::pause;

/// Stands for no obstacle at all. It is beyond any coordinate, and unlike infinity it can be added to and grown by.
pub(in crate::path) const NO_GAP: f64 = 1e30;

/// A knot that is placed exactly at the clearance must be accepted, though the tables miss it a little. So its spans may
/// dip by this share of their length, which is twice the tables' default error, plus `ROUNDING_LEEWAY` of their
/// coordinates for `f32`, but by no more than `MAX_LEEWAY` of the clearance.
const LENGTH_LEEWAY: f64 = 2e-5;
const ROUNDING_LEEWAY: f64 = 3e-7;
const MAX_LEEWAY: f64 = 1e-2;

/// The most halvings for one span and one collider. Running out counts as a failure, so this only bounds the time.
const MAX_HALVINGS: u32 = 200_000;

/// A stretch that is still not proved at this share of its cell touches the limit, and fails.
const NARROWEST_STRETCH: f64 = 1e-9;

/// A length that is added to the range of a query, so that it is not zero for a still point with no clearance.
const LEAST_RANGE: f64 = 1e-9;

/// A stretch that is proved clear is halved further to sharpen the reported least gap, until its bound is this share of
/// that gap, or it is under `NARROWEST_FOR_REPORT` of its cell.
const REPORT_PRECISION: f64 = 0.999;
const NARROWEST_FOR_REPORT: f64 = 0.1;

/// The same for a body with a true shape, whose corners pass those of obstacles in far less than a cell.
const NARROWEST_FOR_SHAPES: f64 = 0.005;

/// The first estimate of the least gap probes one cell in this many. It only saves time, and is no part of the proof.
const ESTIMATE_STRIDE: usize = 2;

/// The cells between two pauses. Most are far from a collider, and take less time than reading the clock.
const CELLS_PER_STEP: usize = 32;

pub(super) struct ClearanceVerifier<'a> {
    pub scene: &'a Scene,
    pub hull: &'a Hull,
    pub clearance: f64,
    pub nodes: &'a [NodeConstraint],
}

/// The gap at a fraction of a cell.
#[derive(Clone, Copy)]
struct GapProbe {
    x: f64,
    gap: f64,
    normal: DVec3,
}

impl ClearanceVerifier<'_> {
    /// How far under the clearance the spans beside a knot may be, if that is placed exactly at it.
    pub fn leeway(&self, position: DVec3, span_length: f64) -> f64 {
        (LENGTH_LEEWAY * span_length + ROUNDING_LEEWAY * position.abs().max_element()).min(MAX_LEEWAY * self.clearance)
    }

    /// The least gap to a solid obstacle, if there is one, or the spans that fail.
    pub async fn verify(
        &self,
        BakedMotion { tables, motion, .. }: &BakedMotion,
    ) -> Result<Option<f64>, Vec<BlockedSpan>> {
        // A motion that crosses no surface is inside a solid throughout, or not at all.
        let (translation, rotation) = self.pivot_pose(&tables.by_time.cells[0], 0.0);
        let mut near = self.scene.near(bounding_box([translation]).grown(self.hull.outer_radius));
        if let Some(solid) = near.find(|own| self.hull.is_nested_with(RigidMotion { translation, rotation }, own)) {
            return Err(vec![BlockedSpan::by(solid, 0)]);
        }

        let by_distance = tables.bake_by_distance(motion).await;
        let mut least_gap = self.estimate_least_gap(tables);
        let mut failures = Vec::new();
        for span in 0..tables.by_time.span_cells.len() - 1 {
            if let Err(collider) = self.verify_span((tables, by_distance), span, &mut least_gap).await {
                failures.push(BlockedSpan::by(collider, span));
            }
        }
        if failures.is_empty() { Ok((least_gap < NO_GAP).then_some(least_gap)) } else { Err(failures) }
    }

    /// The least gap at the starts of some cells. Obstacles that are further than that need no close look.
    fn estimate_least_gap(&self, tables: &BakedTables) -> f64 {
        let mut least = NO_GAP;
        for cell in tables.by_time.cells.iter().step_by(ESTIMATE_STRIDE) {
            let (position, rotation) = self.pivot_pose(cell, 0.0);
            let (_, nearest) = self.scene.slack(position, self.hull.inner_radius, least + self.hull.outer_radius);
            if let Some(collider) = nearest.filter(|collider| collider.is_obstacle()) {
                least = self.hull.contact(position, rotation, collider, least).gap.min(least);
            }
        }
        least
    }

    /// Fails with the first collider that the span is not proved clear of. It lowers `least_gap` as it goes.
    async fn verify_span(
        &self,
        (tables, by_distance): (&BakedTables, &LookupTable),
        span: usize,
        least_gap: &mut f64,
    ) -> Result<(), &Collider> {
        let [by_time, by_distance] = [&tables.by_time, by_distance].map(|table| &table.cells[table.cells_of(span)]);
        let region = bounding_box(by_time.iter().chain(by_distance).flat_map(|cell| cell.control_points(0.0, 1.0)));
        let length = tables.span_distance(span + 1) - tables.span_distance(span);
        let leeway = self.leeway(self.pivot_pose(&by_time[0], 0.0).0, length);

        for collider in
            Vec::from_iter(self.scene.near(region.grown(self.body_radius() + self.clearance.max(*least_gap))))
        {
            let mut proof = GapProof {
                verifier: self,
                collider,
                required_gap: self.required_gap(span, by_time, collider, leeway),
                least_gap: if collider.is_obstacle() { *least_gap } else { 0.0 },
                halvings_left: MAX_HALVINGS,
            };
            for cells in by_time.chunks(CELLS_PER_STEP).chain(by_distance.chunks(CELLS_PER_STEP)) {
                pause().await;
                if !cells.iter().all(|cell| proof.prove_cell(cell)) {
                    return Err(collider);
                }
            }
            if collider.is_obstacle() {
                *least_gap = proof.least_gap;
            }
        }
        Ok(())
    }

    /// The clearance, less the leeway if a pinned end of the span is at that limit.
    fn required_gap(&self, span: usize, cells: &[Cell], collider: &Collider, leeway: f64) -> f64 {
        let full = collider.if_solid(self.clearance);
        let is_at_limit = |end: usize, cell: &Cell| {
            self.nodes[(span + end) % self.nodes.len()].is_pinned()
                && self.probe(cell, end as f64, collider, full + leeway).gap < full + leeway
        };
        let has_end_at_limit = is_at_limit(0, &cells[0]) || is_at_limit(1, &cells[cells.len() - 1]);
        if has_end_at_limit { full - collider.if_solid(leeway) } else { full }
    }

    /// The furthest that any point of the body is from its origin, which the cells place.
    fn body_radius(&self) -> f64 {
        self.hull.outer_radius + self.hull.pivot.length()
    }

    fn pivot_pose(&self, cell: &Cell, x: f64) -> (DVec3, DQuat) {
        let [position, rotation] =
            [cell.position, cell.rotation].map(|cubic| cubic_jet(cubic.map(|term| term.as_dvec4()), x)[0]);
        let rotation = DQuat::from_vec4(rotation.normalize_or(DVec4::W));
        (position.truncate() + rotation * self.hull.pivot, rotation)
    }

    fn probe(&self, cell: &Cell, x: f64, collider: &Collider, max_gap: f64) -> GapProbe {
        let (position, rotation) = self.pivot_pose(cell, x);
        let contact = self.hull.contact(position, rotation, collider, max_gap);
        GapProbe { x, gap: contact.gap, normal: contact.normal }
    }
}

/// The proof for one span and one collider.
struct GapProof<'a> {
    verifier: &'a ClearanceVerifier<'a>,
    collider: &'a Collider,
    required_gap: f64,
    /// The least gap seen so far, on any span.
    least_gap: f64,
    halvings_left: u32,
}

impl GapProof<'_> {
    fn prove_cell(&mut self, cell: &Cell) -> bool {
        let bounds = bounding_box(cell.control_points(0.0, 1.0));
        let (of_interest, body_radius) = (self.required_gap.max(self.least_gap), self.verifier.body_radius());
        if self.collider.bounds.is_some_and(|own| !own.intersects(&bounds.grown(of_interest + body_radius))) {
            return true;
        }

        // A gap beyond this proves the whole cell, so no query need look further.
        let max_gap = of_interest + bounds.diagonal() + body_radius * cell.max_turn(0.0, 1.0) + LEAST_RANGE;
        let [start, end] = [0.0, 1.0].map(|x| self.verifier.probe(cell, x, self.collider, max_gap));
        self.prove_stretch(cell, start, end, max_gap)
    }

    fn prove_stretch(&mut self, cell: &Cell, start: GapProbe, end: GapProbe, max_gap: f64) -> bool {
        let seen = start.gap.min(end.gap);
        if !self.is_enough(seen) || self.halvings_left == 0 {
            return false;
        }
        self.least_gap = self.least_gap.min(seen);

        let width = end.x - start.x;
        let narrowest = if self.verifier.hull.has_shape_against(self.collider) {
            NARROWEST_FOR_SHAPES
        } else {
            NARROWEST_FOR_REPORT
        };
        let for_report = if width < narrowest { 0.0 } else { REPORT_PRECISION * self.least_gap };
        let is_proved = |bound: f64| self.is_enough(bound) && bound >= for_report;
        let wanted = self.required_gap.max(for_report);
        if is_proved(self.lower_bound(cell, start, end))
            || self.swept_bound(cell, start, end, wanted).is_some_and(is_proved)
        {
            return true;
        }

        self.halvings_left -= 1;
        let middle = self.verifier.probe(cell, start.x + 0.5 * width, self.collider, max_gap);
        width > NARROWEST_STRETCH
            && self.prove_stretch(cell, start, middle, max_gap)
            && self.prove_stretch(cell, middle, end, max_gap)
    }

    /// Even with no clearance, touching is too near: a mesh's gap is zero there, and never negative.
    fn is_enough(&self, gap: f64) -> bool {
        gap >= self.required_gap && gap > 0.0
    }

    /// A closer and slower [`Self::lower_bound`], for a body with a true shape. It need not be more than `wanted`.
    fn swept_bound(&self, cell: &Cell, start: GapProbe, end: GapProbe, wanted: f64) -> Option<f64> {
        let verifier = self.verifier;
        let sag =
            sag_of(cell.control_points(start.x, end.x)) + verifier.body_radius() * cell.max_swing_sag(start.x, end.x);
        let max_gap = (wanted + sag) * (1.0 + f64::from(f32::EPSILON)) + LEAST_RANGE;
        let poses = [start.x, end.x].map(|x| verifier.pivot_pose(cell, x));
        let poses = poses.map(|(translation, rotation)| RigidMotion { translation, rotation });
        (start.gap.min(end.gap) > max_gap)
            .then(|| Some(verifier.hull.gap_between(poses, self.collider, max_gap)? - sag))?
    }

    /// A gap that the body keeps all the way between two probes.
    fn lower_bound(&self, cell: &Cell, start: GapProbe, end: GapProbe) -> f64 {
        let (hull, pivot) = (self.verifier.hull, self.verifier.hull.pivot);
        let points = cell.control_points(start.x, end.x);

        // How far turning can move a point of the outline. A ball, and a line of sight, turn into themselves.
        let is_round = hull.is_ball() || self.collider.is_occlusion();
        let lever = pivot.length() + if is_round { 0.0 } else { hull.outer_radius };
        let swing = if lever > 0.0 { lever * cell.max_turn(start.x, end.x) } else { 0.0 };

        // The swing is allowed for twice: to bring each probe's gap to one common rotation, and to go from that to the
        // rotation at any place between them.
        let radius = if is_round { self.collider.if_solid(hull.outer_radius) } else { 0.0 };
        let empty_radii = [start.gap, end.gap].map(|gap| (gap + radius - swing).max(0.0));
        let by_balls = distance_within_balls(points, empty_radii) - radius - swing;
        if !self.collider.is_convex() || self.collider.is_occlusion() {
            return by_balls;
        }

        let by_planes = gap_to_plane(start, points[0], points).max(gap_to_plane(end, points[3], points));
        by_balls.max(by_planes - swing)
    }
}

/// How deep a Bézier curve stays within two balls about its ends, which are known to be empty.
///
/// Its chord is shallowest in the waist where the balls meet, and the curve is within its sag of the chord.
fn distance_within_balls(points: [DVec3; 4], radii: [f64; 2]) -> f64 {
    let (chord, sag) = (points[3] - points[0], sag_of(points));

    // For any point outside both balls, Stewart's theorem bounds its distance from each point of the chord.
    let ([a, b], squared_length) = (radii.map(|radius| radius.powi(2)), chord.length_squared());
    let waist = if squared_length > 0.0 { (0.5 + 0.5 * (a - b) / squared_length).clamp(0.0, 1.0) } else { 0.0 };
    (a + (b - a) * waist - squared_length * waist * (1.0 - waist)).max(0.0).sqrt() - sag
}

/// A convex obstacle lies wholly behind the plane that a probe found, and a Bézier curve within its control points.
fn gap_to_plane(probe: GapProbe, probed_at: DVec3, control_points: [DVec3; 4]) -> f64 {
    probe.gap + control_points.iter().fold(0.0, |least: f64, &point| least.min(probe.normal.dot(point - probed_at)))
}
