//! Gathers the obstacles that one mover may meet in the next few seconds, each with its predicted poses.

use std::cmp::Ordering;
use std::sync::Arc;

use bevy::math::DVec3;
use bevy::prelude::*;

use super::course::Course;
use super::horizon::{PLAN_SECONDS, SampleTimes};
use super::obstacle_view::ObstacleView;
use super::predictor::{ExactMoves, Predictor};
use crate::geometry::{Aabb, AabbExt, BoundingVolume, Collider, ObstacleShape, may_overlap};
use crate::math::RigidMotion;
use crate::optimize::{Hazard, HazardKind};
use crate::runtime::solve::ObstaclePiece;

/// A moving obstacle is considered if it could come near within this many seconds at its recent speed. That is longer
/// than a plan, since it may speed up.
pub(crate) const MOVER_REACH_SECONDS: f64 = 1.3 * PLAN_SECONDS;

/// Only this many of the nearest moving obstacles are considered, which bounds the cost of a plan within a swarm.
const MAX_MOVERS: usize = 64;

/// An obstacle whose motion is extrapolated may stop dead. So its place this many samples earlier is avoided too, which
/// leaves a third of a second to notice the stop and swerve.
const STOPPING_SAMPLES: usize = 5;

/// A blend whose goal is nearer to an obstacle than the clearance may come within this share of the goal's own gap.
const GOAL_GAP_SHARE: f64 = 0.9;

/// A body that is not round turns as it swerves, which a plan does not model. To allow for that, the clearance from
/// moving obstacles grows by this share of the body's outer radius less its inner radius.
const TURNING_ALLOWANCE: f64 = 0.25;

#[derive(Default)]
pub(crate) struct HazardList {
    pub hazards: Vec<Hazard>,
    /// The entity of each hazard. `None` for an obstacle that is listed in the path itself.
    pub entities: Vec<Option<Entity>>,
}

/// Turns the obstacles near one mover's course into hazards for the optimiser.
pub(crate) struct HazardFinder<'a, 'w, 's> {
    pub predictor: Predictor<'a, 'w, 's>,
    pub obstacle_view: ObstacleView<'a, 'w, 's>,
    pub course: &'a Course,
    /// The transform from the reference frame to the world at each sample. Later samples use the last entry.
    pub frames: Vec<RigidMotion>,
}

/// The nearest few obstacles that move, and may reach into `region` within `seconds`.
#[cfg(feature = "camera")]
pub(crate) fn moving_hazards<'a, 'w, 's>(
    predictor: Predictor<'a, 'w, 's>,
    obstacle_view: ObstacleView<'a, 'w, 's>,
    region: Aabb,
    seconds: f64,
) -> Vec<Hazard> {
    /// A camera has to weigh each of them some sixty times in a plan.
    const MOST: usize = 12;

    let mut pieces = Vec::from_iter(obstacle_view.moving_pieces(region, seconds));
    if pieces.is_empty() {
        return Vec::new();
    }
    let middle = obstacle_view.frame.now.apply(region.center());
    crate::math::sort_by_number(&mut pieces, |piece| piece.bounds.map_or(0.0, |bounds| bounds.distance_to(middle)));

    let (course, frames, mut last_carrier) = (&Course::new(Vec::new()), predictor.future_of(obstacle_view.frame), None);
    let finder = HazardFinder { predictor, obstacle_view, course, frames };
    let hazard_of = |piece: &ObstaclePiece| Some(finder.hazard_of(piece, piece.collider()?.clone(), &mut last_carrier));
    pieces.into_iter().take(MOST).filter_map(hazard_of).collect()
}

