//! What dragging a grip does to the path.
//!
//! Bevy's transform gizmo moves one entity by the raw mouse. Knots are not entities, come in groups,
//! and live in a space that may be turned and stretched, so this works on them directly.

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_egui::egui::Pos2;

use crate::editor::document::edits;
use crate::editor::document::path_document::PathDocument;
use crate::editor::session::drag::{Drag, Grip, GripDrag};
use crate::editor::session::preferences::Preferences;
use crate::editor::session::selection::Selection;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::Viewpoint;
use crate::path::{MotionPath, Place};

/// A larger selection moves as one, since sliding each knot would hold up the frame, and bend the whole out of shape.
const MAX_SLIDING_KNOTS: usize = 16;

/// The sine of the least angle, 20°, at which a level plane is seen well enough to drag in.
const MIN_LEVEL_DRAG_SINE: f32 = 0.34;

/// Carries on the drag of a grip, to where the pointer is. Where that has no meaning, the path stays as it is.
pub(super) fn drag_grip(session: &mut Session, pointer: Pos2, snaps: bool) {
    let Some(Drag::Grip(drag)) = &mut session.drag else { return };
    let Some(current) = session.current else { return };

    let gesture = DragGesture {
        view: &session.view,
        preferences: &session.preferences,
        snaps,
        anchor: drag.anchor,
        from: drag.from,
        to: pointer,
    };
    if let Some(point) = session.selection.aim {
        let moved = gesture.translation_of(drag.grip).map(|shift| shift.transform_point3(drag.anchor));
        moved.into_iter().for_each(|position| session.set_aim_point(point, Some(position)));
        return;
    }

    let document = &mut session.documents[current];
    let Some(path) = dragged_path(drag, &gesture, document, &session.selection) else { return };
    let previous = std::mem::replace(&mut *document.path, path);

    let chosen = &session.selection.knots;
    let moves_knots = matches!(drag.grip, Grip::Knot(_) | Grip::Arrow(_) | Grip::Ring(_));
    if let Some(room) = drag.room.as_ref().filter(|_| moves_knots && chosen.len() <= MAX_SLIDING_KNOTS) {
        let to_world = document.to_world;
        edits::move_knots(document, chosen.iter().copied(), |knot, target| {
            Some(room.drag(to_world.transform_point3(previous.knots.get(knot)?.position), target))
        });
    }
}

fn dragged_path(
    drag: &mut GripDrag,
    gesture: &DragGesture,
    document: &PathDocument,
    selection: &Selection,
) -> Option<MotionPath> {
    let in_world = match drag.grip {
        Grip::Knot(_) | Grip::Obstacle(_) | Grip::Aim(_) | Grip::Arrow(_) => gesture.translation_of(drag.grip)?,
        Grip::Ring(axis) => {
            let rotation = gesture.rotation_about(axis)?;
            key_lone_knot_rotation(&mut drag.original, document, selection);
            rotation
        }
        Grip::HandleIn | Grip::HandleOut | Grip::Direction => {
            return with_tangent_at(drag, document, selection.only_knot()?, gesture.tangent_tip()?);
        }
    };

    let local = document.to_world.inverse() * in_world * document.to_world;
    local.is_finite().then(|| with_selection_transformed(&drag.original, selection, local))
}

/// Turning a lone knot would do nothing unless it had a rotation, so it gets the one that it shows.
fn key_lone_knot_rotation(path: &mut MotionPath, document: &PathDocument, selection: &Selection) {
    if let Some(knot) = selection.only_knot()
        && let Some(solved) = document.matching_solution()
        && path.knots[knot].rotation.is_none()
    {
        let shown = solved.pose_at_time(solved.time_at(Place::Knot(knot))).rotation;
        edits::set_rotation(path, knot, Some(shown));
    }
}

fn with_selection_transformed(original: &MotionPath, selection: &Selection, transform: Affine3A) -> MotionPath {
    let mut path = original.clone();
    edits::transform_knots(&mut path, &selection.knots, transform);
    if let Some(obstacle) = selection.obstacle.and_then(|index| path.obstacles.get_mut(index)) {
        edits::transform_obstacle(obstacle, transform);
    }
    path
}

