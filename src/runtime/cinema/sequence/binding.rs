//! The entities that a sequence's targets and actors stand for.

use bevy::math::Affine3A;
use bevy::prelude::*;

use crate::camerawork::{CinemaError, SolvedSequence, Target, TargetPlace, TargetPlaces};
use crate::math::model_rotation;
use crate::runtime::cinema::targets::{TargetFinder, TargetWatch};
use crate::runtime::playback::CutCounts;
use crate::runtime::pose::{Follow2d, ForwardAxis, ParentSpace};
use crate::runtime::shared::NameFault;
use crate::runtime::shared::{Hierarchy, rotation_of};
use crate::transition::Optics;

/// How the models of actors are turned.
pub(super) type Models<'w, 's> = Query<'w, 's, (Option<&'static ForwardAxis>, Has<Follow2d>)>;

/// The rotation that turns an entity's `ForwardAxis` to face along its path, and whether the entity is a sprite.
fn model_of(models: &Models, entity: Entity) -> (Quat, bool) {
    let (front, is_sprite) = models.get(entity).unwrap_or_default();
    (front.map_or(Quat::IDENTITY, |front| model_rotation(*front.0, is_sprite)), is_sprite)
}

/// The entities of a playing sequence's targets and actors.
pub(super) struct Binding {
    /// One for each of the sequence's targets.
    targets: Vec<TargetWatch>,
    /// One for each of its actor tracks.
    actors: Vec<TargetWatch>,
    /// A target that has no entity stays at its stand-in, or where it was last seen.
    pub cast: TargetPlaces,
}

impl Binding {
    pub fn new(sequence: &SolvedSequence) -> Self {
        Self {
            targets: sequence.targets.iter().map(TargetWatch::new).collect(),
            actors: sequence.actor_tracks.iter().map(|actor_track| TargetWatch::new(&actor_track.target)).collect(),
            cast: TargetPlaces::without_game(sequence),
        }
    }

    /// Looks for the entities that have not been found yet.
    pub fn bind(&mut self, finder: &TargetFinder, scope: Entity) {
        for watch in self.actors.iter_mut().chain(&mut self.targets) {
            watch.bind(finder, scope);
        }
    }

    /// Whether every name has its entity, or else a stand-in.
    pub fn check(&self, sequence: &SolvedSequence) -> Result<(), CinemaError> {
        let has_stand_in =
            |target: &Target| matches!(target, Target::Name(name) if sequence.stand_ins.contains_key(name));
        let faults = self.actors.iter().chain(&self.targets).filter_map(|watch| Some((watch.fault?, &watch.target)));
        let mut faults = faults.filter(|&(fault, target)| !(fault == NameFault::Missing && has_stand_in(target)));
        faults.next().map_or(Ok(()), |(fault, target)| Err(fault.of(target)))
    }

    pub fn actors(&self) -> impl Iterator<Item = Entity> + '_ {
        self.actors.iter().filter_map(|watch| watch.entity)
    }

    pub fn subjects(&self) -> impl Iterator<Item = Entity> + '_ {
        self.targets.iter().filter_map(|watch| watch.entity)
    }

    /// The entity of one of the sequence's targets.
    pub fn entity_of(&self, target: &Target) -> Option<Entity> {
        self.targets.iter().find(|watch| watch.target == *target)?.entity
    }

    /// An actor's pose in a `frame` before any `ForwardAxis`, and whether it is a sprite.
    pub fn actor_pose(
        &self,
        track: usize,
        frame: Isometry3d,
        hierarchy: &Hierarchy,
        models: &Models,
    ) -> Option<(Isometry3d, bool)> {
        let entity = self.actors[track].entity?;
        let (pose, (model, is_sprite)) =
            (frame.inverse() * hierarchy.pose(entity)?.to_isometry(), model_of(models, entity));
        Some((Isometry3d { rotation: pose.rotation * model.inverse(), ..pose }, is_sprite))
    }

    /// Puts each actor where it is at a time. `frame` leads from the sequence's space to the world's.
    pub fn place_actors(
        &self,
        (sequence, frame): (&SolvedSequence, Isometry3d),
        (time, is_due): (f64, impl Fn(Entity) -> bool),
        models: &Models,
        access: &mut ParamSet<(Hierarchy, Query<&mut Transform>)>,
    ) {
        for (track, (actor_track, watch)) in sequence.actor_tracks.iter().zip(&self.actors).enumerate() {
            let Some(entity) = watch.entity.filter(|&entity| is_due(entity)) else { continue };
            let (parent, (model, is_sprite)) = (access.p0().parent_space(entity), model_of(models, entity));
            let mut transforms = access.p1();
            let Ok(mut transform) = transforms.get_mut(entity) else { continue };

            let (position, rotation) = self.cast.actor_pose(sequence, track, time, is_sprite);
            let pose = frame * Isometry3d::new(position, rotation.unwrap_or_default() * model);
            let mut new = ParentSpace::new(&parent).posed(*transform, pose);
            new.rotation = if rotation.is_some() { new.rotation } else { transform.rotation };
            new.scale = actor_track.scale_at(time).unwrap_or(new.scale);
            if is_sprite {
                new.translation.z = transform.translation.z;
            }
            if new.is_finite() {
                transform.set_if_neq(new);
            }
        }
    }

    /// Records the targets' places after a frame of `seconds`, in which the sequence has played between the two
    /// `times`.
    pub fn observe(
        &mut self,
        (times, seconds): ([f64; 2], f64),
        (frame, eye, optics): (Isometry3d, Vec3, &Optics),
        (hierarchy, cuts): (&Hierarchy, &CutCounts),
        models: &Models,
    ) {
        let front_of = |watch: &TargetWatch| {
            let axis = watch.entity.and_then(|entity| models.get(entity).ok()?.0);
            axis.map_or(Vec3::NEG_Z, |axis| *axis.0)
        };
        self.cast.times = times;
        self.cast.fronts.clear();
        self.cast.fronts.extend(self.targets.iter().map(front_of));
        for (watch, place) in self.targets.iter_mut().zip(&mut self.cast.places) {
            let jump = watch.observe((hierarchy, cuts), frame.inverse().into(), seconds);
            let carried =
                watch.entity.and_then(|entity| carried_place(entity, (&self.actors, frame), hierarchy, models));
            self.cast.teleports += usize::from(carried.is_none() && watch.cuts_for(jump, eye, optics));
            *place = carried.or(watch.places.map(TargetPlace::Seen)).unwrap_or(*place);
        }
    }
}

/// The place of an entity that is an actor, or is below one.
fn carried_place(
    entity: Entity,
    (actors, frame): (&[TargetWatch], Isometry3d),
    hierarchy: &Hierarchy,
    models: &Models,
) -> Option<TargetPlace> {
    let (actor_track, actor) = hierarchy
        .self_and_ancestors(entity)
        .find_map(|(above, _)| Some((actors.iter().position(|watch| watch.entity == Some(above))?, above)))?;

    let (of_actor, (model, is_sprite)) = (hierarchy.world(actor)?, model_of(models, actor));
    let to_actor = Isometry3d::new(of_actor.translation, rotation_of(&of_actor)).inverse();
    let relative = Affine3A::from(Isometry3d::from_rotation(model) * to_actor) * hierarchy.world(entity)?;
    let own_rotation = frame.rotation.inverse() * rotation_of(&of_actor) * model.inverse();
    relative.is_finite().then_some(TargetPlace::Carried { actor_track, is_sprite, relative, own_rotation })
}
