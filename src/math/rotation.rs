//! Rotation helpers, most of them in `f64`.

use std::f32::consts::{PI, TAU};

use bevy::math::{DMat3, DQuat, DVec3, DVec4, Quat, Vec3, Vec3Swizzles};

/// Unit `f64` vectors are parallel when their cross product's squared length is under this.
///
/// That is an angle of 1e-12 radians. Rounding is about 1e-16, so a longer cross product still has a direction.
const PARALLEL_SINE_SQUARED: f64 = 1e-24;

/// The same for `f32` vectors: 1e-5 radians, where rounding is about 1e-7.
const PARALLEL_SINE_SQUARED_F32: f32 = 1e-10;

/// Unit tangents are opposite when their sum's squared length is under this.
///
/// That is within 1e-5 radians of a reversal. Tangents may have been stored in `f32`, so the direction
/// of a much shorter sum is rounding noise.
const REVERSAL_SUM_SQUARED: f64 = 1e-10;

/// A rotation is a half turn when its quaternion's `w`, the cosine of half its angle, is within this of zero.
///
/// A half turn made in `f32` has a `w` of about 4e-8, whose sign means nothing.
const HALF_TURN_COSINE: f64 = 1e-7;

/// A forward axis whose Z is above this, which is within 0.8° of +Z, is taken to point straight backwards.
///
/// So near half a turn, the axis of the shortest rotation to −Z is all but arbitrary.
const BACKWARDS_COSINE: f32 = 0.9999;

/// The rotation that points −Z along the unit vector `forward`, with +Y as near `up` as it can be.
pub(crate) fn look_rotation(forward: DVec3, up: DVec3) -> DQuat {
    let across = forward.cross(up);
    let has_horizon = across.length_squared() > PARALLEL_SINE_SQUARED;
    let right = if has_horizon { across.normalize() } else { forward.any_orthonormal_vector() };

    DQuat::from_mat3(&DMat3::from_cols(right, right.cross(forward), -forward))
}

/// [`look_rotation`] in `f32`. Straight up or down there is no horizon, and the +Y of `otherwise` stands in for `up`.
pub(crate) fn look_rotation_or(forward: Vec3, up: Vec3, otherwise: Quat) -> Quat {
    let has_horizon = forward.cross(up).length_squared() > PARALLEL_SINE_SQUARED_F32;
    let up = if has_horizon { up } else { otherwise * Vec3::Y };

    look_rotation(forward.as_dvec3().normalize(), up.as_dvec3()).as_quat()
}

/// Turns a model's `front` to −Z, or a sprite's to +X.
pub(crate) fn model_rotation(front: Vec3, is_2d: bool) -> Quat {
    // An inspector sets a `Dir3` one coordinate at a time.
    let Some(front) = front.try_normalize() else { return Quat::IDENTITY };
    if is_2d {
        turn_about_z(front).unwrap_or_default().inverse()
    } else if front.z > BACKWARDS_COSINE {
        // Half a turn could be about any axis, and only this one keeps the model upright.
        Quat::from_rotation_y(PI)
    } else {
        Quat::from_rotation_arc(front, Vec3::NEG_Z)
    }
}

/// The turn about Z that points +X along a direction, as seen from above the XY plane.
pub(crate) fn turn_about_z(direction: Vec3) -> Option<Quat> {
    direction.xy().try_normalize().map(|direction| Quat::from_rotation_z(direction.to_angle()))
}

/// Carries `normal` along as a unit tangent turns `from` one direction `to` another, without twist.
///
/// This is one step of a rotation-minimising frame (parallel transport), by reflection. The least
/// rotation between the tangents is a reflection along `from`, then one along `from + to`. The first
/// does nothing to a normal, so only the second is made.
///
/// A reversal leaves the normal as it is, which turns the frame about it.
pub(crate) fn transport_normal(normal: DVec3, from: DVec3, to: DVec3) -> DVec3 {
    let bisector = from + to;
    let length_squared = bisector.length_squared();
    let reflected = if length_squared > REVERSAL_SUM_SQUARED {
        normal - bisector * (2.0 * normal.dot(bisector) / length_squared)
    } else {
        normal
    };

    // Rounding would otherwise build up over many steps.
    reflected.reject_from_normalized(to).normalize_or(to.any_orthonormal_vector())
}

/// `rotation`, negated if that brings it nearer to `neighbour` as a 4-vector. Both signs are the same rotation.
pub(crate) fn matching_sign(rotation: DQuat, neighbour: DQuat) -> DQuat {
    if rotation.dot(neighbour) < 0.0 { -rotation } else { rotation }
}

/// The rotation vector (axis times angle) of the shorter turn, in fixed axes.
///
/// A half turn picks its direction from the axis alone, so the quaternions' signs never matter.
pub(crate) fn shortest_turn(from: DQuat, to: DQuat) -> DVec3 {
    if from == to {
        return DVec3::ZERO;
    }
    let turn = to * from.inverse();
    let (axis, sine) = turn.xyz().normalize_and_length();
    if sine == 0.0 {
        return DVec3::ZERO;
    }

    // Of the two quaternions for this turn, the one with a positive `w` goes the shorter way.
    let deciding = if turn.w.abs() > HALF_TURN_COSINE { turn.w } else { axis[axis.abs().max_position()] };
    let sign = deciding.signum();
    axis * sign * 2.0 * sine.atan2(turn.w * sign)
}

/// Adds whole turns to a rotation vector to bring it nearest the `last`, as in phase unwrapping.
///
/// The shortest turn changes sides as it passes half a turn, which would flip what turns round.
pub(crate) fn unwrap_turn(turn: Vec3, last: Vec3) -> Vec3 {
    let axis = turn.normalize_or(last.normalize_or_zero());
    turn + axis * (TAU * ((last - turn).dot(axis) / TAU).round())
}

/// The derivative of a quaternion that turns at `angular_velocity`, in fixed axes: `q′ = ω·q / 2`.
pub(crate) fn quaternion_rate(rotation: DQuat, angular_velocity: DVec3) -> DVec4 {
    DVec4::from(DQuat::from_vec4(angular_velocity.extend(0.0)) * rotation) * 0.5
}
