//! Local avoidance: plans a mover's way round moving obstacles. It uses `shared`, `playback`, `orders`, `pose`,
//! `camera` and `solve`.
//!
//! | File | What lives there |
//! |---|---|
//! | [`events`] | [`FollowerBlocked`] |
//! | [`horizon`] | How far ahead plans look, and when they are made again |
//! | [`rules`] | What one mover avoids, and by how much |
//! | [`obstacle_view`] | The obstacles that those rules select, and the static ones among them as walls |
//! | [`turn`] | The turn that goes with a swerve |
//! | [`plan`] | A plan as it is played |
//! | [`search`] | A search for a better plan, which may take several frames |
//! | [`state`] | A departure under way, and how it carries on across a change of its reference |
//! | [`predictor`] | Where followers and obstacles will be |
//! | [`course`], [`hazards`], [`tuning`] | One mover's next few seconds, as a problem for `optimize` |
//! | [`replan`] | Solves that problem |
//! | [`follower_course`] | Builds the course of a follower on its path |
//! | [`broad_phase`] | Which followers need an avoidance check in this frame |
//!
//! A mover would go along a *reference* if nothing were in its way: its path at its pace, a blend, or a shot. It is
//! shown at that reference plus a *plan*. The plan covers the next three seconds, and is made again ten times a second
//! from the state that the last plan has reached, so the mover never jumps. When the reference changes, as when a path
//! is solved again, the plan absorbs the difference.
//!
//! Everything is in the mover's reference frame, and time zero is the previous frame. Entities that the game moves are
//! already one frame ahead of that, so their motion is rewound by one frame.

mod broad_phase;
mod course;
mod events;
mod follower_course;
mod hazards;
mod horizon;
mod obstacle_view;
mod plan;
mod predictor;
mod replan;
mod rules;
mod search;
mod state;
mod tuning;
mod turn;

pub(super) use broad_phase::DodgeBroadPhase;
pub(super) use course::{Course, LagPolicy};
pub use events::FollowerBlocked;
pub(super) use follower_course::FollowerCourse;
pub(super) use hazards::MOVER_REACH_SECONDS;
#[cfg(feature = "camera")]
pub(super) use hazards::moving_hazards;
pub(super) use horizon::{CATCH_UP_TEMPO, PLAN_SECONDS, REPLAN_SECONDS, SampleTimes};
pub(super) use obstacle_view::ObstacleView;
pub(super) use predictor::{FollowerViewItem, OtherMovers, Predictor, SceneView};
pub(super) use replan::PlanReport;
pub(super) use rules::{AvoidanceRules, RuleCache, RuleSources};
pub(super) use state::Departure;
pub(super) use turn::TURN_LEAD;
