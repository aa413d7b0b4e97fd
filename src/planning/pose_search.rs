//! A way for a body that must turn to get through.
//!
//! A *guide* gives poses along the route of a ball. The body slides after it from both ends, as far as it can. If the two
//! do not meet, a tree of poses is grown from each towards the other, which is RRT-Connect, of Kuffner and LaValle (2000).
//! A branch does not stop at an obstacle but slides along it, as in Zhang and Manocha, "An Efficient Retraction-based RRT
//! Planner" (2008). So a frame or a funnel lines the body up, and no sample has to hit the narrow set of poses that fit.
//! Some branches also start in the gap itself, and are pulled out to a tree.
//!
//! | File | Job |
//! |---|---|
//! | [`way`] | Poses in a row, and the distance between two |
//! | [`slider`] | Moves a body towards a pose, along whatever it meets |
//! | [`tree`] | One tree |
//! | [`shorten`] | Takes the detours and needless turns out of a way |
//! | [`search`] | Grows the two trees. Start reading here |
//! | [`fit`] | A pose that is clear at a knot |
//!
//! The samples come from a seed, and work is counted and not timed, so the way is always the same. This is a heuristic
//! with a limit of work, and can miss a way that exists.

mod fit;
mod search;
mod shorten;
mod slider;
mod tree;
mod way;

pub(crate) use fit::fitted_pose;
pub(crate) use search::{StuckPose, search_poses};
pub(crate) use slider::PoseSpace;
pub(crate) use way::PoseWay;
