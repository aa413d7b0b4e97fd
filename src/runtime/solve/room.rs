//! How much room there is among some of the world's obstacles.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bevy::math::DVec3;

use super::world_obstacles::ObstaclePiece;
use crate::geometry::AabbExt;

/// A way is traced in strides of at most this many of its radii, which keeps each query of a mesh short.
const LONGEST_STRIDE: f64 = 20.0;

/// And of at least this many, so a ball may go unnoticed by half as much nearer to something.
const SHORTEST_STRIDE: f64 = 0.15;

/// The most queries for one way. One that needs more is taken to be clear from there on.
const MAX_QUERIES: u32 = 2000;

impl ObstaclePiece {
    pub fn stands_still_on(&self, layers: u32) -> bool {
        self.layers & layers != 0 && self.history.last_move.is_none() && self.shape.moving().is_none()
    }

    /// The distance to a point, up to `most`. It is negative inside, except in a mesh.
    pub fn gap_to(&self, point: DVec3, most: f64) -> f64 {
        if self.bounds.is_some_and(|bounds| bounds.distance_to(point) >= most) {
            return most;
        }
        // A game's distance function may panic, which the paths that avoid it report.
        let measure = || Some(self.collider()?.distance(self.pose().undo(point), most).distance);
        catch_unwind(AssertUnwindSafe(measure)).ok().flatten().unwrap_or(most)
    }

    /// Whether a point is inside it, as a first-person camera is inside the player's body.
    pub fn holds(&self, point: DVec3) -> bool {
        self.gap_to(point, f64::MIN_POSITIVE) < 0.0
    }
}

/// The distance to the nearest of some pieces, up to `most`. One that holds the point does not count.
pub(crate) fn room_at<'a>(point: DVec3, most: f64, pieces: impl Iterator<Item = &'a ObstaclePiece>) -> f64 {
    pieces.map(|piece| piece.gap_to(point, most)).filter(|&gap| gap >= 0.0).fold(most, f64::min)
}

/// The first segment of a polyline on which a ball would touch one of the pieces, by sphere tracing (Hart, 1996).
pub(crate) fn first_contact(way: &[DVec3], radius: f64, pieces: &[&ObstaclePiece]) -> Option<usize> {
    let (mut free, mut queries) = (0.0, 0..MAX_QUERIES);
    for (index, ends) in way.windows(2).enumerate() {
        let length = ends[0].distance(ends[1]);
        while free < length {
            queries.next()?;
            let room = room_at(ends[0].lerp(ends[1], free / length), LONGEST_STRIDE * radius, pieces.iter().copied());
            if room < radius {
                return Some(index);
            }
            free += (room - radius).max(SHORTEST_STRIDE * radius);
        }
        free -= length;
    }
    None
}
