//! Plays a script frame by frame, from setting the game up to letting its orders run out.

mod deeds;

use std::time::Duration;

use bevy::ecs::entity_disabling::Disabled;

use super::level::Level;
use super::script::{Script, Source, Standby};
use super::watch::{CLEARANCE, Picture, Watch};
use crate::building::triangles_of;
use crate::screen::*;

const OWN_FOV: f32 = 0.9;

/// Every order must have ended this many seconds after the last event.
const LONGEST_ENDING: f32 = 60.0;

const TRAIN_VELOCITY: Vec3 = vec3(7.0, 0.0, 2.0);

#[derive(Resource, Default)]
struct Cuts(usize);

struct RandomGame<'a> {
    script: &'a Script,
    game: Game,
    level: Level,
    watch: Watch,
    film: Vec<Vec3>,
    time: f32,
    walked: f32,
    /// The parent of everything, if the game is on a train.
    train: Option<Entity>,
    /// Where the level's origin is in the world.
    origin: Vec3,
    camera: Entity,
    hero: Entity,
    walker: Entity,
    /// A parent for the camera, which is turned and stands off the origin.
    stand: Entity,
    rail: Option<Entity>,
    /// Where the last sequence frames the hero from.
    tripod: Option<Vec3>,
    crates: Vec<Entity>,
    /// The rate at which the player turns follow cameras, and the distance that he zooms them to.
    orbit: [f32; 2],
    /// The companions, each with the watch on it.
    companions: Vec<(Entity, Watch)>,
    /// Whether the game has done something since the last frame that may make a flight cut.
    may_cut: bool,
}

/// Where the camera was in each frame. So many empty entities are spawned before each of the game's.
pub fn play(script: &Script, spare_entities: u64) -> Result<Vec<Vec3>, String> {
    let mut random = Rng::with_seed(script.seed);
    let mut game = RandomGame::new(script, Level::new(script.seed, script.is_indoors, &mut random), spare_entities);
    let mut usual_frame = || (1.0 + script.jitter * (2.0 * random.f32() - 1.0)) / script.hertz;

    for &(time, deed) in &script.events {
        while game.time < time {
            game.frame(usual_frame())?;
        }
        game.act(deed)?;
    }
    for _ in 0..script.hertz as u32 {
        game.frame(usual_frame())?;
    }
    game.end(usual_frame)?;
    Ok(game.film)
}

impl<'a> RandomGame<'a> {
    fn new(script: &'a Script, level: Level, spare_entities: u64) -> Self {
        let plugin = MotionPathsPlugin::default();
        let mut game = Game::unobserved(if script.is_blocking { plugin.blocking() } else { plugin });
        // Waking other threads would take most of the time.
        for (_, schedule) in game.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(bevy::ecs::schedule::SingleThreadedExecutor::new());
        }
        game.init_resource::<Cuts>().add_observer(
            |cut: On<CameraCut>, cameras: Query<&Camera>, mut cuts: ResMut<Cuts>| {
                cuts.0 += usize::from(cameras.contains(cut.entity));
            },
        );
        if script.source != Source::Nothing {
            game.add_observer(|end: On<PathFinished>, mut commands: Commands| {
                commands.entity(end.entity).insert(LeavePath::over(2.0));
            });
        }

