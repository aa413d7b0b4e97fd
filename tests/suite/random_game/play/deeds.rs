//! What each deed of a script does to the game.

use bevy::ecs::entity_disabling::Disabled;

use super::RandomGame;
use crate::random_game::script::{Aim, Deed, Standby};
use crate::random_game::watch::CLEARANCE;
use crate::screen::*;

/// A pose at a place. A path with rotation keys is far quicker to solve than one that must be fit to face along.
fn keyed(place: Vec3) -> Isometry3d {
    Isometry3d::new(place, Quat::from_rotation_y(0.2 * place.x))
}

impl RandomGame<'_> {
    pub(super) fn act(&mut self, deed: Deed) -> Result<(), String> {
        let (camera, places) = (self.camera, self.level.places.clone());
        match deed {
            Deed::Follow(ends, aim, join) => self.follow(ends.map(|end| places[end]), aim, join),
            Deed::Leave(seconds) if self.has_order() || self.has::<FollowPath>() => {
                self.game.insert(camera, LeavePath::over(seconds))
            }
            Deed::Leave(_) => (),
            Deed::Fly(place, seconds) => self.fly(place.map(|place| places[place]), seconds),
            Deed::Play(corners, blend) => self.play_sequence(corners.map(|corner| places[corner]), blend, corners[0]),
            Deed::Release(seconds) => self.with(|play: &mut PlaySequence| play.release(seconds, SkippedCues::Drop)),
            Deed::Seek(share) => {
                self.with(|play: &mut PlaySequence| play.seek(6.0 * f64::from(share), SkippedCues::Drop));
                self.with(|progress: &mut PathProgress| progress.seek(Place::Fraction(share.into())));
            }
            Deed::Pause => {
                self.with(|play: &mut PlaySequence| play.paused ^= true);
                self.with(|playback: &mut Playback| playback.paused ^= true);
            }
            Deed::Reverse => {
                self.with(|play: &mut PlaySequence| play.rate *= -1.0);
                self.with(|playback: &mut Playback| playback.rate *= -1.0);
            }
            Deed::Lens => {
                self.toggle(camera, Lens::from_fov(0.4));
                self.may_cut = true;
            }
            Deed::Build(seed) => self.build(&mut Rng::with_seed(seed)),
            Deed::Demolish => {
                if let Some(last) = self.crates.pop() {
                    self.game.world_mut().despawn(last);
                    self.level.boxes.pop();
                }
            }
            Deed::DespawnRail => self.rail.take().into_iter().for_each(|rail| _ = self.game.world_mut().despawn(rail)),
            Deed::DisableRail => self.rail.into_iter().for_each(|rail| self.toggle(rail, Disabled)),
            Deed::DisableCamera => self.toggle(camera, Disabled),
            Deed::Reparent => self.reparent(),
            Deed::DisableHero => self.toggle(self.hero, Disabled),
            Deed::TeleportCamera(place) if self.has::<FlyTo>() && !self.has::<PlaySequence>() => {
                self.put(camera, Transform::from_translation(places[place]));
                self.game.world_mut().trigger(Teleported::new(camera));
                (self.may_cut, self.watch) = (true, default());
            }
            Deed::TeleportCamera(_) => (),
            Deed::TeleportHero(metres) => self.walked += metres,
            Deed::ShiftOrigin => {
                self.shift_origin(vec3(-300.0, 0.0, 400.0) * if self.origin.z > 200.0 { -1.0 } else { 1.0 })
            }
            Deed::OddFrame(seconds) => self.frame(seconds)?,
            Deed::Orbit(rate, distance) => self.orbit = [rate, distance],
            Deed::StandBy(kind, place, blend, has_zone) => self.stand_by(kind, place, blend, has_zone),
            Deed::DespawnLiveCamera => {
                let live = self.game.world().get::<CameraBrain>(camera).and_then(CameraBrain::live);
                live.into_iter().for_each(|live| _ = self.game.world_mut().try_despawn(live));
            }
            // Bounds are in the world, so these hold all of it, and their ceiling is all that the camera meets.
            Deed::Bounds => self.toggle(camera, CameraBounds::cuboid(Vec3::Y * -46.0, vec3(9000.0, 100.0, 9000.0))),
            Deed::Companion => {
                let companion = self.spawn(places[11], FollowCamera::new(self.hero).with_clearance(CLEARANCE));
                self.companions.push((companion, default()));
            }
        }
        Ok(())
    }

    pub(super) fn stand_by(&mut self, kind: Standby, place: usize, blend: f32, has_zone: bool) {
        let [from, to] = [place, place + 1].map(|index| self.level.places[index]);
        let camera = self.spawn(from, VirtualCamera::new(if has_zone { -1 } else { 0 }).with_blend(blend));
        let path = MotionPath::through([from, to].map(keyed));
        match kind {
            Standby::Fixed => self.game.insert(camera, Lens::from_fov(0.6)),
            Standby::Framed => self.game.insert(camera, Framing::on(self.hero).with_decay_rate(4.0)),
            Standby::Dolly => {
                let rail = self.spawn(Vec3::ZERO, (path, AvoidObstacles::by(CLEARANCE)));
                self.game.insert(camera, (FollowPath(rail), Dolly::new(self.hero)));
            }
            Standby::Follow => {
                self.game.insert(camera, FollowCamera::new(self.hero).with_distance(3.0).with_clearance(CLEARANCE))
            }
            Standby::Sequence => {
                let sequence = Sequence::of([Shot::new(path, 3.0)]).back_to_gameplay(1.0).with_clearance(CLEARANCE);
                let sequence = self.spawn(Vec3::ZERO, sequence);
                self.game.insert(camera, PlaySequence::new(sequence));
            }
        }
        if has_zone {
            self.spawn(from, CameraZone::new(Sphere::new(4.0), self.hero, camera));
        }
    }

    pub(super) fn with<C: Component<Mutability = bevy::ecs::component::Mutable>>(
        &mut self,
        change: impl FnOnce(&mut C),
    ) {
        if self.has::<C>() {
            change(&mut self.game.edit::<C>(self.camera));
        }
    }

    pub(super) fn toggle<C: Component>(&mut self, entity: Entity, component: C) {
        let mut entity = self.game.world_mut().entity_mut(entity);
        if entity.take::<C>().is_none() {
            entity.insert(component);
        }
        // Bevy does not propagate a transform that was changed while its entity was disabled.
        entity.get_mut::<Transform>().unwrap().set_changed();
    }

    fn follow(&mut self, [from, to]: [Vec3; 2], aim: Aim, join: Option<f32>) {
        let knot = |place: Vec3| if matches!(aim, Aim::Path) { Knot::new(place) } else { keyed(place).into() };
        let path = MotionPath::through([knot(from).with_fov(0.6), knot(to).with_fov(0.4)]);
        let rail = self.spawn(Vec3::ZERO, (path, AvoidObstacles::by(CLEARANCE)));
        let old = self.rail.replace(rail);
        // A path with no follower under way would be solved again for each of the walker's steps.
        if self.script.has_walker {
            self.spawn(from, (FollowPath(rail), Playback::at_speed(0.01)));
        }

        let mut camera = self.game.world_mut().entity_mut(self.camera);
        camera.remove::<(Facing, Framing, Dolly)>().insert((FollowPath(rail), Playback::at_speed(3.0)));
        match aim {
            Aim::Path => &mut camera,
            Aim::Hero => camera.insert(Facing::Target(self.hero)),
            Aim::Framing => camera.insert(Framing::on(self.hero).with_decay_rate(4.0)),
            Aim::Dolly => camera.insert((Dolly::new(self.hero), Facing::Target(self.hero))),
        };
        if let Some(seconds) = join {
            camera.insert(JoinPath::over(seconds));
        }
        old.into_iter().for_each(|old| _ = self.game.world_mut().despawn(old));
    }

    /// A pose is one in the world, so on a train the goal is an entity.
    fn fly(&mut self, place: Option<Vec3>, seconds: Option<f32>) {
        let flight = match place {
            Some(place) if self.train.is_some() => FlyTo::entity(self.spawn(place, ())),
            Some(place) => FlyTo::pose(keyed(place + self.origin)),
            None => FlyTo::entity(self.hero),
        };
        self.game.world_mut().entity_mut(self.camera).remove::<Framing>();
        self.game.insert(self.camera, seconds.map_or(flight, |seconds| flight.over(seconds)).with_clearance(CLEARANCE));
    }

    fn play_sequence(&mut self, [from, to, still]: [Vec3; 3], blend: f32, variant: usize) {
        self.tripod = Some(still);
        let kinds = [AutoShot::CloseUp, AutoShot::Orbit, AutoShot::Tracking, AutoShot::TwoShot, AutoShot::OverShoulder];
        let framing = Framing::on(self.hero);
        let framed = match kinds.get(variant) {
            Some(&kind) if variant < 3 => Shot::new(kind, 3.0).with_framing(framing),
            Some(&kind) => Shot::new(kind, 3.0).with_framing(framing.and(Subject::new(self.hero).with_offset(Vec3::X))),
            None => Shot::new(still, 3.0).with_framing(framing).with_lens(Lens::from_fov(0.5)),
        };
        let path = if variant.is_multiple_of(2) {
            MotionPath::through([from, to].map(keyed))
        } else {
            MotionPath::through([from, to])
        };
        let shots = [Shot::new(path, 3.0), framed].map(|shot| shot.with_blend(blend.into()));
        let sequence =
            self.spawn(Vec3::ZERO, Sequence::of(shots).back_to_gameplay(blend.into()).with_clearance(CLEARANCE));
        self.game.insert(self.camera, PlaySequence::new(sequence));
    }

    /// It lands near the camera, and so often in its way.
    fn build(&mut self, random: &mut Rng) {
        let (camera, size) = (self.film.last().copied().unwrap_or_default(), vec3(0.8, 2.0, 0.8));
        let fits = |&center: &Vec3| self.level.leaves_room((center, size)) && box_distance(camera, center, size) > 0.4;
        if let Some(center) = (0..20).map(|_| camera + random_point(random, 2.5) * vec3(1.0, 0.2, 1.0)).find(fits) {
            let built = self.spawn(center, Obstacle::from(Cuboid::from_size(size)));
            self.crates.push(built);
            self.level.boxes.push((center, size));
        }
    }

    /// The camera keeps its place in the world.
    fn reparent(&mut self) {
        let in_level = Transform::from_isometry(self.to_parent_of(self.camera).to_isometry().inverse())
            * *self.game.get::<Transform>(self.camera);
        let mut camera = self.game.world_mut().entity_mut(self.camera);
        let was_on_stand = camera.take::<ChildOf>() == Some(ChildOf(self.stand));
        if let Some(parent) = if was_on_stand { self.train } else { Some(self.stand) } {
            camera.insert(ChildOf(parent));
        }
        self.put(self.camera, in_level);
    }

    fn shift_origin(&mut self, shift: Vec3) {
        self.origin += shift;
        let world = self.game.world_mut();
        let mut roots = world.query_filtered::<&mut Transform, (Without<ChildOf>, bevy::ecs::query::Allow<Disabled>)>();
        roots.iter_mut(world).for_each(|mut root| root.translation += shift);
    }
}
