//! Facing, offsets, keyed values and dollies.

use std::f32::consts::{FRAC_PI_2, TAU};

use crate::common::*;

/// The transform of a follower half way up a ramp towards +X, whose keys are upside down.
fn on_ramp(bundle: impl Bundle) -> Transform {
    let knot =
        |position: Vec3, look: Vec3| Knot::new(position).with_rotation(Quat::from_rotation_z(3.0)).with_look_at(look);
    let mut game = Game::new();
    let path =
        MotionPath::through([knot(Vec3::ZERO, vec3(0.0, 3.0, 5.0)), knot(vec3(8.0, 6.0, 0.0), vec3(8.0, 3.0, 5.0))]);
    let (_, follower) =
        game.follow(path, (Playback::at_speed(5.0), Transform::from_rotation(Quat::from_rotation_x(1.0)), bundle));
    game.step(1.0);
    *game.get::<Transform>(follower)
}

#[test]
fn each_facing_points_its_own_way() {
    near(angle(on_ramp(Facing::Path).rotation, Quat::from_rotation_z(3.0)), 0.0, 1e-5);
    near(angle(on_ramp(Facing::Unchanged).rotation, Quat::from_rotation_x(1.0)), 0.0, 1e-5);
    let level = [
        (Facing::Upright, vec3(0.8, 0.6, 0.0)),
        (Facing::Heading, Vec3::X),
        (Facing::Point(vec3(4.0, 3.0, -2.0)), Vec3::NEG_Z),
        (Facing::LookKeys, Vec3::Z),
    ];
    for (facing, forward) in level {
        near(angle(on_ramp(facing).rotation, Transform::IDENTITY.looking_to(forward, Vec3::Y).rotation), 0.0, 1e-3);
    }
}

#[test]
fn offsets_and_the_forward_axis_apply() {
    let offset = PathOffset::new(Vec3::Y * 2.0, Quat::from_rotation_y(FRAC_PI_2));
    let shifted = on_ramp((Facing::Heading, offset));
    near_point(shifted.translation, vec3(4.0, 3.0, 0.0) + Quat::from_rotation_z(3.0) * Vec3::Y * 2.0, 1e-3);
    near_point(shifted.forward(), Vec3::NEG_Z, 1e-4);
    for axis in [Dir3::Z, Dir3::X, Dir3::NEG_X] {
        let rotation = on_ramp((Facing::Heading, ForwardAxis(axis))).rotation;
        near_point(rotation * axis, Vec3::X, 1e-4);
        near_point(rotation * Vec3::Y, Vec3::Y, 1e-4);
    }
}

#[test]
fn a_target_that_is_a_follower_is_seen_where_it_is_now() {
    let mut game = Game::new();
    let (path, first) = game.follow(MotionPath::circle(Vec3::ZERO, Dir3::Y, 5.0), Playback::at_speed(1.0));
    let second = game.spawn((FollowPath(path), Playback::at_speed(9.0), Facing::Target(first)));
    game.insert(first, Facing::Target(second));
    game.play(1.0, 2);
    near_point(game.rotation(first) * Vec3::NEG_Z, (game.at(second) - game.at(first)).normalize(), 1e-4);
    near_point(game.rotation(second) * Vec3::Z, game.rotation(first) * Vec3::NEG_Z, 1e-4);
}

#[test]
fn banking_leans_into_a_turn_and_velocity_is_exposed() {
    let mut game = Game::new();
    let (path, car) =
        game.follow(MotionPath::circle(Vec3::ZERO, Dir3::Y, 20.0), (Playback::at_speed(8.0), Facing::BANKED));
    let plain = game.spawn((FollowPath(path), Playback::at_speed(8.0), PathVelocity::default()));
    game.play(1.0, 3);
    let (up, inward) = (game.rotation(car) * Vec3::Y, -game.at(car).normalize());
    near_point(up, (Vec3::Y * 9.81 + inward * 64.0 / 20.0).normalize(), 3e-3);
    let velocity = game.get::<PathVelocity>(plain);
    near_point(velocity.angular, Vec3::Y * 0.4, 4e-3);
    near_point(velocity.linear, Vec3::Y.cross(game.at(plain)) * 0.4, 8e-3);
}

