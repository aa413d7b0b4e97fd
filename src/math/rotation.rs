//! Rotation helpers in `f64`.

use bevy::math::{DMat3, DQuat, DVec3, DVec4, Quat, Vec3};

/// The rotation that points −Z along the unit vector `forward`, with +Y as near `up` as it can be.
pub(crate) fn looking(forward: DVec3, up: DVec3) -> DQuat {
    let right = forward.cross(up);
    let right = if right.length_squared() > 1e-24 { right.normalize() } else { forward.any_orthonormal_vector() };
    DQuat::from_mat3(&DMat3::from_cols(right, right.cross(forward), -forward))
}

/// The same in `f32`. Straight up or down there is no horizon, and the top of `otherwise` stands in.
pub(crate) fn aiming(forward: Vec3, up: Vec3, otherwise: Quat) -> Quat {
    let up = if forward.cross(up).length_squared() > 1e-10 { up } else { otherwise * Vec3::Y };
    looking(forward.as_dvec3().normalize(), up.as_dvec3()).as_quat()
}

/// Carries `normal` along as a unit tangent turns `from` one direction `to` another, without twist.
///
/// A reversal leaves it as it is, which turns the frame about it.
pub(crate) fn align(normal: DVec3, from: DVec3, to: DVec3) -> DVec3 {
    let halfway = from + to;
    let size = halfway.length_squared();
    let turned = if size > 1e-10 { normal - halfway * (2.0 * normal.dot(halfway) / size) } else { normal };
    turned.reject_from_normalized(to).normalize_or(to.any_orthonormal_vector())
}

/// `rotation`, negated if that brings it nearer to `neighbour` as a 4-vector.
pub(crate) fn matching_sign(rotation: DQuat, neighbour: DQuat) -> DQuat {
    if rotation.dot(neighbour) < 0.0 { -rotation } else { rotation }
}

/// The rotation vector of the shorter turn, in fixed axes.
///
/// A half turn picks its direction from the axis alone, so the quaternions' signs never matter.
pub(crate) fn shortest_turn(from: DQuat, to: DQuat) -> DVec3 {
    let turn = to * from.inverse();
    let (axis, sine) = turn.xyz().normalize_and_length();
    if sine == 0.0 {
        return DVec3::ZERO;
    }
    let side = if turn.w.abs() > 1e-7 { turn.w } else { axis[axis.abs().max_position()] };
    axis * side.signum() * 2.0 * sine.atan2(turn.w * side.signum())
}

/// The derivative of a quaternion that turns at `angular_velocity`, in fixed axes.
pub(crate) fn quaternion_rate(rotation: DQuat, angular_velocity: DVec3) -> DVec4 {
    DVec4::from(DQuat::from_vec4(angular_velocity.extend(0.0)) * rotation) * 0.5
}
