//! Drones that avoid each other, beside ORCA from `dodgy_3d`, and a large level that streams in.

use std::borrow::Cow;
use std::f32::consts::TAU;
use std::time::Duration;

use bevy::prelude::*;
use bevy_motion_paths::TriangleMesh;
use bevy_motion_paths::prelude::*;
use dodgy_3d::{Agent, AvoidanceOptions};

use crate::building::{Building, Doorway, ROOM, triangles_of};
use crate::followers::new_app;
use crate::{Bench, report_frames, seconds_of};

const HERTZ: f32 = 60.0;
const RADIUS: f32 = 0.25;

/// A run is stopped after this many seconds.
const LONGEST_RUN: f32 = 240.0;

/// The peer has a flight's top speed. Its other settings are those of the example `Sphere` of RVO2-3D, but for a
/// shorter horizon, which suits that speed. Its radius has a fifth to spare, without which its drones touch.
const PEER_SPEED: f32 = 5.0;
const PEER_NEIGHBOURS: usize = 10;
const PEER_RANGE: f32 = 15.0;
const PEER_HORIZON: f32 = 2.0;
const PEER_RADIUS: f32 = 1.2 * RADIUS;

/// A drone has arrived within this distance of its goal.
const ARRIVED: f32 = 0.05;

#[derive(Component)]
struct Drone {
    goal: Vec3,
}

#[derive(Component)]
struct Orca(Agent);

fn steer_by_orca(mut drones: Query<(&mut Transform, &mut Orca, &Drone)>) {
    let mut agents = Vec::from_iter(drones.iter().map(|(_, orca, _)| orca.0.clone()));
    agents.sort_unstable_by(|a, b| a.position.x.total_cmp(&b.position.x));

    drones.par_iter_mut().for_each(|(mut transform, mut orca, drone)| {
        let wanted = (2.0 * (drone.goal - transform.translation)).clamp_length_max(PEER_SPEED).to_array().into();
        let (neighbours, options) = (nearest_agents(&agents, &orca.0), AvoidanceOptions { time_horizon: PEER_HORIZON });
        let velocity = orca.0.compute_avoiding_velocity(&neighbours, wanted, PEER_SPEED, HERTZ.recip(), &options);

        orca.0 = Agent { position: orca.0.position + velocity / HERTZ, velocity, ..orca.0 };
        transform.translation = orca.0.position.to_array().into();
    });
}

