//! Where the viewport looks from, and the mapping between the screen and the world.
//!
//! Sizes on the screen are in egui's points, which are pixels before the display's scale factor.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use bevy::prelude::*;
use bevy_egui::egui::{self, Pos2};

/// Where the view starts if the game has no camera to copy. It looks at the origin.
const DEFAULT_POSITION: Vec3 = vec3(0.0, 12.0, 16.0);

/// The distance from there to the origin, in world units.
const DEFAULT_DISTANCE: f32 = 20.0;

/// Where the viewport is taken to be until it is first laid out, in points.
const DEFAULT_RECT: egui::Rect = egui::Rect::from_min_max(Pos2::ZERO, egui::pos2(800.0, 500.0));

/// The limits of the orbit's radius, in world units. Zooming multiplies it, so it would never leave zero or infinity.
const MIN_DISTANCE: f32 = 1e-3;
const MAX_DISTANCE: f32 = 1e7;

/// The least depth that is projected, as a share of the orbit's radius. Projection divides by the depth.
const NEAR_PLANE: f32 = 1e-3;

/// How far from the viewport's middle a projection may land, in points. It is far off any screen, and keeps huge
/// coordinates out of egui's shapes.
const MAX_SCREEN_OFFSET: f32 = 1e5;

/// How far a view with no perspective sees to either side of its focus, in world units. Bevy's 2D camera sees as far.
const PARALLEL_DEPTH: f32 = 1000.0;

/// An orthographic view of a large level sees this many orbit radii, if that is more.
const PARALLEL_DEPTH_IN_RADII: f32 = 4.0;

/// The picture is this many times as large as the points that are framed, so that their marks fit too.
const FRAMING_MARGIN: f32 = 1.25;

/// How fast a drag turns the view, in radians for each point: a half turn in some 630 points.
const TURN_PER_POINT: f32 = 0.005;

/// The steepest pitch, in radians. It is just short of a right angle, where yaw and roll cannot be told apart.
const MAX_PITCH: f32 = 1.56;

/// The share of its roll that the view keeps at each turn, so that it levels out after looking through a banked knot.
const ROLL_RETENTION: f32 = 0.9;

/// A lone point has no size to fit, so framing it shrinks the orbit's radius by this factor. Found by trial.
const LONE_POINT_ZOOM: f32 = 0.6;

/// The orbit's radius is at least this many of the grid's cells, and at most ten times as many.
const LEAST_GRID_CELLS: f32 = 5.0;

/// The side from which an orthographic view looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ViewSide {
    Top,
    Front,
    Right,
}

/// An orbit camera, and the part of the screen that shows what it sees.
#[derive(Clone, Debug)]
pub(crate) struct Viewpoint {
    pub position: Vec3,
    pub rotation: Quat,
    /// The orbit's radius: how far ahead the focus is. In a flat view it only sets the zoom.
    pub distance: f32,
    /// The vertical field of view, in radians.
    pub fov: f32,
    /// In a 2D game it looks along −Z with no perspective, and does not turn.
    pub is_flat: bool,
    /// The side that it looks from with no perspective, until it is turned.
    pub side: Option<ViewSide>,
    /// The height above which the scene is cut away.
    pub section: Option<f32>,
    pub grid_height: f32,
    /// Where it is on the screen.
    pub rect: egui::Rect,
}

impl Default for Viewpoint {
    fn default() -> Self {
        Self {
            position: DEFAULT_POSITION,
            rotation: Transform::from_translation(DEFAULT_POSITION).looking_at(Vec3::ZERO, Vec3::Y).rotation,
            distance: DEFAULT_DISTANCE,
            fov: FRAC_PI_4,
            is_flat: false,
            side: None,
            section: None,
            grid_height: 0.0,
            rect: DEFAULT_RECT,
        }
    }
}

impl Viewpoint {
    pub fn forward(&self) -> Vec3 {
        self.rotation * Vec3::NEG_Z
    }

    /// The point that it orbits.
    pub fn focus(&self) -> Vec3 {
        if self.is_flat { self.position } else { self.position + self.forward() * self.distance }
    }

    pub fn is_laid_out(&self) -> bool {
        self.rect != DEFAULT_RECT
    }

    /// Whether it has no perspective.
    pub fn is_parallel(&self) -> bool {
        self.is_flat || self.side.is_some()
    }

    /// How far a view with no perspective sees to either side of its focus.
    pub fn parallel_depth(&self) -> f32 {
        if self.is_flat { PARALLEL_DEPTH } else { PARALLEL_DEPTH.max(PARALLEL_DEPTH_IN_RADII * self.distance) }
    }

