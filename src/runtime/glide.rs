//! Gliding onto a path, and back to gameplay.
//!
//! The entity is shown at its goal plus an offset. The offset starts with whatever size and speed
//! make the motion continuous, and dies away as the cubic of least bending. The goal may be anything
//! that moves, so its speed is learnt by watching it for a frame while the entity coasts.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::advance::Clocks;
use super::hierarchy::{Hierarchy, rotation_of};
use super::velocity::Wake;
use super::{FollowPath, PathJoined, PathLeft, PathProgress, PathVelocity, Playback};
use crate::math::{cubic_jet, hermite, shortest_turn, smoothstep};

/// Insert this beside [`FollowPath`] to glide onto the path, with no jump in pose or velocity.
///
/// The starting velocity is the entity's [`PathVelocity`], so add that to it beforehand, or give one
/// here. The component is removed when the glide is over.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[require(PathVelocity, Glide)]
#[non_exhaustive]
pub struct JoinPath {
    /// How long the glide takes.
    pub seconds: f32,
    /// The linear and angular velocity to start with, in the world.
    pub velocity: Option<(Vec3, Vec3)>,
}

impl JoinPath {
    /// A glide of this many seconds.
    pub fn over(seconds: f32) -> Self {
        Self { seconds, velocity: None }
    }

    /// Starts with this linear and angular velocity.
    #[must_use]
    pub fn with_velocity(self, linear: Vec3, angular: Vec3) -> Self {
        Self { velocity: Some((linear, angular)), ..self }
    }
}

/// Insert this on a follower to hand it back to the game, with no jump in pose or velocity.
///
/// [`FollowPath`] is removed, and the game's own systems move the entity again. They see only the
/// transform that they wrote: the glide is laid over it just before it is drawn. The field of view
/// returns to what it was. The component is removed when the glide is over.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[require(PathVelocity, Glide)]
#[non_exhaustive]
pub struct LeavePath {
    /// How long the glide takes.
    pub seconds: f32,
    /// An entity to glide to, such as a separate gameplay camera, in place of the follower's own transform.
    #[entities]
    pub goal: Option<Entity>,
}

impl LeavePath {
    /// A glide of this many seconds.
    pub fn over(seconds: f32) -> Self {
        Self { seconds, goal: None }
    }

    /// Glides to another entity.
    #[must_use]
    pub fn with_goal(self, goal: Entity) -> Self {
        Self { goal: Some(goal), ..self }
    }
}

/// A run condition: no entity with the component `C` is following a path.
///
/// Put it on the game's own camera system, to make that yield during a shot.
pub fn not_following<C: Component>(followers: Query<(), (With<C>, With<FollowPath>)>) -> bool {
    followers.is_empty()
}

#[derive(Component, Default)]
pub(super) struct Glide {
    stage: Stage,
    /// The transform that lies under the one shown, and the one shown.
    covered: Option<(Transform, Transform)>,
    /// From 0 to 1, easing at both ends.
    pub share: f32,
    /// Whether the field of view is still to be handed back.
    pub is_leaving: bool,
    /// The field of view when the glide began.
    #[cfg(feature = "camera")]
    pub first_fov: Option<f32>,
}

#[derive(Clone, Copy, Default)]
enum Stage {
    #[default]
    Waiting,
    /// In the parent's space. `offset` is the last one seen, and `blind` says that the goal is not yet to be trusted.
    Coasting {
        pose: Isometry3d,
        velocity: [Vec3; 2],
        offset: Option<[DVec3; 2]>,
        blind: bool,
        elapsed: f64,
    },
    Closing {
        cubics: [[DVec3; 4]; 2],
        elapsed: f64,
        seconds: f64,
    },
}

impl Glide {
    /// The pose to show after another step, or `None` once that is the goal itself.
    fn step(&mut self, goal: Isometry3d, step: f64, total: f32) -> Option<Isometry3d> {
        let total = Some(f64::from(total)).filter(|total| total.is_finite())?;
        match &mut self.stage {
            Stage::Waiting => None,
            Stage::Coasting { pose, velocity, offset, blind, elapsed } => {
                pose.translation += Vec3A::from(velocity[0] * step as f32);
                pose.rotation = (Quat::from_scaled_axis(velocity[1] * step as f32) * pose.rotation).normalize();
                *elapsed += step;
                let (shown, seconds) = (*pose, total - *elapsed);
                let now = [
                    (pose.translation - goal.translation).as_dvec3(),
                    shortest_turn(goal.rotation.as_dquat(), pose.rotation.as_dquat()),
                ];
                if !std::mem::take(blind)
                    && let Some(mut last) = offset.replace(now).filter(|_| step > 0.0)
                {
                    if last[1].distance(now[1]) > std::f64::consts::PI {
                        // The offset crossed half a turn, where its axis flips.
                        last[1] -= last[1].normalize_or_zero() * std::f64::consts::TAU;
                    }
                    let cubics = [0, 1]
                        .map(|i| hermite(now[i], (now[i] - last[i]) * (seconds / step), DVec3::ZERO, DVec3::ZERO));
                    self.stage = Stage::Closing { cubics, elapsed: 0.0, seconds };
                }
                (seconds > 0.0).then_some(shown)
            }
            Stage::Closing { cubics, elapsed, seconds } => {
                *elapsed += step;
                let share = *elapsed / *seconds;
                let [shift, turn] = cubics.map(|cubic| cubic_jet(cubic, share)[0].as_vec3());
                self.share = smoothstep(share) as f32;
                (share < 1.0).then(|| {
                    Isometry3d::new(goal.translation + Vec3A::from(shift), Quat::from_scaled_axis(turn) * goal.rotation)
                })
            }
        }
        .filter(|pose| pose.translation.is_finite() && pose.rotation.is_finite())
    }

