//! The editor's own viewpoint.

use bevy::prelude::*;
use bevy_egui::egui::{self, Pos2};

#[derive(Clone, Debug)]
pub(super) struct View {
    pub position: Vec3,
    pub rotation: Quat,
    /// How far ahead the point is that it orbits.
    pub distance: f32,
    pub fov: f32,
    /// In a 2D game it looks along −Z with no perspective, and does not turn.
    pub is_flat: bool,
    /// Where it is on the screen.
    pub rect: egui::Rect,
}

impl Default for View {
    fn default() -> Self {
        let Transform { translation, rotation, .. } =
            Transform::from_xyz(0.0, 12.0, 16.0).looking_at(Vec3::ZERO, Vec3::Y);
        let rect = egui::Rect::from_min_size(Pos2::ZERO, egui::vec2(800.0, 500.0));
        Self { position: translation, rotation, distance: 20.0, fov: std::f32::consts::FRAC_PI_4, is_flat: false, rect }
    }
}

impl View {
    pub fn forward(&self) -> Vec3 {
        self.rotation * Vec3::NEG_Z
    }

    /// The point that it orbits.
    pub fn focus(&self) -> Vec3 {
        if self.is_flat { self.position } else { self.position + self.forward() * self.distance }
    }

    /// The size in the world of one point of the screen, at a place.
    pub fn point_size(&self, at: Vec3) -> f32 {
        let depth = if self.is_flat { self.distance } else { (at - self.position).dot(self.forward()) };
        2.0 * depth * (self.fov / 2.0).tan() / self.rect.height()
    }

    /// `None` behind the eye.
    pub fn project(&self, point: Vec3) -> Option<Pos2> {
        let size = self.point_size(point);
        let offset = (self.rotation.inverse() * (point - self.position)).xy() / size;
        (size > 1e-3 * self.point_size(self.focus()) && offset.length() < 1e5)
            .then(|| self.rect.center() + egui::vec2(offset.x, -offset.y))
    }

    pub fn ray(&self, pointer: Pos2) -> Ray3d {
        let offset = (pointer - self.rect.center()) * self.point_size(self.focus());
        let through = self.focus() + self.rotation * vec3(offset.x, -offset.y, 0.0);
        let origin = if self.is_flat { through + Vec3::Z * 1000.0 } else { self.position };
        Ray3d::new(origin, Dir3::new(through - origin).unwrap_or(Dir3::NEG_Z))
    }

    /// Where the pointer's ray meets a plane.
    pub fn on_plane(&self, pointer: Pos2, point: Vec3, normal: Vec3) -> Option<Vec3> {
        let ray = self.ray(pointer);
        ray.intersect_plane(point, InfinitePlane3d { normal: Dir3::new(normal).ok()? })
            .map(|distance| ray.get_point(distance))
    }

    /// Turns about the eye.
    pub fn look(&mut self, drag: egui::Vec2) {
        let (yaw, pitch, roll) = self.rotation.to_euler(EulerRot::YXZ);
        if !self.is_flat {
            self.rotation = Quat::from_euler(
                EulerRot::YXZ,
                yaw - 0.005 * drag.x,
                (pitch - 0.005 * drag.y).clamp(-1.56, 1.56),
                0.9 * roll,
            );
        }
    }

    pub fn orbit(&mut self, drag: egui::Vec2) {
        if self.is_flat {
            return self.pan(drag);
        }
        let focus = self.focus();
        self.look(drag);
        self.position += focus - self.focus();
    }

    pub fn pan(&mut self, drag: egui::Vec2) {
        self.position += self.rotation * vec3(-drag.x, drag.y, 0.0) * self.point_size(self.focus());
    }

    pub fn zoom(&mut self, factor: f32) {
        let focus = self.focus();
        self.distance = (self.distance * factor).clamp(1e-3, 1e7);
        self.position += focus - self.focus();
    }

    /// Moves by a share of the orbit's radius, along the view's own right, the world's up and the view's back.
    pub fn fly(&mut self, by: Vec3) {
        let by =
            if self.is_flat { vec3(by.x, by.y - by.z, 0.0) } else { self.rotation * by.with_y(0.0) + Vec3::Y * by.y };
        self.position += by * self.distance;
    }

    pub fn look_from(&mut self, position: Vec3, rotation: Quat) {
        if position.is_finite() && rotation.is_finite() {
            (self.position, self.rotation) = (position, if self.is_flat { Quat::IDENTITY } else { rotation });
        }
    }

    pub fn frame(&mut self, points: &[Vec3]) {
        let Some(&first) = points.first() else { return };
        let (low, high) = points.iter().fold((first, first), |(low, high), &point| (low.min(point), high.max(point)));
        let radius = points.iter().map(|point| point.distance(low.midpoint(high))).fold(0.0, f32::max);
        self.distance =
            if radius > 0.0 { radius / (self.fov / 2.0).tan() } else { self.distance * 0.6 }.clamp(1e-3, 1e7);
        self.position += low.midpoint(high) - self.focus();
    }
}
