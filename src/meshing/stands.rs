//! Spaces props along a line.

use bevy::prelude::*;

use super::error::{GenerateError, MAX_PROPS, ensure_at_most};
use super::line::LinePiece;
use super::section::Section;
use super::spine::Spine;

const TOO_MANY: &str = "props; space them further apart";

/// A line may be short of a whole number of intervals by this share of one, as rounding makes it, and still have a prop at
/// its end.
const END_ROUNDING: f64 = 1e-3;

/// How far apart the props of a [`Scatter`](crate::generate::Scatter) are.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::generate"]
pub enum PropSpacing {
    /// So many, evenly, with one at each end.
    Count(u32),
    /// One at the start, and then one in each such distance. A whole loop adjusts it to come out even.
    Distance(f32),
    /// Pieces that are this long, each centred on its origin. They are stretched a little so that their ends meet, with a
    /// joint at each corner.
    EndToEnd(f32),
}

/// A prop's place before it is turned upright and jittered.
pub(super) struct Stand {
    pub section: Section,
    /// The factor on its length.
    pub lengthening: f32,
}

pub(super) fn spaced(pieces: &[LinePiece], spine: &Spine, spacing: PropSpacing) -> Result<Vec<Stand>, GenerateError> {
    let length: f64 = pieces.iter().map(LinePiece::length).sum();
    let (count, step) = match spacing {
        PropSpacing::Count(count) => {
            let gaps = if spine.is_whole_loop { count } else { count.saturating_sub(1) };
            (f64::from(count), length / f64::from(gaps.max(1)))
        }
        PropSpacing::Distance(step) | PropSpacing::EndToEnd(step) => {
            let step = f64::from(step * spine.unit);
            let even = (length / step).round().max(1.0);
            if spine.is_whole_loop {
                (even, length / even)
            } else {
                ((length / step + END_ROUNDING).floor() + 1.0, step)
            }
        }
    };
    ensure_at_most(count, MAX_PROPS, TOO_MANY)?;

    let (mut piece, mut passed) = (0, 0.0);
    let stand_at = |along: f64| {
        while along > passed + pieces[piece].length() && piece + 1 < pieces.len() {
            (piece, passed) = (piece + 1, passed + pieces[piece].length());
        }
        Stand { section: pieces[piece].section_at(spine, along - passed), lengthening: 1.0 }
    };
    Ok((0..count as u32).map(|index| f64::from(index) * step).map(stand_at).collect())
}

/// Each piece lies on the chord between two joints. One that is kept `level` spans that chord as it is seen from above.
pub(super) fn end_to_end(
    pieces: &[LinePiece],
    spine: &Spine,
    length: f32,
    level: Option<Vec3>,
) -> Result<Vec<Stand>, GenerateError> {
    let length = length * spine.unit;
    let count_in = |piece: &LinePiece| (piece.length() / f64::from(length)).round().max(1.0);
    ensure_at_most(pieces.iter().map(count_in).sum(), MAX_PROPS, TOO_MANY)?;

    let mut stands = Vec::new();
    for piece in pieces {
        let (count, at) = (count_in(piece), |share: f64| piece.section_at(spine, share * piece.length()));
        for index in (0..count as u32).map(f64::from) {
            let [start, middle, end] = [0.0, 0.5, 1.0].map(|part| at((index + part) / count));
            let chord = end.origin - start.origin;
            let span = level.map_or(chord, |up| chord.reject_from_normalized(up.into())).length();

            let section =
                Section::new(start.origin.midpoint(end.origin), chord.normalize_or(middle.forward), middle.up);
            stands.extend((span > 0.0).then_some(Stand { section, lengthening: span / length }));
        }
    }
    Ok(stands)
}
