//! One row of the timeline, and grips that drag along it.

use bevy_egui::egui::{
    Align2, Color32, CursorIcon, Painter, PointerButton, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, Vec2,
    WidgetInfo, WidgetType, pos2, vec2,
};

use super::axis::TimeAxis;
use crate::editor::panels::style::SMALL_FONT;
use crate::editor::session::state::Session;

/// More grips than this in one row could not be told apart, and each is a widget that costs time in every frame.
pub(super) const MAX_GRIPS: usize = 64;

/// The height of a row of marks, in points.
pub(super) const LANE_HEIGHT: f32 = 17.0;

/// The area in which a grip can be taken hold of, in points. It is a little larger than the marks.
const GRIP_SIZE: Vec2 = vec2(14.0, 14.0);

/// From the middle of a row's first line to its top, and from a mark to its name, in points.
const NAME_DROP: f32 = 8.5;
const MARK_NAME_OFFSET: Vec2 = vec2(8.0, 0.0);

/// A downward triangle, in points from its middle.
const FLAG: [Vec2; 3] = [vec2(-5.0, -5.0), vec2(5.0, -5.0), vec2(0.0, 5.0)];

pub(super) struct TimeStrip<'a> {
    pub ui: &'a Ui,
    pub axis: TimeAxis,
    /// The part that shows times.
    pub rect: Rect,
    pub painter: Painter,
    /// That part where no grip is.
    pub background: Response,
    /// Paints the part to its left.
    pub name_painter: Painter,
}

impl<'a> TimeStrip<'a> {
    /// Adds a row below the last. Its name must be unique.
    pub fn new(ui: &'a mut Ui, axis: TimeAxis, name: &str, height: f32, color: Color32) -> Self {
        let (_, whole) = ui.allocate_space(vec2(axis.x.max - ui.cursor().left(), height));
        let rect = axis.part_of(whole);
        let background = ui.interact(rect, ui.id().with(name), Sense::click_and_drag());
        background.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, format!("Row of {name}")));

        let (painter, name_painter) = (ui.painter_at(rect), ui.painter_at(whole.with_max_x(rect.left())));
        painter.rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
        name_painter.text(whole.left_top() + vec2(0.0, NAME_DROP), Align2::LEFT_CENTER, name, SMALL_FONT, color);
        Self { ui, axis, rect, painter, background, name_painter }
    }

    /// Moves the playhead, while the row is pressed where no grip is.
    pub fn scrub(&self, session: &mut Session) {
        let is_primary = self.ui.input(|input| input.pointer.primary_down()) || self.background.clicked();
        if let Some(pointer) = self.background.interact_pointer_pos().filter(|_| is_primary)
            && let Some(range) = session.playing_range()
        {
            session.scrub_to(range.clamp(self.axis.time_at(pointer.x)));
        }
    }

    /// The middle of the row at a time.
    pub fn at(&self, time: f64) -> Pos2 {
        pos2(self.axis.x_of(time), self.rect.center().y)
    }

    /// The time under the pointer, while it drags a widget.
    pub fn dragged_time(&self, widget: &Response) -> Option<f64> {
        let pointer = widget.interact_pointer_pos().filter(|_| widget.dragged_by(PointerButton::Primary))?;
        Some(self.axis.time_at(pointer.x))
    }

    /// Adds an unpainted widget to click and drag. Its name must be unique, and is what a screen reader says.
    pub fn grip(&self, name: &str, center: Pos2) -> Response {
        self.area(name, Rect::from_center_size(center, GRIP_SIZE)).on_hover_cursor(CursorIcon::ResizeHorizontal)
    }

    /// The same with any size. One that is dragged out of the row is still there, so the drag goes on.
    pub fn area(&self, name: &str, area: Rect) -> Response {
        let response =
            self.ui.interact(area.intersect(self.rect), self.background.id.with(name), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, name));
        response
    }

    pub fn paint_mark(&self, center: Pos2, outline: &[Vec2], color: Color32) {
        let corners = outline.iter().map(|&corner| center + corner).collect();
        self.painter.add(Shape::convex_polygon(corners, color, Stroke::NONE));
    }

    pub fn paint_note(&self, text: &str) {
        self.painter.text(
            self.rect.center(),
            Align2::CENTER_CENTER,
            text,
            SMALL_FONT,
            self.ui.visuals().weak_text_color(),
        );
    }

    /// Shows a labelled flag at each of some times. Returns the index of the one that the user drags or removes.
    pub fn flags<'b>(
        &self,
        kind: &str,
        flags: impl Iterator<Item = (f64, &'b str)>,
        color: Color32,
    ) -> Option<(usize, FlagEdit)> {
        let mut edit = None;
        for (index, (time, label)) in flags.enumerate().filter(|(_, (time, _))| self.axis.shows(*time)).take(MAX_GRIPS)
        {
            let center = self.at(time);
            self.paint_mark(center, &FLAG, color);
            self.painter.text(center + MARK_NAME_OFFSET, Align2::LEFT_CENTER, label, SMALL_FONT, color);

            let grip = self.grip(&format!("Time of {kind} {index}"), center);
            if is_removed_by_menu(&grip) {
                edit = Some((index, FlagEdit::Removed));
            } else if let Some(time) = self.dragged_time(&grip) {
                edit = Some((index, FlagEdit::Moved(time)));
            }
        }
        edit
    }
}

pub(super) enum FlagEdit {
    /// To this time.
    Moved(f64),
    Removed,
}

/// Gives a widget a context menu of one item, and returns whether that has been picked.
pub(super) fn is_removed_by_menu(widget: &Response) -> bool {
    let mut is_removed = false;
    widget.context_menu(|ui| is_removed = ui.button("Remove").clicked());
    is_removed
}
