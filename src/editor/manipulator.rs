//! What can be taken hold of in the viewport, and what dragging it does.
//!
//! Bevy's transform gizmo moves one entity by the raw mouse. Knots are not entities, come in groups,
//! and live in a space that may be turned and stretched, so this works on them directly.

use std::f32::consts::TAU;

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_egui::egui::Pos2;

use super::edits;
use super::session::{Selection, Session};
use crate::path::{MotionPath, Place};
use crate::spline::Shape;

/// Sizes on the screen, in points.
pub(super) const ARROW: f32 = 70.0;
const RING: f32 = 46.0;
const DIRECTION: f32 = 95.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Grip {
    Knot(usize),
    Obstacle(usize),
    /// The handle behind the selected knot is 0, and the one ahead is 1.
    Handle(usize),
    Direction,
    Arrow(usize),
    Ring(usize),
}

pub(super) enum Drag {
    Box {
        from: Pos2,
    },
    /// Each frame starts again from the path as it was, so that snapping and rounding never build up.
    Grip {
        grip: Grip,
        from: Pos2,
        anchor: Vec3,
        original: Box<MotionPath>,
    },
    Orbit,
    Pan,
    Look,
}

impl Session {
    /// The middle of the selection, in the world.
    pub fn pivot(&self) -> Option<Vec3> {
        let (document, knots) = (self.document()?, &self.selection.knots);
        let pivot = match self.selection.obstacle {
            Some(obstacle) => document.space.transform_point3(edits::grip(&document.path.obstacles[obstacle])?),
            None => knots.iter().map(|&knot| document.knot_position(knot)).sum::<Vec3>() / knots.len() as f32,
        };
        pivot.is_finite().then_some(pivot)
    }

    /// The selected knot's handles or its direction, each with the place of its tip.
    pub fn tangent_grips(&self) -> Vec<(Grip, Vec3)> {
        let find = || {
            let (document, index) =
                (self.document().filter(|document| document.path.shape.interpolates())?, self.selection.only_knot()?);
            let (path, solved, at) = (&document.path, document.matching()?, document.knot_position(index));
            let knot = &path.knots[index];
            if path.shape == Shape::Bezier || knot.handle_in.or(knot.handle_out).is_some() {
                let tips =
                    edits::handles_of(path, solved, index).map(|handle| at + document.space.transform_vector3(handle));
                return Some(vec![(Grip::Handle(0), tips[0]), (Grip::Handle(1), tips[1])]);
            }
            let direction =
                knot.direction.unwrap_or_else(|| *solved.sample_at_time(solved.time_at(Place::Knot(index))).tangent);
            let direction =
                document.space.transform_vector3(direction).try_normalize().filter(|_| path.knots.len() > 1)?;
            Some(vec![(Grip::Direction, at + direction * DIRECTION * self.view.point_size(at))])
        };
        find().unwrap_or_default()
    }

    /// The arrows and rings round the selection, as lines on the screen.
    pub fn axis_grips(&self) -> Vec<(Grip, Vec<Pos2>)> {
        let Some(pivot) = self.pivot() else { return Vec::new() };
        let (size, view, mut grips) = (self.view.point_size(pivot), &self.view, Vec::new());
        let sight = (pivot - view.ray(view.project(pivot).unwrap_or_default()).origin).normalize_or_zero();
        for (index, axis) in Vec3::AXES.into_iter().enumerate() {
            let line = |points: &mut dyn Iterator<Item = Vec3>| {
                points.filter_map(|offset| view.project(pivot + offset * size)).collect::<Vec<_>>()
            };
            // Seen end on or edge on, a small move of the mouse would be a huge one in the world.
            if axis.dot(sight).abs() < 0.97 {
                grips.push((Grip::Arrow(index), line(&mut [14.0, ARROW].into_iter().map(|length| axis * length))));
            }
            if axis.dot(sight).abs() > 0.12 {
                let spoke = |step: u8| {
                    Quat::from_axis_angle(axis, f32::from(step) / 48.0 * TAU) * axis.any_orthonormal_vector() * RING
                };
                grips.push((Grip::Ring(index), line(&mut (0..=48).map(spoke))));
            }
        }
        grips
    }

    /// What is under the pointer, and where that is in the world. Points come before lines.
    pub fn grip_at(&self, pointer: Pos2) -> Option<(Grip, Vec3)> {
        let document = self.document()?;
        let knots = (0..document.path.knots.len()).map(|knot| (Grip::Knot(knot), document.knot_position(knot)));
        let obstacles = document.path.obstacles.iter().enumerate();
        let obstacles = obstacles.filter_map(|(index, obstacle)| {
            Some((Grip::Obstacle(index), document.space.transform_point3(edits::grip(obstacle)?)))
        });
        let points = knots
            .chain(obstacles)
            .chain(self.tangent_grips())
            .filter_map(|found| Some((self.view.project(found.1)?.distance(pointer), found)));
        let nearest = |a: &(f32, (Grip, Vec3)), b: &(f32, (Grip, Vec3))| a.0.total_cmp(&b.0);
        let point = points.filter(|found| found.0 < 10.0).min_by(nearest);
        let lines = self.axis_grips().into_iter().filter_map(|(grip, line)| {
            let bias = if matches!(grip, Grip::Ring(_)) { 2.0 } else { 0.0 };
            Some((distance_to(&line, pointer)?.0 + bias, (grip, self.pivot()?)))
        });
        point.or_else(|| lines.filter(|found| found.0 < 7.0).min_by(nearest)).map(|found| found.1)
    }

