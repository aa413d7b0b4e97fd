//! Each public component at work in a small scene.

use bevy_motion_paths::cinema::*;
use bevy_motion_paths::generate::*;

use crate::common::*;
use crate::screen::{SCREENS, perspective};

/// What every scene has. There are two of whatever can be referred to, and the second's name starts with "Other".
pub struct Props {
    heroes: [Entity; 2],
    rails: [Entity; 2],
    sequences: [Entity; 2],
    pub path_assets: [Handle<MotionPath>; 2],
    pub sequence_assets: [Handle<Sequence>; 2],
    pub meshes: [Handle<Mesh>; 2],
    /// On the first rail.
    pub follower: Entity,
    pub brain: Entity,
}

fn rail(index: usize) -> MotionPath {
    MotionPath::through([vec3(-4.0, 1.0, 0.0), vec3(0.0, 1.0, 1.0 + index as f32), vec3(4.0, 1.0, 0.0)])
}

fn sequence(index: usize) -> Sequence {
    let shot = Shot::new(rail(index), 4.0).with_framing(Framing::on("Hero")).with_lens(Lens::from_fov(0.6));
    Sequence::of([shot]).with_cue("cue", 1.0)
}

impl Props {
    pub fn spawn(game: &mut Game) -> Self {
        let name = |index: usize, name: &str| Name::new(["", "Other "][index].to_string() + name);
        let meshes =
            [0.3, 0.9].map(|size| game.world_mut().resource_mut::<Assets<Mesh>>().add(Cuboid::from_length(size)));
        let heroes = [0, 1].map(|index| {
            let place = Transform::from_xyz(2.0 * index as f32 - 1.0, 1.0, -5.0);
            game.spawn((name(index, "Hero"), place))
        });
        let rails = [0, 1].map(|index| game.spawn((name(index, "Rail"), rail(index))));
        for index in 0..2_u8 {
            game.spawn((
                name(index.into(), "View"),
                VirtualCamera::new(index.into()),
                Transform::from_xyz(index.into(), 9.0, 9.0),
            ));
        }
        Self {
            sequences: [0, 1].map(|index| game.spawn(sequence(index))),
            path_assets: [0, 1].map(|index| game.world_mut().resource_mut::<Assets<_>>().add(rail(index))),
            sequence_assets: [0, 1].map(|index| game.world_mut().resource_mut::<Assets<_>>().add(sequence(index))),
            follower: game.spawn((FollowPath(rails[0]), Playback::at_speed(1.0))),
            brain: game.spawn((perspective(SCREENS[0]), CameraBrain::default())),
            heroes,
            rails,
            meshes,
        }
    }

    pub fn other_than(&self, entity: Entity) -> Entity {
        [self.heroes, self.rails, self.sequences].into_iter().find(|pair| pair[0] == entity).unwrap()[1]
    }

    fn on_rail(&self, game: &mut Game, bundle: impl Bundle) -> Entity {
        let entity = game.spawn((FollowPath(self.rails[0]), Playback::at_speed(1.0)));
        game.insert(entity, bundle);
        entity
    }

    fn add_to_rail(&self, game: &mut Game, bundle: impl Bundle) -> Entity {
        game.insert(self.rails[0], bundle);
        self.rails[0]
    }

    /// Puts a ball beside the first rail, which then avoids it.
    fn in_the_way(&self, game: &mut Game) -> Entity {
        game.insert(self.rails[0], AvoidObstacles::by(0.3).planar(Dir3::Y));
        game.spawn((Obstacle::from(Sphere::new(0.4)), Transform::from_xyz(-2.0, 1.0, 0.3)))
    }

    /// Has the follower play the sequence on an entity.
    fn played(&self, game: &mut Game, bundle: impl Bundle) -> Entity {
        let sequence = game.spawn(bundle);
        game.insert(self.follower, (perspective(SCREENS[0]), PlaySequence::new(sequence)));
        sequence
    }
}

fn camera(game: &mut Game, bundle: impl Bundle) -> Entity {
    game.spawn((perspective(SCREENS[0]), Transform::from_xyz(0.0, 2.0, 6.0), bundle))
}

pub struct Exhibit {
    pub name: &'static str,
    /// Returns the entity that has the component.
    pub spawn: fn(&mut Game, &Props) -> Entity,
}

const fn exhibit(name: &'static str, spawn: fn(&mut Game, &Props) -> Entity) -> Exhibit {
    Exhibit { name, spawn }
}

