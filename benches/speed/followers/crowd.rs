//! The same crowd twice: with this crate's components, and with the peer's.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_motion_paths::prelude::*;

use super::peers::{self, Cue, Lane, Rider, Track, Velocity};
use crate::{random_point, wandering};

/// What every follower of a crowd has, besides an even speed on a loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Plain,
    Offset,
    Sprite,
    Upright,
    Heading,
    Banked,
    Target,
    /// The target is a follower itself.
    MovingTarget,
    LookKeys,
    ForwardAxis,
    Child,
    ShiftedChildSprite,
    Eased,
    PingPong,
    Comfort,
    Velocity,
    /// The peer announces markers too.
    Cued,
}

#[derive(Clone, Copy)]
pub struct Crowd {
    pub kind: Kind,
    pub threads: usize,
    pub paths: u64,
    pub per_path: usize,
    /// Whether followers are spawned in a random order, and not path by path.
    pub is_shuffled: bool,
    /// On each path.
    pub markers: u32,
}

#[derive(Resource, Default)]
pub struct EventCount(pub u64);

/// What is drawn at random for one follower.
struct Member {
    path: Entity,
    share: f32,
    speed: f32,
    lane: Vec3,
}

/// The entities that some kinds are placed against.
struct Stage {
    parent: Entity,
    target: Entity,
}

pub const EASE: EaseFunction = EaseFunction::SineInOut;

pub fn comfort() -> Comfort {
    Comfort::new(6.0).with_acceleration(2.0).with_sideways_acceleration(2.0)
}

/// Transform propagation is left out, being the same for all.
pub fn new_app(threads: usize) -> App {
    let mut pools = TaskPoolOptions::default();
    (pools.compute.min_threads, pools.compute.max_threads) = (threads, threads);

    let mut app = App::new();
    app.add_plugins(MinimalPlugins.set(TaskPoolPlugin { task_pool_options: pools }))
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / 60.0)))
        .init_resource::<EventCount>();
    app
}

impl Crowd {
    pub fn size(&self) -> usize {
        self.paths as usize * self.per_path
    }

    pub fn ours(&self) -> App {
        let mut app = new_app(self.threads);
        // Every path is solved before the first frame is timed.
        app.add_plugins(MotionPathsPlugin::default().blocking());
        app.add_observer(|_: On<MarkerPassed>, mut count: ResMut<EventCount>| count.0 += 1);

        let world = app.world_mut();
        let (stage, members) = self.spawn_scene(world, |path| path);
        if self.kind == Kind::MovingTarget {
            let path = world.spawn((wandering(0, 32), Transform::from_xyz(-20.0, 0.0, 0.0))).id();
            world.entity_mut(stage.target).insert((FollowPath(path), Playback::at_speed(3.0).ping_pong()));
        }
        members.iter().for_each(|member| self.spawn_follower(world, member, &stage));

        (0..5).for_each(|_| app.update());
        app
    }

    pub fn peer(&self) -> App {
        let mut app = new_app(self.threads);
        peers::add_system(&mut app, self.kind);
        app.add_observer(|_: On<Cue>, mut count: ResMut<EventCount>| count.0 += 1);

        let world = app.world_mut();
        let (stage, members) = self.spawn_scene(world, |path| Track::new(&path, self.kind));
        for Member { path, share, speed, lane } in members {
            let rider = Rider::new(path, world.get(path).unwrap(), share, speed);
            let mut rider = world.spawn((rider, Transform::IDENTITY));
            match self.kind {
                Kind::Offset => rider.insert(Lane(lane)),
                Kind::Target | Kind::MovingTarget => rider.insert(peers::Faces(stage.target)),
                Kind::Child => rider.insert(ChildOf(stage.parent)),
                Kind::ShiftedChildSprite => rider.insert((Lane(lane), ChildOf(stage.parent))),
                Kind::Velocity => rider.insert(Velocity::default()),
                _ => &mut rider,
            };
        }

        (0..5).for_each(|_| app.update());
        app
    }

