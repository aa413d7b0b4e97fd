//! A shaky recording beside its smoothed path. Given a file as its argument, it smooths that one to 1 cm and 3°.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::formats;
use bevy_motion_paths::prelude::*;
use common::{Stage, hue};

fn main() -> AppExit {
    common::app("").add_systems(Startup, setup).run()
}

/// Twelve seconds of a hand-held camera, at 60 poses a second.
fn handheld() -> MotionPath {
    MotionPath::through((0..720).map(|frame| {
        let t = frame as f32 / 60.0;
        let shake = |rates: Vec3| (rates * t).map(f32::sin) + 0.6 * (rates * 2.3 * t).map(f32::cos);
        let position =
            vec3((0.8 * t).sin(), 0.17 * t - 1.0, 0.6 * (0.8 * t).cos()) + 0.02 * shake(vec3(11.0, 13.0, 17.0));
        let rotation =
            Quat::from_rotation_y(0.8 * t - 1.57) * Quat::from_scaled_axis(0.03 * shake(vec3(19.0, 9.0, 14.0)));
        Knot::new(position).with_rotation(rotation).with_time(t.into())
    }))
}

fn setup(mut stage: Stage) -> Result {
    let (recording, tolerance) = match std::env::args().nth(1) {
        Some(file) => (formats::load(file, &default())?.path, Tolerance::new(0.01, 3_f32.to_radians())),
        None => (handheld(), Tolerance::new(0.07, 6_f32.to_radians())),
    };
    let (smoothed, bounds) = (recording.smoothed(tolerance)?, recording.solve()?.bounds());
    let scale = 9.0 / bounds.min.distance(bounds.max).max(1e-6);
    stage.sun(0.2);
    stage.camera(vec3(0.0, 3.0, 13.0), Vec3::NEG_Y * 0.4);
    for (index, (name, path)) in [("Recording", recording), ("Smoothed", smoothed)].into_iter().enumerate() {
        let place = Vec3::X * (8.0 * index as f32 - 4.0);
        stage.tag(
            format!("{name}: {} knots, bending {:.1}", path.knots.len(), path.solve()?.fairness().bending),
            place - Vec3::Y * 4.4,
        );
        let centred = Transform::from_translation(place - Vec3::from(bounds.min.midpoint(bounds.max)) * scale)
            .with_scale(Vec3::splat(scale));
        let path = stage.spawn((path, centred, PathGizmo::new(hue(index)).with_knot_radius(0.07 / scale))).id();
        stage.prop(Cuboid::new(0.6, 0.4, 0.9), hue(index), (FollowPath(path), Playback::default().looping()));
    }
    Ok(())
}
