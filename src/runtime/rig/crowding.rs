//! Tells the crowd about the rigs that are obstacles themselves, and gives each its sidestep.

use bevy::math::{DVec3, Vec3A};
use bevy::prelude::*;

use super::guard::is_walled_off;
use super::seat::{BodyOutline, CrowdSeat};
use super::state::{Rig, RigSource, Rigs, obstacle_view_of};
use super::transition::{Ending, LONGEST_WAIT};
use crate::crowd::{Crowd, CrowdBody, CrowdLimits, FORECAST_POINTS, FORECAST_STEP, Member, NearWall};
use crate::geometry::{Aabb, AabbExt, bounding_box, may_overlap};
use crate::optimize::ReferenceSample;
use crate::path::Comfort;
use crate::runtime::dodge::{
    CATCH_UP_TEMPO, FollowerBlocked, LagPolicy, MOVER_REACH_SECONDS, ObstacleView, SampleTimes, SceneView,
};
use crate::runtime::orders::FlightError;

/// A reference's velocity is read off the path or the way over this many seconds.
const VELOCITY_SECONDS: f64 = 0.02;

/// It is measured from frame to frame instead, while at least this share of a frame is played.
const LEAST_MEASURED_TEMPO: f64 = 0.2;

/// A measured velocity that changes by more than this many of the body's radii a second in one frame is a jump.
const SUDDEN_CHANGE: f32 = 4.0;

/// A member looks for walls this many seconds ahead, from this many points.
const WALL_SECONDS: f32 = 0.5;
const WALL_PROBES: usize = 3;

/// A wall is another one if the cosine between their normals is under this.
const OTHER_WALL: f32 = 0.9;

/// A member that was blocked has got going again at this tempo.
const FREED_TEMPO: f32 = 0.6;

/// Other movers matter to a member within this many times the distance that it covers in its forecast.
const STRANGER_REACH: f32 = 2.5;

/// The crowd, and what its members must know of the movers that are not in it.
#[derive(Default)]
pub(crate) struct RigCrowd {
    crowd: Crowd,
    /// The entity in each slot, if it has been seated in this frame.
    seated: Vec<Option<Entity>>,
    /// The layers and the reach of each mover that is no ordinary member.
    strangers: Vec<(u32, Option<Aabb>)>,
    /// The smallest and the largest body of each kind of ordinary member.
    kinds: Vec<[CrowdBody; 2]>,
}

impl RigCrowd {
    /// Gives a seat to each of these rigs that is an obstacle and avoids obstacles. All other members leave.
    pub(super) fn seat(&mut self, entities: impl Iterator<Item = Entity>, rigs: &mut Rigs, scene: &SceneView) {
        self.seated.fill(None);
        self.kinds.clear();
        for entity in entities {
            let Some(rig) = rigs.get_mut(entity) else { continue };
            // A rig that has missed a frame has lost its slot.
            rig.seat.take_if(|seat| self.crowd.member(seat.slot).body.id != entity.to_bits());
            if rig.seat.as_ref().is_none_or(|seat| self.crowd.member(seat.slot).is_review_due()) {
                self.review_seat(entity, rig, scene);
            }
            if let Some(seat) = &rig.seat {
                self.seated.resize(self.seated.len().max(seat.slot + 1), None);
                self.seated[seat.slot] = Some(entity);
                self.note_kind(seat.body);
            }
        }
        self.crowd.retain(|slot| self.seated[slot].is_some());

        self.strangers.clear();
        if !self.crowd.is_empty() {
            let is_member = |carrier: Entity| {
                rigs.get(carrier).and_then(|rig| rig.seat.as_ref()).is_some_and(|seat| seat.body.ignores.is_none())
            };
            let strangers = scene.obstacles.movers().filter(|(_, mover)| !mover.carrier.is_some_and(is_member));
            self.strangers.extend(strangers.map(|(_, mover)| (mover.layers, mover.reach(MOVER_REACH_SECONDS))));
        }
    }

