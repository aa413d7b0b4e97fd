//! Bodies that turn to get through, by their true shapes. The gaps are checked with distance code of the tests' own.

mod flights;
mod moves;
mod random_moves;
mod traffic;

use std::f32::consts::{FRAC_PI_2, PI};

use moves::{Block, CLEARANCE, Move, hall, mesh_of, partition};

use crate::common::*;

/// Solves a path for a move, and checks that it keeps its clearance, meets its knots, and does not jolt.
#[track_caller]
fn carried(scene: &Move, path: &MotionPath) -> SolvedPath {
    let solved = path.solve().unwrap();
    let poses = Vec::from_iter(times(&solved, 800).map(|time| solved.pose_at_time(time)));
    let gap = scene.least_gap(poses.iter().copied(), 2.0 * path.clearance.max(CLEARANCE));
    assert!(gap >= 0.99 * path.clearance && gap > 0.0, "the gap is {gap}");
    assert!(solved.least_gap().unwrap() as f32 <= gap + 1e-4 || gap == 2.0 * path.clearance.max(CLEARANCE));

    for (index, knot) in path.knots.iter().enumerate() {
        let pose = solved.pose_at_time(solved.time_at(Place::Knot(index)));
        near_point(pose.translation, knot.position, 1e-4);
        near(angle(pose.rotation, knot.rotation.unwrap_or(pose.rotation)), 0.0, 1e-3);
    }

    // At a corner, a point's velocity would change by about itself from one pose to the next.
    let tips = Vec::from_iter(poses.iter().map(|&pose| pose * scene.body[0].corner(0)));
    let mean_step = tips.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f32>() / 800.0;
    let jolt = tips.windows(3).map(|run| (run[0] + run[2] - 2.0 * run[1]).length()).fold(0.0, f32::max);
    assert!(jolt < 0.1 * mean_step, "it jolts by {} of its mean speed", jolt / mean_step);
    solved
}

fn turn_of(solved: &SolvedPath) -> f32 {
    let rotations = Vec::from_iter(times(solved, 400).map(|time| solved.pose_at_time(time).rotation));
    rotations.windows(2).map(|pair| angle(pair[0], pair[1])).sum()
}

fn tilt_at(solved: &SolvedPath, time: f64) -> f32 {
    (solved.pose_at_time(time).rotation * Vec3::Y).angle_between(Vec3::Y)
}

/// A box that is keyed on either side of a wall with a door of this width.
fn box_at_door(size: Vec3, width: f32) -> Move {
    let level = [hall(4.5), partition(0.0, [0.0, 2.1], 0.0, width)].concat();
    Move {
        body: vec![Block::new(Vec3::ZERO, size)],
        level,
        ends: [-3.0, 3.0].map(|x| Isometry3d::from_xyz(x, 1.3, 0.0)),
    }
}

#[test]
fn a_box_that_is_keyed_dead_centre_turns_upright_through_a_door_and_back() {
    let size = vec3(0.6, 0.7, 2.4);
    let scene = box_at_door(size, 1.1);
    let path = MotionPath::through(scene.ends).with_body(Cuboid::from_size(size));
    let solved = carried(&scene, &path.with_obstacle(mesh_of(&scene.level)).with_clearance(0.05));

    assert!(turn_of(&solved) < 1.1 * PI, "a quarter turn each way is enough");
    assert!(times(&solved, 100).all(|time| tilt_at(&solved, time) < 0.2));
}

#[test]
fn a_pod_docks_and_leaves_a_bay_with_four_centimetres_to_spare() {
    for leaves in [false, true] {
        let mut scene = Move::named("docking");
        scene.ends.rotate_left(leaves.into());
        let solved = carried(&scene, &scene.path().with_body(Cuboid::from_size(scene.body[0].size)));
        assert!(turn_of(&solved) < 1.1 * angle(scene.ends[0].rotation, scene.ends[1].rotation));
    }
}

#[test]
fn every_move_is_found_at_any_heading() {
    for (index, name) in Move::NAMES.into_iter().enumerate() {
        for heading in [0.0, 0.4 + index as f32] {
            let scene = Move::named(name).headed(heading);
            assert!(turn_of(&carried(&scene, &scene.path())) < 2.5 * PI, "{name} tumbles at {heading}");
        }
    }
}

