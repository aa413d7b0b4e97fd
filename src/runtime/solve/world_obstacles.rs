//! Every obstacle's shapes in the world, which of them keep moving, and what has changed among them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use bevy::math::DVec3;
use bevy::prelude::*;

use super::piece::{ObstaclePiece, PieceKey};
use super::piece_index::PieceIndex;
use crate::geometry::{Aabb, AabbExt, BoundingVolume, may_overlap};
use crate::runtime::shared::{Job, Moment, MotionTrack, Planner, Planning};

/// The most triangles whose search tree is built within a frame, which takes about a third of a millisecond.
const FEW_TRIANGLES: usize = 512;

/// A box in which a piece has appeared or disappeared. A piece that moves does both.
struct ObstacleChange {
    layers: u32,
    bounds: Option<Aabb>,
}

/// A piece that has moved recently, or has been told to.
#[derive(Default)]
pub(crate) struct MovedPiece {
    pub track: MotionTrack,
    pub layers: u32,
    bounds: Option<Aabb>,
    /// Its track's recent speeds, once they have been asked for.
    speeds: OnceLock<[f64; 2]>,
    /// Whether the piece keeps moving. It mirrors `PieceHistory::last_move`.
    is_moving: bool,
    is_told_to_move: bool,
    pub carrier: Option<Entity>,
}

impl MovedPiece {
    /// The box that the piece may reach within this many seconds. `None` is all of space.
    pub fn reach(&self, seconds: f64) -> Option<Aabb> {
        let bounds = self.bounds?;
        if seconds == 0.0 {
            return Some(bounds);
        }
        // Turning cannot take it far from where it is.
        let &[speed, turn_rate] = self.speeds.get_or_init(|| self.track.recent_speeds());
        Some(bounds.grown(speed * seconds + bounds.diagonal() * (0.5 * turn_rate * seconds).min(1.0)))
    }
}

/// Every obstacle's pieces in world space, with their recent motion and changes.
#[derive(Resource, Default)]
pub(crate) struct WorldObstacles {
    /// By holder, and then by obstacle. A solve sees them in the same order in every run.
    pieces: BTreeMap<Entity, Vec<ObstaclePiece>>,
    still: PieceIndex,
    /// The pieces that have moved recently, or have been told to.
    moved: BTreeMap<PieceKey, MovedPiece>,
    /// The pieces on each path's followers, and on each follower or flight.
    on_paths: PieceGroups,
    on_carriers: PieceGroups,
    /// The colliders that are being built in the background.
    building: BTreeMap<PieceKey, Job<()>>,
    /// The changes since `solve_paths` last ran: those of pieces that stand still, and those of movers.
    changes: [Vec<ObstacleChange>; 2],
    /// The layers of obstacles whose meshes are still loading.
    pub loading_layers: u32,
    /// All the pieces, if they have been asked for since the last change.
    snapshot: Option<Arc<[ObstaclePiece]>>,
    /// Grows whenever a piece is added or changed, but not when one is removed.
    pub revision: u64,
    /// Grows with every change to a static obstacle.
    pub still_changes: u64,
    pub moment: Moment,
}

/// Pieces, grouped by an entity that they belong to.
#[derive(Default)]
struct PieceGroups(BTreeSet<(Entity, Option<PieceKey>)>);

impl PieceGroups {
    fn of(&self, owner: Entity) -> impl Iterator<Item = PieceKey> {
        self.0.range((owner, None)..).take_while(move |(own, _)| *own == owner).filter_map(|&(_, key)| key)
    }

    fn regroup(&mut self, key: PieceKey, [old, new]: [Option<Entity>; 2]) {
        if old != new {
            old.inspect(|&owner| _ = self.0.remove(&(owner, Some(key))));
            self.0.extend(new.map(|owner| (owner, Some(key))));
        }
    }
}

impl WorldObstacles {
    /// All the pieces as they are now, in a form that solves on other threads can share.
    pub(super) fn snapshot(&mut self) -> Arc<[ObstaclePiece]> {
        self.snapshot.get_or_insert_with(|| self.pieces.values().flatten().cloned().collect()).clone()
    }

    pub fn all(&self) -> impl Iterator<Item = &ObstaclePiece> {
        self.pieces.values().flatten()
    }

    pub(super) fn get(&self, (holder, entity): PieceKey) -> Option<&ObstaclePiece> {
        self.pieces.get(&holder)?.iter().find(|piece| piece.entity == entity)
    }

    /// The pieces that may reach into a region, except those that keep moving.
    pub fn still_in(&self, region: Aabb) -> impl Iterator<Item = &ObstaclePiece> {
        self.still.matching(move |bounds| region.intersects(&bounds)).filter_map(|key| self.get(key))
    }

