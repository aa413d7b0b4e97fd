//! A tree over the pieces that stand still, so that a mover's queries do not grow with the level.

use std::collections::BTreeSet;

use parry3d_f64::partitioning::Bvh;

use super::piece::{ObstaclePiece, PieceKey};
use crate::geometry::Aabb;

#[derive(Default)]
pub(super) struct PieceIndex {
    tree: Bvh,
    /// The piece of each leaf, and the leaves that are not in use.
    leaves: Vec<PieceKey>,
    unused: Vec<u32>,
    unbounded: BTreeSet<PieceKey>,
}

impl PieceIndex {
    /// Adds a piece, unless it keeps moving.
    pub fn insert(&mut self, piece: &mut ObstaclePiece) {
        piece.history.leaf = None;
        match piece.bounds {
            _ if piece.history.last_move.is_some() => (),
            None => _ = self.unbounded.insert(piece.key()),
            Some(bounds) => {
                let leaf = self.unused.pop().unwrap_or_else(|| {
                    self.leaves.push(piece.key());
                    self.leaves.len() as u32 - 1
                });
                (self.leaves[leaf as usize], piece.history.leaf) = (piece.key(), Some(leaf));
                self.tree.insert(bounds, leaf);
            }
        }
    }

    pub fn remove(&mut self, piece: &ObstaclePiece) {
        if let Some(leaf) = piece.history.leaf {
            self.tree.remove(leaf);
            self.unused.push(leaf);
        } else {
            self.unbounded.remove(&piece.key());
        }
    }

    /// The pieces whose bounds pass a test, or that have none. A box must pass if any box within it does.
    pub fn matching(&self, test: impl Fn(Aabb) -> bool) -> impl Iterator<Item = PieceKey> {
        let leaves = self.tree.leaves(move |node| test(node.aabb()));
        leaves.map(|leaf| self.leaves[leaf as usize]).chain(self.unbounded.iter().copied())
    }
}