    fn review_seat(&mut self, entity: Entity, rig: &mut Rig, scene: &SceneView) {
        let (rules, mut pieces) = (&rig.dodge.rules, scene.obstacles.body_of(entity).peekable());
        // A crowd knows a body only by the ball round it, which would not fit through its gaps.
        let may_join = rules.layers != 0 && !rules.is_of_flying_body();
        let pose = pieces.peek().filter(|_| may_join).and_then(|_| scene.hierarchy.pose(entity));
        let Some(outline) = pose.and_then(|pose| BodyOutline::round(pieces, pose)) else {
            rig.seat = None;
            return;
        };

        // It does not avoid what it is heading for or rides on.
        let above = rig
            .goal_entity()
            .or(scene.hierarchy.parent_of(entity))
            .into_iter()
            .flat_map(|own| scene.hierarchy.ancestry(own));
        let ignores = above.into_iter().find(|&own| scene.obstacles.is_carrier(own));
        let follower = scene.followers.get(entity).ok().filter(|_| matches!(rig.source, RigSource::Path(_)));
        let in_rules =
            rig.frame.now.rotation * obstacle_view_of(entity, (rules, &rig.frame), scene.level(), None).plane_normal();
        let on_surface = rig.shown.filter(|_| rules.is_on_surface).map(|shown| shown.view.pose.rotation * Vec3A::Y);
        let is_2d = follower.as_ref().is_some_and(|follower| follower.is_2d);

        let body = CrowdBody {
            radius: outline.radius,
            half_axis: Vec3A::ZERO,
            plane_normal: if is_2d { Vec3A::Z } else { on_surface.unwrap_or(in_rules.as_vec3a()) },
            clearance: rules.clearance as f32,
            layers: outline.layers,
            avoids: rules.layers,
            id: entity.to_bits(),
            ignores: ignores.map(Entity::to_bits),
            path: follower.map(|follower| follower.follow.0.to_bits()),
        };
        let seat = rig.seat.get_or_insert_with(|| CrowdSeat {
            slot: self.crowd.join(),
            body,
            outline,
            velocity: Vec3A::ZERO,
            last: None,
            is_blocked: false,
            has_rival: false,
        });
        (seat.body, seat.outline, self.crowd.member_mut(seat.slot).body) = (body, outline, body);
    }

    fn note_kind(&mut self, body: CrowdBody) {
        let body = CrowdBody { ignores: None, ..body };
        match self.kinds.iter_mut().find(|[own, _]| (own.layers, own.avoids) == (body.layers, body.avoids)) {
            Some([least, _]) if body.radius < least.radius => *least = body,
            Some([_, most]) if body.radius > most.radius => *most = body,
            Some(_) => (),
            None => self.kinds.push([body; 2]),
        }
    }

    /// Whether a member may meet a mover that is not its peer, and so needs a plan.
    pub(super) fn may_meet_stranger(&self, seat: &CrowdSeat) -> bool {
        let (own, reach) = (CrowdBody { ignores: None, ..seat.body }, self.crowd.member(seat.slot).forecast_reach());
        let center = self.crowd.member(seat.slot).position.as_dvec3();
        let region = Some(bounding_box([center]).grown((STRANGER_REACH * reach).into()));

        self.kinds.iter().flatten().any(|kind| kind.layers & own.avoids != 0 && !own.is_peer_of(kind))
            || self.strangers.iter().any(|&(layers, bounds)| layers & own.avoids != 0 && may_overlap(bounds, region))
    }

    pub(super) fn member_mut(&mut self, seat: &CrowdSeat) -> &mut Member {
        self.crowd.member_mut(seat.slot)
    }

    pub(super) fn step(&mut self) {
        self.crowd.step();
    }

