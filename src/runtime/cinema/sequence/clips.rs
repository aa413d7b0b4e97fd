//! Lays a sequence's clips over its actors' `AnimationPlayer`s while Bevy poses the models, and takes them off again.

use bevy::animation::{advance_animations, animate_targets};
use bevy::app::AnimationSystems;
use bevy::asset::LoadState;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::clock::advance_sequences;
use super::play::PlaySequence;
use super::player::{SequencePlayer, SequenceRun};
use super::solving::{SequenceState, solve_sequences};
use crate::camerawork::{ActorClip, CinemaError, ClipSource, SolvedSequence};
use crate::math::smoothstep;
use crate::runtime::cinema::events::{LatchedError, report};
use crate::runtime::cinema::targets::{TargetFinder, TargetWatch};

/// Bevy plays a node this many frames after it has been added to a graph.
const THREADING_FRAMES: u8 = 2;

/// The clips of the sequence that a camera plays.
#[derive(Component, Default)]
struct ClipBindings {
    bindings: Vec<ClipBinding>,
    /// The frames until the nodes that were last added can be played.
    until_threaded: u8,
    /// What was laid in the last frame, and what is still fading from a run that has been interrupted.
    laid: Vec<LaidClip>,
    fading: Vec<LaidClip>,
    /// Whether the last frame's run had been shown. A run that has not is then a new one.
    was_shown: bool,
}

/// A clip as it is played in one frame.
#[derive(Clone, Copy)]
struct LaidClip {
    player: Entity,
    node: AnimationNodeIndex,
    weight: f32,
    time: f32,
    /// The seconds of its fade.
    fade: f32,
}

struct ClipBinding {
    clip: ActorClip,
    actor: TargetWatch,
    asset: Option<Handle<AnimationClip>>,
    /// The entity with the `AnimationPlayer`, the clip's node in its graph, and the clip's seconds.
    found: Option<(Entity, AnimationNodeIndex, f32)>,
    fault: LatchedError,
}

/// The players as the game had them, while clips lie over them.
#[derive(Resource, Default)]
struct GamePlayers(Vec<(Entity, AnimationPlayer)>);

#[derive(SystemParam)]
struct Animations<'w, 's> {
    players: Query<'w, 's, Option<&'static AnimationGraphHandle>, With<AnimationPlayer>>,
    children: Query<'w, 's, &'static Children>,
    graphs: ResMut<'w, Assets<AnimationGraph>>,
    clips: Res<'w, Assets<AnimationClip>>,
    server: Res<'w, AssetServer>,
}

pub(crate) fn install_clips(app: &mut App) {
    app.register_required_components::<SequencePlayer, ClipBindings>().init_resource::<GamePlayers>();
    let steps = (
        bind_clips.after(solve_sequences).before(advance_sequences).run_if(resource_exists::<Assets<AnimationGraph>>),
        lay_clips.after(advance_sequences).after(advance_animations).before(animate_targets),
    );
    app.add_systems(PostUpdate, steps.run_if(any_with_component::<ClipBindings>));
    app.add_systems(PostUpdate, take_off_clips.after(lay_clips).after(animate_targets).in_set(AnimationSystems));
}

/// Finds each clip's player and node. A sequence does not start while a clip is loading.
fn bind_clips(
    mut commands: Commands,
    mut cameras: Query<(Entity, &PlaySequence, &mut SequencePlayer, &mut ClipBindings)>,
    (sequences, finder): (Query<&SequenceState>, TargetFinder),
    mut animations: Animations,
) {
    for (camera, play, mut player, mut own) in &mut cameras {
        let prepared = sequences.get(play.sequence).ok().and_then(|state| state.prepared.as_ref());
        let clips = prepared.map_or(&[][..], |prepared| &prepared.solved.clips);
        let ClipBindings { bindings, until_threaded, .. } = &mut *own;
        if !bindings.iter().map(|binding| &binding.clip).eq(clips) {
            *bindings = clips.iter().map(|clip| ClipBinding::new(clip, &animations.server)).collect();
        }

        *until_threaded = until_threaded.saturating_sub(1);
        let (mut is_loading, mut given_graphs) = (false, Vec::new());
        for binding in bindings {
            let had_fault = binding.actor.fault.is_some();
            if let Some(fault) = binding.actor.bind(&finder, play.sequence).filter(|_| !had_fault) {
                report(&mut commands, camera, fault.of(&binding.clip.target));
            }
            let outcome = animations.look_up(binding, until_threaded, &mut given_graphs);
            is_loading |= outcome == Ok(false);
            binding.fault.update(outcome.map(|_| ()), camera, &mut commands);
        }
        for (entity, graph) in given_graphs {
            commands.entity(entity).try_insert(AnimationGraphHandle(graph));
        }
        player.awaits_clips = is_loading || *until_threaded > 0;
    }
}

