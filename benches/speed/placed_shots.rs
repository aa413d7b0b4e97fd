//! What it takes to place a shot, at random spots in a building.

use bevy::prelude::*;
use bevy_motion_paths::{TriangleMesh, cinema::*, prelude::*};

use crate::building::{Building, triangles_of};
use crate::followers::new_app;
use crate::{Bench, random_point, seconds_of};

const SPOTS: u16 = 200;

/// The seconds of each shot. A tracking shot's actor walks across its room in that time.
const SHOT_SECONDS: f64 = 4.0;

pub fn run(bench: &mut Bench) {
    for (name, rooms) in [("small", ivec3(4, 1, 3)), ("large", ivec3(40, 1, 40))] {
        if !bench.is_chosen(&format!("placed_shots/{name}")) {
            continue;
        }
        let (vertices, triangles) = triangles_of(&Building::new(11, rooms, 1.2).boxes());
        let mut app = new_app(1);
        app.add_plugins(MotionPathsPlugin::default().blocking());
        app.world_mut().spawn(Obstacle::from(TriangleMesh::new(vertices, triangles)));
        let camera = app.world_mut().spawn(Projection::default()).id();
        app.world_mut().spawn_batch(["A", "B"].map(|name| (Name::new(name), Transform::IDENTITY)));

        use AutoShot::*;
        for kind in [CloseUp, TwoShot, OverShoulder, Orbit, Tracking] {
            let random = &mut fastrand::Rng::with_seed(3);
            let mut seconds = Vec::from_iter((0..SPOTS).map(|_| {
                let room = Building::middle(ivec3(random.i32(0..rooms.x), 0, random.i32(0..rooms.z)));
                let places =
                    std::iter::repeat_with(|| [0; 2].map(|_| room + random_point(random) * vec3(1.5, 0.0, 1.5)));
                let heads = { places }.find(|[a, b]| a.distance(*b) > 1.0).unwrap();
                time_to_place(&mut app, camera, kind, heads)
            }));
            seconds.sort_by(f64::total_cmp);
            let [median, worst] = [seconds.len() / 2, seconds.len() - 1].map(|index| 1e3 * seconds[index]);
            println!("=> placed_shots/{name}/{kind:?}: {median:.2} ms, worst {worst:.2}");
        }
    }
}

/// By how much the frame of a cut to the shot is longer than the next. That includes the choice of a dialogue's side.
fn time_to_place(app: &mut App, camera: Entity, kind: AutoShot, [a, b]: [Vec3; 2]) -> f64 {
    let (framing, is_walking) = (Framing::on("A"), kind == AutoShot::Tracking);
    let framing = if matches!(kind, AutoShot::Orbit | AutoShot::Tracking) { framing } else { framing.and("B") };
    let walk = MotionPath::through([a, b].into_iter().take(1 + usize::from(is_walking)));
    let sequence = Sequence::of([Shot::new(a, 100.0), Shot::new(kind, SHOT_SECONDS).with_framing(framing)])
        .with_actor(Actor::new("A", walk).with_start(100.0).with_duration(SHOT_SECONDS))
        .with_actor(Actor::new("B", b));
    let sequence = app.world_mut().spawn(sequence).id();
    app.world_mut().entity_mut(camera).insert(PlaySequence::new(sequence));
    app.update();

    app.world_mut().get_mut::<PlaySequence>(camera).unwrap().seek(100.0, SkippedCues::Drop);
    let seconds = seconds_of(|| app.update()) - seconds_of(|| app.update());
    app.world_mut().entity_mut(camera).remove::<PlaySequence>();
    app.world_mut().despawn(sequence);
    seconds
}
