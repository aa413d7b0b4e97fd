//! Every reader, on files that have been cut, spliced and scribbled on.

use bevy_motion_paths::formats::{self, Format};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::common::{self, MotionPath, default};

fn samples() -> Vec<(Format, Vec<u8>)> {
    let mut path = common::random_path(&mut common::Rng::with_seed(1), 3).with_shape(common::Shape::Linear);
    path.knots[1].rotation = Some(default());
    let written = [Format::Csv, Format::Tum, Format::Obj, Format::Gltf, Format::Glb]
        .map(|format| (format, formats::write(&path, format, &default()).unwrap()));
    let stored =
        [(Format::Json, "every-field.path.json"), (Format::Ron, "every-field.path.ron"), (Format::Obj, "floor.obj")];
    let stored = stored.map(|(format, name)| (format, std::fs::read(crate::files::fixture(name)).unwrap()));
    written.into_iter().chain(stored).chain([(Format::Gltf, crate::exchange::animated())]).collect()
}

const SCRIBBLES: [&[u8]; 16] =
    [b"", b"0", b"9", b"-", b",", b";", b"\"", b"\n", b"#", b"[", b"}", b"\xff", b"\0", b"e38", b"NaN", b"4294967295"];

proptest! {
    #![proptest_config(Config { cases: 6000, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn damage_gives_a_usable_path_or_an_error(
        (format, mut bytes) in select(samples()),
        edits in prop::collection::vec((any::<Index>(), 0..3usize, select(&SCRIBBLES[..])), 1..4),
        cut in prop::option::weighted(0.1, any::<Index>()),
    ) {
        for (place, length, scribble) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..(start + length).min(bytes.len()), scribble.iter().copied());
        }
        bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
        if let Ok(mesh) = formats::read_mesh(&bytes, format) {
            prop_assert!(mesh.triangles().iter().flatten().all(|&index| (index as usize) < mesh.vertices().len()));
        }
        match formats::read(&bytes, format, &default()).map(|imported| MotionPath::solve(&imported.path)) {
            Ok(Ok(solved)) => prop_assert!(solved.evenly_spaced(20).all(|pose| pose.translation.is_finite() && pose.rotation.is_normalized())),
            Ok(Err(error)) => prop_assert!(!error.to_string().is_empty()),
            Err(error) => prop_assert!(error.to_string().len() < 2000),
        }
    }
}