    /// The pieces, moving or not, whose bounds pass a test or that have none. A box must pass if any box within it does.
    pub(super) fn matching(&self, test: impl Fn(Aabb) -> bool + Copy) -> impl Iterator<Item = &ObstaclePiece> {
        let moving = self.moved.iter().filter(move |(_, moved)| moved.is_moving && moved.bounds.is_none_or(test));
        self.still.matching(test).chain(moving.map(|(&key, _)| key)).filter_map(|key| self.get(key))
    }

    /// The pieces that keep moving, and may reach into a region within so many seconds.
    pub fn moving_in(&self, region: Aabb, seconds: f64) -> impl Iterator<Item = &ObstaclePiece> {
        let is_near = move |moved: &MovedPiece| moved.is_moving && may_overlap(moved.reach(seconds), Some(region));
        self.moved.iter().filter(move |(_, moved)| is_near(moved)).filter_map(|(&key, _)| self.get(key))
    }

    /// The pieces of a mover's own body.
    pub fn body_of(&self, mover: Entity) -> impl Iterator<Item = &ObstaclePiece> {
        let own = self.get((mover, mover)).filter(|piece| piece.carrier.is_none());
        self.on_carriers.of(mover).filter_map(|key| self.get(key)).chain(own)
    }

    /// Whether an entity is a follower or a flight that is, or carries, an obstacle.
    pub fn is_carrier(&self, entity: Entity) -> bool {
        self.on_carriers.of(entity).next().is_some()
    }

    /// The pieces that keep moving or have been told to, each with its obstacle.
    pub fn movers(&self) -> impl Iterator<Item = (Entity, &MovedPiece)> {
        let moving = self.moved.iter().filter(|(_, moved)| moved.is_moving || moved.is_told_to_move);
        moving.map(|(&(_, entity), moved)| (entity, moved))
    }

    /// The pieces on the followers of a path.
    pub fn on_path(&self, path: Entity) -> impl Iterator<Item = &ObstaclePiece> {
        self.on_paths.of(path).filter_map(|key| self.get(key))
    }

    /// The stationary pieces on the followers of a path.
    pub fn parked_on(&self, path: Entity) -> impl Iterator<Item = &ObstaclePiece> {
        self.on_path(path).filter(|piece| piece.history.last_move.is_none())
    }

    /// A piece's motion. `None` unless the piece keeps moving.
    pub fn mover(&self, piece: &ObstaclePiece) -> Option<&MovedPiece> {
        piece.history.last_move.and_then(|_| self.moved.get(&piece.key()))
    }

    /// Whether a piece has moved so recently that it is too early to say that it stands still.
    pub fn has_just_moved(&self, piece: &ObstaclePiece) -> bool {
        piece.history.last_move.is_none() && self.moved.contains_key(&piece.key())
    }

    /// Whether any collider is being built in the background.
    pub fn is_building(&self) -> bool {
        !self.building.is_empty()
    }

    /// Advances the clock. Adds to `resting` the holder of each piece that has come to rest, which must be set again.
    pub(super) fn start_frame(&mut self, now: f64, resting: &mut Vec<Entity>) {
        let moment = Moment { now, before: self.moment.now };
        self.moment = moment;

        self.moved.retain(|&(holder, _), moved| {
            if moved.is_moving && !moved.track.is_moving(moment) {
                moved.is_moving = false;
                resting.push(holder);
            }
            moved.is_told_to_move || !moved.track.is_forgotten(moment)
        });
    }

    /// Takes in the colliders that have been built. In blocking mode, the rest are left to their first use.
    pub(super) fn take_built_colliders(&mut self, planner: &Planner) {
        let is_built = |_: &PieceKey, job: &mut Job<()>| planner.is_blocking() || job.poll().is_some();
        for ((holder, entity), _) in self.building.extract_if(.., is_built) {
            let pieces = self.pieces.get_mut(&holder).into_iter().flatten();
            pieces.filter(|piece| piece.entity == entity).for_each(ObstaclePiece::set_built);
            self.still_changes += 1;
        }
    }

