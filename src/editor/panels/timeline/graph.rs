//! A row of the timeline that has a scale of values.

use bevy_egui::egui::{Align2, Color32, Pos2, Stroke, Ui, pos2, vec2};

use super::axis::TimeAxis;
use super::ruler::nice_step;
use super::strip::{LANE_HEIGHT, TimeStrip};
use crate::editor::panels::style::SMALL_FONT;

// Sizes, in points. The margin keeps the top and the bottom number whole.
const MARGIN: f32 = 7.0;
const NUMBER_INDENT: f32 = 4.0;
const LEAST_LINE_SPACING: f32 = 26.0;
const CURVE_WIDTH: f32 = 1.5;
const SCALE_LINE: Stroke = Stroke { width: 1.0, color: Color32::from_gray(48) };

/// How many points of the screen there are to a sample of a curve.
pub(super) const SAMPLE_SPACING: f32 = 3.0;

/// The least span of a scale, as a share of its values, so that rounding is not blown up into wiggles.
const LEAST_RELATIVE_SPAN: f64 = 0.05;

/// A reading has one decimal more than its scale's lines, and at least this many.
const LEAST_READING_DECIMALS: usize = 2;

/// The values at the bottom and the top of a graph. Both are on lines of its scale.
#[derive(Clone, Copy)]
pub(super) struct ValueScale {
    low: f64,
    high: f64,
    step: f64,
}

impl ValueScale {
    /// The least that holds two values, with lines at round numbers that have room in a row of this height.
    pub fn holding(low: f32, high: f32, least_span: f32, height: f32) -> Self {
        let [low, high] = if (low + high).is_finite() && low <= high { [low, high].map(f64::from) } else { [0.0; 2] };
        let span = (high - low).max(least_span.into()).max(LEAST_RELATIVE_SPAN * high.abs());

        let intervals = ((height - 2.0 * MARGIN) / LEAST_LINE_SPACING).floor().max(2.0);
        let step = nice_step(span / f64::from(intervals));
        let bottom = (low / step).floor() * step;
        Self { low: bottom, high: ((low + span) / step).ceil() * step, step }
    }

    /// As many as it takes to tell its lines apart.
    fn decimals(self) -> usize {
        (-self.step.log10().floor()).max(0.0) as usize
    }
}

pub(super) struct Graph<'a> {
    pub strip: TimeStrip<'a>,
    scale: ValueScale,
    color: Color32,
}

impl<'a> Graph<'a> {
    pub fn new(ui: &'a mut Ui, axis: TimeAxis, name: &str, height: f32, color: Color32, scale: ValueScale) -> Self {
        let graph = Self { strip: TimeStrip::new(ui, axis, name, height, color), scale, color };
        graph.paint_scale();
        graph
    }

    /// In a low row only the top and the bottom line have room for their numbers.
    fn paint_scale(&self) {
        let (strip, ValueScale { low, high, step }) = (&self.strip, self.scale);
        let (lines, decimals) = (((high - low) / step).round() as u16, self.scale.decimals());
        let has_room = (strip.rect.height() - 2.0 * MARGIN) / f32::from(lines) >= SMALL_FONT.size;

        for line in 0..=lines {
            let value = low + step * f64::from(line);
            let y = self.y_of(value as f32);
            strip.painter.hline(strip.rect.x_range(), y, SCALE_LINE);
            if has_room || line == 0 || line == lines {
                let (at, color) = (pos2(strip.rect.left() - NUMBER_INDENT, y), strip.ui.visuals().weak_text_color());
                strip.name_painter.text(
                    at,
                    Align2::RIGHT_CENTER,
                    format!("{:.decimals$}", value + 0.0),
                    SMALL_FONT,
                    color,
                );
            }
        }
    }

    /// Writes the value at the playhead under the row's name.
    pub fn paint_reading(&self, value: f32, unit: &str) {
        let corner = pos2(self.strip.name_painter.clip_rect().left(), self.strip.rect.top());
        let decimals = (self.scale.decimals() + 1).max(LEAST_READING_DECIMALS);
        let text = format!("{value:.decimals$} {unit}");
        self.strip.name_painter.text(corner + vec2(0.0, LANE_HEIGHT), Align2::LEFT_TOP, text, SMALL_FONT, self.color);
    }

    /// A value beyond the scale is at the row's edge.
    fn y_of(&self, value: f32) -> f32 {
        let share = (f64::from(value) - self.scale.low) / (self.scale.high - self.scale.low);
        let rect = self.strip.rect;
        (rect.bottom() - MARGIN - share as f32 * (rect.height() - 2.0 * MARGIN)).max(rect.top()).min(rect.bottom())
    }

    pub fn value_at(&self, y: f32) -> f32 {
        let share = (self.strip.rect.bottom() - MARGIN - y) / (self.strip.rect.height() - 2.0 * MARGIN);
        (self.scale.low + f64::from(share) * (self.scale.high - self.scale.low)) as f32
    }

    pub fn at(&self, time: f64, value: f32) -> Pos2 {
        pos2(self.strip.axis.x_of(time), self.y_of(value))
    }

    pub fn paint_curve(&self, samples: impl Iterator<Item = (f64, f32)>) {
        self.paint_line(self.line_through(samples));
    }

    pub fn paint_line(&self, line: Vec<Pos2>) {
        self.strip.painter.line(line, Stroke::new(CURVE_WIDTH, self.color));
    }

    /// Of the samples that fall in one column it keeps the lowest and the highest, so no peak is lost.
    pub fn line_through(&self, samples: impl Iterator<Item = (f64, f32)>) -> Vec<Pos2> {
        let mut line: Vec<Pos2> = Vec::new();
        let mut column: Option<[Pos2; 2]> = None;
        let mut flush = |[top, bottom]: [Pos2; 2]| {
            let ends = if top.x <= bottom.x { [top, bottom] } else { [bottom, top] };
            line.extend(&ends[..if top == bottom { 1 } else { 2 }]);
        };

        for point in samples.map(|(time, value)| self.at(time, value)) {
            match &mut column {
                Some([top, bottom]) if (point.x / SAMPLE_SPACING).floor() == (top.x / SAMPLE_SPACING).floor() => {
                    *top = if point.y < top.y { point } else { *top };
                    *bottom = if point.y > bottom.y { point } else { *bottom };
                }
                _ => column.replace([point; 2]).into_iter().for_each(&mut flush),
            }
        }
        column.into_iter().for_each(flush);
        line
    }

    /// Times that are a column apart, over what is shown of a range. Its ends are among them.
    pub fn sample_times(&self, [start, end]: [f64; 2]) -> impl Iterator<Item = f64> + use<> {
        let axis = self.strip.axis;
        let (start, end) = (start.max(axis.time_at(axis.x.min)), end.min(axis.time_at(axis.x.max)));
        let steps = ((end - start) * axis.points_per_second() / f64::from(SAMPLE_SPACING)).ceil().max(1.0) as u32;
        (0..=steps)
            .filter(move |_| start <= end)
            .map(move |step| start + (end - start) * f64::from(step) / f64::from(steps))
    }
}
