//! What the pointer is dragging in the viewport.

use bevy::prelude::Vec3;
use bevy_egui::egui::Pos2;

use super::selection::AimPoint;
use crate::editor::document::room::Room;
use crate::path::MotionPath;

/// Something in the viewport that can be dragged. "Handle" is kept for a Bézier handle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Grip {
    Knot(usize),
    Obstacle(usize),
    Aim(AimPoint),
    /// The handle behind the selected knot.
    HandleIn,
    /// The handle ahead of the selected knot.
    HandleOut,
    /// The selected knot's direction.
    Direction,
    /// Moves the selection along the world's X, Y or Z axis: 0, 1 or 2.
    Arrow(usize),
    /// Turns the selection about that axis.
    Ring(usize),
}

pub(crate) enum Drag {
    /// A box that selects the knots in it.
    Box {
        from: Pos2,
    },
    Grip(GripDrag),
    Orbit,
    Pan,
    Look,
}

pub(crate) struct GripDrag {
    pub grip: Grip,
    /// Where the button was pressed.
    pub from: Pos2,
    /// Where the grip was then, in the world.
    pub anchor: Vec3,
    /// The path as it was then. Each frame starts again from it, so that snapping and rounding never build up.
    pub original: Box<MotionPath>,
    /// Where its knots may go. `None` lets them go anywhere.
    pub room: Option<Room>,
}