impl ClipBinding {
    fn new(clip: &ActorClip, server: &AssetServer) -> Self {
        let path =
            if let ClipSource::Asset(path) = &clip.clip { bevy::asset::AssetPath::try_parse(path).ok() } else { None };
        let (actor, asset) = (TargetWatch::new(&clip.target), path.map(|path| server.load(path.into_owned())));
        Self { clip: clip.clone(), actor, asset, found: None, fault: default() }
    }
}

impl Animations<'_, '_> {
    /// Sets what a binding has `found`, and returns whether its clip has loaded. A player with no graph is given one.
    fn look_up(
        &mut self,
        binding: &mut ClipBinding,
        until_threaded: &mut u8,
        given_graphs: &mut Vec<(Entity, Handle<AnimationGraph>)>,
    ) -> Result<bool, CinemaError> {
        binding.found = None;
        let candidates = binding
            .actor
            .entity
            .into_iter()
            .flat_map(|actor| std::iter::once(actor).chain(self.children.iter_descendants(actor)));
        // A model's scene may not have been spawned yet.
        let Some((entity, graph)) = { candidates }.find_map(|own| Some((own, self.players.get(own).ok()?))) else {
            return Ok(true);
        };
        let given = given_graphs.iter().find(|(own, _)| *own == entity).map(|(_, graph)| graph.id());
        let graph = graph.map(|own| own.id()).or(given).unwrap_or_else(|| {
            given_graphs.push((entity, self.graphs.add(AnimationGraph::new())));
            given_graphs[given_graphs.len() - 1].1.id()
        });
        let Some(nodes) = self.graphs.get(graph) else { return self.is_loaded(graph.untyped()) };

        let clip_at = |node: AnimationNodeIndex| match &nodes.get(node)?.node_type {
            AnimationNodeType::Clip(clip) => Some((node, clip.id())),
            _ => None,
        };
        let known = match (&binding.clip.clip, &binding.asset) {
            (ClipSource::Node(index), _) => clip_at(AnimationNodeIndex::new(*index as usize)),
            (_, asset) => {
                nodes.nodes().filter_map(clip_at).find(|(_, clip)| Some(*clip) == asset.as_ref().map(Handle::id))
            }
        };
        let added = || {
            let (asset, mut nodes) = (binding.asset.clone()?, self.graphs.get_mut(graph)?);
            let (clip, root) = (asset.id(), nodes.root);
            *until_threaded = THREADING_FRAMES;
            Some((nodes.add_clip(asset, 1.0, root), clip))
        };
        let missing =
            || CinemaError::invalid("clips", format!("names no animation of its target: {:?}", binding.clip.clip));
        let (node, clip) = known.or_else(added).ok_or_else(missing)?;

        binding.found = self.clips.get(clip).map(|clip| (entity, node, clip.duration()));
        if binding.found.is_some() { Ok(true) } else { self.is_loaded(clip.untyped()) }
    }

    fn is_loaded(&self, asset: bevy::asset::UntypedAssetId) -> Result<bool, CinemaError> {
        match self.server.load_state(asset) {
            LoadState::Failed(error) => Err(CinemaError::Load { reason: error.to_string() }),
            state => Ok(!state.is_loading()),
        }
    }
}

