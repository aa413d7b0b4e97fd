//! Solves the path of a shot among obstacles.

use crate::path::{KnotFault, MotionPath, PathError, SolvedPath, Surroundings, WarmStart};

/// The shares of the clearance that are tried in turn when a knot is too near an obstacle.
const CLEARANCE_SHARES: [f64; 4] = [1.0, 0.6, 0.3, 0.1];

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
        outcome = path.solve_in(&Surroundings { clearance, ..surroundings.clone() }, warm_start).await;

        if !matches!(outcome, Err(PathError::Knot { fault: KnotFault::InObstacle(_), .. })) {
            break;
        }
    }
    outcome
}
