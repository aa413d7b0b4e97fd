//! Finds the entities that targets stand for, and watches where they are.

use bevy::ecs::system::SystemParam;
use bevy::math::{Affine3A, DVec3};
use bevy::prelude::*;

use super::events::report;
use crate::camerawork::{CinemaError, Subject, Target};
use crate::runtime::playback::CutCounts;
use crate::runtime::shared::{Hierarchy, NameFault, Namesakes, SubjectProxy};
use crate::transition::{Optics, RateMeter};

impl NameFault {
    pub(super) fn of(self, target: &Target) -> CinemaError {
        match (target, self) {
            (Target::Name(name), Self::Missing) => CinemaError::MissingName { name: name.clone() },
            (Target::Name(name), Self::Ambiguous) => CinemaError::AmbiguousName { name: name.clone() },
            (&Target::Entity(entity), _) => CinemaError::MissingEntity { entity, role: "target".into() },
            (Target::Point(_), _) => CinemaError::invalid("target", "is a point, and no entity"),
        }
    }
}

#[derive(SystemParam)]
pub(crate) struct TargetFinder<'w, 's> {
    named: Query<'w, 's, (Entity, &'static Name), With<Transform>>,
    placed: Query<'w, 's, Option<&'static ChildOf>, Or<(With<Transform>, With<SubjectProxy>)>>,
}

impl TargetFinder<'_, '_> {
    /// Of several entities with a name, the nearest to `scope` in the hierarchy is taken.
    pub(super) fn find(&self, target: &Target, scope: Entity) -> Result<Entity, NameFault> {
        match target {
            Target::Name(name) => {
                let named = self.named.iter().filter(|(_, own)| own.as_str() == name).map(|(entity, _)| entity);
                Namesakes::among(named, |child| self.parent_of(child)).nearest(scope, |child| self.parent_of(child))
            }
            &Target::Entity(entity) if self.placed.contains(entity) => Ok(entity),
            _ => Err(NameFault::Missing),
        }
    }

    /// An entity and then its ancestors.
    #[cfg(feature = "post_process")]
    pub(super) fn ancestry(&self, entity: Entity) -> impl Iterator<Item = Entity> + '_ {
        std::iter::successors(Some(entity), |&child| self.parent_of(child))
            .take(crate::runtime::shared::MAX_HIERARCHY_DEPTH)
    }

    fn parent_of(&self, child: Entity) -> Option<Entity> {
        Some(self.placed.get(child).ok()??.parent())
    }
}

/// One target, with its entity and its place in the last two frames.
pub(super) struct TargetWatch {
    pub target: Target,
    pub entity: Option<Entity>,
    /// The transforms in the last frame and in this one. They keep their last value if the entity despawns.
    pub places: Option<[Affine3A; 2]>,
    pub fault: Option<NameFault>,
    meter: RateMeter,
    /// Its count of cuts and teleports.
    cuts: Option<u16>,
}

impl TargetWatch {
    pub fn new(target: &Target) -> Self {
        Self { target: target.clone(), entity: None, places: None, fault: None, meter: default(), cuts: None }
    }

    /// Looks for the target's entity, unless the known one still exists. Returns a fault only when the fault is new.
    pub fn bind(&mut self, finder: &TargetFinder, scope: Entity) -> Option<NameFault> {
        if self.entity.is_some_and(|entity| finder.placed.contains(entity)) {
            return None;
        }
        let found = finder.find(&self.target, scope);
        self.entity = found.ok();
        let before = std::mem::replace(&mut self.fault, found.err());
        self.fault.filter(|_| self.fault != before)
    }

