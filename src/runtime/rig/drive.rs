//! After the sources have moved: blends, guards and aims, and writes the transform.

use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::guard::GuardedStep;
use super::state::{JumpMarks, PhaseClocks, Rig, RigPhase, RigSource, Rigs, obstacle_view_of};
use crate::runtime::dodge::{FollowerViewItem, ObstacleView, SceneView};
use crate::runtime::playback::CutCounts;
use crate::runtime::pose::{FollowerLocation, LevelAim, ParentSpace};
use crate::runtime::shared::{Displacements, TransformOverlay};
use crate::transition::View;

/// Which rigs are driven.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DrivePass {
    /// Runs before cameras are framed, so that framing sees each subject where it is drawn.
    BeforeFraming,
    /// The blends that head for a framed view, and those that an observer has just ordered.
    AfterEvents,
    Late,
}

/// What `drive_rigs` reads of the world.
#[derive(SystemParam)]
pub(crate) struct DrivingView<'w, 's> {
    pub(super) scene: SceneView<'w, 's>,
    aims: Query<'w, 's, &'static LevelAim>,
    displacements: Res<'w, Displacements>,
    cuts: CutCounts<'w, 's>,
    clocks: PhaseClocks<'w, 's>,
}

/// The poses to write to an entity's `Transform`.
#[derive(Default)]
struct Placing {
    /// A world pose that replaces the source's transform: the goal of an order.
    source: Option<Isometry3d>,
    /// The world pose to draw, as an overlay on the source's, and the blend weight of the source's scale.
    shown: Option<(Isometry3d, f32)>,
}

pub(crate) fn drive_rigs(
    pass: InMut<DrivePass>,
    mut commands: Commands,
    mut rigs: ResMut<Rigs>,
    mut access: ParamSet<(DrivingView, Query<&mut Transform>)>,
) {
    let phase = if *pass == DrivePass::Late { RigPhase::Late } else { RigPhase::Early };
    // A rig whose goal is another entity is driven last, since that entity may have a rig too.
    for heads_for_entity in [false, true] {
        for (entity, rig) in rigs.iter_mut().filter(|(_, rig)| rig.phase() == phase) {
            let is_its_turn = rig.goal_entity().is_some() == heads_for_entity;
            let is_waiting = rig.camera.awaits_late_source && phase == RigPhase::Late;
            if !is_its_turn || is_waiting || (rig.this_frame.is_driven && !rig.this_frame.has_new_order) {
                continue;
            }
            (rig.this_frame.has_new_order, rig.this_frame.is_late) = (false, phase == RigPhase::Late);
            let view = access.p0();
            let parent = ParentSpace::new(&view.scene.hierarchy.parent_space(entity));
            let seconds = view.clocks.of(phase).on_clock(rig.clock);
            let placing = RigDriver { entity, rig, view: &view, commands: &mut commands, seconds }.drive(*pass);

            if let Ok(mut transform) = access.p1().get_mut(entity) {
                rig.place(placing, &parent, &mut transform, phase);
            }
        }
    }
}

impl Rig {
    fn place(&mut self, placing: Placing, parent: &ParentSpace, transform: &mut Mut<Transform>, phase: RigPhase) {
        if let Some(pose) = placing.source {
            TransformOverlay::lay(transform, parent.posed(**transform, pose));
            self.overlay = None;
        }
        let Some((pose, share)) = placing.shown else { return };
        let from_scale =
            self.transition.as_mut().map(|own| *own.from_scale.get_or_insert(self.scale.unwrap_or(transform.scale)));
        let scale = from_scale
            .filter(|&from| from != transform.scale)
            .map_or(transform.scale, |from| from.lerp(transform.scale, share));
        let overlay = TransformOverlay::lay(transform, parent.posed(transform.with_scale(scale), pose));
        let stays_on = self.transition.is_some() || self.source == RigSource::Sequence;
        self.overlay = overlay.filter(|_| stays_on).map(|overlay| (overlay, phase));
    }

