//! A dialogue, a kill-cam and a flight to the exit, none of which knows where the hero is. Their fades, letterbox and
//! subtitles are values and cues on the sequence's clock.

use bevy::animation::{AnimationTargetId, animated_field};
use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_motion_paths::{ObstacleFilter, ObstacleQuery, cinema::*};

use crate::hero::{HEAD, Hero};
use crate::level::EXIT;

/// The seconds of each line of the dialogue.
const LINE_SECONDS: f64 = 2.2;

pub fn plugin(app: &mut App) {
    app.add_systems(PostStartup, animate_hero)
        .add_systems(Update, start_scenes)
        .add_systems(EguiPrimaryContextPass, draw_overlays)
        .add_observer(|finished: On<SequenceFinished>, mut commands: Commands| {
            commands.entity(finished.sequence).despawn()
        })
        .add_observer(show_ghost);
}

/// The node of the clip in which the hero falls.
#[derive(Resource)]
struct Collapse(AnimationNodeIndex);

/// Gives the hero a pose to stand in, and a clip in which he sinks to his knees.
fn animate_hero(
    mut commands: Commands,
    mut body: Single<(Entity, &mut AnimationPlayer, &AnimationTargetId)>,
    (mut clips, mut graphs): (ResMut<Assets<AnimationClip>>, ResMut<Assets<AnimationGraph>>),
) {
    let target = *body.2;
    let clip_to = |tilt: f32, height: f32| {
        let (mut clip, ease) = (AnimationClip::default(), EaseFunction::BounceOut);
        let turn = EasingCurve::new(Quat::IDENTITY, Quat::from_rotation_x(-tilt), ease);
        let drop = EasingCurve::new(Vec3::ZERO, Vec3::Y * height, ease);
        clip.add_curve_to_target(target, AnimatableCurve::new(animated_field!(Transform::rotation), turn));
        clip.add_curve_to_target(target, AnimatableCurve::new(animated_field!(Transform::translation), drop));
        clip.set_duration(9.0);
        clip
    };
    let (graph, nodes) =
        AnimationGraph::from_clips([clip_to(0.0, 0.0), clip_to(0.15, -0.5)].map(|clip| clips.add(clip)));
    body.1.play(nodes[0]).repeat();
    commands.entity(body.0).insert(AnimationGraphHandle(graphs.add(graph)));
    commands.insert_resource(Collapse(nodes[1]));
}

fn start_scenes(
    mut commands: Commands,
    (keys, obstacles, collapse): (Res<ButtonInput<KeyCode>>, ObstacleQuery, Res<Collapse>),
    (hero, camera): (Single<&Transform, With<Hero>>, Single<Entity, (With<CameraBrain>, Without<PlaySequence>)>),
) {
    let sequence = match keys.get_just_pressed().next() {
        Some(KeyCode::KeyT) => dialogue(hero.translation, place_for_ghost(&hero, &obstacles)),
        Some(KeyCode::KeyK) => kill_cam(collapse.0),
        Some(KeyCode::KeyX) => show_exit(hero.translation),
        _ => return,
    };
    let end = sequence.duration();
    let sequence =
        commands.spawn(sequence.with_value("letterbox", [(0.0, 0.0), (0.5, 1.0), (end - 0.5, 1.0), (end, 0.0)])).id();
    commands.entity(*camera).insert(PlaySequence::new(sequence));
}

/// A place in front of the hero, or else in the nearest direction with room.
fn place_for_ghost(hero: &Transform, obstacles: &ObstacleQuery) -> Vec3 {
    let room = |turn: f32| {
        let ray = Ray3d::new(hero.translation + Vec3::Y * 0.8, Quat::from_rotation_y(turn) * hero.forward());
        ray.direction * obstacles.cast_sphere(ray, 0.32, 1.5, ObstacleFilter::default()).map_or(1.5, |hit| hit.distance)
    };
    let steps = [0.0, 0.8, -0.8, 1.6, -1.6, 2.4, -2.4, 3.1].map(room).into_iter();
    let place = hero.translation
        + steps.fold(Vec3::ZERO, |best, own| if own.length() > best.length() + 0.1 { own } else { best });
    let ground = obstacles.cast_ray(Ray3d::new(place + Vec3::Y, Dir3::NEG_Y), 2.0, ObstacleFilter::default());
    ground.map_or(place, |hit| hit.point)
}

