//! Works out what each sequence shows in this frame, and announces its shots, its cuts and its end.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::binding::Models;
use super::foresee::SequenceOutlook;
use super::lookout::Lookout;
use super::play::PlaySequence;
use super::player::{ActorsAre, SequencePlayer, SequenceRun, ShownMoment};
use super::routes::Heading;
use super::solving::{SequenceState, SequenceWorld};
use crate::camerawork::{BlendId, CameraView, Coast, Footage, Optics};
use crate::math::RigidMotion;
use crate::runtime::cinema::events::{CameraCut, SequenceFinished, ShotStarted};
use crate::runtime::cinema::focus::FocusState;
use crate::runtime::cinema::projection::optics_of;
use crate::runtime::departure::{CameraSteering, DodgeOrder};
use crate::runtime::shared::{Clocks, rotation_of};

/// A sequence that plays faster than this dodges nothing. Its next few seconds would take too long to foresee.
const MAX_DODGING_RATE: f64 = 4.0;

/// The opening blend first watches the gameplay camera for this many frames. That gives two velocities, and so tells a jump.
const LEAD_IN_FRAMES: u32 = 3;

/// At its end, a sequence waits this many seconds at most for a dodge to come home, and then cuts.
const MAX_OVERTIME: f64 = 1.0;

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct DirectedCamera {
    entity: Entity,
    play: Option<&'static mut PlaySequence>,
    player: &'static mut SequencePlayer,
    projection: Option<&'static Projection>,
    focus: &'static FocusState,
}

#[derive(SystemParam)]
pub(crate) struct Crew<'w, 's> {
    world: SequenceWorld<'w, 's>,
    models: Models<'w, 's>,
    steering: CameraSteering<'w, 's>,
}

/// What a frame of a run comes to.
enum Direction {
    /// It has nothing to show yet.
    Wait,
    Show {
        view: CameraView,
        is_cut: bool,
    },
    /// The camera is the game's again.
    Release {
        is_cut: bool,
    },
}

pub(crate) fn direct_cameras(
    mut commands: Commands,
    mut cameras: Query<DirectedCamera>,
    mut states: Query<&mut SequenceState>,
    (mut crew, clocks): (Crew, Clocks),
) {
    crew.steering.tick(clocks.of_frame());
    for DirectedCameraItem { entity: camera, play, mut player, projection, focus } in &mut cameras {
        let (world, optics) = (crew.world.hierarchy.world(camera).unwrap_or_default(), optics_of(projection));
        let pose = Isometry3d::new(world.translation, rotation_of(&world));
        let gameplay = CameraView::of_gameplay(pose, optics.spread, focus.of_gameplay());

        // While one sequence waits to take over from another, the camera coasts.
        let seconds = clocks.of_frame().on_clock(play.as_ref().is_some_and(|play| play.real_time));
        let (coasting, player) = (player.shown.map(|shown| shown.carried_on(seconds)), &mut *player);

        let direction = match (play, &mut player.run) {
            (Some(mut play), Some(run)) => {
                states.get_mut(run.sequence).into_iter().for_each(|mut state| state.is_playing = true);
                let frame = crew.world.frame_of(run.sequence);
                let mut director = Director { camera, play: &mut play, run, crew: &crew, frame, optics, seconds };
                director.direct(gameplay, coasting.map_or(gameplay, |coast| coast.view), &mut commands)
            }
            (Some(_), None) if !player.fault.stands() => Direction::Wait,
            _ => Direction::Release { is_cut: player.shown.is_some() },
        };

        let last = player.shown;
        (player.shown, player.has_cut) = match direction {
            Direction::Wait => (coasting, false),
            Direction::Show { view, is_cut } => (
                Some(last.filter(|_| !is_cut).map_or(Coast::at_rest(view), |last| last.followed_by(view, seconds))),
                is_cut,
            ),
            Direction::Release { is_cut } => (None, is_cut),
        };
        if player.has_cut {
            commands.trigger(CameraCut { entity: camera });
        }
    }
}

/// One frame of one run.
struct Director<'a, 'w, 's> {
    camera: Entity,
    play: &'a mut PlaySequence,
    run: &'a mut SequenceRun,
    crew: &'a Crew<'w, 's>,
    /// From the sequence's space to the world's.
    frame: RigidMotion,
    optics: Optics,
    seconds: f64,
}

