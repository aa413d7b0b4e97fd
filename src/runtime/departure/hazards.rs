//! Gathers the obstacles that one mover may meet in its next few seconds, each with its future.

use std::sync::Arc;

use bevy::math::DVec3;
use bevy::prelude::*;

use super::course::Course;
use super::foresight::{ExactMoves, Foresight};
use super::horizon::{PLAN_SECONDS, SampleTimes};
use super::rules::AvoidanceRules;
use crate::geometry::{Aabb, AabbExt, Collider, ObstacleShape};
use crate::math::RigidMotion;
use crate::optimize::{Hazard, HazardKind};
use crate::runtime::solve::{ObstaclePiece, WorldObstacles, may_overlap};

/// A mover is looked at if it could come near within this many seconds at its recent speed. It may speed up.
pub(super) const MOVER_REACH_SECONDS: f64 = 1.3 * PLAN_SECONDS;

/// What is only predicted may stop dead. So the place where it was this many samples earlier is avoided too, which leaves a
/// third of a second to notice that and swerve.
const STOPPING_SAMPLES: usize = 5;

/// A blend whose goal is nearer to an obstacle than the clearance may come within this share of the goal's own gap.
const GOAL_GAP_SHARE: f64 = 0.9;

/// A body that is not round turns as it swerves, which a plan does not foresee. This share of its overhang allows for that.
const TURNING_ALLOWANCE: f64 = 0.25;

#[derive(Default)]
pub(super) struct HazardList {
    pub hazards: Vec<Hazard>,
    /// For each, its entity. `None` for one of the path's own.
    pub entities: Vec<Option<Entity>>,
}

pub(super) struct HazardFinder<'a, 'w, 's> {
    pub foresight: Foresight<'a, 'w, 's>,
    pub obstacles: &'a WorldObstacles,
    pub rules: &'a AvoidanceRules,
    pub course: &'a Course,
    pub is_bridged: bool,
}

