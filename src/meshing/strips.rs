//! Splits a range of a path into *strips* at its cuts, and those into smooth *runs* at its corners.

use bevy::prelude::*;

use super::error::GenerateError;
use super::section::Section;
use super::spine::Spine;

/// A knot where the frame turns or twists by more radians than this is a corner. It is half a degree.
const CORNER_ANGLE: f32 = 0.0087;

/// A mitre grows without bound as a corner sharpens. Past a turn of 151°, of which this is the cosine, it would be over four
/// times the width, and the mesh is broken instead. That is SVG's default limit too.
const MITRE_LIMIT_COSINE: f32 = -0.875;

/// The frame at the end of a span is read this share of the span inside it, where the path does not stand still.
const FRAME_INSET: f64 = 1e-4;

/// Its position is read this share of the path inside it, which is clear of a cut. A span that is not a good deal longer,
/// such as a hold, is left out.
const POSITION_INSET: f64 = 1e-9;
const LEAST_SPAN: f64 = 1e-8;

/// This share of a run at each end has no twist added, which would shear the slanted triangles of a mitre into slivers.
const UNTWISTED_SHARE: f32 = 0.2;

/// A part of the path with no corner in it.
#[derive(Clone, Copy)]
pub(super) struct SmoothRun {
    pub from: f64,
    pub to: f64,
    /// Where the frames of its two ends are read.
    framed: [f64; 2],
    /// The roll that is added at its ends, so that its frames meet those beyond its corners.
    twist: [f32; 2],
}

impl SmoothRun {
    fn new(from: f64, to: f64) -> Self {
        let inset = FRAME_INSET * (to - from);
        Self { from, to, framed: [from + inset, to - inset], twist: [0.0; 2] }
    }

    pub fn section_at(&self, spine: &Spine, distance: f64) -> Section {
        let framed = distance.clamp(self.framed[0], self.framed[1]);
        let section = if framed == distance {
            spine.section_at(distance)
        } else {
            let inset = POSITION_INSET * spine.path.length();
            spine.section_facing_as_at(distance.max(self.from + inset).min(self.to - inset), framed)
        };

        let share = ((distance - self.from) / (self.to - self.from)) as f32;
        let eased = SmoothStepCurve.sample_clamped((share - UNTWISTED_SHARE) / (1.0 - 2.0 * UNTWISTED_SHARE));
        section.rolled(self.twist[0].lerp(self.twist[1], eased))
    }

    fn shifted(self, by: f64) -> Self {
        Self { from: self.from + by, to: self.to + by, framed: self.framed.map(|at| at + by), ..self }
    }
}

/// How one run leads to the next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Junction {
    Smooth,
    Corner,
    Break,
}

impl Junction {
    fn between(before: &SmoothRun, after: &SmoothRun, spine: &Spine) -> Self {
        let (end, start) = (spine.section_at(before.framed[1]), spine.section_at(after.framed[0]));
        let cosine = end.forward.dot(start.forward);

        if cosine < MITRE_LIMIT_COSINE {
            Self::Break
        } else if end.forward.distance(start.forward).max(end.twist_to(&start).abs()) > CORNER_ANGLE {
            Self::Corner
        } else {
            Self::Smooth
        }
    }
}

/// A part of the path that gives one piece of mesh.
pub(super) struct Strip {
    /// At least one, with a corner between each two.
    pub runs: Vec<SmoothRun>,
    /// How its end leads to its start. That is a break unless it is a whole loop.
    pub seam: Junction,
}

impl Strip {
    /// All those of a spine, in order.
    pub fn all(spine: &Spine) -> Result<Vec<Self>, GenerateError> {
        let (spans, ends_in_cut) = spans_in_range(spine);
        let (&(first, starts_in_cut), &(last, _)) = spans.first().zip(spans.last()).ok_or(GenerateError::NoLength)?;

        let mut strips = vec![Self { runs: vec![first], seam: Junction::Break }];
        for pair in spans.windows(2) {
            let [(before, _), (span, is_cut)] = [pair[0], pair[1]];
            match if is_cut { Junction::Break } else { Junction::between(&before, &span, spine) } {
                Junction::Break => strips.push(Self { runs: vec![span], seam: Junction::Break }),
                junction => strips.last_mut().into_iter().for_each(|strip| strip.append(span, junction)),
            }
        }

        if spine.is_whole_loop && !starts_in_cut && !ends_in_cut {
            join_across_seam(&mut strips, Junction::between(&last, &first, spine), spine.path.length());
        }
        strips.iter_mut().for_each(|strip| strip.share_out_twists(spine));
        Ok(strips)
    }

    pub fn is_closed(&self) -> bool {
        self.seam != Junction::Break
    }

    pub fn range(&self) -> [f64; 2] {
        [self.runs[0].from, self.runs[self.runs.len() - 1].to]
    }

    fn append(&mut self, run: SmoothRun, junction: Junction) {
        match self.runs.last_mut().filter(|_| junction == Junction::Smooth) {
            Some(last) => (last.to, last.framed[1]) = (run.to, run.framed[1]),
            None => self.runs.push(run),
        }
    }

    /// The two sides of a mitre fit only if no twist lies between them. So each run takes up half of it, along its length.
    fn share_out_twists(&mut self, spine: &Spine) {
        let count = self.runs.len();
        let corners = if self.seam == Junction::Corner { count } else { count - 1 };

        for (before, after) in (0..corners).map(|corner| (corner, (corner + 1) % count)) {
            let end = spine.section_at(self.runs[before].framed[1]);
            let twist = end.twist_to(&spine.section_at(self.runs[after].framed[0]));
            self.runs[before].twist[1] = 0.5 * twist;
            self.runs[after].twist[0] = -0.5 * twist;
        }
    }
}

/// The spans within the range, each with whether a cut comes before it, and whether one comes after the last.
fn spans_in_range(spine: &Spine) -> (Vec<(SmoothRun, bool)>, bool) {
    let (length, [start, end]) = (spine.path.length(), spine.range);
    let (mut spans, mut has_cut) = (Vec::new(), false);

    for lap in [0.0, length].into_iter().filter(|&lap| lap < end) {
        for ([from, to], is_cut) in spine.path.span_extents() {
            let (from, to) = ((from + lap).max(start), (to + lap).min(end));
            if is_cut {
                has_cut |= from <= to;
            } else if to - from > LEAST_SPAN * length {
                spans.push((SmoothRun::new(from, to), std::mem::take(&mut has_cut)));
            }
        }
    }
    (spans, has_cut)
}

/// Closes a loop that is one strip, or else moves its first strip to the end of its last.
fn join_across_seam(strips: &mut Vec<Strip>, junction: Junction, length: f64) {
    if let [only] = strips.as_mut_slice() {
        only.seam = junction;
    } else if junction != Junction::Break {
        let first = strips.remove(0);
        let Some(last) = strips.last_mut() else { return };
        for (index, run) in first.runs.into_iter().enumerate() {
            last.append(run.shifted(length), if index == 0 { junction } else { Junction::Corner });
        }
    }
}
