//! The fast path of following: moves and places a chunk of followers, in a frame in which they meet nothing.

use std::ops::Range;

use bevy::prelude::*;

use super::anchors::{AnchorFinder, KnownAnchors};
use super::backlog::Backlog;
use super::batch::{BATCH_SIZE, Batch, Run};
use super::columns::FollowerChunk;
use crate::path::SolvedPath;
use crate::runtime::playback::{FollowPath, StrideOutcome};
use crate::runtime::shared::{FollowClock, PathPlacement};

/// What the fast path reads and reports to, in one frame.
pub(super) struct FastPath<'a, 'w, 's> {
    pub paths: &'a Query<'w, 's, &'static PathPlacement>,
    pub anchors: AnchorFinder<'a, 'w, 's>,
    pub clock: &'a FollowClock,
    pub backlog: &'a Backlog,
}

impl<'a> FastPath<'a, '_, '_> {
    /// Moves the followers along and places them. Any that the fast path cannot handle go to the backlog.
    pub fn advance(&self, chunk: FollowerChunk) {
        self.in_batches(chunk, |followers, anchors, batch| self.take_strides(followers, anchors, batch));
    }

    /// Places the followers that have a leader, now that all have moved and the leaders are known.
    pub fn place_led(&self, chunk: FollowerChunk) {
        if chunk.settings.may_have_anchors() && !chunk.are_dollies {
            self.in_batches(chunk, |followers, anchors, batch| self.find_led(followers, anchors, batch));
        }
    }

