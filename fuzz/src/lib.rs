//! What every fuzz target checks: a reader ends without a panic, and gives something sound or a short error.

use bevy_motion_paths::formats::{self, Convention, Format, ReadOptions};

/// A message may quote a part of a file, but not all of it.
const MAX_MESSAGE_BYTES: usize = 10_000;

const CONVENTIONS: [Option<Convention>; 4] = [None, Some(Convention::Ros), None, Some(Convention::Unreal)];

/// Reads the bytes as a path, and as a mesh.
pub fn check(bytes: &[u8], format: Format) {
    // The length picks the options, so that a real file serves as a seed as it is.
    let mut options = ReadOptions::default();
    options.convention = CONVENTIONS[bytes.len() % CONVENTIONS.len()];

    match formats::read(bytes, format, &options) {
        // A path file holds whatever it was given, until it is solved.
        Ok(imported) if matches!(imported.format, Format::Ron | Format::Json) => _ = imported.path.validate(),
        Ok(imported) => {
            assert!(!imported.path.knots.is_empty());
            for knot in &imported.path.knots {
                assert!(knot.position.is_finite() && knot.rotation.is_none_or(|rotation| rotation.is_finite()));
            }
        }
        Err(error) => assert!(error.to_string().len() < MAX_MESSAGE_BYTES),
    }

    if let Ok(mesh) = formats::read_mesh(bytes, format) {
        assert!(mesh.vertices().iter().all(|vertex| vertex.is_finite()));
        assert!(mesh.triangles().iter().flatten().all(|&index| (index as usize) < mesh.vertices().len()));
    }
}

/// A sequence that is longer than this many seconds is only validated, since to bake it would slow the search.
const MAX_BAKED_SECONDS: f64 = 30.0;

/// Reads the bytes as a sequence, and plays that.
pub fn check_sequence(bytes: &[u8]) {
    match formats::read_sequence(bytes) {
        Ok(sequence) if sequence.duration() <= MAX_BAKED_SECONDS => _ = sequence.bake(&Default::default()),
        Ok(sequence) => _ = sequence.validate(),
        Err(error) => assert!(error.to_string().len() < MAX_MESSAGE_BYTES),
    }
}