    /// Lets a sequence's camera coast and slow down, in a frame for which the sequence has no view.
    #[cfg(feature = "camera")]
    pub fn coast(&mut self, entity: Entity, scene: &SceneView, seconds: f64) {
        self.anchor_to(self.frame.anchor, scene.level(), seconds);
        self.dodge.start_over();
        let view = self.start().coasted(seconds);
        let (rules, frame, reference) = (self.dodge.rules.clone(), self.frame.clone(), view.eye().as_dvec3());
        let step = GuardedStep::to(reference, seconds);
        let eye = self.guarded(step, obstacle_view_of(entity, (&rules, &frame), scene.level(), None)).as_vec3();
        self.camera.of_sequence = Some(view.seen_from(eye).placed_by(frame.now.to_isometry()));
    }

    /// Sweeps a step against the walls, and returns the position reached. `obstacle_view` must not borrow from the rig.
    pub fn guarded(&mut self, mut step: GuardedStep, obstacle_view: ObstacleView) -> DVec3 {
        step.from = self.last_step(self.are_walls_carried(obstacle_view));
        self.guard.step(&step, obstacle_view, &mut self.dodge)
    }
}

/// Drives one rig for one frame. Views are in the rig's reference frame.
pub(super) struct RigDriver<'a, 'w, 's, 'cw, 'cs> {
    pub entity: Entity,
    pub rig: &'a mut Rig,
    pub view: &'a DrivingView<'w, 's>,
    pub commands: &'a mut Commands<'cw, 'cs>,
    pub seconds: f64,
}