    /// Places a chunk one batch at a time. `fill` chooses which of each batch's followers to place.
    fn in_batches(
        &self,
        mut chunk: FollowerChunk,
        fill: impl Fn(&mut FollowerChunk, &mut KnownAnchors, &mut Batch<'a>),
    ) {
        let (mut anchors, mut batch) = (KnownAnchors::new(&self.anchors), Batch::default());
        let count = chunk.entities.len();

        for first in (0..count).step_by(BATCH_SIZE) {
            self.prefetch_table(&chunk, first);
            let mut followers = chunk.part(first..count.min(first + BATCH_SIZE));
            self.prefetch_cells(&followers);
            fill(&mut followers, &mut anchors, &mut batch);
            batch.place(&mut followers, &mut anchors, self.clock, &self.backlog.to_resolve);
        }
    }

    /// Prefetches a path's table if a crowd of its followers starts in the batch at `first`. The crowd reads the whole
    /// table, and memory is much quicker to read in order. This takes a fifth off a frame of 100,000 followers.
    fn prefetch_table(&self, chunk: &FollowerChunk, first: usize) {
        let follow = chunk.follows[first];
        let is_new = first.checked_sub(BATCH_SIZE).is_none_or(|before| chunk.follows[before] != follow);
        let Some((_, solved)) = Some(follow).filter(|_| is_new).and_then(|follow| self.path(follow)) else { return };

        let table = solved.table(chunk.progress.values[first].by_distance());
        if [1, table.cells.len()].iter().all(|further| chunk.follows.get(first + further) == Some(&follow)) {
            std::hint::black_box(table.touch());
        }
    }

    /// Prefetches each follower's cell, where neighbours are on different paths. The way to a cell is a chain of reads
    /// that miss the cache. In short loops, the processor waits for those of many followers at once.
    #[inline(never)]
    fn prefetch_cells(&self, followers: &FollowerChunk) {
        let (follows, progress) = (followers.follows, &*followers.progress.values);
        if follows.get(1).is_none_or(|second| *second == follows[0]) {
            return;
        }
        let mut tables = [None; BATCH_SIZE];
        for ((table, &follow), progress) in tables.iter_mut().zip(follows).zip(progress) {
            *table = self.path(follow).map(|(_, solved)| solved.table(progress.by_distance()));
        }
        let words = tables.iter().zip(progress).filter_map(|(table, progress)| (*table)?.touch_at(progress.cursor));
        std::hint::black_box(words.fold(0, |sum, word| sum ^ word));
    }

    /// A path's placement and solve. `None` if it is not solved, and its followers must wait.
    #[inline(always)]
    fn path(&self, FollowPath(path): FollowPath) -> Option<(&'a PathPlacement, &'a SolvedPath)> {
        let placement = self.paths.get(path).ok()?;
        Some((placement, placement.solved.as_ref()?))
    }

    #[inline(never)]
    fn take_strides(&self, followers: &mut FollowerChunk, anchors: &mut KnownAnchors, batch: &mut Batch<'a>) {
        let mut first = 0;
        while first < followers.entities.len() {
            let Some((placement, solved)) = self.path(followers.follows[first]) else {
                first += 1;
                continue;
            };

            let rows = first..self.stride_while_alike(followers, first, (placement, solved), batch);
            if rows.is_empty() {
                self.backlog.to_walk.add(followers.entities[first]);
            } else if placement.is_carried || followers.are_dollies {
                self.backlog.to_resolve.add_all(&followers.entities[rows.clone()]);
            } else if !followers.settings.may_have_anchors() {
                batch.runs.push(Run { rows: rows.clone(), solved, path_transform: placement.transform() });
            } else {
                for rows in alike_rows(followers, rows.clone()) {
                    match has_leader(followers, rows.start, anchors) {
                        Some(_) => batch.runs.push(Run { rows, solved, path_transform: placement.transform() }),
                        None => self.backlog.led.add_all(&followers.entities[rows]),
                    }
                }
            }
            first = rows.end.max(first + 1);
        }
    }

    /// Moves followers from the row `first` on, and finds their cells. It returns the row at which it stops: that of a
    /// follower who is on another path, or needs a walk.
    #[inline(always)]
    fn stride_while_alike(
        &self,
        followers: &mut FollowerChunk,
        first: usize,
        (placement, solved): (&PathPlacement, &'a SolvedPath),
        batch: &mut Batch<'a>,
    ) -> usize {
        let (end, now, epoch, delta) = (followers.entities.len(), followers.now, placement.epoch, self.clock.delta);
        let follows = &followers.follows[first..];
        let rows =
            followers.progress.rows(first..end).zip(&mut followers.states[first..]).zip(&mut batch.places[first..]);

        for ((row, follow), (((progress, changed), state), place)) in (first..).zip(follows).zip(rows) {
            if *follow != follows[0] || progress.epoch != epoch {
                return row;
            }
            match progress.take_stride(state, delta.on_clock(progress.clock)) {
                StrideOutcome::Moved => *changed = now,
                StrideOutcome::Stayed => (),
                StrideOutcome::NeedsWalk => return row,
            }
            *place = solved.table(progress.by_distance()).find_from(&mut progress.cursor, progress.at);
        }
        end
    }

    fn find_led(&self, followers: &mut FollowerChunk, anchors: &mut KnownAnchors, batch: &mut Batch<'a>) {
        // A follower that has just switched has the epoch of its new path, but still the `FollowPath` of its old path.
        let plan = |row: usize| (followers.follows[row], followers.progress.values[row].epoch);
        let (count, mut end) = (followers.entities.len(), 0);

        while end < count {
            let (follow, epoch) = plan(end);
            let rows = end..(end + 1..count).find(|&row| plan(row) != (follow, epoch)).unwrap_or(count);
            end = rows.end;

            let is_usable = |(placement, _): &(&PathPlacement, _)| placement.epoch == epoch && !placement.is_carried;
            let Some((placement, solved)) = self.path(follow).filter(is_usable) else { continue };

            for rows in
                alike_rows(followers, rows).filter(|rows| has_leader(followers, rows.start, anchors) == Some(true))
            {
                for (progress, place) in
                    followers.progress.values[rows.clone()].iter().zip(&mut batch.places[rows.clone()])
                {
                    *place = solved.table(progress.by_distance()).find_from(&mut { progress.cursor }, progress.at);
                }
                batch.runs.push(Run { rows, solved, path_transform: placement.transform() });
            }
        }
    }
}

/// Splits rows wherever the parent or the facing changes.
#[inline(always)]
fn alike_rows(followers: &FollowerChunk, mut rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let alike = rows.start..followers.settings.end_of_alike(rows.clone());
        rows.start = alike.end;
        (!alike.is_empty()).then_some(alike)
    })
}

/// Whether a follower's parent or target is a leader. `None` if either is an unknown leader, which is then requested.
#[inline(always)]
fn has_leader(followers: &FollowerChunk, row: usize, anchors: &mut KnownAnchors) -> Option<bool> {
    let parent = anchors.parent(followers.settings.parent(row)).map(|parent| parent.is_leader);
    let target = anchors.target(followers.settings.facing(row).target()).map(|target| target.is_leader);
    Some(parent? | target?)
}