    /// Gives a rig its sidestep for this frame, and reports a hold-up.
    pub(super) fn hand_over(&self, entity: Entity, rig: &mut Rig, commands: &mut Commands) {
        let Some(seat) = &mut rig.seat else { return rig.dodge.leave_crowd() };
        let member = self.crowd.member(seat.slot);
        if member.seconds > 0.0 {
            rig.dodge.sidestep = member.sidestep.turned(rig.frame.now.rotation.inverse().as_quat());
        }

        seat.is_blocked &= member.sidestep.tempo() < FREED_TEMPO;
        if let Some(blocker) =
            member.blocker().filter(|_| !seat.is_blocked && member.sidestep.tempo() < 0.5 * FREED_TEMPO)
        {
            seat.is_blocked = true;
            commands.trigger(FollowerBlocked { entity, obstacle: self.seated[blocker] });
        }

        // Of two flights to one place, one gives up.
        seat.has_rival = member.rival_for_destination().is_some();
        if let Some(rival) = member.rival_for_destination().and_then(|slot| self.seated[slot])
            && let Some(flight) =
                rig.transition.as_mut().filter(|own| own.is_flight() && !own.is_waiting && own.ending.is_none())
            && flight.kept_out > LONGEST_WAIT
        {
            flight.ending = Some(Ending::Failure(FlightError::GoalInObstacle(rival), 0.0));
            rig.start_over();
        }
    }
}

/// What one rig tells the crowd in one frame.
pub(super) struct MemberReport<'a, 'w, 's, F: Fn(SampleTimes) -> Option<Vec<ReferenceSample>>> {
    pub rig: &'a Rig,
    /// Samples the rig's reference.
    pub ahead: F,
    pub obstacle_view: ObstacleView<'a, 'w, 's>,
    pub comfort: Option<Comfort>,
    pub lag: LagPolicy,
    pub seconds: f64,
}

