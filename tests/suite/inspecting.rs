//! Values that are changed through reflection, as an inspector or Bevy's remote protocol changes them.
//!
//! Each value within each component is changed in two games: in one before the first frame, and in the other once that has
//! solved and cached all that it can. The two must then show the same, and have the same errors. Where the past
//! counts, as for a playback that is reversed once it has begun, the first game inserts the changed component at that later time.

mod exhibits;

use std::collections::BTreeSet;

use bevy::reflect::{ReflectMut, TypeRegistration};
use bevy_motion_paths::cinema::*;
use bevy_motion_paths::generate::GenerateError;
use exhibits::{EXHIBITS, Exhibit, Props};

use crate::common::*;

/// The components that the plugin writes and the game only reads.
const OUTPUTS: [&str; 9] = [
    "Bottleneck",
    "CinemaError",
    "FollowerError",
    "GenerateError",
    "LinkedNames",
    "NameError",
    "PathChannels",
    "PathError",
    "PathVelocity",
];

/// Those that have no value to change, `MeshBody`, which is read once and removed, and those that are tested elsewhere: `PathProgress` below, `MotionPathLabel` with the
/// assets, and `PathGizmo`, which is read afresh for each picture.
const OTHERS: [&str; 7] =
    ["Follow2d", "GeneratedCollider", "NotObstacle", "MeshBody", "MotionPathLabel", "PathGizmo", "PathProgress"];

/// Fields that hold the plugin's own state.
const STATE: [&str; 5] = [".subject_opacity", ".elapsed", ".poses", ".is_finished", ".jump"];

/// The values for which a NaN gives no typed error. An obstacle is ignored with a warning, and the others take a harmless value
/// in its place.
const UNREPORTED: [&str; 9] = [
    "AvoidObstacles.planar",
    "Bend.forward",
    "JoinPath.seconds",
    "LeavePath.seconds",
    "NextPath.entry",
    "Obstacle.shape",
    "PlaySequence.rate",
    "PlaySequence.time",
    "Recorder.interval",
];

/// The components for which the past counts.
const WITH_A_PAST: [&str; 5] = ["Body", "FlyTo", "PlaySequence", "Playback", "Recorder"];

#[derive(Clone, Copy, Debug)]
enum Edit {
    Nothing,
    Plausible,
    Number(f64),
}

/// Calls `visit` with each value that has no parts, and its path. Of a list it takes the last item.
fn visit_values(value: &mut dyn PartialReflect, path: String, visit: &mut impl FnMut(&str, &mut dyn PartialReflect)) {
    if value.reflect_type_path().contains("Handle<") && !value.reflect_type_path().contains("Option") {
        return visit(&path, value);
    }
    let mut within = |part: Option<&mut dyn PartialReflect>, name: &dyn std::fmt::Display| {
        visit_values(part.unwrap(), format!("{path}.{name}"), visit)
    };
    match value.reflect_mut() {
        ReflectMut::Struct(own) => (0..own.field_len()).for_each(|index| {
            let name = own.name_at(index).unwrap().to_string();
            within(own.field_at_mut(index), &name)
        }),
        ReflectMut::Enum(own) => (0..own.field_len()).for_each(|index| {
            let name = own.name_at(index).map_or(index.to_string(), String::from);
            within(own.field_at_mut(index), &name)
        }),
        ReflectMut::TupleStruct(own) => (0..own.field_len()).for_each(|index| within(own.field_mut(index), &index)),
        ReflectMut::Tuple(own) => (0..own.field_len()).for_each(|index| within(own.field_mut(index), &index)),
        ReflectMut::Array(own) => (0..own.len()).for_each(|index| within(own.get_mut(index), &index)),
        ReflectMut::List(own) => own.len().checked_sub(1).into_iter().for_each(|last| within(own.get_mut(last), &last)),
        _ => visit(&path, value),
    }
}

/// Returns whether the edit applies to that kind of value.
fn change(value: &mut dyn PartialReflect, edit: Edit, props: &Props) -> bool {
    fn set<T: Reflect>(value: &mut dyn PartialReflect, new: impl Fn(&T) -> T) -> bool {
        value.try_downcast_mut::<T>().map(|own| *own = new(own)).is_some()
    }
    match edit {
        Edit::Nothing => true,
        Edit::Number(number) => set(value, |_: &f32| number as f32) || set(value, |_: &f64| number),
        Edit::Plausible => {
            set(value, |own: &f32| 1.2 * own + 0.15)
                || set(value, |own: &f64| 1.2 * own + 0.15)
                || set(value, |own: &bool| !own)
                || set(value, |own: &u32| own ^ 1)
                || set(value, |own: &u64| own ^ 1)
                || set(value, |own: &i32| own - 20)
                || set(value, |own: &String| if own.is_empty() { String::new() } else { format!("Other {own}") })
                || set(value, |own: &Entity| props.other_than(*own))
                || set(value, |_: &Handle<MotionPath>| props.path_assets[1].clone())
                || set(value, |_: &Handle<Sequence>| props.sequence_assets[1].clone())
                || set(value, |_: &Handle<Mesh>| props.meshes[1].clone())
        }
    }
}