fn dialogue(hero: Vec3, ghost: Vec3) -> Sequence {
    let lines = [
        (AutoShot::TwoShot, "Ghost", "You have come a long way."),
        (AutoShot::OverShoulder, "Hero", "Who are you?"),
        (AutoShot::OverShoulder, "Ghost", "I kept this court, once."),
        (AutoShot::CloseUp, "Hero", "Then how do I get out?"),
        (AutoShot::CloseUp, "Ghost", "Press X, and I will show you."),
    ];
    let head = |name: &str| Subject::new(name).with_offset(HEAD);
    let shot_of = |(kind, speaker, _): (AutoShot, &str, &str)| {
        let listener = if speaker == "Hero" { "Ghost" } else { "Hero" };
        Shot::new(kind, LINE_SECONDS).with_framing(Framing::on(head(speaker)).and(head(listener)).at(vec2(0.5, 0.42)))
    };
    let facing = |place: Vec3, other: Vec3| Transform::from_translation(place).looking_at(other, Vec3::Y);

    let sequence = Sequence::of(lines.map(shot_of))
        .with_actor(Actor::new("Hero", facing(hero, ghost)))
        .with_actor(Actor::new("Ghost", facing(ghost, hero)))
        .with_value("fade", [(0.0, 1.0), (0.6, 0.0)])
        .with_cue("appear", 0.0)
        .with_cue("vanish", LINE_SECONDS * lines.len() as f64)
        .back_to_gameplay(1.5);
    lines.iter().zip(0_u8..).fold(sequence, |sequence, ((_, speaker, line), index)| {
        sequence.with_lasting_cue(format!("{speaker}: {line}"), LINE_SECONDS * f64::from(index), LINE_SECONDS)
    })
}

fn kill_cam(collapse: AnimationNodeIndex) -> Sequence {
    let hero = Subject::new("Hero").with_offset(Vec3::Y * 0.9).with_radius(0.55);
    Sequence::of([Shot::new(AutoShot::Orbit, 5.0).with_framing(Framing::on(hero))])
        .with_clip(ActorClip::new("Hero", collapse))
        .with_lasting_cue("You have fallen.", 1.0, 3.0)
        .with_value("fade", [(4.2, 0.0), (5.0, 1.0)])
        .back_to_gameplay(0.0)
}

fn show_exit(hero: Vec3) -> Sequence {
    // A run, with time to turn at each end.
    let (eye, seconds) = (EXIT + vec3(-1.5, 0.4, 5.0), 3.5 + f64::from(hero.distance(EXIT)) / 6.0);
    Sequence::of([Shot::new(eye, seconds + 1.5).with_blend(seconds).with_framing(Framing::on("Exit"))])
        .with_lasting_cue("This is the way out.", seconds, 1.5)
        .back_to_gameplay(seconds)
}

fn show_ghost(cue: On<CuePassed>, mut figures: Query<(&Name, &mut Visibility)>) {
    for (_, mut visibility) in figures.iter_mut().filter(|(name, _)| name.as_str() == "Ghost") {
        match cue.name.as_str() {
            "appear" => *visibility = Visibility::Inherited,
            "vanish" => *visibility = Visibility::Hidden,
            _ => (),
        }
    }
}

fn draw_overlays(mut contexts: EguiContexts, play: Single<&PlaySequence>, sequences: Query<&Sequence>) -> Result {
    let (context, sequence, time) = (contexts.ctx_mut()?, sequences.get(play.sequence)?, play.time());
    let (painter, screen) = (context.layer_painter(egui::LayerId::debug()), context.content_rect());
    let value = |name: &str| sequence.value_at(name, time).unwrap_or(0.0);

    let bar = 0.12 * screen.height() * value("letterbox");
    painter.rect_filled(screen, 0.0, egui::Color32::BLACK.gamma_multiply(value("fade")));
    for rect in [screen.with_max_y(bar), screen.with_min_y(screen.bottom() - bar)] {
        painter.rect_filled(rect, 0.0, egui::Color32::BLACK);
    }
    for cue in sequence.cues_at(time) {
        let at = screen.center_bottom() - egui::vec2(0.0, 0.06 * screen.height());
        painter.text(
            at,
            egui::Align2::CENTER_CENTER,
            &cue.name,
            egui::FontId::proportional(26.0),
            egui::Color32::WHITE,
        );
    }
    Ok(())
}