    /// Records the target's transform after a frame of `seconds`. `from_world` maps the world to the watch's space.
    ///
    /// Returns how far the target has jumped. That is infinite for a cut, or a teleport that the game has announced.
    pub fn observe(&mut self, (hierarchy, cuts): (&Hierarchy, &CutCounts), from_world: Affine3A, seconds: f64) -> f32 {
        let last = self.places.map(|[_, last]| last);
        let seen = self.entity.and_then(|entity| hierarchy.world(entity)).map(|world| from_world * world);
        self.places = seen.filter(Affine3A::is_finite).or(last).map(|now| [last.unwrap_or(now), now]);

        let count = self.entity.map(|entity| cuts.of(entity));
        let has_cut = std::mem::replace(&mut self.cuts, count).zip(count).is_some_and(|(last, now)| last != now);
        match self.places {
            _ if has_cut => f32::INFINITY,
            Some([before, now]) => {
                self.meter.observe((now.translation - before.translation).into(), seconds as f32).length()
            }
            None => 0.0,
        }
    }

    /// Whether a camera at `eye` cuts for this `jump`. If so, the target counts as being at its new place all frame.
    pub fn cuts_for(&mut self, jump: f32, eye: Vec3, optics: &Optics) -> bool {
        let Some([before, now]) = &mut self.places else { return false };
        let must_cut = optics.must_cut_for(jump, eye.distance(before.translation.into()));
        if must_cut {
            *before = *now;
        }
        must_cut
    }
}

/// The centre of one subject, with the entity that it is on.
#[derive(Default)]
pub(super) struct SubjectWatch {
    /// `None` for a point, or no subject.
    watch: Option<TargetWatch>,
    proxy: SubjectProxy,
    was_ever_found: bool,
    /// Its last place in the caller's frame, and its count of cuts and teleports.
    last: Option<(DVec3, u16)>,
    meter: RateMeter,
}

impl SubjectWatch {
    /// Looks for the subject's entity, and reports one that has never existed. Returns whether the subject is another than
    /// before, and not only the same name on a new entity.
    pub fn bind(
        &mut self,
        subject: Option<&Subject>,
        finder: &TargetFinder,
        owner: Entity,
        commands: &mut Commands,
    ) -> bool {
        let Some(subject) = subject else {
            *self = default();
            return false;
        };
        let is_recast = self.bind_target(&subject.target, finder, owner, commands);
        let place = match subject.target {
            Target::Point(point) => Some((None, point + subject.offset)),
            _ => self.entity().map(|entity| (Some(entity), subject.offset)),
        };
        self.proxy = SubjectProxy { place, radius: subject.radius };
        is_recast
    }

    /// The same for a target with no ball.
    pub fn bind_target(
        &mut self,
        target: &Target,
        finder: &TargetFinder,
        owner: Entity,
        commands: &mut Commands,
    ) -> bool {
        let is_recast = self.watch.as_ref().is_some_and(|watch| watch.target != *target);
        if is_recast {
            *self = default();
        }
        if !matches!(target, Target::Point(_)) {
            let watch = self.watch.get_or_insert_with(|| TargetWatch::new(target));
            if let Some(fault) = watch.bind(finder, owner).filter(|_| !self.was_ever_found) {
                report(commands, owner, fault.of(target));
            }
            self.was_ever_found |= watch.entity.is_some();
        }
        is_recast
    }

    pub fn entity(&self) -> Option<Entity> {
        self.watch.as_ref()?.entity
    }

    pub fn is_found(&self) -> bool {
        self.proxy.place.is_some()
    }

    pub fn proxy(&self) -> SubjectProxy {
        self.proxy
    }

    /// In the world. `None` while it is missing.
    pub fn center(&self, hierarchy: &Hierarchy) -> Option<DVec3> {
        self.proxy.center(hierarchy)
    }

    /// Records its centre after a frame of `seconds`, and returns how far it has jumped. That is infinite for a teleport that
    /// the game has announced.
    pub fn jump_to(&mut self, center: DVec3, is_new_frame: bool, cuts: &CutCounts, seconds: f64) -> f64 {
        let count = self.entity().map_or(0, |entity| cuts.of(entity));
        match self.last.replace((center, count)).filter(|_| !is_new_frame) {
            Some((_, last)) if last != count => f64::INFINITY,
            Some((last, _)) => self.meter.observe((center - last).as_vec3(), seconds as f32).length().into(),
            None => 0.0,
        }
    }

    pub fn velocity(&self) -> DVec3 {
        self.meter.rate().as_dvec3()
    }
}
