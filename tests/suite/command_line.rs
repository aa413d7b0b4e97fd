//! The `motion-paths` command.

use std::fs;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::common::*;

fn command(folder: &TempDir, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_motion-paths"));
    command.current_dir(folder).args(arguments.split(' '));
    command
}

/// Standard output on success, and standard error on failure.
fn run(folder: &TempDir, arguments: &str) -> Result<String, String> {
    let output = command(folder, arguments).output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

fn with_file(name: &str, content: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    folder
}

#[test]
fn sample_prints_even_rows_with_both_ends() {
    let folder = with_file("line.csv", "0,0\n1,0\n10,0\n");
    for (by, column, middle) in [("time", 0, 2.0), ("distance", 2, 5.0)] {
        let table = run(&folder, &format!("sample line.csv --count 3 --by {by}")).unwrap();
        let (header, rows) = table.split_once('\n').unwrap();
        let rows: Vec<Vec<f64>> =
            rows.lines().map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect();
        assert_eq!((header, rows.len()), ("time,distance,x,y,z,qx,qy,qz,qw", 3));
        near(rows[1][column], middle, 1e-4);
        for (&cell, expected) in rows[2].iter().zip([4.0, 10.0, 10.0]) {
            near(cell, expected, 1e-4);
        }
    }
}

#[test]
fn convert_smooth_plot_and_info_work_together() {
    let rows: String = (0..200)
        .map(|i| {
            format!(
                "{} {} 0 {} 0 0 0 1\n",
                1.3e9 + f64::from(i) / 50.0,
                f64::from(i) / 100.0,
                f64::from(i % 2) / 1000.0
            )
        })
        .collect();
    let folder = with_file("walk.txt", &rows);
    for arguments in [
        "smooth walk.txt walk.path.ron --tolerance 0.01 --angle-tolerance 3",
        "convert walk.path.ron walk.glb",
        "convert walk.glb up.path.json --up z",
        "plot up.path.json walk.svg",
    ] {
        assert_eq!(run(&folder, arguments), Ok(String::new()));
    }
    let info: serde_json::Value = serde_json::from_str(&run(&folder, "info up.path.json --json").unwrap()).unwrap();
    assert_eq!(info["knots"], 2);
    near(field::<f64>(&info, "length"), 1.99, 0.02);
    near(field::<f64>(&info, "duration"), 3.98, 1e-5);
    assert!(run(&folder, "info walk.txt").unwrap().contains("elastic energy"));
    assert!(fs::read_to_string(folder.path().join("walk.svg")).unwrap().starts_with("<svg"));
}

#[test]
fn a_bad_input_names_the_file_the_place_and_the_cause() {
    let folder = with_file(
        "bad.path.json",
        r#"{"knots": [{"position": [0,0,0], "time": 1}, {"position": [1,0,0], "time": 0}]}"#,
    );
    for arguments in ["info bad.path.json", "convert bad.path.json out.path.ron"] {
        assert!(run(&folder, arguments).unwrap_err().starts_with("error: bad.path.json: knot 1 has a time"));
    }
    assert!(run(&folder, "info none.csv").unwrap_err().contains("none.csv"));
    assert!(run(&folder, "sample bad.path.json --count 99999999999").unwrap_err().contains("--count"));
    assert!(run(&with_file("four.csv", "1,2,3,4"), "info four.csv").unwrap_err().contains("--columns"));
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let folder = with_file("line.csv", "0,0\n1,0\n");
    let mut child = command(&folder, "sample line.csv --count 1000000")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn smoothing_into_an_export_keeps_the_tolerance() {
    let at = |row: u16| Quat::from_rotation_y(f32::from(row) / 100.0) * Vec3::X * 300.0;
    let rows: String = (0..400).map(|row| format!("{row},{},0,{}\n", at(row).x, at(row).z)).collect();
    let folder = with_file("wide.csv", &format!("time,x,y,z\n{rows}"));
    for name in ["out.glb", "out.tum"] {
        run(&folder, &format!("smooth wide.csv {name} --tolerance 0.01")).unwrap();
        let solved = formats::load(folder.path().join(name), &default()).unwrap().path.solve().unwrap();
        for row in 0..400 {
            near_point(position(&solved, row.into()), at(row), 0.01);
        }
    }
}

#[test]
fn smooth_and_info_tell_of_cuts() {
    let folder = with_file("baked.csv", include_str!("../fixtures/keys/baked-cut.csv"));
    let notes = String::from_utf8(command(&folder, "smooth baked.csv out.path.ron").output().unwrap().stderr).unwrap();
    assert!(notes.contains("found a cut at 3.041667 s") && notes.contains("with a cut at 3.041667 s"), "{notes}");

    assert!(run(&folder, "info out.path.ron").unwrap().contains("to knot 3 at 3.041667 s"));
    let info: serde_json::Value = serde_json::from_str(&run(&folder, "info out.path.ron --json").unwrap()).unwrap();
    assert_eq!(info["cuts"], serde_json::json!([{"knot": 3, "time": 3.041667}]));
    assert_eq!(info["warnings"], serde_json::json!([]));
}

#[test]
fn info_names_a_span_that_surprises_and_the_remedies() {
    let folder = with_file("dip.path.json", include_str!("../fixtures/keys/dip.path.json"));
    let info: serde_json::Value = serde_json::from_str(&run(&folder, "info dip.path.json --json").unwrap()).unwrap();
    let warning = &info["warnings"][0];
    assert_eq!((field::<usize>(warning, "from"), field::<usize>(warning, "to")), (1, 2));

    let message: String = field(warning, "message");
    assert!(message.contains("Monotone") && run(&folder, "info dip.path.json").unwrap().contains(&message));
}

#[test]
fn no_way_through_tells_where_the_narrowest_place_is() {
    // A partition with a slit from z = -0.2 to 0.2.
    let half = |z: f32| format!(r#"{{"Cuboid": {{"center": [0, 0, {z}], "size": [0.2, 9, 4]}}}}"#);
    let knots = r#""knots": [{"position": [-2, 0, 1]}, {"position": [2, 0, 1]}]"#;
    let path = format!(
        r#"{{{knots}, "clearance": 0.3, "region": {{"size": [6, 2, 4]}}, "obstacles": [{}, {}]}}"#,
        half(-2.2),
        half(2.2)
    );

    let error = run(&with_file("slit.path.json", &path), "info slit.path.json").unwrap_err();
    assert!(
        error.contains("no way through from knot 0 to knot 1") && error.contains("narrowest place is at ("),
        "{error}"
    );
    let (width, needed) = error.split_once("which is ").unwrap().1.split_once(' ').unwrap();
    near(width.parse::<f64>().unwrap(), 0.4, 0.02);
    assert_eq!(needed.trim(), "wide where 0.600 is needed");
}

#[test]
fn sample_info_and_exports_show_the_way_round_a_moving_obstacle() {
    let folder = with_file("moving.path.json", include_str!("../fixtures/moving.path.json"));
    let gap = |time: f32, position: Vec3| position.distance(Vec3::Z * (2.0 * time - 5.0)) - 1.0;

    let table = run(&folder, "sample moving.path.json --count 501 --by time").unwrap();
    let rows = table.lines().skip(1).map(|row| Vec::from_iter(row.split(',').map(|cell| cell.parse::<f32>().unwrap())));
    near(rows.map(|row| gap(row[0], Vec3::from_slice(&row[2..]))).fold(f32::MAX, f32::min), 0.53, 0.03);

    let info: serde_json::Value = serde_json::from_str(&run(&folder, "info moving.path.json --json").unwrap()).unwrap();
    near(info["least_clearance"].as_f64().unwrap(), 0.53, 0.03);

    run(&folder, "convert moving.path.json flown.gltf").unwrap();
    let flown = formats::load(folder.path().join("flown.gltf"), &default()).unwrap().path.solve().unwrap();
    near(times(&flown, 500).map(|time| gap(time as f32, position(&flown, time))).fold(f32::MAX, f32::min), 0.53, 0.04);
}

#[test]
fn flags_settle_what_a_table_cannot_say_and_messages_name_them() {
    let folder = with_file("log.csv", "x,y,z,rx,ry,rz\n1,2,3,2,0,1\n1,2,4,2,0,1\n");

    assert!(run(&folder, "info log.csv").unwrap_err().contains("--euler"));
    assert!(run(&folder, "info log.csv --euler zxy").unwrap_err().contains("--angles"));
    let sample = run(&folder, "sample log.csv --count 1 --from Unity --up -y --fps 2").unwrap();
    assert!(sample.contains("\n0,0,1,-2,3,"), "{sample}");

    let output = command(&folder, "convert log.csv log.chan --from ros --fps 2 --output-fps 10").output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("the option --angles changes that"));
    assert_eq!(fs::read_to_string(folder.path().join("log.chan")).unwrap().lines().count(), 6);
}

const THREE_SHOTS: &str = r#"(
    shots: [
        (name: "wide", duration: 1, blend: 0.5, camera: Pose(position: (0, 0, 9)), shake: (style: Running)),
        (duration: 2, blend: 2, camera: Pose(position: (0, 0, -9))),
        (duration: 1, camera: Pose(position: (5, 0, 0)), lens: (focal_length: 18)),
    ],
    cues: [(name: "go", time: 0.5)],
)"#;

#[test]
fn a_sequence_is_sampled_described_and_converted() {
    // It is known by its content too.
    let folder = with_file("intro.ron", THREE_SHOTS);
    let info: serde_json::Value = serde_json::from_str(&run(&folder, "info intro.ron --json").unwrap()).unwrap();
    assert_eq!((&info["shots"][2]["start"], &info["cues"][0]["name"]), (&3.0.into(), &"go".into()));
    near(info["cuts"][0]["time"].as_f64().unwrap(), 3.0, 1e-6);
    assert!(run(&folder, "info intro.ron").unwrap().contains("wide at 0 s for 1 s, with a blend of 0.5 s"));

    run(&folder, "convert intro.ron intro.sequence.json").unwrap();
    run(&folder, "convert intro.sequence.json intro.glb --aspect 1:1").unwrap();
    let camera = formats::load(folder.path().join("intro.glb"), &default()).unwrap().path.solve().unwrap();
    assert_eq!(camera.cuts().count(), 1);
    near(camera.fov_at(3.5).unwrap(), 2.0 * (12.0_f32 / 18.0).atan(), 1e-5);
    assert!(run(&folder, "convert intro.glb back.sequence.ron").unwrap_err().contains("only from a sequence"));

    fs::write(folder.path().join("wall.obj"), "v -2 -9 0\nv 3 -9 0\nv 3 9 0\nv -2 9 0\nf 1 2 3 4\n").unwrap();
    for (options, half_way) in [("--no-shake", 0.0..1e-3), ("--level wall.obj", 2.0..3.9)] {
        let table = run(&folder, &format!("sample intro.ron --count 3 {options}")).unwrap();
        let x: f32 = table.lines().nth(2).unwrap().split(',').nth(2).unwrap().parse().unwrap();
        assert!(half_way.contains(&x.abs()), "{table}");
    }
}

#[test]
fn extrude_writes_a_closed_tube_or_a_road_that_reads_back() {
    let folder = with_file("line.csv", "x,y,z\n0,0,0\n10,0,0\n");
    for name in ["pipe.obj", "pipe.gltf", "pipe.glb"] {
        run(&folder, &format!("extrude line.csv {name} --radius 0.5")).unwrap();
        let read = formats::load_mesh(folder.path().join(name)).unwrap();
        let mut mesh = generate::GeneratedMesh::default();
        (mesh.positions, mesh.triangles) = (read.vertices().to_vec(), read.triangles().to_vec());
        crate::measures::assert_solid(&mesh, std::f64::consts::PI * 2.5, 7e-3);
    }
    let text = fs::read_to_string(folder.path().join("pipe.obj")).unwrap();
    assert_eq!(text.lines().filter(|line| line.starts_with("v ")).count(), 64);

    run(&folder, "extrude line.csv road.obj --width 4").unwrap();
    assert_eq!(formats::load_mesh(folder.path().join("road.obj")).unwrap().triangles().len(), 2);
    for (arguments, expected) in [
        ("a.obj", "--radius"),
        ("a.obj --radius 1 --width 1", "cannot be used with"),
        ("a.csv --width 1", "OBJ or glTF"),
    ] {
        assert!(run(&folder, &format!("extrude line.csv {arguments}")).unwrap_err().contains(expected));
    }
}

#[test]
fn sample_and_convert_place_a_shot_in_a_level() {
    let text = r#"{"shots": [{"duration": 2, "camera": {"Auto": "TwoShot"},
        "framing": {"subjects": [{"target": {"Name": "A"}}, {"target": {"Name": "B"}}]}}],
        "stand_ins": {"A": [0, 1.5, 0], "B": [1.5, 1.5, 0]}}"#;
    let folder = with_file("talk.sequence.json", text);
    // Whichever side of the speakers a wall is on, the camera is on the other.
    for z in [-0.5, 0.5] {
        fs::write(
            folder.path().join("wall.obj"),
            format!("v -9 -9 {z}\nv 9 -9 {z}\nv 9 9 {z}\nv -9 9 {z}\nf 1 2 3 4\n"),
        )
        .unwrap();
        let table = run(&folder, "sample talk.sequence.json --count 3 --level wall.obj").unwrap();
        let row: Vec<f32> = table.lines().nth(2).unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
        assert!((row[2] - 0.75).abs() < 0.01 && row[4] * z < -0.9, "{table}");

        run(&folder, "convert talk.sequence.json talk.glb --level wall.obj").unwrap();
        let camera = formats::load(folder.path().join("talk.glb"), &default()).unwrap().path.solve().unwrap();
        near_point(camera.pose_at_time(1.0).translation, Vec3::from_slice(&row[2..]), 1e-3);
    }
}