    /// A point of the plane at which the picture starts, and the normal that points into the picture. `None` if nothing is
    /// cut away. From the front or the side a level cut would open no room, so that cut is through the focus.
    pub fn section_plane(&self) -> Option<(Vec3, Vec3)> {
        let height = self.section.filter(|_| !self.is_flat)?;
        if matches!(self.side, Some(ViewSide::Front | ViewSide::Right)) {
            return Some((self.focus(), self.forward()));
        }
        (self.side.is_some() || self.position.y > height).then_some((Vec3::Y * height, Vec3::NEG_Y))
    }

    /// The part of the pointer's ray that is in the picture. `None` if all of it is cut away.
    pub fn visible_ray(&self, pointer: Pos2) -> Option<Ray3d> {
        let ray = self.ray(pointer);
        let Some((point, normal)) = self.section_plane() else { return Some(ray) };
        Some(Ray3d::new(self.pointer_on_plane(pointer, point, normal)?, ray.direction))
    }

    /// Looks at the focus from one side, with no perspective.
    pub fn look_from_side(&mut self, side: ViewSide) {
        let focus = self.focus();
        self.side = Some(side);
        self.rotation = match side {
            ViewSide::Top => Quat::from_rotation_x(-FRAC_PI_2),
            ViewSide::Front => Quat::IDENTITY,
            ViewSide::Right => Quat::from_rotation_y(FRAC_PI_2),
        };
        self.move_focus_to(focus);
    }

    /// Looks at the focus from above and in front, in perspective.
    pub fn look_obliquely(&mut self) {
        let focus = self.focus();
        (self.side, self.rotation) = (None, Self::default().rotation);
        self.move_focus_to(focus);
    }

    /// The distance between the grid's lines: the power of ten that leaves a few of them, or a few dozen, in view.
    pub fn grid_spacing(&self) -> f32 {
        10_f32.powi((self.distance / LEAST_GRID_CELLS).log10().floor() as i32)
    }

    /// How far ahead of the eye a point is, along the line of sight.
    pub fn depth_of(&self, point: Vec3) -> f32 {
        (point - self.position).dot(self.forward())
    }

    /// The size in the world of one point of the screen, at a place. It is negative behind the eye.
    pub fn units_per_point(&self, at: Vec3) -> f32 {
        let depth = if self.is_parallel() { self.distance } else { self.depth_of(at) };
        2.0 * depth * (self.fov / 2.0).tan() / self.rect.height()
    }

    /// Where a point is on the screen. `None` behind the eye, or far out of sight.
    pub fn project(&self, point: Vec3) -> Option<Pos2> {
        self.projector().project(point)
    }

    /// The same for many points.
    pub fn projector(&self) -> Projector {
        Projector {
            eye: self.position.into(),
            to_view: Mat3A::from_quat(self.rotation.inverse()),
            points_at_unit_depth: self.rect.height() / (2.0 * (self.fov / 2.0).tan()),
            fixed_depth: self.is_parallel().then_some(self.distance),
            near: NEAR_PLANE * self.distance,
            center: self.rect.center(),
        }
    }

    /// The ray into the world through a place on the screen.
    pub fn ray(&self, pointer: Pos2) -> Ray3d {
        let offset = (pointer - self.rect.center()) * self.units_per_point(self.focus());
        let through = self.focus() + self.rotation * vec3(offset.x, -offset.y, 0.0);
        let origin = if self.is_parallel() { through - self.forward() * self.parallel_depth() } else { self.position };
        Ray3d::new(origin, Dir3::new(through - origin).unwrap_or(Dir3::NEG_Z))
    }

    /// Where the pointer's ray meets the plane through `point`.
    pub fn pointer_on_plane(&self, pointer: Pos2, point: Vec3, normal: Vec3) -> Option<Vec3> {
        let ray = self.ray(pointer);
        let plane = InfinitePlane3d { normal: Dir3::new(normal).ok()? };
        ray.intersect_plane(point, plane).map(|distance| ray.get_point(distance))
    }

    /// Turns about the eye.
    pub fn look(&mut self, drag: egui::Vec2) {
        if self.is_flat {
            return;
        }
        // Straight down, yaw and roll are one, and the top view has neither.
        let is_from_top = self.side.take() == Some(ViewSide::Top);
        let (yaw, pitch, roll) =
            if is_from_top { (0.0, -MAX_PITCH, 0.0) } else { self.rotation.to_euler(EulerRot::YXZ) };
        let yaw = yaw - TURN_PER_POINT * drag.x;
        let pitch = (pitch - TURN_PER_POINT * drag.y).clamp(-MAX_PITCH, MAX_PITCH);
        self.rotation = Quat::from_euler(EulerRot::YXZ, yaw, pitch, ROLL_RETENTION * roll);
    }