/// The path with a knot's dragged handle or direction pointing to `tip`, which is in the world.
fn with_tangent_at(drag: &GripDrag, document: &PathDocument, index: usize, tip: Vec3) -> Option<MotionPath> {
    let handles = edits::handles_of(&drag.original, document.matching_solution()?, index);
    let mut path = MotionPath::clone(&drag.original);
    let knot = &mut path.knots[index];
    let offset = document.point_to_local(tip) - knot.position;

    // A velocity sets the tangent too, and would fight the drag.
    knot.velocity = None;
    if drag.grip == Grip::Direction {
        knot.direction = Some(offset.try_normalize()?);
        return Some(path);
    }

    knot.handle_in = Some(handles.behind);
    knot.handle_out = Some(handles.ahead);
    if drag.grip == Grip::HandleIn {
        knot.move_handle_in(offset);
    } else {
        knot.move_handle_out(offset);
    }
    Some(path)
}

/// The pointer's move since the press, read as a move in the world. Each reading follows the pointer on a plane through
/// the anchor, and is `None` if the pointer misses that plane.
struct DragGesture<'a> {
    view: &'a Viewpoint,
    preferences: &'a Preferences,
    snaps: bool,
    anchor: Vec3,
    from: Pos2,
    to: Pos2,
}

impl DragGesture<'_> {
    fn translation_of(&self, grip: Grip) -> Option<Affine3A> {
        if let Grip::Arrow(axis) = grip { self.translation_along(axis) } else { self.free_translation() }
    }

    /// Seen from above, a thing keeps its height. Seen from the side, it keeps its depth.
    fn free_translation(&self) -> Option<Affine3A> {
        let is_from_above = self.view.ray(self.from).direction.y.abs() > MIN_LEVEL_DRAG_SINE;
        let shift = self.shift_on_plane(if is_from_above { Vec3::Y } else { self.view.forward() })?;
        Some(Affine3A::from_translation(if self.snaps { self.snap_shift(shift) } else { shift }))
    }

    fn translation_along(&self, axis_index: usize) -> Option<Affine3A> {
        let axis = Vec3::AXES[axis_index];
        // Of the planes that hold the axis, this one faces the view most squarely.
        let shift = self.shift_on_plane(self.view.forward().reject_from_normalized(axis))?;
        Some(Affine3A::from_translation(self.snap_shift(shift) * axis))
    }

    fn rotation_about(&self, axis_index: usize) -> Option<Affine3A> {
        let axis = Vec3::AXES[axis_index];
        let start = self.view.pointer_on_plane(self.from, self.anchor, axis)? - self.anchor;
        let end = self.view.pointer_on_plane(self.to, self.anchor, axis)? - self.anchor;

        let angle = start.cross(end)[axis_index].atan2(start.dot(end));
        let rotation = Affine3A::from_axis_angle(axis, self.snap(angle, self.preferences.angle_step));
        Some(Affine3A::from_translation(self.anchor) * rotation * Affine3A::from_translation(-self.anchor))
    }

    fn tangent_tip(&self) -> Option<Vec3> {
        let shift = self.shift_on_plane(self.view.forward())?;
        Some(self.anchor + self.snap_shift(shift))
    }

    fn shift_on_plane(&self, normal: Vec3) -> Option<Vec3> {
        let start = self.view.pointer_on_plane(self.from, self.anchor, normal)?;
        let end = self.view.pointer_on_plane(self.to, self.anchor, normal)?;
        Some(end - start)
    }

    /// Adjusts a shift so that it takes the anchor to a point of the grid.
    fn snap_shift(&self, shift: Vec3) -> Vec3 {
        (self.anchor + shift).map(|value| self.snap(value, self.preferences.grid_step)) - self.anchor
    }

    fn snap(&self, value: f32, step: f32) -> f32 {
        if self.snaps && step > 0.0 { (value / step).round() * step } else { value }
    }
}