pub const EXHIBITS: &[Exhibit] = &[
    exhibit("MotionPath", |_, props| props.rails[0]),
    exhibit("MotionPathHandle", |game, props| game.spawn(MotionPathHandle(props.path_assets[0].clone()))),
    exhibit("SceneKnots", |game, _| {
        let empties = [("A", 0.0, 0.0), ("B", 3.0, 1.0), ("C", 5.0, 0.0)]
            .map(|(name, x, y)| (Name::new(name), Transform::from_xyz(x, y, 0.0)));
        game.spawn((SceneKnots::default(), Children::spawn(SpawnIter(empties.into_iter()))))
    }),
    exhibit("FollowPath", |_, props| props.follower),
    exhibit("ByName", |game, _| game.spawn(ByName { path: "Rail".into(), facing: "Hero".into(), ..default() })),
    exhibit("Playback", |game, props| props.on_rail(game, Playback::at_speed(5.0).looping().with_laps(2))),
    exhibit("NextPath", |game, props| {
        props
            .on_rail(game, (Playback::at_speed(5.0), NextPath::at_end(props.rails[0]).with_entry(Place::Distance(1.0))))
    }),
    exhibit("Comfort", |game, props| {
        props.on_rail(game, (Playback::default(), Comfort::new(1.0).with_acceleration(1.0).with_turn_rate(1.0)))
    }),
    exhibit("Facing", |game, props| props.on_rail(game, Facing::Target(props.heroes[0]))),
    exhibit("Facing", |game, props| props.on_rail(game, Facing::Point(Vec3::X))),
    exhibit("Facing", |game, props| props.on_rail(game, Facing::Banked { gravity: 0.2, limit: 0.5 })),
    exhibit("PathOffset", |game, props| props.on_rail(game, PathOffset::from_translation(Vec3::Y))),
    exhibit("ForwardAxis", |game, props| props.on_rail(game, ForwardAxis(Dir3::Z))),
    exhibit("Dolly", |game, props| props.on_rail(game, Dolly::new(props.heroes[0]).with_decay_rate(6.0))),
    exhibit("JoinPath", |game, props| props.on_rail(game, (JoinPath::over(4.0), Transform::from_xyz(0.0, 5.0, 0.0)))),
    exhibit("LeavePath", |game, props| props.on_rail(game, LeavePath::over(4.0).with_goal(props.heroes[0]))),
    exhibit("FlyTo", |game, props| game.spawn(FlyTo::entity(props.heroes[0]).over(4.0))),
    exhibit("FlyTo", |game, _| game.spawn(FlyTo::pose(Vec3::X * 20.0))),
    exhibit("Recorder", |game, props| props.on_rail(game, Recorder::default())),
    exhibit("Obstacle", |game, props| props.in_the_way(game)),
    exhibit("AvoidObstacles", |game, props| (props.in_the_way(game), props.rails[0]).1),
    exhibit("KeepInView", |game, props| {
        game.spawn((Obstacle::from(Sphere::new(0.2)), Transform::from_xyz(-1.7, 1.05, -2.0)));
        props.add_to_rail(game, KeepInView::Entity(props.heroes[0]))
    }),
    exhibit("Body", |game, _| {
        game.spawn((Obstacle::from(Sphere::new(0.4)), Transform::from_xyz(3.0, 0.1, 0.0)));
        game.spawn((Body::Sphere { radius: 0.4, center: Vec3::ZERO }, FlyTo::pose(Vec3::X * 6.0).over(4.0)))
    }),
    exhibit("Extrude", |game, props| props.add_to_rail(game, Extrude::road(2.0))),
    exhibit("Bend", |game, props| props.add_to_rail(game, Bend::repeated(props.meshes[0].clone()))),
    exhibit("Scatter", |game, props| {
        let posts = Scatter::new(PropSpacing::Distance(1.0)).with_prop(Prop::new(Name::new("Post")));
        props.add_to_rail(game, posts.with_jitter(Vec3::ONE, Vec3::ZERO, 0.0))
    }),
    exhibit("Sequence", |game, props| props.played(game, sequence(0))),
    exhibit("SequenceHandle", |game, props| props.played(game, SequenceHandle(props.sequence_assets[0].clone()))),
    exhibit("PlaySequence", |game, props| camera(game, PlaySequence::new(props.sequences[0]))),
    exhibit("Framing", |game, _| camera(game, Framing::on("Hero").with_fit(Fit::Zoom(0.3)))),
    exhibit("Lens", |game, _| camera(game, Lens::from_focal_length(30.0))),
    exhibit("Shake", |game, _| camera(game, Shake::new(ShakeStyle::Running).with_strength(3.0))),
    exhibit("Subject", |game, props| {
        let subject = game.spawn(Subject::new("Hero"));
        game.insert(props.follower, Facing::Target(subject));
        subject
    }),
    exhibit("FollowCamera", |game, _| camera(game, FollowCamera::new("Hero"))),
    exhibit("CameraBounds", |game, _| camera(game, CameraBounds::cuboid(Vec3::X * 4.0, Vec3::splat(4.0)))),
    exhibit("VirtualCamera", |game, _| game.spawn((VirtualCamera::new(5), Transform::from_xyz(3.0, 9.0, 9.0)))),
    exhibit("CameraBrain", |game, props| {
        game.spawn((VirtualCamera::new(5).with_channels(1), Transform::from_xyz(3.0, 9.0, 9.0)));
        props.brain
    }),
    exhibit("CameraZone", |game, _| game.spawn(CameraZone::new(Sphere::new(9.0), "Hero", "View"))),
];
