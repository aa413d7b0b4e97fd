//! A framing's subjects in one instant, and the zoom at which they fit.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::setup::CameraSetup;
use crate::camerawork::optics::WIDEST_HALF_ANGLE;
use crate::camerawork::target::{Subject, Target};

/// The least share of the screen between a fitted subject and its edge, so that nothing seems to touch it.
const EDGE_MARGIN: f32 = 0.02;

/// The least room, as a share of the screen, for a screen position that lies within `EDGE_MARGIN` of the edge.
const LEAST_ROOM: f32 = 0.01;

/// Fixed-point iterations for an off-centre subject, where the zoom changes the camera's rotation and that changes the
/// subject's size. Each leaves at most half of the error at a 90° field of view, and a tenth at 45°.
const FITTING_ROUNDS: usize = 6;

#[derive(Clone, Copy)]
struct GroupMember {
    position: Vec3,
    radius: f32,
    weight: f32,
}

/// The located subjects of a framing, like Cinemachine's target group. It is reused, so a frame allocates nothing.
#[derive(Clone, Default)]
pub(crate) struct Group {
    members: Vec<GroupMember>,
    /// The weighted mean of their positions.
    pub center: Vec3,
}

impl Group {
    /// Finds the subjects. `None` if none is there, or none has any weight.
    pub fn gather(&mut self, subjects: &[Subject], locate: impl Fn(&Target) -> Option<Affine3A>) -> Option<&Self> {
        let found = subjects.iter().filter_map(|&Subject { ref target, offset, radius, weight }| {
            Some(GroupMember { position: locate(target)?.transform_point3(offset), radius, weight })
        });
        self.members.clear();
        self.members.extend(found.filter(|member| member.weight > 0.0 && member.position.is_finite()));

        let heaviest = self.members.iter().map(|member| member.weight).reduce(f32::max)?;
        let total: f32 = self.members.iter().map(|member| member.weight).sum();
        self.center = self.members.iter().map(|member| member.position * (member.weight / total)).sum();

        // A light member shrinks into the centre, so that it leaves the frame smoothly as its weight goes.
        for member in &mut self.members {
            let presence = (member.weight / heaviest.min(1.0)).min(1.0);
            (member.position, member.radius) = (self.center.lerp(member.position, presence), member.radius * presence);
        }
        self.center.is_finite().then_some(self)
    }

    /// A group of equal members, each with a centre and a radius.
    pub fn of_balls(balls: impl IntoIterator<Item = (Vec3, f32)>) -> Self {
        let members =
            Vec::from_iter(balls.into_iter().map(|(position, radius)| GroupMember { position, radius, weight: 1.0 }));
        Self { center: members.iter().map(|own| own.position).sum::<Vec3>() / members.len() as f32, members }
    }

    /// Each member's centre and radius.
    pub fn balls(&self) -> impl Iterator<Item = (Vec3, f32)> {
        self.members.iter().map(|member| (member.position, member.radius))
    }

    /// The least spread at which all members are on the screen and within a box of this `size`, centred on `anchor`.
    pub fn fitting_spread(&self, setup: &CameraSetup, anchor: Vec3, screen: Vec2, size: f32) -> f32 {
        // The picture plane's Y is up, and the screen's is down.
        let from_bottom_left = vec2(screen.x, 1.0 - screen.y);
        let [room_below, room_above] = [from_bottom_left, 1.0 - from_bottom_left].map(|to_edge| {
            (to_edge - EDGE_MARGIN).max(Vec2::splat(LEAST_ROOM)).min(Vec2::splat(0.5 * size))
                * setup.optics.window.size()
        });

        let is_on_axis = setup.optics.is_orthographic || setup.optics.on_plane(screen) == Vec2::ZERO;
        let rounds = if is_on_axis { 1 } else { FITTING_ROUNDS };
        (0..rounds).fold(0.0, |spread: f32, _| {
            let pose = setup.with_spread(spread.min(WIDEST_HALF_ANGLE.tan())).holding(anchor, screen);
            let outline = |position: Vec3, radius: f32| {
                outline_of(pose.inverse_transform_point(position).into(), radius, setup.optics.is_orthographic)
            };

            let [held, _] = outline(anchor, 0.0);
            let needs = self.members.iter().map(|member| {
                let [low, high] = outline(member.position, member.radius);
                ((held - low) / room_below).max((high - held) / room_above).max_element()
            });
            needs.fold(0.0, f32::max)
        })
    }
}

/// The corners of the box round a ball's image on the picture plane. The ball is in the camera's space.
fn outline_of(center: Vec3, radius: f32, is_orthographic: bool) -> [Vec2; 2] {
    if is_orthographic {
        return [center.xy() - radius, center.xy() + radius];
    }

    // Seen along the other axis, the planes that touch the ball are the tangents from the eye to a circle.
    let tangent = |across: f32, side: f32| {
        let half_angle = (radius / across.hypot(center.z)).min(1.0).asin();
        (across.atan2(-center.z) + side * half_angle).clamp(-WIDEST_HALF_ANGLE, WIDEST_HALF_ANGLE).tan()
    };
    [-1.0, 1.0].map(|side| center.xy().map(|across| tangent(across, side)))
}
