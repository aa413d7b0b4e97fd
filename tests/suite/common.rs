//! What several test modules share.

use std::time::Duration;

pub use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
pub use bevy_motion_paths::prelude::*;
pub use bevy_motion_paths::*;
pub use fastrand::Rng;
use serde::de::DeserializeOwned;
use serde_json::Value;

#[track_caller]
pub fn near(actual: impl Into<f64>, expected: impl Into<f64>, tolerance: f64) {
    let (actual, expected) = (actual.into(), expected.into());
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn near_point(actual: impl Into<Vec3>, expected: impl Into<Vec3>, tolerance: f32) {
    let (actual, expected) = (actual.into(), expected.into());
    assert!(actual.distance(expected) <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

/// The angle between rotations. `Quat::angle_between` is too coarse for small ones.
pub fn angle(a: Quat, b: Quat) -> f32 {
    let turn = a.as_dquat().inverse() * b.as_dquat();
    2.0 * turn.xyz().length().atan2(turn.w.abs()) as f32
}

/// Cases with expected values from an independent numpy and scipy implementation.
pub fn reference(name: &str) -> Vec<Value> {
    let file = format!("{}/tests/reference/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap()
}

/// The name, from `src/`, and the text of every source file of the crate.
pub fn source_files() -> Vec<(String, String)> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut files, mut folders) = (Vec::new(), vec![root.clone()]);
    while let Some(folder) = folders.pop() {
        for entry in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if entry.is_dir() {
                folders.push(entry);
            } else if entry.extension().is_some_and(|extension| extension == "rs") {
                let name = entry.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
                files.push((name, std::fs::read_to_string(entry).unwrap()));
            }
        }
    }
    assert!(!files.is_empty());
    files
}

pub fn field<T: DeserializeOwned>(case: &Value, name: &str) -> T {
    serde_json::from_value(case[name].clone()).unwrap()
}

pub fn random_point(random: &mut Rng, reach: f32) -> Vec3 {
    (vec3(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0) * reach
}

pub fn random_rotation(random: &mut Rng) -> Quat {
    Quat::from_scaled_axis(random_point(random, 1.7))
}

pub fn random_path(random: &mut Rng, knots: usize) -> MotionPath {
    MotionPath::through((0..knots).map(|_| random_point(random, 10.0)))
}

pub fn along_x(places: impl IntoIterator<Item = f32>) -> MotionPath {
    MotionPath::through(places.into_iter().map(|x| Vec3::X * x))
}

pub fn timed(knots: impl IntoIterator<Item = (f64, Vec3)>) -> MotionPath {
    MotionPath::through(knots.into_iter().map(|(time, position)| Knot::new(position).with_time(time)))
}

/// `steps + 1` even times, both ends included.
pub fn times(solved: &SolvedPath, steps: usize) -> impl Iterator<Item = f64> + '_ {
    (0..=steps)
        .map(move |step| (solved.start_time() + solved.duration() * step as f64 / steps as f64).min(solved.end_time()))
}

pub fn position(solved: &SolvedPath, time: f64) -> Vec3 {
    solved.pose_at_time(time).translation.into()
}

/// Dense positions from both of the tables that followers read.
pub fn trace(solved: &SolvedPath) -> Vec<Vec3> {
    let by_distance = solved.evenly_spaced(2001).map(|pose| pose.translation.into());
    times(solved, 2000).map(|time| position(solved, time)).chain(by_distance).collect()
}

pub fn cuboid(center: Vec3, size: Vec3) -> ObstacleShape {
    ObstacleShape::Cuboid { center, size, rotation: Quat::IDENTITY }
}

pub fn box_distance(point: Vec3, center: Vec3, size: Vec3) -> f32 {
    ((point - center).abs() - size / 2.0).max(Vec3::ZERO).length()
}

/// A grid of `cells` by `cells` squares over the unit square, mapped into space.
pub fn sheet(cells: u32, place: impl Fn(Vec2) -> Vec3, keep: impl Fn(Vec2) -> bool) -> TriangleMesh {
    let at = |index: u32| uvec2(index % (cells + 1), index / (cells + 1)).as_vec2() / cells as f32;
    let corners =
        (0..cells * cells).map(|cell| cell + cell / cells).filter(|&corner| keep(at(corner) + 0.5 / cells as f32));
    let triangles = corners.flat_map(|i| [[i, i + cells + 1, i + 1], [i + 1, i + cells + 1, i + cells + 2]]).collect();
    TriangleMesh::new((0..(cells + 1).pow(2)).map(|index| place(at(index))).collect(), triangles)
}

pub const SHAPES: [Shape; 16] = [
    Shape::Trigonometric,
    Shape::MinimumEnergy,
    Shape::Smoothing { weight: 5.0 },
    Shape::TSpline,
    Shape::ApproximatingTSpline,
    Shape::Elliptic { sweep: 1.0 },
    Shape::QuadraticTangents,
    Shape::CatmullRom,
    Shape::Cardinal { tension: 0.3 },
    Shape::KochanekBartels { tension: 0.1, bias: 0.3, continuity: 0.0 },
    Shape::BSpline,
    Shape::Bezier,
    Shape::Elastica { tolerance: 0.22 },
    Shape::Monotone,
    Shape::Linear,
    Shape::Fairest,
];

pub const ENERGIES: [Energy; 4] = [Energy::Bending, Energy::Tension { weight: 3.0 }, Energy::Length, Energy::Jerk];

/// For reading saved worlds that hold no handles.
pub struct NoAssets;

impl bevy::asset::LoadFromPath for NoAssets {
    fn load_from_path_erased(&mut self, _: std::any::TypeId, _: bevy::asset::AssetPath<'static>) -> UntypedHandle {
        unreachable!("this world has no handles")
    }
}

/// A headless game whose clock the test turns.
#[derive(Deref, DerefMut)]
pub struct Game(App);

/// Every event so far, in order.
#[derive(Resource, Default)]
struct Log(Vec<String>);

impl Game {
    pub fn new() -> Self {
        Self::with(MotionPathsPlugin::default().blocking())
    }

    pub fn unobserved<M>(plugins: impl bevy::app::Plugins<M>) -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, TransformPlugin))
            .add_plugins(plugins)
            .init_resource::<Log>()
            .register_type::<Transform>();
        app.world_mut().resource_mut::<Time<Virtual>>().set_max_delta(Duration::MAX);
        app.finish();
        let mut game = Self(app);
        game.step(0.0);
        game
    }

    pub fn with<M>(plugins: impl bevy::app::Plugins<M>) -> Self {
        let mut game = Self::unobserved(plugins);
        game.add_observer(|on: On<MarkerPassed>, mut log: ResMut<Log>| log.0.push(on.name.clone()))
            .add_observer(|on: On<KnotPassed>, mut log: ResMut<Log>| log.0.push(format!("knot {}", on.knot)))
            .add_observer(|on: On<LapCompleted>, mut log: ResMut<Log>| log.0.push(format!("lap {}", on.laps)))
            .add_observer(|_: On<PathFinished>, mut log: ResMut<Log>| log.0.push("finished".into()))
            .add_observer(|_: On<PathSwitched>, mut log: ResMut<Log>| log.0.push("switched".into()))
            .add_observer(|_: On<PathJoined>, mut log: ResMut<Log>| log.0.push("joined".into()))
            .add_observer(|_: On<PathLeft>, mut log: ResMut<Log>| log.0.push("left".into()))
            .add_observer(|_: On<PathFailed>, mut log: ResMut<Log>| log.0.push("failed".into()));
        game
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn(bundle).id()
    }

    /// Spawns a path and a follower of it.
    pub fn follow(&mut self, path: MotionPath, bundle: impl Bundle) -> (Entity, Entity) {
        let path = self.spawn(path);
        (path, self.spawn((FollowPath(path), bundle)))
    }

    pub fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        self.world_mut().entity_mut(entity).insert(bundle);
    }

    pub fn step(&mut self, seconds: f64) {
        self.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(seconds))).update();
    }

    pub fn play(&mut self, seconds: f64, frames: u32) {
        (0..frames).for_each(|_| self.step(seconds / f64::from(frames)));
    }

    /// Runs frames until something that happens on another thread has happened.
    pub fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        for _ in 0..60_000 {
            self.step(0.0);
            if is_done(self) {
                return;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        panic!("it never happened");
    }

    #[track_caller]
    pub fn get<C: Component>(&self, entity: Entity) -> &C {
        self.world().get(entity).unwrap()
    }

    pub fn has<C: Component>(&self, entity: Entity) -> bool {
        self.world().get::<C>(entity).is_some()
    }

    pub fn edit<C: Component<Mutability = bevy::ecs::component::Mutable>>(&mut self, entity: Entity) -> Mut<'_, C> {
        self.world_mut().get_mut(entity).unwrap()
    }

    /// Where an entity is in the world.
    pub fn at(&self, entity: Entity) -> Vec3 {
        self.get::<GlobalTransform>(entity).translation()
    }

    pub fn rotation(&self, entity: Entity) -> Quat {
        self.get::<GlobalTransform>(entity).rotation()
    }

    /// The events since the last call.
    pub fn events(&mut self) -> Vec<String> {
        std::mem::take(&mut self.world_mut().resource_mut::<Log>().0)
    }

    /// The same, without the knots.
    pub fn news(&mut self) -> Vec<String> {
        self.events().into_iter().filter(|event| !event.starts_with("knot")).collect()
    }
}
