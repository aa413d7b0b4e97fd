//! The routes of a sequence's blends, and what those must avoid.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::math::DAffine3;
use bevy::prelude::*;

use super::flaws::NoBlend;
use super::solved::{BlendId, SolvedSequence};
use crate::path::PathError;
use crate::transition::{BlendRoute, RouteObstacles, RouteRequest, stride_of};

/// A blend races if walls make its way over this many times as long as the straight line, and its mean speed is then over this
/// many strides a second. That is 18 m/s by default.
const RACING_DETOUR: f32 = 1.5;
const RACING_STRIDES: f32 = 60.0;

/// A route that runs into a figure is solved again round that, at most this often.
const FIGURE_ROUNDS: u32 = 3;

/// What a blend's route must heed besides the walls.
pub(crate) struct BlendCast {
    /// The heads of the actors that the sequence frames, of its speakers and of the player, at each of the route's probes.
    pub figures: Vec<Vec<Vec3>>,
    /// Whether its goal has been teleported, so that nobody has chosen its speed.
    pub is_unforeseen: bool,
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

/// The route of a blend, unless that races or runs into somebody.
pub(crate) async fn solve_blend(
    order: RouteRequest,
    cast: BlendCast,
    mut setting: RouteObstacles,
) -> Result<BlendRoute, NoBlend> {
    let ([from, to], clearance) = (order.ends.map(|end| end.position), setting.surroundings.clearance);
    let at_top_speed = RACING_STRIDES * stride_of(clearance) * order.seconds as f32;
    let longest = if cast.is_unforeseen { at_top_speed } else { at_top_speed.max(RACING_DETOUR * from.distance(to)) };
    setting.surroundings.longest_route = Some(longest.into());
    let mut route = match order.solve(&setting).await {
        Err(PathError::SearchLimit { .. }) => return Err(NoBlend::Races),
        Ok(route) if route.length() > longest && (route.hidden.goal || cast.is_unforeseen) => {
            return Err(NoBlend::Races);
        }
        outcome => outcome?,
    };

    let longest = RACING_DETOUR * route.length() + stride_of(clearance);
    setting.surroundings.longest_route = Some(longest.into());
    for round in 0.. {
        let Some(figure) = cast.figures.iter().find_map(|heads| route.meeting(heads, clearance)) else { break };
        setting.add_listed(&[Arc::new(figure)], &default(), DAffine3::IDENTITY);
        let other = if round < FIGURE_ROUNDS { order.solve(&setting).await.ok() } else { None };
        route = other.filter(|own| own.length() <= longest).ok_or(NoBlend::Grazes)?.with_hidden(route.hidden);
    }
    Ok(route)
}
