//! A building in which the camera flies to whatever is clicked. Its opening shot and its drone's round are files.

use bevy::prelude::*;
use bevy_motion_paths::{ObstacleFilter, ObstacleQuery, cinema::*, prelude::*};

use crate::building::{Building, Doorway, ROOM, WALL};
use crate::common::{GROUND, STONE, Stage, hue};

pub const HELP: &str = "Click a room on the plan, or a place in the picture, and the camera finds its way there.";

pub const ROOMS: IVec3 = ivec3(5, 1, 4);
const EYE_HEIGHT: f32 = 1.6;

/// The camera stops this far short of what is clicked, and at least this far from the walls.
const STAND_OFF: f32 = 1.2;
const ELBOW_ROOM: f32 = 0.6;

/// The walls, each as its least and greatest corner.
#[derive(Resource)]
pub struct Walls(pub Vec<[Vec3; 2]>);

#[derive(Resource)]
struct Doors(Vec<Doorway>);

/// Asks for a flight to a place on the floor.
#[derive(Event)]
pub struct Visit(pub Vec3);

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, (build_level, spawn_cast)).add_observer(fly);
}

fn build_level(mut stage: Stage) {
    stage.sun(50.0);
    let mut building = Building::new(5, ROOMS, 1.5);
    building.has_roof = false;
    let (floors, walls): (Vec<_>, Vec<_>) = building.boxes().into_iter().partition(|[_, high]| high.y < WALL);
    for (boxes, color) in [(&floors, GROUND), (&walls, STONE)] {
        for &[low, high] in boxes {
            let shape = Cuboid::from_corners(low, high);
            stage.prop(shape, color, (Obstacle::from(shape), Transform::from_translation(low.midpoint(high))));
        }
    }
    stage.insert_resource(Walls(walls));
    stage.insert_resource(Doors(building.doorways));

    // A pillar of its own colour tells each room from the next.
    for index in 0..ROOMS.x * ROOMS.z {
        let corner = ivec3(index % ROOMS.x, 0, index / ROOMS.x).as_vec3() * ROOM + vec3(0.2, 0.5 * ROOM.y, 0.2);
        stage.prop(Cylinder::new(0.12, ROOM.y), hue(index as usize), Transform::from_translation(corner));
    }

    // No roof is drawn, but flights keep below it. The opening shot comes down through it, so it has a layer of its own.
    let roof = ObstacleShape::HalfSpace { point: ROOM, normal: Vec3::NEG_Y };
    stage.spawn(Obstacle::from(roof).with_layers(0b10));
}

fn spawn_cast(mut stage: Stage, assets: Res<AssetServer>) {
    let round = stage.spawn((MotionPathHandle(assets.load("round.path.ron")), AvoidObstacles::by(0.3))).id();
    stage.prop(Sphere::new(0.15), hue(0), (FollowPath(round), Playback::at_speed(2.0).ping_pong()));

    let opening = stage.spawn(SequenceHandle(assets.load("opening.sequence.ron"))).id();
    let lens = Projection::from(PerspectiveProjection { fov: 1.1, near: 0.05, ..default() });
    let eye = Transform::from_translation(Building::middle(ivec3(2, 0, 3)).with_y(EYE_HEIGHT));
    stage.spawn((Camera3d::default(), lens, eye, PlaySequence::new(opening)));
}

/// The place on the floor before what a ray hits.
pub fn place_before(ray: Ray3d, obstacles: &ObstacleQuery) -> Option<Vec3> {
    let hit = obstacles.cast_ray(ray, 100.0, ObstacleFilter::default())?;
    Some(ray.get_point((hit.distance - STAND_OFF).max(0.0)))
}

fn fly(visit: On<Visit>, camera: Single<Entity, With<Camera3d>>, doors: Res<Doors>, mut commands: Commands) {
    let room = (visit.0 / ROOM).as_ivec3().clamp(IVec3::ZERO, ROOMS - 1);
    let middle = Building::middle(room).with_y(EYE_HEIGHT);
    let play = (0.5 * ROOM - ELBOW_ROOM).with_y(0.0);
    let eye = visit.0.clamp(middle - play, middle + play);

    // It ends up looking at the room's furthest door, and not at a bare wall.
    let doors = doors.0.iter().filter(|door| door.rooms.contains(&room)).map(|door| door.center);
    let door = doors.max_by(|a, b| a.distance(eye).total_cmp(&b.distance(eye))).unwrap_or(middle);
    let goal = Transform::from_translation(eye).looking_at(door.with_y(EYE_HEIGHT), Vec3::Y);
    commands.entity(*camera).insert(FlyTo::pose(goal.to_isometry()));
}
