//! The routes of a sequence's blends, and which blends are better as cuts.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;
use thiserror::Error;

use super::solved::{BlendId, SolvedSequence};
use crate::geometry::bounding_box;
use crate::path::PathError;
use crate::transition::{Blend, BlendRoute, RouteObstacles, RouteRequest, figure, stride_of};

/// A blend whips round if it must turn after its subject at over this many radians a second, which is 630°.
const WHIP_RATE: f32 = 11.0;

/// A blend races if walls make its way over this many times as long as the straight line, and its mean speed is then over this
/// many strides a second. That is 18 m/s by default.
const RACING_DETOUR: f32 = 1.5;
const RACING_STRIDES: f32 = 60.0;

/// Walls may hide the subject that both ends of a blend see for this many seconds, or this share of the blend if that is more.
const UNSEEN_SECONDS: f64 = 0.5;
const UNSEEN_SHARE: f64 = 0.34;

/// A route that runs into an actor is solved again, at most this often, round a figure where they meet, whose
/// radius is this many clearances.
const ACTOR_ROUNDS: u32 = 3;
const ACTOR_CLEARANCES: f64 = 0.7;

/// Those whom a blend must heed, at each of its route's probes.
pub(crate) struct BlendCast {
    /// Any subject that is within the pictures of both ends.
    pub held: Option<Vec<Vec3>>,
    /// The heads of the actors that the sequence frames.
    pub actors: Vec<Vec<Vec3>>,
    /// Whether its goal has been teleported, so that nobody has chosen its speed.
    pub is_unforeseen: bool,
}

/// Why a blend is a cut instead.
#[derive(Clone, Error, Debug)]
pub(crate) enum NoBlend {
    #[error(transparent)]
    Route(#[from] PathError),
    #[error("it has no room to keep off its subject")]
    Grazes,
    #[error("it would whip round its subject")]
    Whips,
    #[error("its way is too long for its time")]
    Races,
    #[error("walls would hide its subject for much of the way")]
    LosesSubject,
    #[error("an actor who is on the screen has no way onto its path in that time")]
    NoEntrance,
}

/// The solved route of each blend. A blend with an error is a cut, and one with no entry yet ignores obstacles.
pub(crate) type BlendRoutes = BTreeMap<BlendId, Result<BlendRoute, NoBlend>>;

impl SolvedSequence {
    /// Adds to `setting` the static obstacles that the paths on both sides of a blend list.
    pub fn setting_of(&self, blend: BlendId, mut setting: RouteObstacles) -> RouteObstacles {
        for shot in [self.outgoing(blend), self.incoming(blend)].into_iter().flatten() {
            let (shapes, meshes) = &self.shots[shot].obstacles;
            setting.add_listed(shapes, meshes, DAffine3::IDENTITY);
        }
        setting
    }
}

/// The route of a blend, if that makes a good picture.
pub(crate) async fn solve_blend(
    order: RouteRequest,
    cast: BlendCast,
    mut setting: RouteObstacles,
) -> Result<BlendRoute, NoBlend> {
    let (mut route, clearance) = (order.solve(&setting).await?, setting.surroundings.clearance);
    let [from, to] = order.ends.map(|end| end.position);
    let is_detour = route.hidden.goal && route.length() > RACING_DETOUR * from.distance(to);
    let top_speed = if is_detour || cast.is_unforeseen { RACING_STRIDES * stride_of(clearance) } else { f32::MAX };
    if route.mean_speed() > top_speed {
        return Err(NoBlend::Races);
    }

    let longest = RACING_DETOUR * route.length();
    for round in 0.. {
        let Some(center) = cast.meeting(&route, clearance as f32) else { break };
        let actor = figure(center, (ACTOR_CLEARANCES * clearance) as f32, order.up);
        setting.add_listed(&[Arc::new(actor)], &default(), DAffine3::IDENTITY);
        let other = if round < ACTOR_ROUNDS { order.solve(&setting).await.ok() } else { None };
        route = other.filter(|own| own.length() <= longest).ok_or(NoBlend::Grazes)?;
    }
    let is_actor =
        |subject: &Vec3| cast.actors.iter().any(|track| track[track.len() / 2].distance(*subject) < clearance as f32);
    if order
        .subjects
        .into_iter()
        .flatten()
        .filter(|own| !is_actor(own))
        .any(|own| route.passes_within(clearance as f32, own))
    {
        return Err(NoBlend::Grazes);
    }
    cast.check_held(&route, &setting).map(|()| route)
}

impl BlendCast {
    /// Where an actor's head is when a route runs into that, if it does. One that starts or ends there is meant to.
    fn meeting(&self, route: &BlendRoute, clearance: f32) -> Option<Vec3> {
        self.actors.iter().find_map(|track| {
            let gaps = Vec::from_iter(route.probes().zip(track).map(|(eye, &head)| eye - head));
            let is_apart = gaps[0].length().min(gaps[gaps.len() - 1].length()) > 2.0 * clearance;
            let is_near =
                |pair: &[Vec3]| Segment3d::new(pair[0], pair[1]).closest_point(Vec3::ZERO).length() < clearance;
            let met = Vec::from_iter(gaps.windows(2).zip(track).filter(|(pair, _)| is_apart && is_near(pair)));
            met.get(met.len() / 2).map(|&(_, &head)| head)
        })
    }

    /// Whether a route can keep the subject that both ends show in its picture.
    fn check_held(&self, route: &BlendRoute, setting: &RouteObstacles) -> Result<(), NoBlend> {
        let Some(held) = self.held.as_ref().filter(|_| !route.hidden.subjects) else { return Ok(()) };
        let (clearance, interval) = (setting.surroundings.clearance, route.seconds / (held.len() - 1) as f64);
        let sights = Vec::from_iter(route.probes().zip(held).map(|(eye, &subject)| subject - eye));
        // An end that is at its subject, as a first-person camera is, has no direction to it.
        if sights[0].length().min(sights[sights.len() - 1].length()) < stride_of(clearance) {
            return Ok(());
        }

        let top_turn = sights.windows(2).map(|pair| pair[0].angle_between(pair[1])).fold(0.0, f32::max);
        // A view that cannot keep up lets its subject leave the middle of the screen, and may do so by a little.
        if top_turn / interval as f32 > WHIP_RATE.min(2.0 * Blend::top_swing_rate(route.seconds)) {
            return Err(NoBlend::Whips);
        }
        let walls = setting.walls_in(bounding_box(route.probes().chain(held.iter().copied()).map(DVec3::from)));
        let unseen = route.probes().zip(held).filter(|&(eye, &own)| walls.hide(own.into(), eye.into(), clearance));
        let is_lost = unseen.count() as f64 * interval > UNSEEN_SECONDS.max(UNSEEN_SHARE * route.seconds);
        if is_lost { Err(NoBlend::LosesSubject) } else { Ok(()) }
    }
}
