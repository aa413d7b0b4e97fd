//! The true motion of each shot, and which of them a span or a time of the whole path is in.

use crate::geometry::{Hull, Scene};
use crate::path::pipeline::{
    BakedMotion, BakedTables, CarriedCollider, Motion, Schedule, ShotSpan, SpanSource, UnconstrainedMotion, join_shots,
};

/// A stretch between cuts, or a whole path that has none.
pub(super) struct ShotMotion {
    pub motion: Motion,
    /// What it avoided, and with what outline.
    pub obstacles: Option<(Scene, Hull)>,
    pub carried: Vec<CarriedCollider>,
}

impl ShotMotion {
    pub fn unconstrained(&self) -> &UnconstrainedMotion {
        &self.motion.trajectory.unconstrained
    }
}

/// At least one shot, in the order of their ends.
pub(super) struct Shots {
    shots: Vec<ShotMotion>,
    /// For each span of the whole path.
    sources: Vec<SpanSource>,
}

impl Shots {
    /// Also returns the tables of the whole path.
    pub fn new(whole: &Schedule, baked: Vec<(&Schedule, BakedMotion)>) -> (Self, BakedTables) {
        let sources = span_sources(whole, baked.iter().map(|(schedule, _)| *schedule));
        let split = |BakedMotion { motion, obstacles, carried, tables, .. }| {
            (ShotMotion { motion, obstacles, carried }, tables)
        };
        let (shots, mut tables): (Vec<ShotMotion>, Vec<BakedTables>) =
            baked.into_iter().map(|(_, shot)| split(shot)).unzip();

        let has_cuts = whole.spans.iter().any(|span| span.is_cut);
        let motions = Vec::from_iter(shots.iter().map(|shot| &shot.motion));
        let tables =
            if has_cuts { join_shots(&tables, &motions, &sources, &whole.times) } else { tables.swap_remove(0) };
        (Self { shots, sources }, tables)
    }

    pub fn first(&self) -> &ShotMotion {
        &self.shots[0]
    }

    pub fn iter(&self) -> std::slice::Iter<'_, ShotMotion> {
        self.shots.iter()
    }

    pub fn as_slice(&self) -> &[ShotMotion] {
        &self.shots
    }

    /// The shot that draws a span of the whole path, and its own index for it. `None` for a cut.
    pub fn drawing(&self, span: usize) -> Option<(&ShotMotion, usize)> {
        let SpanSource::Drawn(ShotSpan { shot, span }) = self.sources[span] else { return None };
        Some((&self.shots[shot], span))
    }

    /// The same for a fraction of a span. As in the tables, each half of a cut belongs to the shot on that side.
    pub fn locate(&self, span: usize, u: f64) -> (ShotSpan, f64) {
        match self.sources[span] {
            SpanSource::Drawn(own) => (own, u),
            SpanSource::Cut { from, .. } if u < 0.5 => {
                (ShotSpan { shot: from, span: self.shots[from].motion.trajectory.spans() - 1 }, 1.0)
            }
            SpanSource::Cut { to, .. } => (ShotSpan { shot: to, span: 0 }, 0.0),
        }
    }
}

fn span_sources<'a>(whole: &Schedule, shots: impl ExactSizeIterator<Item = &'a Schedule>) -> Vec<SpanSource> {
    let (span_count, shot_count) = (whole.spans.len(), shots.len());
    let mut sources = vec![SpanSource::Drawn(ShotSpan { shot: 0, span: 0 }); span_count];

    for (shot, schedule) in shots.enumerate() {
        let played = if schedule.is_instant { 0 } else { schedule.spans.len() };
        for span in 0..played {
            sources[(schedule.first_span + span) % span_count] = SpanSource::Drawn(ShotSpan { shot, span });
        }

        let end = (schedule.first_span + played) % whole.nodes.len();
        if let Some(cut) = whole.span_after(end).filter(|&span| whole.spans[span].is_cut) {
            sources[cut] = SpanSource::Cut { from: shot, to: (shot + 1) % shot_count };
        }
    }
    sources
}
