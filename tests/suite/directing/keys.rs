//! Values and cues on a sequence's clock, and eased keys on a path.

use bevy_motion_paths::formats::{self, Format};

use super::set::*;

#[test]
fn values_ease_and_hold_and_cues_last() {
    let linear = ValueKey::new(5.0, 3.0).with_ease(EaseFunction::Linear);
    let sequence = Sequence::of([Shot::new(Vec3::X, 6.0)])
        .with_value("fade", [ValueKey::new(1.0, 0.0), ValueKey::new(3.0, 1.0), linear])
        .with_lasting_cue("a line", 1.0, 2.0)
        .with_cue("a bang", 2.0);
    let baked = sequence.bake(&default()).unwrap().path.solve().unwrap();
    for (time, expected) in [(0.0, 0.0), (1.5, 0.15625), (3.0, 1.0), (3.5, 1.5), (6.0, 3.0)] {
        assert_eq!(sequence.value_at("fade", time), Some(expected));
        near(baked.channel_at("fade", time).unwrap(), expected, 1e-4);
    }
    assert_eq!(sequence.value_at("other", 1.0), None);
    assert_eq!([0.9, 1.0, 2.0, 3.0].map(|time| sequence.cues_at(time).count()), [0, 1, 1, 0]);

    let mut studio = small_theatre();
    let camera = studio.spawn(perspective(SCREENS[0]));
    studio.add_observer(|cue: On<CuePassed>| assert_eq!(cue.duration, if cue.name == "a line" { 2.0 } else { 0.0 }));
    studio.start(camera, sequence);
    studio.run_for(3.0);
    assert_eq!(studio.cues().len(), 2);
}

#[test]
fn faulty_keys_name_their_place() {
    let plain = Sequence::of([Shot::new(Vec3::X, 6.0)]);
    for (sequence, expected) in [
        (plain.clone().with_value("a", [(2.0, 0.0), (1.0, 0.0)]), "`values[\"a\"]` has keys that are out of order"),
        (plain.clone().with_value("a", [(2.0, f32::NAN)]), "`values[\"a\"][0].value`"),
        (plain.clone().with_lasting_cue("a", 1.0, -1.0), "`cues[0].duration`"),
        (plain.clone().with_clip(ActorClip::new("A", "a.glb#Animation0").with_speed(0.0)), "`clips[0].speed`"),
    ] {
        let error = sequence.validate().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_zoom_eases_between_ends_at_rest_or_as_its_knot_says() {
    let zoom = |last: Knot| {
        MotionPath::through([Knot::new(Vec3::ZERO).with_time(0.0).with_fov(1.0), last.with_time(4.0).with_fov(2.0)])
    };
    let last = Knot::new(Vec3::X);
    for (path, share) in [
        (zoom(last.clone()), 0.25),
        (zoom(last.clone()).at_rest(), 0.15625),
        (zoom(last.clone().with_ease(EaseFunction::QuadraticIn)), 0.0625),
        (zoom(last.with_ease(EaseFunction::BackIn)), 0.0),
    ] {
        let saved = formats::write(&path, Format::Ron, &default()).unwrap();
        let read = formats::read(&saved, Format::Ron, &default()).unwrap().path;
        near(read.solve().unwrap().fov_at(1.0).unwrap(), 1.0 + share, 1e-6);
    }
}

#[test]
fn every_new_field_is_read_from_a_file_and_survives_both_syntaxes() {
    let text = r#"(
        shots: [
            (duration: 2, camera: Auto(OverShoulder), framing: (subjects: [(target: Name("A")), (target: Name("B"))])),
            (duration: 2, camera: Pose(position: (0, 2, 4)), relative_to: Name("A")),
        ],
        cues: [(name: "Halt!", time: 1, duration: 2)],
        clips: [
            (target: Name("A"), clip: Asset("a.glb#Animation0"), start: 1, duration: 2, speed: 1.5, fade: 0.5),
            (target: Name("B"), clip: Node(3)),
        ],
        values: {"fade": [(time: 0, value: 1), (time: 1, value: 0, ease: CubicOut)]},
    )"#;
    let walk =
        ActorClip::new("A", "a.glb#Animation0").with_start(1.0).with_duration(2.0).with_speed(1.5).with_fade(0.5);
    let expected = Sequence::of([
        Shot::new(AutoShot::OverShoulder, 2.0).with_framing(Framing::on("A").and("B")),
        Shot::new(vec3(0.0, 2.0, 4.0), 2.0).relative_to("A"),
    ])
    .with_lasting_cue("Halt!", 1.0, 2.0)
    .with_clip(walk)
    .with_clip(ActorClip::new("B", ClipSource::Node(3)))
    .with_value("fade", [ValueKey::new(0.0, 1.0), ValueKey::new(1.0, 0.0).with_ease(EaseFunction::CubicOut)]);

    assert_eq!(formats::read_sequence(text.as_bytes()).unwrap(), expected);
    for format in [Format::Ron, Format::Json] {
        assert_eq!(formats::read_sequence(&formats::write_sequence(&expected, format).unwrap()).unwrap(), expected);
    }
}