    fn spawn_scene<B: Bundle>(&self, world: &mut World, bundle: impl Fn(MotionPath) -> B) -> (Stage, Vec<Member>) {
        let mut place = |transform: Transform| world.spawn((transform, GlobalTransform::from(transform))).id();
        let stage = Stage {
            parent: place(Transform::from_xyz(3.0, 1.0, 0.0).with_rotation(Quat::from_rotation_z(0.4))),
            target: place(Transform::from_xyz(60.0, 2.0, 20.0)),
        };

        let (mut random, mut members) = (fastrand::Rng::with_seed(2), Vec::new());
        for seed in 0..self.paths {
            let path = world.spawn(bundle(self.path(seed))).id();
            members.extend((0..self.per_path).map(|_| Member {
                path,
                share: random.f32(),
                speed: 2.0 + 4.0 * random.f32(),
                lane: random_point(&mut random).with_z(0.0),
            }));
        }
        if self.is_shuffled {
            random.shuffle(&mut members);
        }
        (stage, members)
    }

    fn path(&self, seed: u64) -> MotionPath {
        let (mut path, mut random) = (wandering(seed, 32), fastrand::Rng::with_seed(seed));
        for knot in &mut path.knots {
            match self.kind {
                Kind::Sprite | Kind::ShiftedChildSprite => knot.position = knot.position.xz().extend(0.0),
                Kind::LookKeys => knot.look_at = Some(knot.position + Vec3::Z * 12.0 + random_point(&mut random) * 3.0),
                _ => (),
            }
        }

        let places = (0..self.markers).map(|marker| (f64::from(marker) + 0.5) / f64::from(self.markers));
        places.fold(path, |path, share| path.with_marker("cue", Place::Fraction(share)))
    }

    fn spawn_follower(&self, world: &mut World, member: &Member, stage: &Stage) {
        let playback = Playback::at_speed(member.speed).looping().with_start(Place::Fraction(member.share.into()));
        let offset = PathOffset::from_translation(member.lane);

        let mut follower = world.spawn((FollowPath(member.path), playback));
        match self.kind {
            Kind::Plain | Kind::Cued => &mut follower,
            Kind::Offset => follower.insert(offset),
            Kind::Sprite => follower.insert(Follow2d),
            Kind::Upright => follower.insert(Facing::Upright),
            Kind::Heading => follower.insert(Facing::Heading),
            Kind::Banked => follower.insert(Facing::BANKED),
            Kind::Target | Kind::MovingTarget => follower.insert(Facing::Target(stage.target)),
            Kind::LookKeys => follower.insert(Facing::LookKeys),
            Kind::ForwardAxis => follower.insert(ForwardAxis(Dir3::Z)),
            Kind::Child => follower.insert(ChildOf(stage.parent)),
            Kind::ShiftedChildSprite => follower.insert((Follow2d, offset, ChildOf(stage.parent))),
            Kind::Eased => follower.insert(playback.with_ease(EASE)),
            Kind::PingPong => follower.insert(playback.ping_pong().with_rate((member.lane.x).signum())),
            Kind::Comfort => follower
                .insert((Playback::default().looping().with_start(Place::Fraction(member.share.into())), comfort())),
            Kind::Velocity => follower.insert(PathVelocity::default()),
        };
    }
}

/// Paths, of which one in a hundred avoids, and as many obstacles, of which half are in the rooms of a level.
pub fn spawn_still_scene(app: &mut App, count: u32) {
    let (world, mut random) = (app.world_mut(), fastrand::Rng::with_seed(3));
    let level = world.spawn(Transform::from_xyz(0.0, -1.0, 0.0)).id();
    let rooms: Vec<Entity> = (0..100).map(|_| world.spawn((Transform::IDENTITY, ChildOf(level))).id()).collect();

    for index in 0..count {
        let mut path = world.spawn(wandering(index.into(), 4));
        if index % 100 == 0 {
            path.insert(AvoidObstacles::by(0.3));
        }

        let place = Transform::from_translation(random_point(&mut random) * 500.0);
        let mut obstacle = world.spawn((Obstacle::from(Sphere::new(1.0)), place));
        if index % 2 == 0 {
            obstacle.insert(ChildOf(rooms[random.usize(..rooms.len())]));
        }
    }
    (0..5).for_each(|_| app.update());
}