/// What a game shows after a while, and the errors that it has.
#[derive(Debug)]
struct Outcome {
    figures: Vec<f32>,
    errors: BTreeSet<String>,
}

impl Outcome {
    fn of(game: &mut Game, props: &Props, own: Entity) -> Self {
        let mut figures = Vec::new();
        for entity in [own, props.follower, props.brain] {
            figures.extend(
                game.world().get::<GlobalTransform>(entity).copied().unwrap_or_default().affine().to_cols_array(),
            );
            let entity = game.world().entity(entity);
            figures.push(entity.get::<Projection>().map_or(0.0, |own| own.get_clip_from_view().y_axis.y));
            figures.push(entity.get::<Recorder>().map_or(0.0, |own| own.recording().knots.len() as f32));
            figures.push(entity.get::<SolvedPath>().map_or(0.0, |own| own.length() as f32));
        }

        let world = game.world_mut();
        let mesh = world.get::<Mesh3d>(own).and_then(|mesh| world.resource::<Assets<Mesh>>().get(mesh));
        let vertices = mesh.and_then(|mesh| mesh.attribute(Mesh::ATTRIBUTE_POSITION)?.as_float3()).unwrap_or_default();
        let props = world.get::<Children>(own).into_iter().flatten().filter_map(|&own| world.get::<Transform>(own));
        let points = vertices.iter().map(|&own| Vec3::from(own)).chain(props.map(|own| own.transform_point(Vec3::ONE)));
        figures.push(points.map(|point| (point - 1.0).length()).sum());

        let mut failed = world.query::<AnyOf<(&PathError, &CinemaError, &GenerateError, &NameError, &FollowerError)>>();
        let errors = failed.iter(world).map(|errors| format!("{errors:?}"));
        Self { errors: errors.chain(world.resource::<Failures>().0.iter().cloned()).collect(), figures }
    }

    fn shows_the_same(&self, other: &Self) -> bool {
        self.figures.iter().zip(&other.figures).all(|(a, b)| (a - b).abs() < 0.02)
    }
}

#[derive(Resource, Default)]
struct Failures(Vec<String>);

fn registration_of(game: &Game, name: &str) -> TypeRegistration {
    game.world().resource::<AppTypeRegistry>().read().get_with_short_type_path(name).unwrap().clone()
}

fn open(exhibit: &Exhibit) -> (Game, Props, Entity) {
    let mut game =
        Game::with((AssetPlugin::default(), bevy::mesh::MeshPlugin, MotionPathsPlugin::default().blocking()));
    game.init_resource::<Failures>()
        .add_observer(|on: On<FlightFailed>, mut all: ResMut<Failures>| all.0.push(on.error.to_string()))
        .add_observer(|on: On<CinemaFailed>, mut all: ResMut<Failures>| all.0.push(on.error.to_string()));
    let props = Props::spawn(&mut game);
    let own = (exhibit.spawn)(&mut game, &props);
    (game, props, own)
}

/// Changes a component in place, or a copy that is then inserted. A relationship cannot be changed in place.
fn inspect(
    game: &mut Game,
    (own, name, in_place): (Entity, &str, bool),
    visit: &mut impl FnMut(&str, &mut dyn PartialReflect),
) {
    let (registration, registry) = (registration_of(game, name), game.world().resource::<AppTypeRegistry>().clone());
    let (reflected, mut entity) = (registration.data::<ReflectComponent>().unwrap(), game.world_mut().entity_mut(own));
    if name == "FollowPath" || !in_place {
        let mut copy = reflected.reflect(&entity).unwrap().reflect_clone().unwrap();
        visit_values(copy.as_partial_reflect_mut(), String::new(), visit);
        reflected.insert(&mut entity, copy.as_partial_reflect(), &registry.read());
    } else if let Some(mut component) = reflected.reflect_mut(&mut entity) {
        visit_values(component.as_partial_reflect_mut(), String::new(), visit);
    }
}

/// `None` if the edit does not apply to that value.
fn play(exhibit: &Exhibit, (path, edit): (&str, Edit), is_tested: bool) -> Option<Outcome> {
    let (mut game, props, own) = open(exhibit);
    let mut applies = false;
    let is_early = !is_tested && !WITH_A_PAST.contains(&exhibit.name);
    for is_now in [is_early, !is_early] {
        if is_now {
            inspect(&mut game, (own, exhibit.name, is_tested || is_early), &mut |at, value| {
                applies |= at == path && change(value, edit, &props)
            });
            applies.then_some(())?;
        }
        game.play(4e-4, 4);
    }
    game.play(2.5, 25);
    Some(Outcome::of(&mut game, &props, own))
}