/// Searches outwards along X, for as long as a nearer one may be found.
fn nearest_agents<'a>(sorted: &'a [Agent], own: &Agent) -> Vec<Cow<'a, Agent>> {
    let (before, after) = sorted.split_at(sorted.partition_point(|other| other.position.x < own.position.x));
    let (mut nearest, mut bound) = (Vec::<(f32, &Agent)>::with_capacity(PEER_NEIGHBOURS), PEER_RANGE.powi(2));
    let mut sides = (before.iter().rev(), after.iter());

    loop {
        let mut has_more = false;
        for other in [sides.0.next(), sides.1.next()].into_iter().flatten() {
            let apart = other.position - own.position;
            has_more |= apart.x * apart.x < bound;
            if apart.length_squared() < bound && apart.length_squared() > 0.0 {
                nearest.truncate(PEER_NEIGHBOURS - 1);
                nearest.insert(
                    nearest.partition_point(|known| known.0 < apart.length_squared()),
                    (apart.length_squared(), other),
                );
                bound = nearest.get(PEER_NEIGHBOURS - 1).map_or(bound, |last| last.0);
            }
        }
        if !has_more {
            return nearest.into_iter().map(|(_, other)| Cow::Borrowed(other)).collect();
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Pilot {
    Flights,
    Followers,
    Orca,
}

fn swarm(pilot: Pilot, trips: &[[Vec3; 2]]) -> App {
    let mut app = new_app(2);
    match pilot {
        Pilot::Orca => app.add_systems(Update, steer_by_orca),
        _ => app.add_plugins(MotionPathsPlugin::default()),
    };
    app.update();

    let mut random = fastrand::Rng::with_seed(1);
    for &[start, goal] in trips {
        let (drone, body) = ((Transform::from_translation(start), Drone { goal }), Obstacle::from(Sphere::new(RADIUS)));
        let world = app.world_mut();
        match pilot {
            Pilot::Flights => _ = world.spawn((drone, body, FlyTo::pose(goal))),
            Pilot::Followers => {
                let path = world.spawn((MotionPath::through([start, goal]), AvoidObstacles::by(0.3))).id();
                world.spawn((drone, body, FollowPath(path), Comfort::new(PEER_SPEED).with_acceleration(4.0)));
            }
            Pilot::Orca => {
                // In a perfect plane, it would never leave that plane.
                let position = (start + Vec3::Y * 0.01 * random.f32()).to_array().into();
                let agent = Agent { position, velocity: default(), radius: PEER_RADIUS, avoidance_responsibility: 1.0 };
                world.spawn((drone, Orca(agent)));
            }
        }
    }
    app
}

fn least_distance(mut places: Vec<Vec3>) -> f32 {
    places.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
    let from = |(index, own): (usize, &Vec3)| {
        let near = places[index + 1..].iter().take_while(|other| other.x < own.x + 1.0);
        near.map(|other| other.distance(*own)).fold(f32::INFINITY, f32::min)
    };
    places.iter().enumerate().map(from).fold(f32::INFINITY, f32::min)
}

/// Plays until all have arrived, and reports. `rest` is the time between frames, in which routes are searched for.
fn fly(name: &str, mut app: App, rest: Duration) -> [f64; 2] {
    let mut drones = app.world_mut().query::<(Entity, &Transform, &Drone)>();
    let mut trails = bevy::ecs::entity::EntityHashMap::<[Vec3; 3]>::default();
    let (mut frames, mut least, mut jerks, mut late) = (Vec::new(), f32::INFINITY, (0.0, 0.0), usize::MAX);

    while late > 0 && (frames.len() as f32) < LONGEST_RUN * HERTZ {
        frames.push(seconds_of(|| app.update()));
        std::thread::sleep(rest);
        late = 0;
        for (entity, &Transform { translation: now, .. }, drone) in drones.iter(app.world()) {
            let trail = trails.entry(entity).or_insert([now; 3]);
            // The peer starts at full speed, which is not counted against it.
            if now.distance(drone.goal) > ARRIVED && now != trail[0] && frames.len() > 3 {
                let jerk = ((now - trail[2]) - 3.0 * (trail[0] - trail[1])).length() * HERTZ.powi(3);
                jerks = (jerks.0 + f64::from(jerk), jerks.1 + 1.0);
            }
            late += usize::from(now.distance(drone.goal) > ARRIVED);
            *trail = [now, trail[0], trail[1]];
        }
        least = least.min(least_distance(trails.values().map(|trail| trail[0]).collect()));
    }

    let (seconds, jerk, gap) = (frames.len() as f32 / HERTZ, jerks.0 / jerks.1, least - 2.0 * RADIUS);
    println!("=> {name}: {late} late after {seconds:.1} s, least gap {gap:.3} m, mean jerk {jerk:.1} m/s³");
    [report_frames(name, frames), jerk]
}

/// Drones 0.8 m apart cross a circle.
fn circle(count: usize) {
    let radius = (0.8 * count as f32 / TAU).max(8.0);
    let starts = (0..count).map(|index| Quat::from_rotation_y(TAU * index as f32 / count as f32) * Vec3::X * radius);
    let trips = Vec::from_iter(starts.map(|start| [start, -start]));

    let [flights, followers, peer] = [Pilot::Flights, Pilot::Followers, Pilot::Orca]
        .map(|pilot| fly(&format!("{count} cross a circle, {pilot:?}"), swarm(pilot, &trips), Duration::ZERO));
    for (name, [frame, jerk]) in [("flights", flights), ("followers", followers)] {
        println!(
            "=> {count} {name} beside ORCA: {:.2} times its frame, {:.2} times its jerk",
            frame / peer[0],
            jerk / peer[1]
        );
    }
}

/// Fifty drones in each of two halls change sides, through one door 1.2 m wide.
fn door() {
    const HALL: Vec3 = vec3(4.0, 1.0, 4.0);
    let doorway = Doorway {
        rooms: [IVec3::ZERO, IVec3::X],
        axis: 0,
        center: vec3(ROOM.x, 1.2, 0.5 * ROOM.z),
        width: 1.2 / HALL.z,
    };
    let building = Building { rooms: ivec3(2, 1, 1), doorways: vec![doorway], has_roof: true };
    let (vertices, triangles) = triangles_of(&building.boxes());
    let level = TriangleMesh::new(vertices.into_iter().map(|vertex| vertex * HALL).collect(), triangles);

    let mut random = fastrand::Rng::with_seed(1);
    let mut places = |side: f32| {
        let place = |index: u8| vec3(side * (3.0 + 1.5 * f32::from(index / 7)), 1.5, 1.5 * f32::from(index % 7) - 4.5);
        let mut places = Vec::from_iter((0..50).map(|index| place(index) + doorway.center.with_y(0.0) * HALL));
        random.shuffle(&mut places);
        places
    };
    let [starts, goals] = [[-1.0, 1.0], [1.0, -1.0]].map(|sides| sides.map(&mut places).concat());
    let mut app = swarm(Pilot::Flights, &Vec::from_iter(starts.into_iter().zip(goals).map(Into::into)));
    app.world_mut().spawn(Obstacle::from(level));
    fly("100 use one door both ways", app, Duration::from_millis(2));
}

/// A level of 950,000 triangles arrives as Bevy meshes, in so many parts, while a drone waits to fly through it.
#[cfg(feature = "mesh")]
fn streaming(parts: usize) {
    use bevy::mesh::{Indices, PrimitiveTopology};

    let building = Building::new(3, ivec3(56, 4, 56), 1.2);
    let (ends, boxes) = (building.doorways[0].rooms.map(Building::middle), building.boxes());
    let mut app = swarm(Pilot::Flights, &[]);
    app.init_resource::<Assets<Mesh>>();
    let level = app.world_mut().spawn(Obstacle::meshes()).id();

    let (mut chunks, mut frames, mut drone) = (boxes.chunks(boxes.len().div_ceil(parts)), Vec::new(), None::<Entity>);
    while chunks.len() > 0 || drone.is_none_or(|drone| app.world().entity(drone).contains::<FlyTo>()) {
        if let Some((vertices, triangles)) = chunks.next().map(triangles_of) {
            let mesh = Mesh::new(PrimitiveTopology::TriangleList, default())
                .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, vertices)
                .with_inserted_indices(Indices::U32(triangles.concat()));
            let mesh = app.world_mut().resource_mut::<Assets<Mesh>>().add(mesh);
            app.world_mut().spawn((Mesh3d(mesh), ChildOf(level)));
        }
        drone.get_or_insert_with(|| {
            app.world_mut().spawn((Transform::from_translation(ends[0]), FlyTo::pose(ends[1]))).id()
        });
        frames.push(seconds_of(|| app.update()));
        std::thread::sleep(Duration::from_millis(4));
    }
    report_frames(&format!("{} triangles stream in, in {parts} parts", 12 * boxes.len()), frames);
}

pub fn run(bench: &mut Bench) {
    for count in [10, 100, 1000] {
        if bench.is_chosen(&format!("swarms/circle of {count}.")) {
            circle(count);
        }
    }
    if bench.is_chosen("swarms/door") {
        door();
    }
    #[cfg(feature = "mesh")]
    if bench.is_chosen("swarms/streaming") {
        [1, 2000].into_iter().for_each(streaming);
    }
}
