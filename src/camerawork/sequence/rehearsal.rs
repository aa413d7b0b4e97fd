//! A whole sequence, solved to be played with no game: its shots, its cast, and the route of every blend.

use bevy::prelude::*;

use super::cast::{TargetPlace, TargetPlaces};
use super::model::Sequence;
use super::placement::Placements;
use super::playhead::{Playhead, SequenceScene};
use super::route::{BlendRoutes, solve_blend};
use super::solved::{BlendId, SolvedSequence, Stage};
use crate::camerawork::error::CinemaError;
use crate::camerawork::placing::WallFinder;
use crate::camerawork::target::Target;
use crate::geometry::Aabb;
use crate::slices::finish;
use crate::transition::{Optics, RouteObstacles};

/// A sequence with its shots and blend routes solved on a `Stage`, ready to bake or preview.
pub(crate) struct OfflineSequence {
    pub sequence: SolvedSequence,
    pub routes: BlendRoutes,
    cast: TargetPlaces,
    placements: Placements,
    optics: Optics,
}

impl OfflineSequence {
    pub fn new(sequence: &Sequence, stage: &Stage, optics: Optics) -> Result<Self, CinemaError> {
        let sequence = finish(SolvedSequence::new(sequence, stage))?;
        let cast = cast_on(stage, &sequence)?;
        let mut rehearsal = Self { sequence, routes: default(), cast, placements: default(), optics };
        let setting = RouteObstacles { surroundings: stage.surroundings.clone(), ..default() };
        let walls_in = |region: Aabb| setting.walls_in(region);
        let level = WallFinder { walls_in: &walls_in, clearance: setting.surroundings.clearance };
        rehearsal.placements = rehearsal.place_shots(level);

        let scene = rehearsal.scene();
        let blends = (1..scene.sequence.shots.len()).map(BlendId::Into).filter(|&blend| scene.can_blend(blend));
        let route_of = |blend: BlendId| {
            let (playhead, setting) = (Playhead::default(), scene.sequence.setting_of(blend, setting.clone()));
            let route =
                finish(solve_blend(playhead.order_for(blend, &scene), playhead.cast_of(blend, &scene), setting));
            (blend, route.and_then(|route| playhead.vetted(blend, route, &scene, level)))
        };
        rehearsal.routes = blends.map(route_of).collect();
        Ok(rehearsal)
    }

    fn place_shots(&self, level: WallFinder) -> Placements {
        let mut placements = Placements::default();
        for (index, _) in self.sequence.shots.iter().enumerate().filter(|(_, shot)| shot.may_be_placed(&self.optics)) {
            let placement = self.scene().placer(index, level).place(0.0, &mut placements.sides);
            placements.shots.insert(index, placement);
        }
        placements
    }

    /// There is no gameplay camera, and nothing to dodge.
    pub(super) fn scene(&self) -> SequenceScene<'_> {
        SequenceScene {
            sequence: &self.sequence,
            cast: &self.cast,
            placements: &self.placements,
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