    /// Turns about the focus. A flat view pans instead.
    pub fn orbit(&mut self, drag: egui::Vec2) {
        if self.is_flat {
            self.pan(drag);
            return;
        }
        let focus = self.focus();
        self.look(drag);
        self.move_focus_to(focus);
    }

    /// Moves sideways, so that what is at the focus follows the pointer.
    pub fn pan(&mut self, drag: egui::Vec2) {
        self.position += self.rotation * vec3(-drag.x, drag.y, 0.0) * self.units_per_point(self.focus());
    }

    /// Multiplies the distance to the focus. What is under the pointer stays there.
    pub fn zoom(&mut self, factor: f32, pointer: Pos2) {
        let (focus, old_distance) = (self.focus(), self.distance);
        let held = self.pointer_on_plane(pointer, focus, self.forward()).unwrap_or(focus);

        self.distance = (old_distance * factor).clamp(MIN_DISTANCE, MAX_DISTANCE);
        self.move_focus_to(focus + (held - focus) * (1.0 - self.distance / old_distance));
    }

    /// Moves by a share of the orbit's radius, along the view's own right, the world's up and the view's back.
    pub fn fly(&mut self, by: Vec3) {
        let in_world = if self.is_parallel() {
            self.rotation * vec3(by.x, by.y - by.z, 0.0)
        } else {
            self.rotation * by.with_y(0.0) + Vec3::Y * by.y
        };
        self.position += in_world * self.distance;
    }

    /// Jumps to a pose, unless that is not finite.
    pub fn look_from(&mut self, position: Vec3, rotation: Quat) {
        if position.is_finite() && rotation.is_finite() {
            (self.position, self.side) = (position, None);
            self.rotation = if self.is_flat { Quat::IDENTITY } else { rotation };
        }
    }

    /// Moves, without turning, so that some points fill an area of the screen.
    pub fn frame(&mut self, points: &[Vec3], area: egui::Rect) {
        let Some(&first) = points.first() else { return };
        let low = points.iter().copied().fold(first, Vec3::min);
        let high = points.iter().copied().fold(first, Vec3::max);
        let center = low.midpoint(high);

        // The area as it is one unit ahead of the eye.
        let (scale, shift) = (2.0 * (self.fov / 2.0).tan() / self.rect.height(), area.center() - self.rect.center());
        let half_area = 0.5 * scale * vec2(area.width(), area.height()) / FRAMING_MARGIN;
        let slant = if self.is_parallel() { Vec2::ZERO } else { scale * vec2(shift.x, -shift.y) };

        // For each point, how far back from the centre the eye must be to have it in the area.
        let offsets = points.iter().map(|&point| self.rotation.inverse() * (point - center));
        let needed = offsets
            .map(|offset| ((offset.xy() + slant * offset.z).abs() / half_area).max_element() + offset.z.max(0.0));
        let needed = needed.fold(0.0, f32::max);

        let distance = if needed > 0.0 { needed } else { self.distance * LONE_POINT_ZOOM };
        self.distance = distance.clamp(MIN_DISTANCE, MAX_DISTANCE);
        self.move_focus_to(center);
        self.pan(shift);
    }

    pub fn move_focus_to(&mut self, focus: Vec3) {
        self.position += focus - self.focus();
    }
}

/// A view's mapping from the world to the screen, with all that does not depend on the point worked out.
#[derive(Clone, Copy)]
pub(crate) struct Projector {
    eye: Vec3A,
    to_view: Mat3A,
    /// The size on the screen of one unit of the world, one unit ahead.
    points_at_unit_depth: f32,
    /// With no perspective, everything is as large as at this depth.
    fixed_depth: Option<f32>,
    near: f32,
    center: Pos2,
}

impl Projector {
    /// `None` behind the eye, or far out of sight.
    pub fn project(&self, point: Vec3) -> Option<Pos2> {
        let seen = self.to_view * (Vec3A::from(point) - self.eye);
        let depth = self.fixed_depth.unwrap_or(-seen.z);
        let offset = seen.xy() * (self.points_at_unit_depth / depth);

        let is_near_screen = offset.length_squared() < MAX_SCREEN_OFFSET * MAX_SCREEN_OFFSET;
        (depth > self.near && is_near_screen).then(|| self.center + egui::vec2(offset.x, -offset.y))
    }
}
