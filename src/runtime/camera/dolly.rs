//! A follower that keeps abreast of a target.

use bevy::prelude::*;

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
/// It starts at the nearest point of the whole path. From then on it only slides, so it never jumps to another stretch
/// that happens to come nearer. Of its [`Playback`](crate::Playback), only `start`, `paused` and `real_time` count,
/// and it takes no [`NextPath`](crate::NextPath).
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[require(DollyTracking)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::dolly"]
pub struct Dolly {
    /// What it keeps abreast of. If that is despawned, the dolly stays put.
    #[entities]
    pub target: Entity,
    /// How far along the path it stays ahead of that point, in world units. Negative is behind.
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
    /// As it was when the dolly last moved.
    pub(super) last: Option<TrackedPoint>,
    /// As it is in this frame. `None` if the dolly is paused, or its path or target is missing.
    pub(super) nearest: Option<NearestPoint>,
}

/// Where the next search for the nearest point starts, if the path and the target are still the same.
#[derive(Clone, Copy)]
pub(super) struct TrackedPoint {
    pub path: Entity,
    pub target: Entity,
    /// How far the point is ahead of the dolly, in the path's units. On a loop that may be several laps.
    pub ahead: f64,
}

#[derive(Clone, Copy)]
pub(super) struct NearestPoint {
    /// Along the path. It is not wrapped on a loop, so that it tells which way round to go.
    pub distance: f64,
    /// Whether the dolly goes there at once, with no damping and no events.
    pub snaps: bool,
}

/// Whether a follower's framing says where on its path it is. Its playback then counts no more than a dolly's.
#[derive(Component, Default)]
pub(crate) struct RailRide(pub bool);
