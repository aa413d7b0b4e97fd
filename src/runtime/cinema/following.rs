//! Moves each entity that has a [`FollowCamera`]. It writes the entity's own transform, as a game's camera system would, so
//! sequences and leaves lie over it, and blend back to it, as they do with that.

use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::companion::Companion;
use super::events::LatchedError;
use super::own_source::{IsOrdered, write_pose};
use super::surveying::{ArmSurvey, SURVEY_ARMS};
use super::targets::{SubjectWatch, TargetFinder};
use crate::camerawork::{Arm, ArmInput, FollowCamera, OrbitControl, Vicinity, VirtualCamera};
use crate::geometry::{Aabb, AabbExt, bounding_box};
use crate::math::{RigidMotion, smoothstep};
use crate::runtime::dodge::{AvoidanceRules, Predictor, SceneView};
use crate::runtime::orders::FlyTo;
use crate::runtime::playback::CutCounts;
use crate::runtime::rig::{OwnSource, Rig, Rigs, WorldOrigin, obstacle_view_of};
use crate::runtime::shared::{FollowClock, Hierarchy, PlayClock, ReferenceFrame};
use crate::runtime::solve::AvoidObstacles;

/// The blend back from a path or a flight, or over to another subject, goes this many arms a second, within these seconds.
const RETURN_SPEED: f32 = 2.5;
const RETURN_SECONDS: [f32; 2] = [1.5, 4.0];

/// A subject has been teleported if it jumps by this share of the arm, and by more than a sudden dash of this many arms a
/// second would take it.
const TELEPORT_SHARE: f64 = 0.3;
const DASH_SPEED: f64 = 8.0;

/// A subject that has been hidden for this many seconds is cut off. Getting round a corner after it takes half as long.
const LOST_SECONDS: f64 = 0.7;

/// A frame that is longer than this is played as one of this length. The subject's step in it is not a velocity to go by.
const LONGEST_FRAME: f64 = 0.5;

/// The state of an entity with a [`FollowCamera`]. Positions are in its reference frame.
#[derive(Component, Default)]
#[require(Transform)]
pub(crate) struct FollowState {
    subject: SubjectWatch,
    lock: SubjectWatch,
    fault: LatchedError,
    frame: Option<ReferenceFrame>,
    rules: Option<Arc<AvoidanceRules>>,
    control: OrbitControl,
    /// `None` while something else moves the entity, or it has no subject.
    arm: Option<Box<Arm>>,
    companion: Companion,
    /// Whether a path or a flight had the entity at the start of the last frame.
    was_ordered: bool,
    /// Whether a mesh was still loading in the last frame. The camera may find itself behind that.
    was_loading: bool,
}

impl FollowState {
    pub(super) fn is_placed(&self) -> bool {
        self.arm.is_some()
    }
}

/// Anything that has none of these is a companion.
#[derive(QueryData)]
pub(crate) struct IsCamera(Has<Camera>, Has<Projection>, Has<VirtualCamera>);

impl IsCameraItem<'_, '_> {
    fn get(&self) -> bool {
        self.0 || self.1 || self.2
    }
}

/// Checks each follow camera and finds its subjects. Asks for a blend if it is about to take over from something else.
pub(crate) fn enlist_follow_cameras(
    mut commands: Commands,
    mut cameras: Query<(Entity, Option<&FollowCamera>, &mut FollowState, IsOrdered, IsCamera)>,
    (finder, hierarchy, mut rigs): (TargetFinder, Hierarchy, ResMut<Rigs>),
) {
    for (entity, settings, mut state, is_ordered, is_camera) in &mut cameras {
        let Some(settings) = settings else {
            state.companion.stop(entity, is_ordered.flight, &mut commands);
            commands.entity(entity).try_remove::<FollowState>();
            continue;
        };
        state.fault.update(settings.check().map_err(|error| error.within("FollowCamera")), entity, &mut commands);
        let is_recast = state.subject.bind(Some(&settings.subject), &finder, entity, &mut commands);
        state.lock.bind(settings.lock.as_ref(), &finder, entity, &mut commands);

        let rig = rigs.of(entity);
        rig.this_frame.is_needed = true;
        state.arm.take_if(|_| is_recast || rig.was_disabled);
        let was_ordered = std::mem::replace(&mut state.was_ordered, is_ordered.any());
        let is_about_to_start =
            state.arm.is_none() && !state.fault.stands() && state.subject.is_found() && !is_ordered.any();
        if is_about_to_start && is_camera.get() && (rig.was_moved || was_ordered || is_recast) && !rig.was_disabled {
            let eye = rig.shown.map(|shown| shown.view.eye().as_dvec3());
            let far =
                eye.zip(state.subject.center(&hierarchy)).map_or(0.0, |(eye, subject)| eye.distance(subject) as f32);
            let [least, most] = RETURN_SECONDS;
            let seconds = (far / (RETURN_SPEED * settings.distance)).max(least).min(most);
            rig.hand_back(seconds, rules_of(settings, rig, &mut state.rules));
        }
    }
}