impl Director<'_, '_, '_> {
    /// `on_screen` is what would be shown if this run did not start.
    fn direct(&mut self, gameplay: CameraView, on_screen: CameraView, commands: &mut Commands) -> Direction {
        let knows_velocity = self.observe(gameplay, on_screen);
        let blend = self.run.stage.production.solved.blend_at(self.play.time, self.run.stage.has_looped);
        if self.run.actors == ActorsAre::Skipping || (blend == Some(BlendId::Opening) && !knows_velocity) {
            return Direction::Wait;
        }

        self.search_routes();
        if self.run.has_jumped && blend.is_some_and(|blend| self.run.searches.is_awaited(blend)) {
            return Direction::Wait;
        }

        let mut is_cut = self.has_cut();
        let dodge = self.dodge(is_cut);
        let mut footage = self.footage(dodge);
        if self.is_blocked(&footage, dodge) {
            self.run.playhead.cut_blend_short();
            (self.run.dodge, is_cut) = (default(), true);
            footage = self.footage(Vec3::ZERO);
        }

        let view = footage.view.placed_by(self.frame.to_isometry());
        is_cut |= std::mem::take(&mut self.run.is_edited) && !view.looks_like(&on_screen);
        self.note(&footage, commands);
        if self.finish(commands) {
            return Direction::Release { is_cut: is_cut || self.run.dodge.is_off_course() };
        }
        if view.is_finite() { Direction::Show { view, is_cut } } else { Direction::Wait }
    }

    fn footage(&mut self, dodge: Vec3) -> Footage {
        self.run.playhead.footage_at(self.play.time, &self.run.stage.scene(self.optics, dodge))
    }

    /// Whether only a cut can get the camera to where it should be. A blend whose way is blocked first tries another.
    fn is_blocked(&mut self, footage: &Footage, dodge: Vec3) -> bool {
        let step = self.play.pace() * self.seconds;
        if step <= 0.0 || self.optics.is_orthographic {
            return false;
        }

        let (eye, is_stranded) = (Vec3::from(footage.view.pose.translation), self.run.dodge.is_stranded);
        let mut lookout = Lookout { run: self.run, world: &self.crew.world, frame: self.frame, step };
        (is_stranded && lookout.is_walled_off(eye, eye - dodge)) || lookout.must_cut()
    }

    /// Notes where the targets and the gameplay camera are. Returns whether it has seen how fast the camera is moving.
    fn observe(&mut self, gameplay: CameraView, on_screen: CameraView) -> bool {
        let (run, frame, seconds) = (&mut *self.run, self.frame.to_isometry(), self.seconds);
        let before = run.last.filter(|_| !run.has_jumped && !run.has_wrapped).map_or(self.play.time, |last| last.time);
        run.stage.binding.observe([before, self.play.time], frame, &self.crew.world.hierarchy, &self.crew.models);

        let follow = |last: Option<Coast>, view: CameraView| {
            let view = view.placed_by(frame.inverse());
            Some(last.map_or(Coast::at_rest(view), |last| last.followed_by(view, seconds)))
        };
        run.stage.gameplay = follow(run.stage.gameplay, gameplay);
        if run.last.is_none() {
            let (earlier, frames) = run.lead_in;
            run.lead_in = (follow(earlier, on_screen), frames.saturating_add(1));
            run.stage.opening = run.lead_in.0.map(|latest| latest.unless_jumped_from(&earlier.unwrap_or(latest)));
        }
        run.last.is_some() || run.lead_in.1 >= LEAD_IN_FRAMES
    }

    fn search_routes(&mut self) {
        self.take_found_route();
        let heading = Heading { time: self.play.time, rate: self.play.rate.into(), is_looping: self.play.looping };
        let scene = self.run.stage.scene(self.optics, Vec3::ZERO);
        let Some(blend) = self.run.searches.next_due(heading, &scene) else { return };
        let order = self.run.playhead.order_for(blend, &scene);

        // An orthographic camera sees through what is in front of its picture, so it has no walls to go round.
        if self.optics.is_orthographic {
            self.run.stage.routes.insert(blend, order.direct());
        } else {
            let actors: Vec<Entity> = self.run.stage.binding.actors().collect();
            self.run.searches.ask(order, (self.run.sequence, &self.run.stage.production), &actors, &self.crew.world);
            self.take_found_route();
        }
    }

    fn take_found_route(&mut self) {
        let Some((blend, route)) = self.run.searches.poll() else { return };
        let is_news = self.run.stage.routes.get(&blend).is_none_or(|known| known.failure.is_none());
        if let Some(error) = route.failure.as_ref().filter(|_| is_news) {
            warn!("{}", self.run.stage.production.solved.no_way_note(blend, self.crew.world.describe(error)));
        }
        self.run.stage.routes.insert(blend, route);
    }

    /// Whether the picture of this frame does not follow from the last.
    fn has_cut(&self) -> bool {
        let (run, time, scene) = (&*self.run, self.play.time, self.run.stage.scene(self.optics, Vec3::ZERO));
        let place = scene.place_at(time);

        match run.last {
            None => time > 0.0 || scene.is_cut(BlendId::Opening),
            Some(_) if run.has_jumped => true,
            Some(_) if run.has_wrapped => scene.is_cut(BlendId::Into(0)),
            Some(last) => scene.cuts_between(last.place, place),
        }
    }

    /// The offset that takes the camera round what its shots and routes did not allow for, in the sequence's space.
    fn dodge(&mut self, is_cut: bool) -> Vec3 {
        let (run, rate) = (&mut *self.run, self.play.pace());
        let (solved, time) = (&run.stage.production.solved, self.play.time);
        let is_carried = run.last.is_some_and(|last| last.frame != self.frame);
        if is_cut {
            run.dodge = default();
        }
        let Some(gameplay) = run.stage.gameplay else { return Vec3::ZERO };

        // A plan starts from the frame before, unless there is none to carry on from.
        let last_time = run.last.filter(|_| !is_cut && !run.has_wrapped).map(|last| last.time);
        let (start, played) = last_time.map_or((time, 0.0), |last| (last, self.seconds));
        let end = self.play.last_time(solved);
        let is_closing = solved.last_blend_by(time, run.stage.has_looped) == BlendId::Closing;
        let order = DodgeOrder {
            camera: self.camera,
            avoid: run.stage.production.avoid,
            frame: self.frame,
            obstacles: &run.stage.production.obstacles,
            may_plan: rate > 0.0 && rate <= MAX_DODGING_RATE && !is_carried && !self.optics.is_orthographic,
            is_blending: is_closing || solved.blend_at(time, run.stage.has_looped).is_some(),
            arrival: is_closing.then(|| (end - start) / rate),
            is_starting: is_cut,
            real_time: self.play.real_time,
            seconds: if rate == 0.0 { 0.0 } else { played },
        };

        let (scene, frame) = (run.stage.scene(self.optics, Vec3::ZERO), self.frame);
        let outlook = SequenceOutlook {
            playhead: &run.playhead,
            scene,
            frame,
            time: start,
            rate,
            end,
            gameplay: (gameplay, played),
        };
        let offset = self.crew.steering.steer(&mut run.dodge, &order, &|times| outlook.future(times));
        (self.frame.rotation.inverse() * offset).as_vec3()
    }

    /// Remembers what is shown, and announces a new shot.
    fn note(&mut self, footage: &Footage, commands: &mut Commands) {
        let (run, time) = (&mut *self.run, self.play.time);
        let solved = &run.stage.production.solved;
        let (shot, last) =
            (solved.shot_at(time), run.last.replace(ShownMoment { time, place: footage.place, frame: self.frame }));

        let is_new = run.has_wrapped || last.is_none_or(|last| solved.shot_at(last.time) != shot);
        if is_new && footage.place.0 != BlendId::Closing {
            commands.trigger(ShotStarted { entity: self.camera, shot, name: solved.shots[shot].name.clone() });
        }
        run.has_jumped = false;
    }

    /// Announces the end, if this is it. Returns whether the camera goes back to the game.
    fn finish(&mut self, commands: &mut Commands) -> bool {
        let (solved, play) = (&self.run.stage.production.solved, &mut *self.play);
        let is_backwards = play.rate < 0.0;
        let is_at_end = !play.looping && play.time == if is_backwards { 0.0 } else { solved.duration() };

        // A dodge must come home first, or the camera would jump.
        let goes_back = solved.to_gameplay.is_some() && !is_backwards;
        self.run.overtime = if is_at_end { self.run.overtime + self.seconds } else { 0.0 };
        let waits = goes_back && self.run.dodge.is_off_course() && self.run.overtime < MAX_OVERTIME;
        if !is_at_end || play.is_finished || waits {
            return false;
        }

        play.is_finished = true;
        if goes_back {
            commands.entity(self.camera).try_remove::<PlaySequence>();
        }
        commands.trigger(SequenceFinished { entity: self.camera, sequence: play.sequence });
        goes_back
    }
}