    /// Lays the glide over a transform. Returns `false` when it is over.
    fn cover(&mut self, transform: &mut Transform, goal: Isometry3d, step: f64, total: f32) -> bool {
        let shown = self.step(goal, step, total);
        let (under, pose) = (*transform, shown.unwrap_or(goal));
        (transform.translation, transform.rotation) = (pose.translation.into(), pose.rotation);
        self.covered = shown.map(|_| (under, *transform));
        if shown.is_none() {
            (self.stage, self.share) = (Stage::Waiting, 1.0);
        }
        shown.is_some()
    }

    fn uncover(&mut self, transform: &mut Mut<Transform>) {
        if let Some((under, _)) = self.covered.take().filter(|(_, shown)| *shown == **transform) {
            **transform = under;
        }
    }
}

/// Starts glides from where their entities were last shown.
pub(super) fn begin(
    mut commands: Commands,
    mut gliders: Query<
        (Entity, Option<Ref<JoinPath>>, Option<Ref<LeavePath>>, Has<FollowPath>, &PathVelocity, &Wake, &mut Glide),
        Or<(With<JoinPath>, With<LeavePath>)>,
    >,
    hierarchy: Hierarchy,
) {
    for (entity, join, leave, is_following, velocity, wake, mut glide) in &mut gliders {
        let is_new_join = join.as_ref().is_some_and(Ref::is_changed);
        if is_new_join || leave.as_ref().is_some_and(Ref::is_changed) {
            *glide = Glide::default();
        }
        let is_leaving = leave.is_some() && !is_new_join;
        // A follower is left on its path until its velocity is known.
        if !matches!(glide.stage, Stage::Waiting)
            || (is_leaving && is_following && !wake.is_known && wake.pose.is_none())
        {
            continue;
        }
        let (parent, Some(world)) = (hierarchy.parent_space(entity), hierarchy.world(entity)) else { continue };
        let shown = wake.pose.unwrap_or(Isometry3d::new(world.translation, rotation_of(&world)));
        let (linear, angular) =
            join.and_then(|join| join.velocity).filter(|_| !is_leaving).unwrap_or((velocity.linear, velocity.angular));
        let (inverse, unturn) = (parent.inverse(), rotation_of(&parent).inverse());
        let pose = Isometry3d::new(inverse.transform_point3a(shown.translation), unturn * shown.rotation);
        glide.stage = Stage::Coasting {
            pose,
            velocity: [inverse.transform_vector3(linear), unturn * angular],
            offset: None,
            blind: is_leaving,
            elapsed: 0.0,
        };
        glide.is_leaving = is_leaving;
        if glide.is_leaving {
            commands.entity(entity).try_remove::<(FollowPath, JoinPath)>();
        } else if leave.is_some() {
            commands.entity(entity).try_remove::<LeavePath>();
        }
    }
}

/// Gives the game back the transforms that it wrote.
pub(super) fn uncover(mut gliders: Query<(&mut Glide, &mut Transform), With<LeavePath>>) {
    gliders.iter_mut().for_each(|(mut glide, mut transform)| glide.uncover(&mut transform));
}

pub(super) fn join(
    mut commands: Commands,
    mut clocks: Clocks,
    mut joiners: Query<(Entity, &JoinPath, &PathProgress, &Playback, &mut Glide, &mut Transform), With<FollowPath>>,
) {
    let seconds = clocks.tick();
    for (entity, join, progress, playback, mut glide, mut transform) in &mut joiners {
        // What the path does not set, such as an unchanged rotation, must not gather the offset frame by frame.
        if let Some((under, _)) = glide.covered.filter(|(_, shown)| shown.rotation == transform.rotation) {
            transform.rotation = under.rotation;
        }
        let goal = transform.to_isometry();
        if progress.is_placed()
            && !glide.cover(&mut transform, goal, seconds[usize::from(playback.real_time)], join.seconds)
        {
            commands.entity(entity).try_remove::<JoinPath>();
            commands.trigger(PathJoined { entity });
        }
    }
}

pub(super) fn leave(
    mut commands: Commands,
    mut clocks: Clocks,
    mut leavers: Query<(Entity, &LeavePath, Option<&Playback>, &mut Glide), Without<FollowPath>>,
    mut transforms: ParamSet<(Hierarchy, Query<&mut Transform>)>,
) {
    let seconds = clocks.tick();
    for (entity, leave, playback, mut glide) in
        leavers.iter_mut().filter(|leaver| !matches!(leaver.3.stage, Stage::Waiting))
    {
        let hierarchy = transforms.p0();
        let other = leave
            .goal
            .and_then(|goal| hierarchy.world(goal))
            .map(|world| hierarchy.parent_space(entity).inverse() * world);
        let mut transforms = transforms.p1();
        let Ok(mut transform) = transforms.get_mut(entity) else { continue };
        if let Some(goal) = other.filter(|goal| goal.is_finite()) {
            (transform.translation, transform.rotation) = (goal.translation.into(), rotation_of(&goal));
        }
        let (goal, step) =
            (transform.to_isometry(), seconds[usize::from(playback.is_some_and(|playback| playback.real_time))]);
        if !glide.cover(&mut transform, goal, step, leave.seconds) {
            commands.entity(entity).try_remove::<LeavePath>();
            commands.trigger(PathLeft { entity });
        }
    }
}