impl<F: Fn(SampleTimes) -> Option<Vec<ReferenceSample>>> MemberReport<'_, '_, '_, F> {
    /// Brings a member up to date. Returns where its reference is in the reference frame, and that reference's velocity.
    pub fn write(&self, seat: &CrowdSeat, member: &mut Member) -> Option<(DVec3, Vec3A)> {
        let (rig, frame) = (self.rig, &self.rig.frame);
        // Until its place is known, no one minds it.
        (member.seconds, member.body.layers) = (0.0, 0);
        // A follower is not where its transform says until it has been placed.
        let start = || Some((frame.now * (self.ahead)(SampleTimes::two(0.0))?[0].pose()).to_isometry());
        let pose = rig.shown.map(|shown| shown.view.pose).or_else(start)?;
        [member.position, member.body.half_axis] = seat.outline.placed(pose, seat.body.plane_normal);

        let (eye, to_world) = (frame.before.undo(pose.translation.as_dvec3()), frame.now.rotation.as_quat());
        let mut sidestep = rig.dodge.sidestep;
        let reference = eye - sidestep.offset.as_dvec3();
        let measured = self.measured_velocity(seat, reference);
        let velocity = measured.or_else(|| self.velocity_ahead())?;

        // A reference that is played slowly passes on only that share of a change in its velocity.
        sidestep.drift -= (velocity - seat.velocity) * sidestep.lag_rate;
        (member.sidestep, member.reference_velocity) = (sidestep.turned(to_world), to_world * velocity);
        member.carried_velocity = frame.velocity_at(pose.translation.into()).into();
        (member.seconds, member.body.layers) = ((self.seconds * rig.hold.tempo()) as f32, seat.body.layers);

        if member.is_review_due() || seat.last.is_none_or(|(.., restarts)| restarts != rig.dodge.restarts) {
            member.limits = self.limits();
            member.lands = rig.transition.as_ref().is_some_and(|own| own.is_flight() && !own.is_waiting);
            self.write_forecast(member, velocity);
        }
        member.walls.clear();
        if !sidestep.is_zero() {
            self.write_walls(member, eye, velocity + sidestep.drift);
        }
        Some((reference, velocity))
    }

    /// Whether a wall keeps a member from its `reference`, so that it needs a route.
    pub fn is_cut_off(&self, member: &mut Member, reference: DVec3) -> bool {
        let offset = self.rig.dodge.sidestep.offset.as_dvec3();
        let may_be =
            member.is_review_due() && !member.walls.is_empty() && offset.length() > self.obstacle_view.rules.radius();
        member.take_wedged() || (may_be && is_walled_off(reference + offset, reference, self.obstacle_view))
    }

    fn measured_velocity(&self, seat: &CrowdSeat, reference: DVec3) -> Option<Vec3A> {
        let (last, played, restarts) = seat.last?;
        let velocity = ((reference - last) / played).as_vec3a();
        let is_steady = velocity.distance(seat.velocity) < SUDDEN_CHANGE * seat.body.radius;
        (restarts == self.rig.dodge.restarts && played > LEAST_MEASURED_TEMPO * self.seconds && is_steady)
            .then_some(velocity)
    }

    fn velocity_ahead(&self) -> Option<Vec3A> {
        let (samples, [_, rate]) = ((self.ahead)(SampleTimes::two(VELOCITY_SECONDS))?, self.rig.dodge.plan.after(0.0));
        let step = if samples[1].is_released { DVec3::ZERO } else { samples[1].position - samples[0].position };
        Some((step * (1.0 - rate.w) / VELOCITY_SECONDS + rate.truncate()).as_vec3a())
    }

    fn limits(&self) -> CrowdLimits {
        let least = |limits: [f32; 2]| limits.into_iter().filter(|&own| own > 0.0).fold(f32::INFINITY, f32::min);
        CrowdLimits {
            speed: self.comfort.map_or(f32::INFINITY, |own| least([own.speed; 2])),
            acceleration: self
                .comfort
                .map_or(f32::INFINITY, |own| least([own.acceleration, own.sideways_acceleration])),
            top_tempo: match self.lag {
                LagPolicy::Never => None,
                LagPolicy::Forgive => Some(1.0),
                LagPolicy::CatchUp => Some(CATCH_UP_TEMPO as f32),
            },
        }
    }

    fn write_forecast(&self, member: &mut Member, velocity: Vec3A) {
        let times = SampleTimes { start: 0.0, interval: FORECAST_STEP.into(), count: FORECAST_POINTS + 2 };
        let (samples, to_world) = ((self.ahead)(times).unwrap_or_default(), self.rig.frame.now.rotation.as_quat());
        let travel = |sample: &ReferenceSample| (sample.position - samples[0].position).as_vec3a();

        // After a cut, it is taken to go straight on.
        let mut last = Vec3A::ZERO;
        member.set_travels(std::array::from_fn(|index| {
            let sample = samples.get(index + 1).filter(|sample| !sample.is_released);
            last = sample.map_or(last + velocity * FORECAST_STEP, travel);
            to_world * last
        }));
        member.destination = match &samples[..] {
            [.., before, last] if before.position == last.position => {
                Some(member.position - member.sidestep.offset + to_world * travel(last))
            }
            _ => None,
        };
    }

    /// The nearest wall to a member, and those ahead of it. `eye` and `velocity` are in its frame.
    fn write_walls(&self, member: &mut Member, eye: DVec3, velocity: Vec3A) {
        let clearance = self.obstacle_view.rules.radius();
        let reach = clearance + f64::from(member.body.radius + WALL_SECONDS * velocity.length());
        let walls = self.obstacle_view.walls(bounding_box([eye]).grown(reach), |_| true);

        // The probe goes ahead and away from what it has found, through the space that is known to be free.
        let (mut probe, mut ahead) = (eye, velocity.as_dvec3().normalize_or_zero());
        for _ in 0..WALL_PROBES {
            let wall = walls.nearest(probe, reach);
            let normal = (self.rig.frame.now.rotation * wall.normal).as_vec3a();
            let distance = wall.distance + (eye - probe).dot(wall.normal);
            if wall.distance <= 0.0 || normal == Vec3A::ZERO || member.walls.is_full() {
                break;
            }

            if distance > 0.0 && member.walls.iter().all(|known| known.normal.dot(normal) < OTHER_WALL) {
                // A member may always get to a destination that is nearer to the wall than its clearance.
                let to_destination = member.destination.map(|place| (member.position - place).dot(normal));
                let to_destination = to_destination.filter(|&own| own < distance as f32).unwrap_or(0.0);
                member
                    .walls
                    .push(NearWall { normal, slack: ((distance - clearance) as f32).max(to_destination).max(0.0) });
            }
            ahead = ahead.reject_from_normalized(wall.normal).normalize_or_zero();
            probe += (ahead + 0.5 * wall.normal).normalize() * (f64::from(OTHER_WALL) * wall.distance);
        }
    }
}