        let train = script.is_on_train.then(|| game.spawn(Transform::IDENTITY));
        let mut entities = [(); 4].map(|()| {
            (0..spare_entities).for_each(|_| _ = game.spawn(()));
            game.spawn(Transform::IDENTITY)
        });
        entities.rotate_left(spare_entities as usize % 4);
        let [camera, hero, walker, stand] = entities;
        let (watch, film, crates, origin, rail, tripod, may_cut) = default();
        let (time, walked) = (0.0, 0.0);
        let mut own = Self {
            script,
            game,
            level,
            watch,
            film,
            time,
            walked,
            train,
            origin,
            camera,
            hero,
            walker,
            stand,
            rail,
            tripod,
            crates,
            orbit: [0.0, 3.0],
            companions: Vec::new(),
            may_cut,
        };
        own.furnish();
        own
    }

    fn furnish(&mut self) {
        let lens = PerspectiveProjection { fov: OWN_FOV, ..default() };
        self.game.insert(self.camera, (camera_with(lens.into(), SCREENS[0]), PathVelocity::default()));
        self.game.insert(self.stand, Transform::from_xyz(3.0, -2.0, 1.0).with_rotation(Quat::from_rotation_y(2.0)));
        if self.script.has_walker {
            self.game.insert(self.walker, Obstacle::from(Capsule3d::new(0.25, 1.2)));
        }
        for entity in [self.camera, self.hero, self.walker, self.stand] {
            self.train.iter().for_each(|&train| self.game.insert(entity, ChildOf(train)));
        }
        self.put(self.camera, self.chase_pose());
        match self.script.source {
            Source::FollowCamera => {
                self.game.insert(self.camera, FollowCamera::new(self.hero).with_distance(3.0).with_clearance(CLEARANCE))
            }
            Source::Brain => {
                let mut brain = CameraBrain::default();
                brain.clearance = CLEARANCE;
                self.game.insert(self.camera, brain);
                self.stand_by(Standby::Follow, 0, 1.5, false);
            }
            Source::Nothing | Source::Game => (),
        }

        if self.script.is_one_mesh {
            let corners = self.level.boxes.iter().map(|&(center, size)| [center - 0.5 * size, center + 0.5 * size]);
            let (vertices, triangles) = triangles_of(&Vec::from_iter(corners));
            self.spawn(Vec3::ZERO, Obstacle::from(TriangleMesh::new(vertices, triangles)));
        } else {
            for (center, size) in self.level.boxes.clone() {
                self.spawn(center, Obstacle::from(Cuboid::from_size(size)));
            }
        }
    }

    fn spawn(&mut self, place: Vec3, bundle: impl Bundle) -> Entity {
        let entity = self.game.spawn(bundle);
        self.train.iter().for_each(|&train| self.game.insert(entity, ChildOf(train)));
        self.put(entity, Transform::from_translation(place));
        entity
    }

    /// From the level's space to that of an entity's parent.
    fn to_parent_of(&self, entity: Entity) -> Transform {
        let to_root = Transform::from_translation(if self.train.is_some() { Vec3::ZERO } else { self.origin });
        let is_on_stand = self.game.world().get::<ChildOf>(entity).is_some_and(|parent| parent.0 == self.stand);
        let stand = if is_on_stand { *self.game.get(self.stand) } else { Transform::IDENTITY };
        Transform::from_isometry(stand.to_isometry().inverse()) * to_root
    }

    fn put(&mut self, entity: Entity, pose: Transform) {
        let transform = self.to_parent_of(entity) * pose;
        self.game.insert(entity, transform);
    }

    fn chase_pose(&self) -> Transform {
        Transform::from_translation(self.level.walked(self.walked))
            .with_rotation(Quat::from_rotation_y(0.2 * self.time))
    }

    fn picture(&self) -> Picture {
        let Projection::Perspective(lens) = self.game.get(self.camera) else { unreachable!() };
        Picture {
            position: self.game.at(self.camera) - self.origin,
            rotation: self.game.rotation(self.camera),
            fov: lens.fov,
        }
    }

    fn has<C: Component>(&self) -> bool {
        self.game.has::<C>(self.camera)
    }

    fn has_order(&self) -> bool {
        let is_joining = self.has::<JoinPath>() && self.has::<FollowPath>();
        is_joining || self.has::<LeavePath>() || self.has::<FlyTo>() || self.has::<PlaySequence>()
    }

    /// Whether the hero walks right under a rail's camera or a shot's, which then has to whip round after him.
    fn is_hero_at_a_source(&self) -> bool {
        let world = self.game.world();
        let on_rail =
            self.rail.and_then(|rail| world.get::<SolvedPath>(rail)).zip(world.get::<PathProgress>(self.camera));
        let on_rail = on_rail
            .map(|(rail, progress)| Vec3::from(rail.pose_at_distance(rail.distance_at(progress.place())).translation));
        let live = world
            .get::<CameraBrain>(self.camera)
            .and_then(CameraBrain::live)
            .filter(|&live| self.game.has::<Framing>(live));
        on_rail
            .into_iter()
            .chain(self.tripod)
            .chain(live.map(|live| self.game.at(live) - self.origin))
            .any(|eye| eye.xz().distance(self.chase_pose().translation.xz()) < 0.7)
    }

    fn frame(&mut self, seconds: f32) -> Result<(), String> {
        (self.time, self.walked) = (self.time + seconds, self.walked + self.script.hero_speed * seconds);
        if let Some(train) = self.train {
            self.origin += TRAIN_VELOCITY * seconds;
            self.game.edit::<Transform>(train).translation = self.origin;
        }
        self.put(self.hero, self.chase_pose());
        self.put(self.walker, Transform::from_translation(self.level.walked(9.0 - 1.4 * self.time)));

        let ([rate, distance], world) = (self.orbit, self.game.world_mut());
        for mut follow in world.query::<&mut FollowCamera>().iter_mut(world) {
            follow.yaw += rate * seconds;
            follow.distance += (distance - follow.distance).clamp(-4.0 * seconds, 4.0 * seconds);
        }

        let is_chasing = self.script.source == Source::Game && !self.has::<FollowPath>() && !self.has::<FlyTo>();
        if is_chasing {
            self.game.world_mut().entity_mut(self.camera).remove::<Framing>();
            self.put(self.camera, self.chase_pose());
        }
        let (was_flying, was_leaving) =
            (self.has::<FlyTo>() && !self.has::<PlaySequence>() && !self.has::<FollowPath>(), self.has::<LeavePath>());
        self.game.step(seconds.into());
        for (companion, watch) in &mut self.companions {
            let picture = Picture {
                position: self.game.at(*companion) - self.origin,
                rotation: self.game.rotation(*companion),
                fov: 1.0,
            };
            watch
                .check(picture, seconds, &self.level, false)
                .map_err(|fault| format!("{fault}, a companion at {} s", self.time))?;
        }
        if self.has::<Disabled>() {
            self.watch = default();
            return Ok(());
        }

        let picture = self.picture();
        self.film.push(picture.position);
        let cuts = std::mem::take(&mut self.game.world_mut().resource_mut::<Cuts>().0);
        let is_the_games =
            is_chasing && !was_leaving && picture.position.distance(self.chase_pose().translation) < 1e-3;
        let may_cut = std::mem::replace(&mut self.may_cut, false) || !was_flying || self.has::<CameraBounds>();
        self.watch.may_whip = self.is_hero_at_a_source();
        let outcome = match cuts {
            2.. => Err("cut: one is announced twice".into()),
            1 if !may_cut => Err("cut: a flight has made one".into()),
            _ => self.watch.check(picture, seconds, &self.level, cuts > 0 || is_the_games),
        };
        outcome.map_err(|fault| format!("{fault}, at {} s", self.time))
    }

    /// Lets every order run out, and then takes everything off the camera.
    fn end(&mut self, mut usual_frame: impl FnMut() -> f32) -> Result<(), String> {
        for entity in self.rail.into_iter().chain([self.camera, self.hero]) {
            if self.game.has::<Disabled>(entity) {
                self.toggle(entity, Disabled);
            }
        }
        self.with(|play: &mut PlaySequence| (play.paused, play.rate) = (false, 1.0));

        let deadline = self.time + LONGEST_ENDING;
        while self.has_order() {
            if self.time > deadline {
                return Err(format!("end: an order is still there, with the camera at {}", self.picture().position));
            } else if !self.script.is_blocking && self.time > deadline - 0.75 * LONGEST_ENDING {
                std::thread::sleep(Duration::from_secs_f32(0.1 / self.script.hertz));
            }
            self.frame(usual_frame())?;
        }

        self.game.world_mut().entity_mut(self.camera).remove::<(FollowPath, JoinPath, Framing, Lens, FollowCamera)>();
        self.with(|brain: &mut CameraBrain| brain.channels = 0);
        // A brain blends back to the camera's own lens.
        let frames = if self.script.source == Source::Brain { (9.0 * self.script.hertz) as u32 } else { 3 };
        (0..frames).try_for_each(|_| self.frame(usual_frame()))?;
        let Picture { position, fov, .. } = self.picture();
        let is_kept = self.script.source == Source::Game && position.distance(self.chase_pose().translation) > 1e-3;
        if is_kept || fov != OWN_FOV {
            Err(format!("borrowed: it is at {position}, with a fov of {fov}"))
        } else {
            Ok(())
        }
    }
}