#[test]
fn random_bodies_get_through_gaps_that_are_cut_round_a_known_way() {
    for seed in 0..16 {
        let scene = Move::random(seed);
        let mut path = scene.path();
        if seed % 2 == 1 {
            path.obstacles = scene.level.iter().map(Block::shape).collect();
        }
        if seed % 4 > 1 {
            path.body = Some(Body::Compound { parts: scene.body.iter().map(Block::shape).collect() });
        }
        carried(&scene, &path);
    }
}

#[test]
fn a_box_gets_through_with_five_millimetres_to_spare() {
    let scene = box_at_door(vec3(1.6, 0.6, 0.9), 0.6 + 2.0 * (CLEARANCE + 0.005));
    carried(&scene, &scene.path());
}

#[test]
fn a_table_is_upright_again_where_there_is_room() {
    let mut scene = Move::named("table");
    scene.level = [hall(21.0), partition(0.0, [0.0, 2.05], 0.0, 0.68)].concat();
    scene.ends = [-20.0, 20.0].map(|x| Isometry3d::from_xyz(x, 1.0, 0.0));
    let solved = carried(&scene, &scene.path());

    for time in times(&solved, 200).filter(|&time| position(&solved, time).x.abs() > 8.0) {
        assert!(tilt_at(&solved, time) < 0.1, "it tilts by {} at {}", tilt_at(&solved, time), position(&solved, time));
    }
}

#[test]
fn a_knot_with_no_rotation_lets_the_body_turn_to_fit_there() {
    let scene = Move::named("table");
    let mut path = scene.path();
    path.knots.insert(1, Knot::new(vec3(0.0, 1.0, 0.1)));
    carried(&scene, &path);

    path.knots[1].rotation = Some(Quat::IDENTITY);
    assert!(matches!(path.solve(), Err(PathError::Knot { knot: 1, fault: KnotFault::InObstacle(_) })));
    path.knots.iter_mut().for_each(|knot| knot.rotation = None);
    carried(&scene, &path);
}

#[test]
fn with_no_keys_a_body_faces_along_its_way_where_there_is_room() {
    // Its wings are wider than the door, so it goes through sideways.
    let mut scene = box_at_door(vec3(2.4, 0.4, 0.6), 1.1);
    scene.level = [hall(23.0), partition(0.0, [0.0, 2.1], 0.0, 1.1)].concat();
    let mut path = scene.path();
    for (knot, x) in path.knots.iter_mut().zip([-21.0, 21.0]) {
        (knot.position.x, knot.rotation) = (x, None);
    }

    let solved = carried(&scene, &path);
    for pose in times(&solved, 200).map(|time| solved.pose_at_time(time)).filter(|pose| pose.translation.x.abs() > 10.0)
    {
        near_point(pose.rotation * Vec3::NEG_Z, Vec3::X, 0.1);
    }
}

#[test]
fn the_other_settings_hold_for_a_true_shape() {
    let scene = Move::named("table");
    let mut resting = scene.path();
    resting.knots.iter_mut().for_each(|knot| knot.position.y = 0.38 + CLEARANCE);
    for path in
        [resting, scene.path().closed(), scene.path().with_clearance(0.0), scene.path().with_energy(Energy::Jerk)]
    {
        carried(&scene, &path);
    }

    let scene = box_at_door(vec3(0.6, 0.7, 2.4), 1.1);
    let solved = carried(&scene, &scene.path().with_planar(Vec3::Y));
    assert!(
        times(&solved, 100).all(|time| tilt_at(&solved, time) < 1e-3 && (position(&solved, time).y - 1.3).abs() < 1e-4)
    );
}

#[test]
fn a_later_solve_keeps_to_the_earlier_way() {
    let scene = Move::named("chair");
    let (mut path, first) = (scene.path(), scene.path().solve().unwrap());
    path.knots[1].position.z += 0.02;
    let later = path.solve_from(&first).unwrap();

    assert!(later.report().iterations <= 4, "{:?}", later.report());
    times(&first, 50)
        .for_each(|time| near(angle(first.pose_at_time(time).rotation, later.pose_at_time(time).rotation), 0.0, 0.2));
}

