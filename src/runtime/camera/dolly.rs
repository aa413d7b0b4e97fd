//! A follower that keeps abreast of a target.

use bevy::prelude::*;

use crate::math::Spring;
use crate::transition::RateMeter;

/// Makes a follower ride its path at the point nearest a target, in place of playing it.
///
/// Use it for a camera on a rail that keeps up with the player.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// let rail = app.world_mut().spawn(MotionPath::through([Vec3::ZERO, Vec3::X * 10.0])).id();
/// let hero = app.world_mut().spawn(Transform::from_xyz(4.0, 0.0, -5.0)).id();
/// let camera = app.world_mut().spawn((FollowPath(rail), Dolly::new(hero), Facing::Target(hero))).id();
/// app.update();
///
/// let transform = app.world().get::<Transform>(camera).unwrap();
/// assert!(transform.translation.distance(Vec3::X * 4.0) < 0.01);
/// ```
///
/// It starts at the nearest point of the whole path. From then on it slides, also round a bend that its target cuts,
/// and never jumps to another stretch that happens to come nearer. Only if its target is teleported to another stretch
/// does it cut there, and trigger [`CameraCut`](crate::CameraCut). Of its [`Playback`](crate::Playback), only `start`,
/// `paused` and `real_time` count, and it takes no [`NextPath`](crate::NextPath).
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, FromWorld)]
#[require(DollyTracking)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::dolly"]
pub struct Dolly {
    /// The entity to keep abreast of. If it is despawned, the dolly stays put.
    #[entities]
    pub target: Entity,
    /// How far along the path the dolly stays ahead of the nearest point, in world units. Negative is behind.
    pub lead: f32,
    /// The damping, as in Bevy's `smooth_nudge`: the gap shrinks by a factor of e this many times a second.
    pub decay_rate: f32,
}

impl Dolly {
    /// Exactly abreast, with no damping.
    pub fn new(target: Entity) -> Self {
        Self { target, lead: 0.0, decay_rate: f32::INFINITY }
    }

    /// Sets the lead.
    #[must_use]
    pub fn with_lead(self, lead: f32) -> Self {
        Self { lead, ..self }
    }

    /// Sets the damping. A lower rate is lazier.
    #[must_use]
    pub fn with_decay_rate(self, decay_rate: f32) -> Self {
        Self { decay_rate, ..self }
    }
}

/// What a dolly knows of the point on its path that is nearest its target.
#[derive(Component, Default)]
pub(crate) struct DollyTracking {
    /// The nearest point when the dolly last moved.
    pub(super) last: Option<TrackedPoint>,
    /// The nearest point in this frame. `None` if the dolly is paused, or its path or target is missing.
    pub(super) nearest: Option<NearestPoint>,
}

/// Where the next search for the nearest point starts, if the path and the target are still the same.
#[derive(Clone, Copy)]
pub(super) struct TrackedPoint {
    pub path: Entity,
    pub target: Entity,
    /// How far the point is ahead of the dolly, in the path's units. On a loop that may be several laps.
    pub ahead: f64,
    pub trail: Trail,
    /// Where the target was in the path's space, its rate, and its count of cuts and teleports.
    pub place: Vec3,
    pub meter: RateMeter,
    pub cuts: u16,
    /// The least gap to the target since the whole path was last searched.
    pub checked_gap: f32,
}

/// The point of a dolly's path that is nearest its target, in one frame.
#[derive(Clone, Copy)]
pub(super) struct NearestPoint {
    /// The distance along the path. It is not wrapped on a loop, so that it tells which way round to go.
    pub distance: f64,
    /// Whether the dolly goes there at once, with no damping and no events.
    pub snaps: bool,
    /// Whether its target has been teleported.
    pub has_jumped: bool,
    /// The state to keep for the next frame.
    pub tracked: TrackedPoint,
}

/// How far a dolly's goal is behind the nearest point, and how fast that changes.
///
/// Inside a bend the nearest point races ahead of its target, and leaps from one leg to the next. The goal keeps to the
/// target's pace, and a critically damped spring makes up the rest.
#[derive(Clone, Copy, Default)]
pub(super) struct Trail(pub Spring<f64>);

impl Trail {
    /// The nearest point may move up to this many times as fast as the target before the goal trails it. That ratio is
    /// reached when the target is two thirds of the way to the centre of a bend.
    const MOST_SPEED_RATIO: f64 = 3.0;

    /// The spring's natural frequency, in radians a second. A leap is made up in about two seconds.
    const FREQUENCY: f64 = 2.5;

    /// The trail after `seconds`, in which the nearest point has moved by `slide` and the target by `step`.
    pub fn after(self, slide: f64, step: f32, seconds: f64) -> Self {
        let most = Self::MOST_SPEED_RATIO * f64::from(step);
        let leap = if slide.abs() > most { slide - f64::from(step).copysign(slide) } else { 0.0 };
        Self(Spring { offset: self.0.offset + leap, ..self.0 }.after(Self::FREQUENCY, seconds))
    }
}

/// Whether a framing chooses the follower's place on its path. Its `Playback` is then mostly ignored, as a dolly's is.
#[derive(Component, Default)]
pub(crate) struct RailRide(pub bool);