impl HazardFinder<'_, '_, '_> {
    /// The hazards that may reach into `region`. `position` is where the mover is.
    pub fn find(&self, region: Aabb, position: DVec3) -> HazardList {
        let mut list = HazardList::default();
        let own_size = (self.own_radius() - self.obstacle_view.rules.hull.outer_radius).max(0.0)
            + TURNING_ALLOWANCE * self.overhang();
        // The pieces that one follower carries are usually adjacent, so its prediction is cached.
        let mut last_carrier = None;
        for piece in self.pieces_in(region) {
            let Some(collider) = self.usable_collider(piece, position) else { continue };

            let mut hazard = self.hazard_of(piece, collider, &mut last_carrier);
            hazard.is_opaque = !self.course.subject_entities.iter().any(|&own| {
                self.obstacle_view.hierarchy.is_within(piece.holder, self.obstacle_view.hierarchy.subject_of(own).0)
            });
            if hazard.kind == HazardKind::Moving || piece.follows.is_some() {
                hazard.extra_clearance = own_size;
            }
            if self.shares_path(piece) {
                self.allow_for(&mut hazard, 0, position);
            }

            let if_stopped = (hazard.uncertainty > 0.0).then(|| hazard.trailing(STOPPING_SAMPLES));
            list.hazards.extend([hazard].into_iter().chain(if_stopped));
            list.entities.resize(list.hazards.len(), Some(piece.entity));
        }

        list.hazards.extend(self.own_hazards(region));
        list.entities.resize(list.hazards.len(), None);
        if let Some(arrival) = self.course.arrival.filter(|&arrival| arrival < SampleTimes::PLAN.count) {
            let still = list.hazards.iter_mut().filter(|hazard| hazard.kind != HazardKind::Moving);
            still.for_each(|hazard| self.allow_for(hazard, arrival, self.course.base[arrival].position));
        }
        list
    }

    /// The avoided pieces that may reach `region`, sorted by position so that plans do not depend on entity IDs.
    fn pieces_in(&self, region: Aabb) -> Vec<&ObstaclePiece> {
        let [first, last] = [0, self.frames.len() - 1].map(|index| region.transformed(self.frames[index].to_affine()));
        let (obstacles, region) = (self.obstacle_view.obstacles, first.merged(&last));
        let is_peer = |piece: &ObstaclePiece| {
            let theirs = || self.predictor.others.crowd_body_of(piece.carrier?);
            self.course.crowd_body.is_some_and(|own| theirs().is_some_and(|theirs| own.is_peer_of(theirs)))
        };
        let counts =
            |piece: &&ObstaclePiece| !is_peer(piece) && !self.gives_way(piece) && self.obstacle_view.avoids(piece);

        let mut pieces = Vec::from_iter(obstacles.moving_in(region, MOVER_REACH_SECONDS).filter(counts));
        if pieces.len() > MAX_MOVERS {
            pieces.sort_by_cached_key(|piece| self.distance_from_course(piece).to_bits());
            pieces.truncate(MAX_MOVERS);
        }
        pieces.extend(obstacles.still_in(region).filter(counts));
        let place = |piece: &ObstaclePiece| piece.transform.translation.to_array();
        pieces.sort_by(|a, b| place(a).partial_cmp(&place(b)).unwrap_or(Ordering::Equal));
        pieces
    }

    /// Whether a piece is on a flying body that has less precedence than the mover, and avoids it.
    fn gives_way(&self, piece: &ObstaclePiece) -> bool {
        let (others, ObstacleView { obstacles, mover, .. }) = (self.predictor.others, self.obstacle_view);
        let flight = piece.carrier.filter(|&own| self.course.precedence > 0 && others.is_blending(own));
        flight.and_then(|own| others.departure_of(own)).is_some_and(|theirs| {
            theirs.rules.is_of_flying_body()
                && theirs.memory.precedence < self.course.precedence
                && obstacles.body_of(mover).any(|own| own.layers & theirs.rules.layers != 0)
        })
    }

    /// How far a piece's box is from the start of the course.
    fn distance_from_course(&self, piece: &ObstaclePiece) -> f64 {
        piece.bounds.map_or(0.0, |bounds| bounds.distance_to(self.frames[0].apply(self.course.base[0].position)))
    }

    fn overhang(&self) -> f64 {
        self.obstacle_view.rules.hull.outer_radius - self.obstacle_view.rules.hull.inner_radius
    }

    /// How far a mover that is itself an obstacle reaches from its origin, within the plane that it keeps to.
    fn own_radius(&self) -> f64 {
        let Some(origin) = self.predictor.pose_of(self.obstacle_view.mover) else { return 0.0 };
        let in_plane =
            |vector: DVec3| vector.reject_from_normalized(self.course.base[0].plane_normal.normalize_or_zero());

        let reach = |piece: &ObstaclePiece| {
            let (bounds, pose) = (piece.collider()?.bounds?, self.obstacle_view.frame.now.inverse() * piece.pose());
            let axes = DVec3::AXES.map(|axis| in_plane(pose.rotation * (axis * bounds.half_extents())).length());
            let is_round = matches!(*piece.shape, ObstacleShape::Sphere { .. } | ObstacleShape::Capsule { .. });
            let radius = if is_round { DVec3::from(axes).max_element() } else { DVec3::from(axes).length() };
            Some(in_plane(pose.apply(bounds.center()) - origin.translation).length() + radius)
        };
        self.obstacle_view.obstacles.body_of(self.obstacle_view.mover).filter_map(reach).fold(0.0, f64::max)
    }

    /// Lowers a hazard's clearance to fit the gap at `point`, as between the carriages of a train or at a goal beside a
    /// wall.
    ///
    /// The hazard then gets no margin either. If the mover starts inside it, the hazard stops being solid.
    fn allow_for(&self, hazard: &mut Hazard, sample: usize, point: DVec3) {
        let wanted = self.obstacle_view.rules.radius() + hazard.extra_clearance;
        let gap = hazard.collider.distance(hazard.pose(sample as f64).undo(point), wanted).distance
            - self.obstacle_view.rules.hull.outer_radius;

        if gap <= 0.0 && sample == 0 {
            hazard.is_solid = false;
        } else if gap > 0.0 && gap + self.obstacle_view.rules.hull.outer_radius < wanted {
            hazard.extra_clearance = GOAL_GAP_SHARE * gap - self.obstacle_view.rules.clearance;
            hazard.kind = HazardKind::Still;
        }
    }

    fn shares_path(&self, piece: &ObstaclePiece) -> bool {
        piece.follows.is_some() && piece.follows == self.obstacle_view.rules.path
    }

    /// Whether the path's solve has allowed for a piece where it now stands.
    fn is_solved_for(&self, piece: &ObstaclePiece) -> bool {
        piece.history.revision <= self.course.proved_revision
            && !self.shares_path(piece)
            && !self.obstacle_view.is_leaving(piece)
            && !self.course.left_out.contains(&piece.entity)
    }

    /// The piece's collider. `None` if the piece is invalid, or a plan must ignore it.
    fn usable_collider(&self, piece: &ObstaclePiece, position: DVec3) -> Option<Arc<Collider>> {
        let collider = piece.collider()?;
        if self.is_solved_for(piece) {
            return Some(collider.clone());
        }

        // A game's distance function may be slow, so it is left to the pending solve, unless the obstacle moves.
        let is_function = matches!(*piece.shape, ObstacleShape::Field(_));
        if is_function && self.course.is_solve_pending && piece.history.last_move.is_none() {
            return None;
        }
        // A closed mesh that has been placed round the mover is ignored, so that it does not trap the mover.
        (!collider.encloses(piece.pose().undo(self.obstacle_view.frame.now.apply(position)))).then(|| collider.clone())
    }

    /// A piece's hazard. Its motion is predicted from the reference frame that it rides with, the follower that carries
    /// it, or its own motion track.
    fn hazard_of(
        &self,
        piece: &ObstaclePiece,
        collider: Arc<Collider>,
        last_carrier: &mut Option<(Entity, Option<ExactMoves>)>,
    ) -> Hazard {
        let (pose, still) =
            (piece.pose(), if self.is_solved_for(piece) { HazardKind::Proved } else { HazardKind::Still });
        let moved = |moves: &[RigidMotion]| {
            let at = |poses: &[RigidMotion], index: usize| poses[index.min(poses.len() - 1)];
            let count = moves.len().max(self.frames.len());
            (0..count).map(|index| at(&self.frames, index).inverse() * at(moves, index) * pose).collect()
        };
        let unmoved = || moved(&[RigidMotion::IDENTITY]);

        if piece.history.last_move.is_some() && !piece.moves_relative_to(self.obstacle_view.frame.last_move) {
            return Hazard::new(collider, vec![self.obstacle_view.frame.now.inverse() * pose], still);
        }

        if let Some(carrier) = piece.carrier {
            if last_carrier.as_ref().is_none_or(|(last, _)| *last != carrier) {
                *last_carrier = Some((carrier, self.predictor.planned_moves(carrier, SampleTimes::PLAN)));
            }
            if let Some((_, Some(ExactMoves { steps, jumps }))) = last_carrier
                && steps.iter().any(|step| *step != steps[0])
            {
                return Hazard::new(collider, moved(steps), HazardKind::Moving).with_jumps(jumps.clone());
            }
        }

        let Some(mover) = self.obstacle_view.obstacles.mover(piece) else {
            return Hazard::new(
                collider,
                unmoved(),
                if self.obstacle_view.is_leaving(piece) { HazardKind::Moving } else { still },
            );
        };
        let Some(prediction) = mover.track.prediction(self.predictor.moment()) else {
            return Hazard::new(collider, unmoved(), HazardKind::Moving);
        };
        let moves = self.predictor.measured_moves(piece.holder, &prediction, SampleTimes::PLAN);
        let mut hazard = Hazard::new(collider, moved(&moves), HazardKind::Moving);
        hazard.uncertainty = prediction.uncertainty;
        hazard
    }

    /// The path's own obstacles. The sides of the path's region count only once the follower is on the path.
    fn own_hazards(&self, region: Aabb) -> impl Iterator<Item = Hazard> {
        let (course, frame) = (self.course, self.obstacle_view.rules_frame());
        let region = region.transformed(frame.inverse().to_affine());
        let still = (self.obstacle_view.rules.own_colliders.iter())
            .filter(move |collider| may_overlap(collider.bounds, Some(region)))
            .filter(|collider| collider.is_obstacle() || course.is_on_path)
            .map(move |collider| Hazard::new(collider.clone(), vec![frame], HazardKind::Proved));

        let carried = course.path_clock.iter().flat_map(move |clock| {
            let times = Vec::from_iter(
                SampleTimes::PLAN.iter().map(|time| clock.solved.on_first_lap_time(clock.time + clock.rate * time)),
            );
            clock.solved.carried_colliders().map(move |carried| carried.hazard(&times, |_| frame, HazardKind::Still))
        });
        still.chain(carried)
    }
}