impl RigDriver<'_, '_, '_, '_, '_> {
    fn drive(&mut self, pass: DrivePass) -> Placing {
        if self.rig.source == RigSource::Sequence {
            self.rig.this_frame.is_driven = true;
            return Placing { source: None, shown: self.rig.camera.of_sequence.map(|view| (view.pose, 1.0)) };
        }
        let (scene, rig) = (&self.view.scene, &mut *self.rig);
        rig.anchor_to(rig.frame.anchor, scene.level(), self.seconds);

        // Framing rotates whatever pose is in the transform, so the goal's pose is written before framing runs.
        let goal = self.goal_pose();
        if self.rig.transition.is_some() && self.rig.camera.is_composed && pass == DrivePass::BeforeFraming {
            return Placing { source: goal, shown: None };
        }
        let goal = goal.filter(|_| self.rig.camera.framed.is_none() || pass == DrivePass::Late);
        let Some(pose) = goal.or_else(|| Some(scene.hierarchy.pose(self.entity)?.to_isometry())) else {
            return default();
        };

        let follower = scene.followers.get(self.entity).ok().filter(|_| matches!(self.rig.source, RigSource::Path(_)));
        let source = self.source_view(pose, follower.as_ref());
        let has_cut = self.notice_jumps(follower.as_ref());
        let shown = match self.rig.transition.take() {
            Some(transition) => self.blend(transition, source, has_cut),
            None => follower.and_then(|follower| self.follow(&follower, source)).map(|view| (view, 1.0)),
        };
        self.rig.this_frame.is_driven = true;
        self.rig.this_frame.is_off_source |= shown.is_some();
        self.rig.aim = shown.map_or(source, |(view, _)| view).placed_by(self.rig.frame.now.to_isometry()).into();
        Placing {
            source: goal,
            shown: shown.map(|(view, share)| (self.rig.frame.now.to_isometry() * view.pose, share)),
        }
    }

    /// The world pose of the order's goal. `None` for a `LeavePath` whose goal is gone, which then heads for the
    /// transform that the game writes.
    fn goal_pose(&self) -> Option<Isometry3d> {
        let transition = self.rig.transition.as_ref()?;
        let of_pose = transition.goal_pose.map(|pose| (self.rig.frame.now * pose.into()).to_isometry());
        of_pose.or_else(|| Some(self.view.scene.hierarchy.pose(transition.goal_entity()?)?.to_isometry()))
    }

    /// The source's view in the reference frame, given the source's world pose.
    fn source_view(&mut self, pose: Isometry3d, follower: Option<&FollowerViewItem>) -> View {
        let rig = &mut *self.rig;
        let mut view = View { up: rig.shown.map_or(Vec3::Y, |shown| shown.view.up), ..rig.view_at(pose) };
        let aimed = self.view.aims.get(self.entity).ok().and_then(|aim| aim.offset_in(self.view.clocks.early.frame));
        view.subject = rig.camera.framed.or(aimed.filter(|_| follower.is_some()).map(|offset| view.eye() + offset));
        view.is_flat |= follower.is_some_and(|follower| follower.is_2d)
            || rig.source == RigSource::Goal && rig.dodge.rules.plane_normal.is_some();

        rig.of_path = default();
        if let Some((follower, placement)) =
            follower.and_then(|own| Some((own, self.view.scene.paths.get(own.follow.0).ok()?.0)))
            && let Some(solved) = placement.solved.as_ref().filter(|_| placement.epoch == follower.progress.epoch)
        {
            let location = FollowerLocation::new(solved, placement.transform(), follower.progress, follower.state);
            view.up = if follower.is_2d { Vec3::Z } else { location.level_up() };
            let ((along, spin), to_world) = (location.local_velocity(), placement.transform());
            rig.of_path = [to_world.vector_to_world(along).into(), to_world.axis_to_world(spin).into()];
            rig.this_frame.known_speed = rig.of_path[0].length();
        } else if rig.source == RigSource::Goal || rig.shown.is_none() {
            view.up = rig.frame.now.rotation.as_quat() * Vec3::Y;
        }
        if let Some(own) = rig.camera.own.filter(|_| rig.source == RigSource::Game) {
            (view.up, view.subject) = (own.up, own.subject);
        }
        view.placed_by(rig.frame.now.inverse().to_isometry())
    }

    /// Records whether the source has jumped on purpose. Returns whether the jump is a cut in the follower's path.
    fn notice_jumps(&mut self, follower: Option<&FollowerViewItem>) -> bool {
        let marks = JumpMarks {
            cuts: self.view.cuts.of(self.entity),
            seeks: follower.map_or(0, |follower| follower.state.jumps_made()),
            path: follower.and_then(|own| Some((own.state.path?, own.state.solved()?.edition()))),
        };
        let rig = &mut *self.rig;
        let last = rig.marks.replace(marks);
        let has_frame_jumped = rig.frame.jump(self.seconds).exceeds(rig.zoom.least_jump());
        rig.this_frame.has_jumped |=
            has_frame_jumped || (rig.transition.is_none() && last.is_some_and(|last| last != marks));

        let has_path_cut =
            follower.is_some() && last.is_some_and(|last| last.path == marks.path && last.cuts != marks.cuts);
        has_path_cut || rig.this_frame.cutting.is_some()
    }

    /// Guards a follower that has no order. Its transform already includes its dodge. Returns the corrected view, or
    /// `None` if the guard changes nothing.
    fn follow(&mut self, follower: &FollowerViewItem, source: View) -> Option<View> {
        let (_, state) = self.view.scene.paths.get(follower.follow.0).ok().filter(|_| follower.progress.is_placed())?;
        let is_displaced = self.view.displacements.contains_key(&self.entity);
        let wanted = source.eye().as_dvec3();
        let reference = if is_displaced { wanted - self.rig.dodge.offset() } else { wanted };
        let (proved_revision, is_solve_pending) = (Some(state.proved_revision()), state.is_pending());
        let step = GuardedStep { proved_revision, is_solve_pending, ..GuardedStep::to(reference, self.seconds) };
        self.rig.this_frame.is_off_source |= is_displaced;
        let eye = self.guarded(step, None).as_vec3();
        (eye != source.eye()).then(|| source.seen_from(eye))
    }

    pub fn guarded(&mut self, step: GuardedStep, goal: Option<Entity>) -> DVec3 {
        let (rules, frame) = (self.rig.dodge.rules.clone(), self.rig.frame.clone());
        self.rig.guarded(step, obstacle_view_of(self.entity, (&rules, &frame), self.view.scene.level(), goal))
    }
}