#[test]
fn a_body_that_does_not_fit_tells_where_it_sticks_and_what_it_touches() {
    // The first hatch is too narrow for the ball within the box, and the second only for its corners.
    for (side, is_proved) in [(0.5, true), (0.7, false)] {
        let mut scene = box_at_door(vec3(1.6, 0.6, 0.9), 0.0);
        scene.level = [hall(4.5), partition(0.0, [1.0, 1.0 + side], 0.0, side)].concat();
        let mut path = scene.path();
        path.obstacles = [&scene.level[..6], &scene.level[6..]].map(|blocks| mesh_of(blocks).into()).into();

        let mut game = Game::new();
        let entity = game.spawn(path);
        game.step(0.1);
        let wall = ObstacleId::Listed(1);
        let [no_way, gave_up] = [
            PathError::NoWayThrough { from: 0, to: 1, obstacle: wall },
            PathError::SearchLimit { from: 0, to: 1, obstacle: wall },
        ];
        assert_eq!(*game.get::<PathError>(entity), if is_proved { no_way } else { gave_up });

        let bottleneck = game.get::<Bottleneck>(entity);
        let (pose, contact) = (bottleneck.pose.unwrap(), bottleneck.contact.unwrap());
        assert!((0.99 * CLEARANCE..0.05).contains(&scene.least_gap([pose], 1.0)));
        assert!(scene.level[6..].iter().any(|block| block.distance_to(contact) < 1e-3));
        assert!(scene.body[0].moved(pose).distance_to(contact) < 0.05);
        assert!(bottleneck.to_string().contains("the body sticks at"));
    }
}

/// A ring about Y, with 2,304 triangles.
fn torus(major: f32, minor: f32) -> TriangleMesh {
    let corner = |index: u32| {
        let [round, across] = [(index / 24) as f32 / 48.0, (index % 24) as f32 / 24.0].map(|share| share * 2.0 * PI);
        Quat::from_rotation_y(round) * vec3(major + minor * across.cos(), minor * across.sin(), 0.0)
    };
    let faces = (0..48 * 24).flat_map(|index| {
        let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| (index / 24 + i) % 48 * 24 + (index + j) % 24);
        [[a, b, c], [a, c, d]]
    });
    TriangleMesh::new((0..48 * 24).map(corner).collect(), faces.collect())
}

#[test]
fn the_hole_of_a_detailed_mesh_counts_as_a_hole() {
    // It is lifted over a ball that only just fits its hole, and that lies a little off its way.
    let (ball, keys) = (vec3(0.15, 0.0, 0.0), [-2.0, 2.0].map(|y| Isometry3d::from_xyz(0.0, y, 0.0)));
    let path = MotionPath::through(keys).with_body(torus(1.0, 0.25)).with_clearance(0.02);
    let solved = path.with_obstacle(ObstacleShape::Sphere { center: ball, radius: 0.68 }).solve().unwrap();

    let gap = |time: f64| {
        let local = solved.pose_at_time(time).inverse_transform_point(ball);
        vec2(local.xz().length() - 1.0, local.y).length() - 0.25 - 0.68
    };
    // The facets lie up to 2 mm within the round hole.
    near(times(&solved, 2000).map(gap).fold(f32::MAX, f32::min), 0.03, 0.013);
    assert!(times(&solved, 100).all(|time| position(&solved, time).xz().length() < 0.2));
}

#[test]
fn an_obstacle_that_is_wholly_within_a_body_is_an_error() {
    let path = MotionPath::through([0.0, 0.01].map(|y| Isometry3d::from_xyz(0.0, y, 0.0))).with_body(torus(1.0, 0.25));
    let error = path.with_obstacle(ObstacleShape::Sphere { center: Vec3::X, radius: 0.05 }).solve().unwrap_err();
    assert!(matches!(error, PathError::Knot { knot: 0, fault: KnotFault::InObstacle(_) }));
}