impl<'a> HazardFinder<'a, '_, '_> {
    /// Those that may reach into a region. `position` is where the mover is.
    pub fn find(&self, region: Aabb, position: DVec3) -> HazardList {
        let mut list = HazardList::default();
        let own_size =
            (self.own_radius() - self.rules.hull.outer_radius).max(0.0) + TURNING_ALLOWANCE * self.overhang();
        // The pieces of one carrier come together.
        let mut last_carrier = None;

        for piece in self.obstacles.all().filter(|piece| piece.layers & self.rules.layers != 0) {
            let reach = self.obstacles.mover(piece).map_or(piece.bounds, |mover| mover.reach(MOVER_REACH_SECONDS));
            let is_wanted = may_overlap(reach, Some(region)) && !self.is_exempt(piece);
            let Some(collider) = is_wanted.then(|| self.usable_collider(piece, position)).flatten() else { continue };

            let mut hazard = self.hazard_of(piece, collider, &mut last_carrier);
            hazard.is_opaque = !self.is_part_of(piece, self.course.subject_entity);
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

    /// Every piece of the world that a route must go round.
    pub fn still_pieces(&self) -> Vec<&'a ObstaclePiece> {
        let is_still =
            |piece: &&ObstaclePiece| !piece.moves_beside(self.course.frame_move) && piece.shape.moving().is_none();
        let avoided = self.obstacles.all().filter(|piece| piece.layers & self.rules.layers != 0);
        avoided.filter(is_still).filter(|piece| !self.is_exempt(piece)).collect()
    }

    fn is_exempt(&self, piece: &ObstaclePiece) -> bool {
        let is_own_road = piece.generated_by.is_some() && piece.generated_by == self.rules.path;
        is_own_road
            || self.is_part_of(piece, Some(self.course.entity))
            || self.is_part_of(piece, self.course.goal_entity)
    }

    fn is_part_of(&self, piece: &ObstaclePiece, entity: Option<Entity>) -> bool {
        let mut line = self.foresight.scene.hierarchy.self_and_ancestors(piece.holder);
        entity.is_some_and(|entity| line.any(|(above, _)| above == entity))
    }

    fn overhang(&self) -> f64 {
        self.rules.hull.outer_radius - self.rules.hull.inner_radius
    }

    /// How far a mover that is itself an obstacle reaches from its origin, within the plane that it keeps to.
    fn own_radius(&self) -> f64 {
        let Some(origin) = self.foresight.pose_of(self.course.entity) else { return 0.0 };
        let in_plane =
            |vector: DVec3| vector.reject_from_normalized(self.course.base[0].plane_normal.normalize_or_zero());

        let reach = |piece: &ObstaclePiece| {
            let (bounds, pose) = (piece.collider()?.bounds?, piece.pose());
            let axes = DVec3::AXES.map(|axis| in_plane(pose.rotation * (axis * bounds.half_extents())).length());
            let is_round = matches!(*piece.shape, ObstacleShape::Sphere { .. } | ObstacleShape::Capsule { .. });
            let radius = if is_round { DVec3::from(axes).max_element() } else { DVec3::from(axes).length() };
            Some(in_plane(pose.apply(bounds.center()) - origin.translation).length() + radius)
        };
        let is_own = |piece: &&ObstaclePiece| piece.carrier.unwrap_or(piece.entity) == self.course.entity;
        self.obstacles.all().filter(is_own).filter_map(reach).fold(0.0, f64::max)
    }

    /// Asks for no more room than there is at a point: between the carriages of a train, or at a goal beside a wall.
    ///
    /// It then gets no margin there either. Two that start inside each other are left so.
    fn allow_for(&self, hazard: &mut Hazard, sample: usize, point: DVec3) {
        let wanted = self.rules.radius() + hazard.extra_clearance;
        let gap = hazard.collider.distance(hazard.pose(sample as f64).undo(point), wanted).distance
            - self.rules.hull.outer_radius;

        if gap <= 0.0 && sample == 0 {
            hazard.is_solid = false;
        } else if gap > 0.0 && gap + self.rules.hull.outer_radius < wanted {
            hazard.extra_clearance = GOAL_GAP_SHARE * gap - self.rules.clearance;
            hazard.kind = HazardKind::Still;
        }
    }

    fn shares_path(&self, piece: &ObstaclePiece) -> bool {
        piece.follows.is_some() && piece.follows == self.rules.path
    }

    /// Whether the path's solve has allowed for a piece where it now stands.
    fn is_solved_for(&self, piece: &ObstaclePiece) -> bool {
        self.course.proof.is_some_and(|proof| piece.history.revision <= proof.revision)
            && !self.shares_path(piece)
            && !self.course.left_out.contains(&piece.entity)
    }

    /// The kind of what stands still. A bridge takes the reference where no solve has been.
    fn still_kind(&self, is_solved_for: bool) -> HazardKind {
        if is_solved_for && !self.is_bridged { HazardKind::Proved } else { HazardKind::Still }
    }

    /// `None` for a piece that is flawed, or that a plan must leave alone.
    fn usable_collider(&self, piece: &ObstaclePiece, position: DVec3) -> Option<Arc<Collider>> {
        let collider = piece.collider()?;
        if self.is_solved_for(piece) {
            return Some(collider.clone());
        }

        // A game's function may be slow. It is left to the solve that is running for it, unless it moves.
        let is_function = matches!(*piece.shape, ObstacleShape::Field(_));
        if is_function && self.course.is_solve_pending && piece.history.last_move.is_none() {
            return None;
        }
        // Nothing keeps a body inside a closed mesh that has been put over it.
        (!collider.encloses(piece.pose().undo(position))).then(|| collider.clone())
    }

    /// With its future: that of the path that it rides with, of the follower that carries it, or of its own motion.
    fn hazard_of(
        &self,
        piece: &ObstaclePiece,
        collider: Arc<Collider>,
        last_carrier: &mut Option<(Entity, Option<ExactMoves>)>,
    ) -> Hazard {
        let (pose, still) = (piece.pose(), self.still_kind(self.is_solved_for(piece)));
        let moved = |moves: &[RigidMotion]| moves.iter().map(|&step| step * pose).collect();

        if piece.history.last_move.is_some() && !piece.moves_beside(self.course.frame_move) {
            let to_start = self.course.frames[0].inverse();
            return Hazard::new(
                collider,
                self.course.frames.iter().map(|&frame| frame * to_start * pose).collect(),
                still,
            );
        }

        if let Some(carrier) = piece.carrier {
            if last_carrier.as_ref().is_none_or(|(last, _)| *last != carrier) {
                *last_carrier = Some((carrier, self.foresight.exact_moves(carrier, SampleTimes::PLAN)));
            }
            if let Some((_, Some(ExactMoves { steps, jumps }))) = last_carrier
                && steps.iter().any(|step| *step != steps[0])
            {
                return Hazard::new(collider, moved(steps), HazardKind::Moving).with_jumps(jumps.clone());
            }
        }

        let Some(mover) = self.obstacles.mover(piece) else { return Hazard::new(collider, vec![pose], still) };
        let Some(prediction) = mover.track.prediction(self.foresight.moment) else {
            return Hazard::new(collider, vec![pose], HazardKind::Moving);
        };
        let moves = self.foresight.measured_moves(piece.holder, &prediction, SampleTimes::PLAN);
        let mut hazard = Hazard::new(collider, moved(&moves), HazardKind::Moving);
        hazard.uncertainty = prediction.uncertainty;
        hazard
    }

    /// The path's own obstacles. The sides of its region count only once the follower is on it.
    fn own_hazards(&self, region: Aabb) -> impl Iterator<Item = Hazard> {
        let course = self.course;
        let region = region.transformed(course.frames[0].inverse().to_affine());
        let kind = self.still_kind(course.proof.is_some());

        let still = (self.rules.own_colliders.iter())
            .filter(move |collider| may_overlap(collider.bounds, Some(region)))
            .filter(|collider| collider.is_obstacle() || course.proof.is_some())
            .map(move |collider| Hazard::new(collider.clone(), course.frames.clone(), kind));

        let carried = course.path_clock.iter().flat_map(move |clock| {
            let times = Vec::from_iter(
                SampleTimes::PLAN.iter().map(|time| clock.solved.on_first_lap_time(clock.time + clock.rate * time)),
            );
            clock
                .solved
                .carried_colliders()
                .map(move |carried| carried.hazard(&times, |sample| course.frame(sample), HazardKind::Still))
        });
        still.chain(carried)
    }
}
