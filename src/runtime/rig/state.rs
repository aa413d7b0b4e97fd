//! The state of one mover's rig, and the resource that holds all rigs.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::body_track::BodyTrack;
use super::guard::Guard;
use super::hold::LevelHold;
use super::navigator::Navigator;
use super::seat::CrowdSeat;
use super::transition::{BRAKING_SECONDS, Order, Transition};
use super::zoom::RigZoom;
use crate::crowd::CrowdBody;
use crate::math::RigidMotion;
use crate::runtime::dodge::{AvoidanceRules, Departure, ObstacleView, OtherMovers, SampleTimes, SceneView};
use crate::runtime::shared::{
    Clocks, DeltaSeconds, FollowClock, Hierarchy, PlayClock, ReferenceFrame, TransformOverlay,
};
use crate::runtime::solve::WorldObstacles;
use crate::transition::{BlendWay, View, ViewMotion};

/// When in a frame a rig is steered and driven.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RigPhase {
    /// With the followers, in the plugin's schedule.
    Early,
    /// In `PostUpdate`, over what the game has written.
    Late,
}

/// The frame's delta times for each `RigPhase`.
#[derive(SystemParam)]
pub(crate) struct PhaseClocks<'w, 's> {
    pub early: Res<'w, FollowClock>,
    late: Clocks<'w, 's>,
}

impl PhaseClocks<'_, '_> {
    pub fn of(&self, phase: RigPhase) -> DeltaSeconds {
        if phase == RigPhase::Early { self.early.delta } else { self.late.of_frame() }
    }
}

/// Where a mover's desired pose comes from.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum RigSource {
    /// The entity's own transform, as the game, a follow camera or a brain writes it.
    #[default]
    Game,
    Path(Entity),
    /// The pose or the entity that the order is heading for.
    Goal,
    Sequence,
}

/// What a camera's framing, lens and sequence tell its rig. They set it again in each frame.
#[derive(Default)]
pub(crate) struct CameraWork {
    /// Whether it is a perspective camera, or stands for one.
    pub is_perspective: bool,
    /// Whether the camera has a framing or a lens, which must be applied before a blend can head for the result.
    pub is_composed: bool,
    /// The world point that a framing aims at, if one has placed the camera in this frame.
    pub framed: Option<Vec3>,
    /// Whether the camera has a sequence to play, even one that has not started.
    pub has_sequence: bool,
    /// The sequence's view in this frame, in world space.
    pub of_sequence: Option<View>,
    /// What a follow camera or a brain has shown, if one has written the transform in this frame.
    pub own: Option<OwnSource>,
    /// For a virtual camera, the brain whose screen it composes for.
    pub brain: Option<Entity>,
    /// For a brain: that its frame ends late, and whether it has yet to look at its virtual camera then.
    pub ends_late: bool,
    pub awaits_late_source: bool,
}

/// The view of a follow camera or a brain, apart from its pose. It is in world space.
#[derive(Clone, Copy)]
pub(crate) struct OwnSource {
    pub up: Vec3,
    pub subject: Option<Vec3>,
    /// Whether the player turns it, so that a sudden turn is no cut.
    pub is_players: bool,
}

/// One mover's state between frames: its source, what was last shown, and any blend or dodge under way.
pub(crate) struct Rig {
    pub source: RigSource,
    pub frame: ReferenceFrame,
    /// The nearest ancestor that also carries the source. A `LeavePath` stays in this ancestor's frame.
    pub carrier: Option<Entity>,
    pub clock: PlayClock,
    /// What was on the screen at the end of the last frame, in the world.
    pub shown: Option<ViewMotion>,
    pub(super) scale: Option<Vec3>,
    /// The linear and angular velocity that the path last gave the mover, in world space.
    pub(super) of_path: [Vec3; 2],
    /// The last driven view, in world space. It supplies the up direction and the subject.
    pub(super) aim: Option<View>,

