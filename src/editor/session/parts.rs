//! Paths that live inside something else: those of a sequence's shots and actors, and those that carry obstacles.
//!
//! Each is edited as a document of its own, so that every tool works on it. Only its owner is saved and has a history. A
//! part remembers the path that the two last agreed on, which tells whose change a difference is.

use std::borrow::Cow;
use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::state::Session;
use crate::camerawork::{Movement, Target};
use crate::editor::document::contents::Contents;
use crate::editor::document::edits::{movement_of_path, path_of_movement};
use crate::editor::document::equality::differ;
use crate::editor::document::path_document::{PartOwner, PathDocument, PathPart};
use crate::editor::document::saveable::DocumentId;
use crate::geometry::{MovingObstacle, ObstacleShape};
use crate::path::MotionPath;
use crate::runtime::AvoidObstacles;

impl Session {
    /// Carries changes from parts to their owners, and then back. Returns the parts that their owners have changed.
    pub(super) fn reconcile_parts(&mut self) -> Vec<usize> {
        // A part always comes after the document that owns it.
        for index in (0..self.documents.len()).rev() {
            self.give_edit_to_owner(index);
        }

        for sequence in 0..self.sequences.len() {
            let Some(live) = self.sequences[sequence].live_sequence() else { continue };
            let shots = (0..live.shots.len()).map(|shot| PartOwner::Shot { sequence, shot });
            let actors = (0..live.actors.len()).map(|actor| PartOwner::Actor { sequence, actor });
            for owner in shots.chain(actors) {
                self.part_for(owner);
            }
        }
        (0..self.documents.len()).filter(|&index| self.follow_owner(index)).collect()
    }

    /// The index of the document for a part, which is made on first use.
    pub fn part_for(&mut self, owner: PartOwner) -> usize {
        self.find_part(owner).unwrap_or_else(|| {
            self.documents
                .push(PathDocument { part: Some(PathPart { owner, agreed: default(), followed: None }), ..default() });
            self.documents.len() - 1
        })
    }

    pub fn find_part(&self, owner: PartOwner) -> Option<usize> {
        self.documents.iter().position(|document| document.owner() == Some(owner))
    }

    /// What is saved when a path is: itself, or what it is a part of.
    pub fn root_of(&self, document: usize) -> DocumentId {
        match self.documents[document].owner() {
            None => DocumentId::Path(document),
            Some(PartOwner::Obstacle { document, .. }) => self.root_of(document),
            Some(PartOwner::Shot { sequence, .. } | PartOwner::Actor { sequence, .. }) => {
                DocumentId::Sequence(sequence)
            }
        }
    }

    fn give_edit_to_owner(&mut self, index: usize) {
        let document = &mut self.documents[index];
        let Some(part) = document.part.as_mut().filter(|part| document.path.differs_from(&part.agreed)) else { return };
        // The owner may not keep the path as it is given, so it is followed again even if it does not change.
        (part.agreed, part.followed) = (document.path.snapshot().clone(), None);
        let (owner, path) = (part.owner, part.agreed.clone());

        let movement = match owner {
            PartOwner::Shot { sequence, shot } => {
                self.sequences[sequence].sequence.shots.get_mut(shot).map(|shot| &mut shot.camera)
            }
            PartOwner::Actor { sequence, actor } => {
                self.sequences[sequence].sequence.actors.get_mut(actor).map(|actor| &mut actor.movement)
            }
            PartOwner::Obstacle { document, obstacle } => {
                if let Some(ObstacleShape::Moving(moving)) = self.documents[document].path.obstacles.get_mut(obstacle) {
                    *moving = MovingObstacle::new(moving.shape().clone(), MotionPath::clone(&path));
                }
                return;
            }
        };

        if let Some(Movement::File(file)) = movement.map(|old| std::mem::replace(old, movement_of_path(&path))) {
            self.report(format!("The sequence now holds its own copy of {file}."));
        }
    }

    /// Returns whether the part's path has changed.
    fn follow_owner(&mut self, index: usize) -> bool {
        let Some(part) = &self.documents[index].part else { return false };
        let Some(PartDescription { name, path, to_world, avoids, source }) = self.describe_part(part.owner) else {
            self.documents[index].is_removed = true;
            return false;
        };
        // This runs several times a frame, so the paths are compared only if the owner has changed.
        let is_followed = part.followed.as_ref().is_some_and(|followed| followed.is_shared_with(&source));
        let changed = (!is_followed && differ(&*part.agreed, &path)).then(|| Arc::new(path.into_owned()));

        let document = &mut self.documents[index];
        (document.name, document.to_world, document.avoids, document.is_removed) = (name, to_world, avoids, false);
        let Some(part) = &mut document.part else { return false };
        part.followed = Some(source);
        let Some(path) = changed else { return false };
        (document.path, part.agreed) = ((&path).into(), path);
        true
    }

    /// `None` if the owner has no such part any more.
    fn describe_part(&self, owner: PartOwner) -> Option<PartDescription<'_>> {
        match owner {
            PartOwner::Shot { sequence, shot: index } => {
                let document = &self.sequences[sequence];
                let sequence = document.live_sequence()?;
                let shot = sequence.shots.get(index)?;
                let avoids = AvoidObstacles::by(sequence.clearance).with_layers(!document.ignored_layers);
                Some(PartDescription {
                    name: if shot.name.is_empty() { format!("Shot {index}") } else { shot.name.clone() },
                    path: path_of_movement(sequence, &shot.camera),
                    to_world: document.to_world,
                    avoids: (sequence.clearance > 0.0).then_some(avoids),
                    source: Contents::Sequence(sequence.snapshot().clone()),
                })
            }
            PartOwner::Actor { sequence, actor: index } => {
                let document = &self.sequences[sequence];
                let sequence = document.live_sequence()?;
                let actor = sequence.actors.get(index)?;
                let name = if let Target::Name(name) = &actor.target { name.clone() } else { format!("Actor {index}") };
                let path = path_of_movement(sequence, &actor.movement);
                let source = Contents::Sequence(sequence.snapshot().clone());
                Some(PartDescription { name, path, to_world: document.to_world, avoids: None, source })
            }
            PartOwner::Obstacle { document, obstacle } => {
                let document = &self.documents[document];
                let path = Cow::Borrowed(document.live_path()?.obstacles.get(obstacle)?.moving()?.path());
                let name = format!("Obstacle {obstacle} of {}", document.name);
                let source = Contents::Path(document.path.snapshot().clone());
                Some(PartDescription { name, path, to_world: document.to_world, avoids: None, source })
            }
        }
    }
}

/// A part as its owner has it.
struct PartDescription<'a> {
    name: String,
    path: Cow<'a, MotionPath>,
    to_world: Affine3A,
    avoids: Option<AvoidObstacles>,
    /// The owner's snapshot.
    source: Contents,
}
