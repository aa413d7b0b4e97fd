//! Text that can be read over any scene.

use bevy_egui::egui::{Align2, Color32, FontId, Painter, Pos2, Vec2, vec2};

// Sizes, in points.
const FONT_SIZE: f32 = 13.0;
const WRAP_WIDTH: f32 = 440.0;
const PADDING: Vec2 = vec2(3.0, 1.0);
const CORNER_RADIUS: f32 = 3.0;

const BACKGROUND: Color32 = Color32::from_black_alpha(225);

/// Paints text on a dark plate, with its `anchor` at a place.
pub(super) fn paint_label(painter: &Painter, at: Pos2, anchor: Align2, text: &str, color: Color32) {
    let galley = painter.layout(text.into(), FontId::proportional(FONT_SIZE), color, WRAP_WIDTH);
    let rect = anchor.anchor_size(at, galley.size());
    painter.rect_filled(rect.expand2(PADDING), CORNER_RADIUS, BACKGROUND);
    painter.galley(rect.min, galley, color);
}
