//! Plays a script.

use std::time::Duration;

use bevy::ecs::entity_disabling::Disabled;

use super::level::Level;
use super::script::{Aim, Deed, Script, Source, Standby};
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

/// A pose at a place. A path with rotation keys is far quicker to solve than one that must be fit to face along.
fn keyed(place: Vec3) -> Isometry3d {
    Isometry3d::new(place, Quat::from_rotation_y(0.2 * place.x))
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

    fn act(&mut self, deed: Deed) -> Result<(), String> {
        let (camera, places) = (self.camera, self.level.places.clone());
        match deed {
            Deed::Follow(ends, aim, join) => self.follow(ends.map(|end| places[end]), aim, join),
            Deed::Leave(seconds) if self.has_order() || self.has::<FollowPath>() => {
                self.game.insert(camera, LeavePath::over(seconds))
            }
            Deed::Leave(_) => (),
            Deed::Fly(place, seconds) => self.fly(place.map(|place| places[place]), seconds),
            Deed::Play(corners, blend) => self.play_sequence(corners.map(|corner| places[corner]), blend),
            Deed::Release(seconds) => self.with(|play: &mut PlaySequence| play.release(seconds, SkippedCues::Drop)),
            Deed::Seek(share) => {
                self.with(|play: &mut PlaySequence| play.seek(6.0 * f64::from(share), SkippedCues::Drop));
                self.with(|progress: &mut PathProgress| progress.seek(Place::Fraction(share.into())));
            }
            Deed::Pause => {
                self.with(|play: &mut PlaySequence| play.paused ^= true);
                self.with(|playback: &mut Playback| playback.paused ^= true);
            }
            Deed::Reverse => {
                self.with(|play: &mut PlaySequence| play.rate *= -1.0);
                self.with(|playback: &mut Playback| playback.rate *= -1.0);
            }
            Deed::Lens => {
                self.toggle(camera, Lens::from_fov(0.4));
                self.may_cut = true;
            }
            Deed::Build(seed) => self.build(&mut Rng::with_seed(seed)),
            Deed::Demolish => {
                if let Some(last) = self.crates.pop() {
                    self.game.world_mut().despawn(last);
                    self.level.boxes.pop();
                }
            }
            Deed::DespawnRail => self.rail.take().into_iter().for_each(|rail| _ = self.game.world_mut().despawn(rail)),
            Deed::DisableRail => self.rail.into_iter().for_each(|rail| self.toggle(rail, Disabled)),
            Deed::DisableCamera => self.toggle(camera, Disabled),
            Deed::Reparent => self.reparent(),
            Deed::DisableHero => self.toggle(self.hero, Disabled),
            Deed::TeleportCamera(place) if self.has::<FlyTo>() && !self.has::<PlaySequence>() => {
                self.put(camera, Transform::from_translation(places[place]));
                self.game.world_mut().trigger(Teleported::new(camera));
                (self.may_cut, self.watch) = (true, default());
            }
            Deed::TeleportCamera(_) => (),
            Deed::TeleportHero(metres) => self.walked += metres,
            Deed::ShiftOrigin => {
                self.shift_origin(vec3(-300.0, 0.0, 400.0) * if self.origin.z > 200.0 { -1.0 } else { 1.0 })
            }
            Deed::OddFrame(seconds) => self.frame(seconds)?,
            Deed::Orbit(rate, distance) => self.orbit = [rate, distance],
            Deed::StandBy(kind, place, blend, has_zone) => self.stand_by(kind, place, blend, has_zone),
            Deed::DespawnLiveCamera => {
                let live = self.game.world().get::<CameraBrain>(camera).and_then(CameraBrain::live);
                live.into_iter().for_each(|live| _ = self.game.world_mut().try_despawn(live));
            }
            // Bounds are in the world, so these hold all of it, and their ceiling is all that the camera meets.
            Deed::Bounds => self.toggle(camera, CameraBounds::cuboid(Vec3::Y * -46.0, vec3(9000.0, 100.0, 9000.0))),
            Deed::Companion => {
                let companion = self.spawn(places[11], FollowCamera::new(self.hero).with_clearance(CLEARANCE));
                self.companions.push((companion, default()));
            }
        }
        Ok(())
    }

    fn stand_by(&mut self, kind: Standby, place: usize, blend: f32, has_zone: bool) {
        let [from, to] = [place, place + 1].map(|index| self.level.places[index]);
        let camera = self.spawn(from, VirtualCamera::new(if has_zone { -1 } else { 0 }).with_blend(blend));
        let path = MotionPath::through([from, to].map(keyed));
        match kind {
            Standby::Fixed => self.game.insert(camera, Lens::from_fov(0.6)),
            Standby::Framed => self.game.insert(camera, Framing::on(self.hero).with_decay_rate(4.0)),
            Standby::Dolly => {
                let rail = self.spawn(Vec3::ZERO, (path, AvoidObstacles::by(CLEARANCE)));
                self.game.insert(camera, (FollowPath(rail), Dolly::new(self.hero)));
            }
            Standby::Follow => {
                self.game.insert(camera, FollowCamera::new(self.hero).with_distance(3.0).with_clearance(CLEARANCE))
            }
            Standby::Sequence => {
                let sequence = Sequence::of([Shot::new(path, 3.0)]).back_to_gameplay(1.0).with_clearance(CLEARANCE);
                let sequence = self.spawn(Vec3::ZERO, sequence);
                self.game.insert(camera, PlaySequence::new(sequence));
            }
        }
        if has_zone {
            self.spawn(from, CameraZone::new(Sphere::new(4.0), self.hero, camera));
        }
    }

    fn with<C: Component<Mutability = bevy::ecs::component::Mutable>>(&mut self, change: impl FnOnce(&mut C)) {
        if self.has::<C>() {
            change(&mut self.game.edit::<C>(self.camera));
        }
    }

    fn toggle<C: Component>(&mut self, entity: Entity, component: C) {
        let mut entity = self.game.world_mut().entity_mut(entity);
        if entity.take::<C>().is_none() {
            entity.insert(component);
        }
        // Bevy does not propagate a transform that was changed while its entity was disabled.
        entity.get_mut::<Transform>().unwrap().set_changed();
    }

    fn follow(&mut self, [from, to]: [Vec3; 2], aim: Aim, join: Option<f32>) {
        let knot = |place: Vec3| if matches!(aim, Aim::Path) { Knot::new(place) } else { keyed(place).into() };
        let path = MotionPath::through([knot(from).with_fov(0.6), knot(to).with_fov(0.4)]);
        let rail = self.spawn(Vec3::ZERO, (path, AvoidObstacles::by(CLEARANCE)));
        let old = self.rail.replace(rail);
        // A path with no follower under way would be solved again for each of the walker's steps.
        if self.script.has_walker {
            self.spawn(from, (FollowPath(rail), Playback::at_speed(0.01)));
        }

        let mut camera = self.game.world_mut().entity_mut(self.camera);
        camera.remove::<(Facing, Framing, Dolly)>().insert((FollowPath(rail), Playback::at_speed(3.0)));
        match aim {
            Aim::Path => &mut camera,
            Aim::Hero => camera.insert(Facing::Target(self.hero)),
            Aim::Framing => camera.insert(Framing::on(self.hero).with_decay_rate(4.0)),
            Aim::Dolly => camera.insert((Dolly::new(self.hero), Facing::Target(self.hero))),
        };
        if let Some(seconds) = join {
            camera.insert(JoinPath::over(seconds));
        }
        old.into_iter().for_each(|old| _ = self.game.world_mut().despawn(old));
    }

    /// A pose is one in the world, so on a train the goal is an entity.
    fn fly(&mut self, place: Option<Vec3>, seconds: Option<f32>) {
        let flight = match place {
            Some(place) if self.train.is_some() => FlyTo::entity(self.spawn(place, ())),
            Some(place) => FlyTo::pose(keyed(place + self.origin)),
            None => FlyTo::entity(self.hero),
        };
        self.game.world_mut().entity_mut(self.camera).remove::<Framing>();
        self.game.insert(self.camera, seconds.map_or(flight, |seconds| flight.over(seconds)).with_clearance(CLEARANCE));
    }

    fn play_sequence(&mut self, [from, to, still]: [Vec3; 3], blend: f32) {
        self.tripod = Some(still);
        let framed = Shot::new(still, 3.0).with_framing(Framing::on(self.hero)).with_lens(Lens::from_fov(0.5));
        let shots = [Shot::new(MotionPath::through([from, to].map(keyed)), 3.0), framed]
            .map(|shot| shot.with_blend(blend.into()));
        let sequence =
            self.spawn(Vec3::ZERO, Sequence::of(shots).back_to_gameplay(blend.into()).with_clearance(CLEARANCE));
        self.game.insert(self.camera, PlaySequence::new(sequence));
    }

    /// It lands near the camera, and so often in its way.
    fn build(&mut self, random: &mut Rng) {
        let (camera, size) = (self.film.last().copied().unwrap_or_default(), vec3(0.8, 2.0, 0.8));
        let fits = |&center: &Vec3| self.level.leaves_room((center, size)) && box_distance(camera, center, size) > 0.4;
        if let Some(center) = (0..20).map(|_| camera + random_point(random, 2.5) * vec3(1.0, 0.2, 1.0)).find(fits) {
            let built = self.spawn(center, Obstacle::from(Cuboid::from_size(size)));
            self.crates.push(built);
            self.level.boxes.push((center, size));
        }
    }

    /// The camera keeps its place in the world.
    fn reparent(&mut self) {
        let in_level = Transform::from_isometry(self.to_parent_of(self.camera).to_isometry().inverse())
            * *self.game.get::<Transform>(self.camera);
        let mut camera = self.game.world_mut().entity_mut(self.camera);
        let was_on_stand = camera.take::<ChildOf>() == Some(ChildOf(self.stand));
        if let Some(parent) = if was_on_stand { self.train } else { Some(self.stand) } {
            camera.insert(ChildOf(parent));
        }
        self.put(self.camera, in_level);
    }

    fn shift_origin(&mut self, shift: Vec3) {
        self.origin += shift;
        let world = self.game.world_mut();
        let mut roots = world.query_filtered::<&mut Transform, (Without<ChildOf>, bevy::ecs::query::Allow<Disabled>)>();
        roots.iter_mut(world).for_each(|mut root| root.translation += shift);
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
