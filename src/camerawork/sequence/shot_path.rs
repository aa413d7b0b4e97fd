//! Solves the path of a shot among obstacles.

use bevy::prelude::*;

use crate::geometry::{AabbExt, bounding_box};
use crate::math::tilt_to;
use crate::path::{Frames, KnotFault, MotionPath, PathError, SolvedPath, Surroundings, WarmStart};
use crate::transition::{CAMERA_CLEARANCES, Gaze, kept_to_streets, stride_of};

/// The shares of the clearance that are tried in turn when a knot is too near an obstacle.
const CLEARANCE_SHARES: [f64; 4] = [1.0, 0.6, 0.3, 0.1];

/// A shot is close to its subject within this many strides, which is 6 m by default, or this many times its own size.
const CLOSE_STRIDES: f32 = 20.0;
const CLOSE_SIZES: f32 = 1.5;

/// Whether a shot is so close to its subject that it closes in on that, rather than take a long way round a wall. The search
/// for such a way is then saved, which takes seconds where there is none.
pub(super) fn is_close_to(subject: Vec3, path: &MotionPath, clearance: f64) -> bool {
    let reach = path.knots.iter().map(|knot| knot.position.distance(subject)).fold(0.0, f32::max);
    let size = bounding_box(path.knots.iter().map(|knot| knot.position.as_dvec3())).diagonal() as f32;
    reach <= (CLOSE_STRIDES * stride_of(clearance)).max(CLOSE_SIZES * size)
}

/// Solves a camera's path with as much of the clearance as its knots leave.
pub(super) async fn solve_with_room(
    path: &MotionPath,
    surroundings: &Surroundings,
    warm_start: &mut WarmStart,
) -> Result<SolvedPath, PathError> {
    let mut outcome = Err(PathError::NoKnots);
    for share in CLEARANCE_SHARES {
        *warm_start = WarmStart::default();
        let clearance = share * surroundings.clearance;
        outcome = solve_for_camera(path, &Surroundings { clearance, ..surroundings.clone() }, warm_start).await;

        if !matches!(outcome, Err(PathError::Knot { fault: KnotFault::InObstacle(_), .. })) {
            break;
        }
    }
    outcome
}

/// A path that is clear stays as it is drawn. One that the world bends also keeps off door jambs, and to the streets.
async fn solve_for_camera(
    path: &MotionPath,
    surroundings: &Surroundings,
    warm_start: &mut WarmStart,
) -> Result<SolvedPath, PathError> {
    let solved = path.solve_in(surroundings, warm_start).await?;
    if !solved.is_detour() || surroundings.obstacles.is_empty() {
        return Ok(solved);
    }
    let own = path.preferred_clearance;
    let roomy = path.clone().with_preferred_clearance(if own > 0.0 {
        own
    } else {
        (CAMERA_CLEARANCES * surroundings.clearance) as f32
    });
    let mut roomy_start = warm_start.clone();
    let solved = roomy.solve_in(surroundings, &mut roomy_start).await.unwrap_or(solved);
    warm_start.include(&roomy_start);
    Ok(kept_to_streets(solved, &roomy, surroundings, warm_start).await)
}

/// The gaze along each stretch between the cuts of a path that is played in so many seconds.
///
/// A stretch has none if keys turn it. Nor has a path that rolls with its loops, or with a surface.
pub(super) fn gazes_along(path: &MotionPath, solved: &SolvedPath, seconds: f64) -> Vec<Option<Gaze>> {
    let (rate, to_level) = (solved.duration() / seconds, tilt_to(solved.up()).inverse());
    let is_lap = solved.is_closed() && solved.cut_count() == 0;
    let gaze_along = |[start, end]: [f64; 2]| {
        let position = |since: f64| {
            let time = solved.start_time() + since * rate;
            to_level * Vec3::from(solved.pose_at_time(if is_lap { time } else { time.clamp(start, end) }).translation)
        };
        let is_level =
            path.frames == Frames::Level && path.surface.is_none() && !solved.is_turned_at(start.midpoint(end));
        let times = [start, end].map(|time| (time - solved.start_time()) / rate);
        (is_level && rate > 0.0).then(|| Gaze::along(position, times))?
    };
    solved.shot_times().into_iter().map(gaze_along).collect()
}