    pub fn select(&mut self, grip: Grip, toggles: bool) {
        match grip {
            Grip::Knot(knot) if toggles && self.selection.knots.remove(&knot) => (),
            Grip::Knot(knot) if toggles => {
                self.selection = Selection::of_knots(self.selection.knots.iter().copied().chain([knot]))
            }
            Grip::Knot(knot) => self.selection = Selection::of_knots([knot]),
            Grip::Obstacle(obstacle) => self.selection = Selection::of_obstacle(obstacle),
            _ => (),
        }
    }

    /// Carries on a drag of a grip, to where the pointer is now.
    pub fn pull(&mut self, pointer: Pos2, snaps: bool) -> Option<()> {
        let Some(Drag::Grip { grip, from, anchor, original }) = &self.drag else { return None };
        let (view, anchor, mut path) = (&self.view, *anchor, MotionPath::clone(original));
        let document = &mut self.documents[self.current?];
        let travel =
            |normal: Vec3| Some([view.on_plane(*from, anchor, normal)?, view.on_plane(pointer, anchor, normal)?]);
        let snap = |value: f32, step: f32| if snaps && step > 0.0 { (value / step).round() * step } else { value };
        let snapped = |shift: Vec3| (anchor + shift).map(|value| snap(value, self.preferences.grid)) - anchor;
        let (to_local, free) = (document.space.inverse(), || travel(view.forward()).map(|[start, now]| now - start));
        let change = match *grip {
            Grip::Knot(_) | Grip::Obstacle(_) => {
                Affine3A::from_translation(if snaps { snapped(free()?) } else { free()? })
            }
            Grip::Arrow(index) => {
                let axis = Vec3::AXES[index];
                let [start, now] = travel(view.forward().reject_from_normalized(axis))?;
                Affine3A::from_translation(snapped(now - start) * axis)
            }
            Grip::Ring(index) => {
                let [start, now] = travel(Vec3::AXES[index])?.map(|point| point - anchor);
                let angle = snap(start.cross(now)[index].atan2(start.dot(now)), self.preferences.angle_step);
                // Turning a lone knot would do nothing unless it had a rotation, so it gets the one that it shows.
                if let Some((knot, solved)) = self.selection.only_knot().zip(document.matching()) {
                    let shown = solved.pose_at_time(solved.time_at(Place::Knot(knot))).rotation;
                    path.knots[knot].rotation.get_or_insert(shown);
                    if let Some(Drag::Grip { original, .. }) = &mut self.drag {
                        original.knots[knot].rotation = path.knots[knot].rotation;
                    }
                }
                Affine3A::from_translation(anchor)
                    * Affine3A::from_axis_angle(Vec3::AXES[index], angle)
                    * Affine3A::from_translation(-anchor)
            }
            Grip::Handle(_) | Grip::Direction => {
                let (index, solved) = (self.selection.only_knot()?, document.matching()?);
                let [behind, ahead] = edits::handles_of(&path, solved, index);
                let (offset, knot) = (
                    to_local.transform_point3(anchor + snapped(free()?)) - path.knots[index].position,
                    &mut path.knots[index],
                );
                if let Grip::Handle(side) = *grip {
                    (knot.handle_in, knot.handle_out, knot.velocity) = (Some(behind), Some(ahead), None);
                    if side == 0 { knot.move_handle_in(offset) } else { knot.move_handle_out(offset) }
                } else {
                    (knot.direction, knot.velocity) = (Some(offset.try_normalize()?), None);
                }
                document.path = path;
                return Some(());
            }
        };
        let local = Some(to_local * change * document.space).filter(Affine3A::is_finite)?;
        edits::transform_knots(&mut path, &self.selection.knots, local);
        self.selection
            .obstacle
            .and_then(|obstacle| path.obstacles.get_mut(obstacle))
            .into_iter()
            .for_each(|obstacle| edits::transform_obstacle(obstacle, local));
        document.path = path;
        Some(())
    }
}

/// How far a point is from a line on the screen, and how far along the line that is, in its points.
pub(super) fn distance_to(line: &[Pos2], point: Pos2) -> Option<(f32, f32)> {
    let to_segment = |(index, pair): (usize, &[Pos2])| {
        let along = pair[1] - pair[0];
        let share = ((point - pair[0]).dot(along) / along.length_sq().max(1e-6)).clamp(0.0, 1.0);
        ((pair[0] + along * share).distance(point), index as f32 + share)
    };
    line.windows(2).enumerate().map(to_segment).min_by(|a, b| a.0.total_cmp(&b.0))
}