/// The weight of a clip of some `seconds` at a time of its sequence, and the time within the clip.
fn weight_and_time(clip: &ActorClip, seconds: f32, sequence: &SolvedSequence, time: f64) -> (f32, f32) {
    let (played, seconds) = ((time - clip.start) * f64::from(clip.speed), f64::from(seconds));
    let end = clip.start + clip.duration.unwrap_or(seconds / f64::from(clip.speed));
    let is_blended_back = sequence.to_gameplay.is_some_and(|seconds| seconds > 0.0);
    let end = if is_blended_back { end.min(sequence.duration() - clip.fade) } else { end };

    // A cut to the sequence leaves nothing to fade from.
    let fade_in = if clip.start <= 0.0 && sequence.shots[0].blend == 0.0 { 0.0 } else { clip.fade };
    let share =
        |since: f64, fade: f64| if since < fade { smoothstep(since / fade.max(f64::MIN_POSITIVE)) } else { 1.0 };
    let weight = share(time - clip.start, fade_in) * (1.0 - share(time - end.next_up(), clip.fade));
    let within =
        if clip.duration.is_some() && seconds > 0.0 { played.rem_euclid(seconds) } else { played.min(seconds) };
    // The frame at the very end of a sequence that goes back is the game's.
    let weight = if sequence.to_gameplay.is_some() && time >= sequence.duration() { 0.0 } else { weight };
    (weight as f32, within as f32)
}

impl ClipBindings {
    /// Works out what the clips show in a frame of so many seconds.
    fn update(&mut self, playing: Option<(&PlaySequence, &SequenceRun)>, seconds: f32) {
        let was_shown = std::mem::replace(&mut self.was_shown, playing.is_some_and(|(_, run)| run.last.is_some()));
        if playing.is_none() || (was_shown && !self.was_shown) {
            self.fading.append(&mut self.laid);
        }
        self.fading.retain_mut(|own| {
            own.weight -= seconds / own.fade;
            own.weight > 0.0
        });
        self.laid.clear();
        let Some((play, run)) = playing else { return };
        self.laid.extend(self.bindings.iter().filter_map(|ClipBinding { clip, found, .. }| {
            let (player, node, seconds) = (*found)?;
            let (weight, time) = weight_and_time(clip, seconds, &run.stage.prepared.solved, play.time);
            (weight > 0.0).then_some(LaidClip { player, node, weight, time, fade: clip.fade as f32 })
        }));
    }
}

fn lay_clips(
    mut cameras: Query<(Option<&PlaySequence>, &SequencePlayer, &mut ClipBindings)>,
    mut players: Query<&mut AnimationPlayer>,
    (mut of_game, clock): (ResMut<GamePlayers>, Res<Time<Real>>),
) {
    let mut all = Vec::<LaidClip>::new();
    for (play, player, mut clips) in &mut cameras {
        clips.update(play.zip(player.run.as_ref().filter(|run| !run.is_standing_by)), clock.delta_secs());
        all.extend(clips.laid.iter().chain(&clips.fading));
    }

    for &LaidClip { player: entity, node, weight, time, .. } in &all {
        let Ok(mut player) = players.get_mut(entity) else { continue };
        let player = player.bypass_change_detection();
        if of_game.0.iter().all(|(own, _)| *own != entity) {
            of_game.0.push((entity, player.clone()));
            let left = 1.0 - all.iter().filter(|own| own.player == entity).map(|own| own.weight).sum::<f32>();
            player.playing_animations_mut().for_each(|(_, own)| _ = own.set_weight(own.weight() * left.max(0.0)));
        }
        // A node has one time, so of two uses of it the heavier has its way.
        let other = player.animation(node).map_or(0.0, |own| own.weight());
        let own = player.play(node).pause().set_weight(other + weight);
        if weight >= other {
            own.set_seek_time(time);
        }
    }
}

fn take_off_clips(mut players: Query<&mut AnimationPlayer>, mut of_game: ResMut<GamePlayers>) {
    for (entity, own) in of_game.0.drain(..) {
        if let Ok(mut player) = players.get_mut(entity) {
            *player.bypass_change_detection() = own;
        }
    }
}