#[test]
fn mass_comes_from_volume() {
    let turn = Quat::from_rotation_z(FRAC_PI_2);
    let motion = |body: Body| {
        let keys = [Quat::IDENTITY, turn, Quat::from_scaled_axis(vec3(1.0, 2.0, 0.5))];
        let knots = (0..3).map(|i| Knot::new(Vec3::X * i as f32).with_rotation(keys[i]).with_time(i as f64));
        MotionPath::through(knots).with_shape(Shape::MinimumEnergy).with_body(body).solve().unwrap()
    };
    let assert_alike = |body: Body, expected: Body, tolerance: f64| {
        let (own, expected) = (motion(body), motion(expected));
        near(own.energies().rotation / expected.energies().rotation, 1.0, tolerance);
        times(&own, 10).for_each(|time| near_point(position(&own, time), position(&expected, time), tolerance as f32));
    };

    // A box that is cut unevenly in two, as a mesh and as primitives.
    let halves = [Block::between(Vec3::ZERO, vec3(1.0, 1.0, 0.5)), Block::between(Vec3::X, vec3(4.0, 1.0, 0.5))];
    let whole = Body::Cuboid { size: vec3(4.0, 1.0, 0.5), center: vec3(2.0, 0.5, 0.25) };
    assert_alike(mesh_of(&halves).into(), whole.clone(), 1e-4);
    assert_alike(Body::Compound { parts: halves.iter().map(Block::shape).collect() }, whole, 1e-4);

    // A solid torus has the moments of inertia `R² + 3r²/4` about its axis, and `R²/2 + 5r²/8` across it.
    let tensor = Mat3::from_diagonal(vec3(0.5 + 0.625 * 0.25, 1.0 + 0.75 * 0.25, 0.5 + 0.625 * 0.25));
    assert_alike(torus(1.0, 0.5).into(), Body::Inertia { tensor, center: Vec3::ZERO }, 0.01);

    // A sheet has no volume, so its area counts.
    let plate = sheet(3, |at| vec3(4.0 * at.x, at.y, 0.0), |_| true);
    assert_alike(plate.into(), Body::Cuboid { size: vec3(4.0, 1.0, 0.0), center: vec3(2.0, 0.5, 0.0) }, 1e-3);

    let lying = ObstacleShape::Cylinder { center: Vec3::ZERO, radius: 1.0, height: 6.0, rotation: turn };
    let tensor = Mat3::from_diagonal(vec3(0.5, 0.25 + 3.0, 0.25 + 3.0));
    assert_alike(Body::Compound { parts: vec![lying] }, Body::Inertia { tensor, center: Vec3::ZERO }, 1e-4);
}

#[test]
fn a_flawed_body_is_named() {
    let ground = ObstacleShape::HalfSpace { point: Vec3::ZERO, normal: Vec3::Y };
    for (body, expected) in [
        (Body::Mesh { file: "sofa.obj".into() }, "`body` needs the mesh \"sofa.obj\", which is not loaded"),
        (Body::Compound { parts: Vec::new() }, "`body` has no parts"),
        (Body::Compound { parts: vec![ground] }, "`body` has a part that is not a sphere"),
        (
            TriangleMesh::new(vec![Vec3::ZERO], vec![[0, 1, 2]]).into(),
            "`body` has a triangle that names a missing vertex",
        ),
        (TriangleMesh::new(vec![Vec3::ZERO], vec![[0; 3]]).into(), "`body` has no triangle with an area"),
    ] {
        let error = along_x([0.0, 1.0]).with_body(body).solve().unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[cfg(feature = "formats")]
#[test]
fn a_body_is_loaded_from_its_file() {
    let (folder, scene) = (tempfile::tempdir().unwrap(), Move::named("table"));
    let mesh = mesh_of(&scene.body);
    let corners = mesh.vertices().iter().map(|corner| format!("v {} {} {}\n", corner.x, corner.y, corner.z));
    let faces = mesh.triangles().iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1));
    std::fs::write(folder.path().join("table.obj"), String::from_iter(corners.chain(faces))).unwrap();

    let mut text = serde_json::to_value(scene.path()).unwrap();
    text["body"] = serde_json::json!({ "Mesh": { "file": "table.obj" } });
    std::fs::write(folder.path().join("move.path.json"), text.to_string()).unwrap();
    let path = formats::load(folder.path().join("move.path.json"), &default()).unwrap().path;
    carried(&scene, &path);
    assert_eq!(Vec::from_iter(path.mesh_files()), ["table.obj"]);
}
