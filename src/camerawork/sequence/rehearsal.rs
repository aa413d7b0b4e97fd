//! A whole sequence, solved to be played with no game: its shots, its cast, and the route of every blend.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::cast::{TargetPlace, TargetPlaces};
use super::model::Sequence;
use super::playhead::{Playhead, SequenceScene};
use super::route::BlendRoutes;
use super::solved::{BlendId, SolvedSequence};
use crate::camerawork::error::CinemaError;
use crate::camerawork::target::Target;
use crate::path::Surroundings;
use crate::slices::finish;
use crate::transition::{Optics, RouteObstacles};

/// A world that stands still, in a sequence's space.
#[derive(Default)]
pub(crate) struct Stage {
    pub surroundings: Surroundings,
    /// Targets with known places. These override the sequence's stand-ins, but not its actors.
    pub located: Vec<(Target, Affine3A)>,
}

/// A sequence with its shots and blend routes solved on a `Stage`, ready to bake or preview.
pub(crate) struct OfflineSequence {
    pub sequence: SolvedSequence,
    pub routes: BlendRoutes,
    cast: TargetPlaces,
    optics: Optics,
}

impl OfflineSequence {
    pub fn new(sequence: &Sequence, stage: &Stage, optics: Optics) -> Result<Self, CinemaError> {
        let sequence = finish(SolvedSequence::new(sequence, &stage.surroundings))?;
        let cast = cast_on(stage, &sequence)?;
        let mut rehearsal = Self { sequence, routes: default(), cast, optics };

        let scene = rehearsal.scene();
        let blends = (1..scene.sequence.shots.len()).map(BlendId::Into).filter(|&blend| scene.can_blend(blend));
        let orders = blends.map(|blend| (blend, Playhead::default().order_for(blend, &scene)));
        let setting = RouteObstacles { surroundings: stage.surroundings.clone(), ..default() };
        let routes = orders
            .map(|(blend, order)| (blend, finish(order.solve(&scene.sequence.setting_of(blend, setting.clone())))))
            .collect();

        rehearsal.routes = routes;
        Ok(rehearsal)
    }

    /// There is no gameplay camera, and nothing to dodge.
    pub(super) fn scene(&self) -> SequenceScene<'_> {
        SequenceScene {
            sequence: &self.sequence,
            cast: &self.cast,
            optics: self.optics,
            gameplay: None,
            opening: None,
            has_looped: false,
            routes: &self.routes,
            dodge: Vec3::ZERO,
        }
    }

    /// The centre and the radius of each subject of the shot that is seen at a time.
    #[cfg(feature = "editor")]
    pub fn subjects_at(&self, time: f64) -> impl Iterator<Item = (Vec3, f32)> {
        let shot = &self.sequence.shots[self.sequence.shot_at(time)];
        shot.framing.subjects.iter().filter_map(move |subject| {
            let place = self.cast.locate(&self.sequence, &subject.target, time)?;
            Some((place.transform_point3(subject.offset), subject.radius))
        })
    }
}

/// Every target must be an actor, be located, or have a stand-in.
fn cast_on(stage: &Stage, sequence: &SolvedSequence) -> Result<TargetPlaces, CinemaError> {
    let mut cast = TargetPlaces::without_game(sequence);

    for (place, target) in cast.places.iter_mut().zip(&sequence.targets) {
        let located = stage.located.iter().find(|(located, _)| located == target);
        match (*place, located, target) {
            (TargetPlace::Carried { .. }, ..) | (TargetPlace::Seen(_), None, _) => (),
            (_, Some(&(_, at)), _) => *place = TargetPlace::Seen([at; 2]),
            (.., Target::Name(name)) => return Err(CinemaError::NoStandIn { name: name.clone() }),
            (.., other) => return Err(CinemaError::NoStandIn { name: format!("{other:?}") }),
        }
    }
    Ok(cast)
}