    pub(super) transition: Option<Box<Transition>>,
    /// The seconds of a blend to its own transform, which a follow camera or a brain has asked for.
    pub(super) handing_back: Option<f32>,
    pub navigator: Navigator,
    pub dodge: Departure,
    pub guard: Guard,
    /// The route that a body was last on. It outlasts its order, so that the next can brake along it.
    pub(super) body_track: Option<BodyTrack>,
    pub(super) hold: LevelHold,
    pub(super) seat: Option<CrowdSeat>,
    /// Whether the last dodge plan could not get back to its reference, because a wall lies between them.
    pub is_stranded: bool,
    pub zoom: RigZoom,
    pub camera: CameraWork,
    /// Whether the camera had a sequence when orders were last read, and whether a later order has overruled the
    /// sequence.
    pub(super) had_sequence: bool,
    pub is_sequence_overruled: bool,

    /// The overlay on the entity's transform, and the phase that applied it.
    pub(super) overlay: Option<(TransformOverlay, RigPhase)>,
    /// The entity's parent and local transform from before a path or a flight took control.
    pub(super) saved_local: Option<(Entity, Transform)>,
    /// The seconds since the game last wrote over a flight's transform.
    pub(super) since_overwritten: f64,
    /// The `WorldOrigin` when this rig last read it.
    pub(super) origin: DVec3,
    /// Counters that change when the source jumps on purpose.
    pub(super) marks: Option<JumpMarks>,
    /// The goal entity of the last order. `dodge.goal` holds that entity's motion track.
    pub(super) last_goal: Option<Entity>,
    /// Whether the plugin has moved the entity for two frames, so that `shown` has a velocity without `PathVelocity`.
    pub(super) has_own_velocity: bool,
    /// Whether its entity was disabled when orders were last taken.
    pub was_disabled: bool,
    /// The frames for which nothing has needed the rig.
    pub(super) idle_frames: u8,
    /// Whether the rig has ever been needed for more than a single look-ahead check.
    pub(super) was_needed: bool,
    /// Whether the plugin moved the entity in the last frame, and whether the rig, not the path, supplies
    /// `PathVelocity`.
    pub was_moved: bool,
    pub(super) tells_velocity: bool,
    /// Whether its last frame has ended in a `CameraCut`.
    pub has_just_cut: bool,
    pub this_frame: RigFrame,
}

/// Counters that are compared between frames to detect a deliberate jump of a rig's source.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct JumpMarks {
    /// The cuts and teleports of the entity and of whatever carries it.
    pub cuts: u16,
    /// The follower's starts, seeks and returns to the start.
    pub seeks: u16,
    /// The follower's path, and that path's edition.
    pub path: Option<(Entity, Option<u64>)>,
}

/// What has happened to a rig in this frame.
#[derive(Default)]
pub(crate) struct RigFrame {
    /// Whether a system has asked for the rig to be kept.
    pub is_needed: bool,
    /// Whether the rig has been driven. It is driven again if a new order arrives afterwards.
    pub(super) is_driven: bool,
    pub(super) has_new_order: bool,
    /// Whether the rig has been handled in the late phase, and so ends its frame there.
    pub is_late: bool,
    /// The seconds of the blend or the path to play. `None` until the rig has been steered.
    pub(super) played: Option<f64>,
    /// The seconds that the follower plays, if they take it across a cut. Its dodge plan then starts at the frame's
    /// end.
    pub(super) cutting: Option<f64>,
    /// Whether the source has jumped on purpose, so that the step is not a velocity. A visible jump is announced.
    pub has_jumped: bool,
    /// Whether a cut is to be announced in any case.
    pub has_cut: bool,
    /// The source's known speed. A sudden start at that speed is not a jump.
    pub known_speed: f32,
    /// Whether the rig has moved the entity away from its source's pose.
    pub(super) is_off_source: bool,
}

impl Rig {
    fn new() -> Self {
        Self {
            source: default(),
            frame: ReferenceFrame::new(None, RigidMotion::IDENTITY),
            carrier: None,
            clock: PlayClock::Game,
            shown: None,

            transition: None,
            handing_back: None,
            navigator: default(),
            dodge: Departure::new(Arc::new(AvoidanceRules::none())),
            body_track: None,
            guard: default(),
            hold: default(),
            seat: None,
            is_stranded: false,
            zoom: default(),
            camera: default(),

            had_sequence: false,
            is_sequence_overruled: false,
            overlay: None,
            saved_local: None,
            since_overwritten: 0.0,
            origin: DVec3::NAN,
            marks: None,
            last_goal: None,

            has_own_velocity: false,
            was_disabled: false,
            idle_frames: 0,
            was_needed: false,
            was_moved: false,
            tells_velocity: false,
            scale: None,
            of_path: default(),
            aim: None,
            has_just_cut: false,
            this_frame: default(),
        }
    }