#[test]
fn a_sprite_turns_about_z_and_keeps_its_depth() {
    let mut game = Game::new();
    let (path, sprite) =
        game.follow(MotionPath::circle(Vec3::ZERO, Dir3::Z, 100.0), (Follow2d, Transform::from_xyz(0.0, 0.0, 7.0)));
    let rocket = game.spawn((FollowPath(path), Follow2d, ForwardAxis(Dir3::Y)));
    for step in 1..=16 {
        game.step(0.25);
        let turn = step as f32 / 16.0 * TAU;
        near_point(game.at(sprite), (Vec2::from_angle(turn) * 100.0).extend(7.0), 3e-3);
        near(angle(game.rotation(sprite), Quat::from_rotation_z(turn + FRAC_PI_2)), 0.0, 2e-3);
        near(angle(game.rotation(rocket), Quat::from_rotation_z(turn)), 0.0, 2e-3);
    }
}

#[cfg(feature = "camera")]
#[test]
fn keyed_values_reach_the_follower() {
    let knot = |x: f32| Knot::new(Vec3::X * x).with_fov(x / 10.0).with_scale(Vec3::splat(x)).with_channel("fog", -x);
    let mut game = Game::new();
    let (_, camera) = game.follow(
        MotionPath::through([knot(4.0), knot(8.0)]),
        (Playback::at_speed(2.0), Projection::default(), PathChannels::default()),
    );
    game.step(1.0);
    let Projection::Perspective(lens) = game.get::<Projection>(camera) else { panic!() };
    near(lens.fov, 0.6, 1e-4);
    near_point(game.get::<Transform>(camera).scale, Vec3::splat(6.0), 1e-3);
    near(game.get::<PathChannels>(camera).get("fog").unwrap(), -6.0, 1e-3);
}

#[test]
fn a_dolly_never_jumps_at_a_crossing() {
    let eight = |t: f32| vec3(10.0 * t.sin(), 0.0, 5.0 * (2.0 * t).sin());
    let beside = |t: f32| eight(t) + (eight(t + 1e-3) - eight(t)).cross(Vec3::Y).normalize() * 0.2;
    let mut game = Game::new();
    let target = game.spawn(Transform::from_translation(beside(1.0)));
    let (_, dolly) =
        game.follow(MotionPath::through((0..64).map(|i| eight(i as f32 / 64.0 * TAU))).closed(), Dolly::new(target));
    for t in (0..3000).map(|step| 1.0 + step as f32 * 0.005) {
        game.edit::<Transform>(target).translation = beside(t);
        game.step(0.01);
        near_point(game.at(dolly), eight(t), 0.02);
    }
}

#[test]
fn a_dolly_damps_the_same_at_any_frame_rate_and_can_lead() {
    for frames in [1, 15, 120] {
        let mut game = Game::new();
        let target = game.spawn(Transform::from_xyz(0.0, 0.0, 3.0));
        let (path, dolly) = game.follow(
            along_x([-5.0, 20.0]).with_marker("m", Place::Distance(10.0)),
            Dolly::new(target).with_decay_rate(5.0),
        );
        game.step(0.0);
        game.edit::<Transform>(target).translation.x = 10.0;
        game.play(1.0, frames);
        near(game.at(dolly).x, 9.933, 1e-3);
        assert_eq!(game.news(), ["m"]);
        let lagging = game.spawn((FollowPath(path), Dolly::new(target).with_lead(-2.0)));
        game.step(0.1);
        near(game.at(lagging).x, 8.0, 1e-3);
    }
}
