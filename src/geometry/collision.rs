//! Distances from points and bodies to obstacles. It may use all that is above it in `geometry`.
//!
//! | File | Job |
//! |---|---|
//! | [`placed_shape`], [`height_field`] | Turn an `ObstacleShape` and its transform into a form that parry can query |
//! | [`collider`], [`occlusion`], [`mesh_occlusion`] | The distance from a point to one obstacle, or to the region that it hides a target from |
//! | `silhouette` | The edge that a line of sight is nearest to, with the feature `camera` |
//! | [`witness`] | The nearest triangle or primitive, which bounds the distance of the points round it |
//! | [`scene`] | All the colliders of a solve, in a tree |
//! | [`level`] | Every obstacle, near or far, for the search for a route |
//! | [`sweep`] | The least distance along a short stretch of motion |
//! | [`hull`] | A body's mass and outline |
//! | [`near_shape`] | The triangles and primitives that are near a body, in its axes |
//! | [`hull_gaps`] | The distance from a body to one collider, at a pose and between two |
//! | [`body_contacts`] | All the places at which a body is near the scene |
//!
//! A *gap* is the distance between the body and an obstacle. The *slack* is how much of it is to spare, beyond the
//! clearance.

mod body_contacts;
mod collider;
mod height_field;
mod hull;
mod hull_gaps;
mod level;
mod mesh_occlusion;
mod near_shape;
mod occlusion;
mod placed_shape;
mod scene;
#[cfg(feature = "camera")]
mod silhouette;
mod sweep;
mod witness;

pub(crate) use body_contacts::{BodyContact, BodyInScene, SlackRange};
pub(crate) use collider::Collider;
pub(crate) use hull::Hull;
pub(crate) use hull_gaps::Contact;
pub(crate) use level::{Level, LevelPart, hash_of};
pub(crate) use placed_shape::SignedDistance;
pub(crate) use scene::Scene;
#[cfg(feature = "camera")]
pub(crate) use silhouette::{SilhouetteSearch, TangentPlane};
pub(crate) use sweep::{DistanceSample, Sweep};
pub(crate) use witness::Witness;