    pub fn phase(&self) -> RigPhase {
        let is_leaving = matches!(self.order(), Some(Order::Leave(_)));
        if is_leaving || self.source == RigSource::Sequence { RigPhase::Late } else { RigPhase::Early }
    }

    pub(super) fn order(&self) -> Option<Order> {
        self.transition.as_ref().map(|transition| transition.order)
    }

    /// The entity that the rig's order is heading for.
    pub fn goal_entity(&self) -> Option<Entity> {
        self.order()?.goal_entity()
    }

    /// Makes a sequence the rig's source, in place of any order, with the given reference frame and avoidance rules.
    #[cfg(feature = "camera")]
    pub fn play_sequence(&mut self, frame: ReferenceFrame, rules: &Arc<AvoidanceRules>) {
        if self.source != RigSource::Sequence || self.frame.anchor != frame.anchor {
            (self.transition, self.navigator, self.marks, self.is_stranded, self.seat) = default();
            (self.source, self.dodge) = (RigSource::Sequence, Departure::new(rules.clone()));
        }
        (self.frame, self.dodge.rules, self.this_frame.is_driven) = (frame, rules.clone(), false);
    }

    /// Hands the rig back from a sequence to the source beneath it.
    #[cfg(feature = "camera")]
    pub fn leave_sequence(&mut self) {
        (self.source, self.navigator, self.is_stranded, self.guard) = default();
        (self.dodge, self.this_frame.is_late) = (Departure::new(self.dodge.rules.clone()), true);
    }

    /// Whether the entity is shown anywhere other than where its path or the game alone would put it.
    pub fn is_off_source(&self) -> bool {
        self.transition.is_some() || self.source == RigSource::Sequence || self.is_departing()
    }

    pub(super) fn is_departing(&self) -> bool {
        self.dodge.is_off_course() || !self.dodge.turn.is_zero() || self.hold.tempo() < 1.0
    }

    /// Whether a mesh that it must avoid is still loading, or is beside it and not ready.
    pub(super) fn awaits_level(&self, obstacles: &WorldObstacles) -> bool {
        self.hold.is_on || self.dodge.rules.layers & obstacles.loading_layers != 0
    }

    /// The view from a pose, with the zoom that the source asks for.
    pub fn view_at(&self, pose: Isometry3d) -> View {
        View { is_flat: self.zoom.optics.is_orthographic, ..View::new(pose, self.zoom.spread_of_source()) }
    }

    /// What was shown in the last frame, in its reference frame. A blend starts from this.
    pub fn start(&self) -> ViewMotion {
        self.frame.relative(self.shown.unwrap_or(ViewMotion::at_rest(self.view_at(default()))))
    }

    /// Restarts the blend from the view last shown, braking until a new way is found.
    pub(super) fn start_over(&mut self) {
        let from = self.start();
        if let Some(transition) = &mut self.transition {
            transition.start(from, BlendWay::braking(from.waypoint(), BRAKING_SECONDS), true);
            self.dodge.start_over();
            self.navigator.forget();
        }
    }

    /// Drops any order with no event, and leaves the entity where it is shown.
    pub(super) fn cancel_order(&mut self) {
        if self.transition.take().is_some() {
            (self.overlay, self.navigator, self.body_track) = (None, default(), None);
            self.dodge =
                Departure { goal: std::mem::take(&mut self.dodge.goal), ..Departure::new(self.dodge.rules.clone()) };
        }
    }

    /// The rotation that was last shown, if the rig has an order that moves a body by its true shape.
    pub(super) fn body_rotation(&self, transition: Option<&Transition>) -> Option<Quat> {
        transition?.moves_body(&self.dodge.rules).then(|| self.start().view.pose.rotation)
    }