fn rules_of(settings: &FollowCamera, rig: &Rig, known: &mut Option<Arc<AvoidanceRules>>) -> Arc<AvoidanceRules> {
    rig.own_rules(AvoidObstacles::by(settings.clearance).with_layers(settings.layers), known)
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct FollowingEntity {
    entity: Entity,
    settings: &'static mut FollowCamera,
    state: &'static mut FollowState,
    is_ordered: IsOrdered,
    is_camera: IsCamera,
}

#[derive(SystemParam)]
pub(crate) struct FollowingView<'w, 's> {
    scene: SceneView<'w, 's>,
    cuts: CutCounts<'w, 's>,
    clock: Res<'w, FollowClock>,
    origin: Res<'w, WorldOrigin>,
}

pub(crate) fn follow_subjects(
    mut commands: Commands,
    mut cameras: Query<FollowingEntity>,
    mut access: ParamSet<(FollowingView, Query<&mut Transform>)>,
    mut rigs: ResMut<Rigs>,
) {
    for mut camera in &mut cameras {
        let (entity, mut pose) = (camera.entity, None);
        rigs.with_others(entity, |rig, others| {
            let (view, FollowingEntityItem { settings, state, is_ordered, is_camera, .. }) = (access.p0(), &mut camera);
            let predictor = Predictor::new(&view.scene, others, view.clock.delta, PlayClock::Game);
            let is_free = !is_ordered.any() && rig.is_left_to_own_source();
            let is_camera = is_camera.get();
            let mut follower =
                SubjectFollower { entity, settings, state, rig, view: &view, predictor, is_camera, is_free };
            pose = follower.follow(is_ordered.flight, &mut commands);
        });
        let Some(pose) = pose else { continue };
        let parent = access.p0().scene.hierarchy.parent_space(entity);
        write_pose(access.p1().get_mut(entity).ok(), &parent, pose);
    }
}

/// Plays one frame of one follow camera.
struct SubjectFollower<'a, 'm, 'w, 's> {
    entity: Entity,
    settings: &'a mut Mut<'m, FollowCamera>,
    state: &'a mut FollowState,
    rig: &'a mut Rig,
    view: &'a FollowingView<'w, 's>,
    predictor: Predictor<'a, 'w, 's>,
    is_camera: bool,
    /// Whether no path or flight is moving the entity.
    is_free: bool,
}

impl SubjectFollower<'_, '_, '_, '_> {
    /// Returns the pose to write, in the world.
    fn follow(&mut self, flight: Option<&FlyTo>, commands: &mut Commands) -> Option<Isometry3d> {
        let (mut frame, is_new_frame) = self.move_frame();
        let observed = (!self.state.fault.stands()).then(|| self.observe(&frame, is_new_frame)).flatten();
        self.state.arm.take_if(|_| !self.is_free || observed.is_none());

        let pose = observed.filter(|_| self.is_free || !self.is_camera).and_then(|(input, has_teleported)| {
            let rules = rules_of(self.settings, self.rig, &mut self.state.rules);
            let (level, goal) = (self.view.scene.level(), self.state.subject.entity());
            let survey = ArmSurvey {
                obstacle_view: obstacle_view_of(self.entity, (&rules, &frame), level, goal),
                predictor: self.predictor.in_frame(&frame),
                region: self.region(&input),
                subject: (input.subject, self.settings.subject.radius.into()),
            };
            let scene = survey.vicinity(input.orbit.up());

            if has_teleported && self.is_camera && self.state.arm.is_some() {
                self.rig.cut_with_own_source();
            }
            self.step(&input, (&survey, &scene), [is_new_frame, has_teleported]);
            if self.state.arm.is_none() && self.is_camera {
                self.cut_to(&input, &scene);
            } else if self.state.arm.is_none() {
                self.find_way_back(&input, (&survey, &scene), flight, commands);
            }
            let pose = self.state.arm.as_ref()?.pose;
            self.report(&input, pose, &frame, rules.clone());
            Some((frame.now * pose).to_isometry())
        });
        frame.end_frame(self.predictor.seconds());
        self.state.frame = Some(frame);
        pose
    }

    /// The frame of what carries both the camera and its subject, and whether that is another than in the last frame.
    fn move_frame(&mut self) -> (ReferenceFrame, bool) {
        let hierarchy = &self.view.scene.hierarchy;
        let anchor =
            hierarchy.common_carrier(self.entity, self.state.subject.entity().and_then(|own| hierarchy.parent_of(own)));
        let of_world = RigidMotion { translation: self.view.origin.0, ..RigidMotion::IDENTITY };
        let now = anchor.and_then(|anchor| hierarchy.pose(anchor)).unwrap_or(of_world);

        let known = self.state.frame.take().filter(|frame| frame.anchor == anchor);
        let is_new = known.is_none();
        let mut frame = known.unwrap_or_else(|| ReferenceFrame::new(anchor, now));
        frame.last_move = frame.last_move.or(anchor.filter(|_| is_new).and_then(|anchor| hierarchy.last_move(anchor)));
        if anchor.is_none() {
            frame.shift(now.translation - frame.now.translation);
        }
        frame.move_to(now, self.predictor.moment());
        (frame, is_new)
    }

    /// Reads the subjects and the player's input. Also returns whether the subject has been teleported.
    fn observe(&mut self, frame: &ReferenceFrame, is_new_frame: bool) -> Option<(ArmInput, bool)> {
        let (hierarchy, state, seconds) = (&self.view.scene.hierarchy, &mut *self.state, self.predictor.seconds());
        let subject = frame.now.undo(state.subject.center(hierarchy)?);
        let second = state.lock.center(hierarchy).map(|second| frame.now.undo(second));
        let jump = state.subject.jump_to(subject, is_new_frame, &self.view.cuts, seconds);

        let (last, velocity) =
            (state.control.last, state.arm.as_ref().map_or(DVec3::ZERO, |arm| arm.subject_velocity()));
        let orbit = state.control.update(self.settings, velocity, second.map(|second| second - subject), seconds);
        let [yaw, pitch] = orbit.angles.as_vec2().to_array();
        if (yaw, pitch) != (self.settings.yaw, self.settings.pitch) {
            (self.settings.yaw, self.settings.pitch) = (yaw, pitch);
        }

        // The player can still look round while the game is paused.
        let seconds = if seconds == 0.0 && last != Some(orbit) {
            self.view.clock.delta.on_clock(PlayClock::Real)
        } else {
            seconds
        };
        let optics = self
            .rig
            .zoom
            .optics
            .with_spread(self.rig.shown.map_or(self.rig.zoom.spread_of_source(), |shown| shown.view.spread));
        let half_view = (optics.window.half_size() * optics.spread).as_dvec2().map(f64::atan);

        let input = ArmInput {
            subject,
            second,
            orbit,
            clearance: self.settings.clearance.into(),
            half_view,
            wall_changes: self.view.scene.obstacles.still_changes,
            seconds: seconds.min(LONGEST_FRAME),
        };
        Some((input, jump > input.scale() * TELEPORT_SHARE.max(DASH_SPEED * seconds)))
    }

    /// The region whose obstacles the arm may meet.
    fn region(&self, input: &ArmInput) -> Aabb {
        let travel = self.state.arm.as_ref().map_or(DVec3::ZERO, |arm| arm.subject_velocity() * arm.horizon());
        bounding_box([input.subject, input.subject + travel]).grown(SURVEY_ARMS * input.scale())
    }

    /// Plays the arm's frame, or drops the arm if it has lost its subject.
    fn step(
        &mut self,
        input: &ArmInput,
        (survey, scene): (&ArmSurvey, &Vicinity),
        [is_new_frame, has_teleported]: [bool; 2],
    ) {
        let is_loading = self.view.scene.obstacles.loading_layers != 0;
        let patience =
            if std::mem::replace(&mut self.state.was_loading, is_loading) && !is_loading { 0.0 } else { LOST_SECONDS };
        if is_new_frame && self.state.arm.is_some() {
            self.state.arm = self.resumed(input, scene, survey.obstacle_view.frame);
        }
        let Some(arm) = self.state.arm.as_mut().filter(|_| !has_teleported) else {
            self.state.arm = None;
            return;
        };

        if !is_new_frame {
            arm.step(input, scene, survey.forecast(arm.horizon()));
        }
        let is_lost = arm.hidden > patience || (patience == 0.0 && !input.is_seen_from(arm.pose.translation, scene));
        self.state.arm.take_if(|arm| is_lost || !arm.pose.is_finite());
    }

    /// An arm that carries on from where the entity is, at the speed that it has.
    fn resumed(&self, input: &ArmInput, scene: &Vicinity, frame: &ReferenceFrame) -> Option<Box<Arm>> {
        let pose = self.view.scene.hierarchy.pose(self.entity)?;
        let velocity =
            self.rig.shown.map_or(Vec3::ZERO, |shown| shown.velocity() - frame.velocity_at(shown.view.eye()));
        let velocities = [self.state.subject.velocity(), frame.now.rotation.inverse() * velocity.as_dvec3()];
        Some(Box::new(Arm::resume(input, velocities, frame.now.inverse() * pose, scene)))
    }

    /// Starts afresh beside the subject. The rig announces that if it shows.
    fn cut_to(&mut self, input: &ArmInput, scene: &Vicinity) {
        self.state.arm = Some(Box::new(Arm::new(input, self.state.subject.velocity(), scene)));
        self.rig.this_frame.has_jumped |= !self.rig.is_off_source();
    }

    /// A companion never jumps. It flies until it is near its subject and sees it, and carries on from there.
    fn find_way_back(
        &mut self,
        input: &ArmInput,
        (survey, scene): (&ArmSurvey, &Vicinity),
        flight: Option<&FlyTo>,
        commands: &mut Commands,
    ) {
        let (frame, hierarchy) = (survey.obstacle_view.frame, &self.view.scene.hierarchy);
        let is_unplaced = hierarchy
            .self_and_ancestors(self.entity)
            .next()
            .is_some_and(|(_, own)| own.to_isometry() == Isometry3d::IDENTITY);
        let companion = &mut self.state.companion;
        if !self.is_free && !companion.owns(flight) {
            return;
        } else if is_unplaced && !self.rig.was_moved {
            return self.cut_to(input, scene);
        }

        let eye = hierarchy.pose(self.entity).map(|pose| frame.now.undo(pose.translation));
        if eye.is_some_and(|eye| Companion::is_back(eye, input, scene)) {
            companion.stop(self.entity, flight, commands);
            self.state.arm = self.resumed(input, scene, frame);
        } else if flight.is_none() {
            let (goal, speed) = (self.state.subject.proxy(), self.state.subject.velocity().length());
            companion.set_off(
                (self.entity, self.settings),
                (input, goal, speed),
                self.view.scene.obstacles.still_changes,
                commands,
            );
        }
    }

    /// Tells the rig and the game what the camera has done.
    fn report(&mut self, input: &ArmInput, pose: RigidMotion, frame: &ReferenceFrame, rules: Arc<AvoidanceRules>) {
        let (up, subject) =
            ((frame.now.rotation * input.orbit.up()).as_vec3(), frame.now.apply(input.subject).as_vec3());
        self.rig.take_own_source(OwnSource { up, subject: Some(subject), is_players: true }, rules, frame.anchor);

        let radii = pose.translation.distance(input.subject) / f64::from(self.settings.subject.radius);
        let opacity = if radii.is_nan() { 0.0 } else { smoothstep(radii - 1.0) as f32 };
        if self.settings.subject_opacity != opacity {
            self.settings.subject_opacity = opacity;
        }
    }
}