fn faults_of(exhibit: &Exhibit) -> Vec<String> {
    let (mut game, _, own) = open(exhibit);
    let mut paths = Vec::new();
    inspect(&mut game, (own, exhibit.name, true), &mut |path, _| paths.push(path.to_string()));
    paths.retain(|path| {
        !STATE.iter().any(|own| path.starts_with(own)) && !path.ends_with(".y") && !path.ends_with(".z")
    });

    let usual = play(exhibit, (&paths[0], Edit::Nothing), true).unwrap();
    assert_eq!(usual.errors, BTreeSet::new(), "{}", exhibit.name);
    let (mut faults, mut has_effect) = (Vec::new(), false);
    for (path, edit) in paths
        .iter()
        .flat_map(|own| [Edit::Plausible, Edit::Number(f64::NAN), Edit::Number(-1.0)].map(|edit| (own, edit)))
    {
        let Some(early) = play(exhibit, (path, edit), false) else { continue };
        let late = play(exhibit, (path, edit), true).unwrap();
        has_effect |= late.errors.is_empty() && !late.shows_the_same(&usual);

        // With an error, the last good result plays on. The other game has never had one.
        let is_bad = !early.errors.is_empty() || matches!(edit, Edit::Number(own) if own.is_nan());
        let is_finite = early.figures.iter().chain(&late.figures).all(|own| own.is_finite());
        let is_unreported = is_bad
            && late.errors.is_empty()
            && !UNREPORTED.iter().any(|own| format!("{}{path}", exhibit.name).starts_with(own));
        if is_unreported || !is_finite || early.errors != late.errors || !(is_bad || early.shows_the_same(&late)) {
            faults.push(format!("{}{path} with {edit:?}:\n  {early:?}\n  {late:?}", exhibit.name));
        }
    }
    faults.extend((!has_effect).then(|| format!("no value of {} changes anything", exhibit.name)));
    faults
}

#[test]
fn each_value_of_each_component_takes_effect_and_a_bad_one_gives_the_usual_error() {
    let faults = Vec::from_iter(EXHIBITS.iter().flat_map(faults_of));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn no_component_is_left_out() {
    let game = Game::new();
    let registry = game.world().resource::<AppTypeRegistry>().read();
    let components = registry
        .iter_with_data::<ReflectComponent>()
        .map(|(own, _)| own)
        .filter(|own| own.data::<ReflectResource>().is_none());
    let paths = components.map(|own| own.type_info().type_path_table());
    let ours = paths.filter(|own| own.path().starts_with("bevy_motion_paths")).map(|own| own.short_path());
    let listed = EXHIBITS.iter().map(|own| own.name).chain(OUTPUTS).chain(OTHERS);
    assert_eq!(BTreeSet::from_iter(ours), BTreeSet::from_iter(listed));
}

#[test]
fn a_followers_place_can_be_dragged_and_set_to_anything() {
    let mut game = Game::new();
    let (_, cart) = game.follow(along_x([0.0, 3.0, 10.0]), Playback::at_speed(1.0));
    let mut drag_to = |place: f64| {
        game.play(0.2, 2);
        *game.edit::<PathProgress>(cart).path_mut::<f64>("at").unwrap() = place;
        game.step(0.1);
        game.at(cart).x
    };
    [7.0, 1.0].into_iter().for_each(|place| near(drag_to(place), place + 0.1, 1e-3));
    for place in [f64::NAN, -5.0, 1e300, f64::NEG_INFINITY] {
        assert!((0.0..=10.0).contains(&drag_to(place)), "{place}");
        // One that has finished stays where it is put.
        near(drag_to(5.0), 5.05, 0.051);
    }
}

#[test]
fn a_body_that_is_changed_in_flight_is_flown_by_or_refused() {
    for radius in [1.5, f32::NAN] {
        let mut studio = crate::film::Studio::new();
        studio.ball(vec3(9.0, 0.1, 0.0), 0.5);
        let ship = studio.spawn((Body::Sphere { radius: 0.2, center: Vec3::ZERO }, FlyTo::pose(Vec3::X * 18.0)));
        studio.film(ship, 0.5);
        *studio.edit::<Body>(ship).path_mut::<f32>("radius").unwrap() = radius;

        let film = studio.film(ship, 12.0);
        assert_eq!(
            (film.has_finished, studio.tally().failures.len()),
            (!radius.is_nan(), usize::from(radius.is_nan()))
        );
        assert!(film.least(|still| still.position.distance(vec3(9.0, 0.1, 0.0))) > 0.5 + 1.5 + 0.299);
    }
}

#[test]
fn a_followers_error_names_its_setting_and_goes_when_that_is_mended() {
    let mut game = Game::new();
    let (_, cart) = game.follow(along_x([0.0, 10.0]), Playback::default().with_rate(f32::NAN));
    game.step(0.1);
    assert_eq!(game.get::<FollowerError>(cart).setting, "Playback::rate");
    game.edit::<Playback>(cart).rate = 1.0;
    game.step(0.1);
    assert!(!game.has::<FollowerError>(cart) && game.at(cart).x > 0.0);
}