    /// The last shown position and velocity, in the reference frame. `None` if the source has just jumped.
    pub fn last_step(&self, is_carried: bool) -> Option<(DVec3, DVec3)> {
        let shown = self.shown.filter(|_| !self.this_frame.has_jumped)?;
        let last = if is_carried { self.start() } else { shown.placed_by(self.frame.now.inverse().to_isometry()) };
        Some((last.view.eye().as_dvec3(), last.velocity().as_dvec3()))
    }
}

/// The world's obstacles as seen by a mover with these avoidance rules and this reference frame.
pub(crate) fn obstacle_view_of<'a, 'w, 's>(
    mover: Entity,
    (rules, frame): (&'a AvoidanceRules, &'a ReferenceFrame),
    (obstacles, hierarchy): (&'a WorldObstacles, &'a Hierarchy<'w, 's>),
    goal: Option<Entity>,
) -> ObstacleView<'a, 'w, 's> {
    let goal = goal.map(|goal| hierarchy.subject_of(goal).0);
    ObstacleView { obstacles, hierarchy, rules, frame, mover, goal, actors: &[], body_rotation: None }
}

impl<'w, 's> SceneView<'w, 's> {
    pub(crate) fn level(&self) -> (&WorldObstacles, &Hierarchy<'w, 's>) {
        (&self.obstacles, &self.hierarchy)
    }
}

/// All rigs: those of cameras, of entities with an order, and of followers with something in their way.
#[derive(Resource, Default)]
pub(crate) struct Rigs {
    /// An entry is `None` while `with_others` has taken its rig out.
    all: BTreeMap<Entity, Option<Box<Rig>>>,
}

impl Rigs {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn get(&self, entity: Entity) -> Option<&Rig> {
        self.all.get(&entity)?.as_deref()
    }

    pub fn get_mut(&mut self, entity: Entity) -> Option<&mut Rig> {
        self.all.get_mut(&entity)?.as_deref_mut()
    }

    /// An entity's rig, which is made if it has none.
    pub fn of(&mut self, entity: Entity) -> &mut Rig {
        self.all.entry(entity).or_default().get_or_insert_with(|| Box::new(Rig::new()))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Entity, &Rig)> {
        self.all.iter().filter_map(|(&entity, rig)| Some((entity, rig.as_deref()?)))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Entity, &mut Rig)> {
        self.all.iter_mut().filter_map(|(&entity, rig)| Some((entity, rig.as_deref_mut()?)))
    }

    /// Calls `work` with mutable access to one rig, and shared access to all the others.
    pub fn with_others(&mut self, entity: Entity, work: impl FnOnce(&mut Rig, &Self)) {
        if let Some(mut rig) = self.all.get_mut(&entity).and_then(Option::take) {
            work(&mut rig, self);
            self.all.insert(entity, Some(rig));
        }
    }

    pub(super) fn retain(&mut self, mut keeps: impl FnMut(Entity, &mut Rig) -> bool) {
        self.all.retain(|&entity, rig| rig.as_deref_mut().is_some_and(|rig| keeps(entity, rig)));
    }
}

impl OtherMovers for Rigs {
    fn departure_of(&self, entity: Entity) -> Option<&Departure> {
        self.get(entity).map(|rig| &rig.dodge)
    }

    fn is_blending(&self, entity: Entity) -> bool {
        self.get(entity).is_some_and(|rig| rig.transition.is_some() || rig.source == RigSource::Sequence)
    }

    fn crowd_body_of(&self, entity: Entity) -> Option<&CrowdBody> {
        Some(&self.get(entity)?.seat.as_ref()?.body)
    }

    fn flight_ahead(&self, entity: Entity, times: SampleTimes) -> Option<Vec<DVec3>> {
        let rig = self.get(entity).filter(|rig| rig.dodge.sidestep.is_zero() && !rig.frame.is_moving())?;
        let flight = rig.transition.as_deref().filter(|own| own.goal_pose.is_some() && !own.is_waiting)?;
        let at = |seconds: f64| {
            let on_way = flight.blend.way.position(flight.clock + rig.dodge.plan.played_in(seconds));
            on_way.as_dvec3() + rig.dodge.plan.after(seconds)[0].truncate()
        };
        let start = at(0.0);
        Some(times.iter().map(|seconds| rig.frame.now.rotation * (at(seconds) - start)).collect())
    }
}