    /// Sets the pieces whose shapes are on the entity `holder`, and notes what has changed. It empties `new`.
    ///
    /// `velocities` are the linear and angular ones that a physics engine gives the entity.
    pub(super) fn set_pieces(
        &mut self,
        holder: Entity,
        new: &mut Vec<ObstaclePiece>,
        velocities: Option<[DVec3; 2]>,
        planner: &Planner,
    ) {
        let mut old = self.pieces.get_mut(&holder).map(std::mem::take).unwrap_or_default();
        for gone in old.iter().filter(|old| new.iter().all(|piece| piece.entity != old.entity)) {
            self.building.remove(&gone.key());
            self.moved.remove(&gone.key());
            self.replace(Some(gone), None);
        }
        for piece in new.iter_mut() {
            let before = old.iter().find(|old| old.entity == piece.entity);
            if piece.inherit(before) {
                self.build_collider(piece, planner);
            }
            self.track(piece, before, velocities);
            if before.is_none_or(|before| !before.is_identical(piece)) {
                self.replace(before, Some(piece));
            }
        }

        if !new.is_empty() {
            old.clear();
            old.append(new);
            self.pieces.insert(holder, old);
        } else if !old.is_empty() {
            self.pieces.remove(&holder);
        }
    }

    /// Notes that a piece has appeared, changed or gone.
    fn replace(&mut self, old: Option<&ObstaclePiece>, mut new: Option<&mut ObstaclePiece>) {
        old.inspect(|old| self.still.remove(old));
        if let Some(new) = new.as_deref_mut() {
            self.revision += 1;
            new.history.revision = self.revision;
            self.still.insert(new);
        }

        let versions = [old, new.as_deref()];
        let Some(key) = old.or(versions[1]).map(ObstaclePiece::key) else { return };
        self.on_paths.regroup(key, versions.map(|piece| piece?.follows));
        self.on_carriers.regroup(key, versions.map(|piece| piece?.carrier));

        self.snapshot = None;
        self.still_changes += u64::from(versions.iter().flatten().any(|piece| piece.history.last_move.is_none()));
        for piece in versions.into_iter().flatten() {
            let is_mover = piece.history.last_move.is_some() || piece.is_told_to_move;
            self.changes[usize::from(is_mover)].push(ObstacleChange { layers: piece.layers, bounds: piece.bounds });
        }
    }

    /// Builds a mesh's search tree before any frame can need it: now if it is small, or else in the background.
    fn build_collider(&mut self, piece: &mut ObstaclePiece, planner: &Planner) {
        self.building.remove(&piece.key());
        let triangles = if planner.is_blocking() { 0 } else { piece.triangles_to_index() };
        let build = |piece: &ObstaclePiece| _ = piece.built_collider().inspect(|collider| collider.find_solids());

        if triangles > FEW_TRIANGLES || (triangles > 0 && !planner.has_time_for(Planning::Obstacles)) {
            piece.history.is_building = true;
            let own = piece.clone();
            self.building.insert(piece.key(), planner.start(true, async move { build(&own) }));
            return;
        }
        piece.set_built();
        if triangles > 0 {
            planner.spend(Planning::Obstacles, || build(piece));
        }
    }

    /// Records any move that a piece has made since its version `before`.
    fn track(&mut self, piece: &mut ObstaclePiece, before: Option<&ObstaclePiece>, velocities: Option<[DVec3; 2]>) {
        let moved_from = before.filter(|before| before.transform != piece.transform);
        if moved_from.is_none() && !piece.is_told_to_move && !self.moved.contains_key(&piece.key()) {
            piece.history.last_move = None;
            return;
        }

        let moved = self.moved.entry(piece.key()).or_default();
        (moved.layers, moved.bounds) = (piece.layers, piece.bounds);
        (moved.carrier, moved.is_told_to_move) = (piece.carrier, piece.is_told_to_move);
        let Some(before) = moved_from else {
            piece.history.last_move.take_if(|_| !moved.is_moving);
            return;
        };

        moved.track.observe([before.pose(), piece.pose()], self.moment);
        if let Some(velocities) = velocities {
            moved.track.set_known_velocity(velocities, self.moment);
        }
        (moved.is_moving, moved.speeds) = (moved.track.is_moving(self.moment), OnceLock::new());
        piece.history.last_move = moved.is_moving.then(|| piece.transform * before.transform.inverse());
    }

    /// Whether anything has changed on these layers, within a region of the world.
    pub(super) fn has_changes_in(&self, layers: u32, region: Option<Aabb>, with_movers: bool) -> bool {
        let mut changes = self.changes[..=usize::from(with_movers)].iter().flatten();
        changes.any(|change| change.layers & layers != 0 && may_overlap(change.bounds, region))
    }

    pub(super) fn has_changes(&self) -> bool {
        self.changes.iter().any(|changes| !changes.is_empty())
    }

    pub(super) fn clear_changes(&mut self) {
        self.changes.iter_mut().for_each(Vec::clear);
    }
}
