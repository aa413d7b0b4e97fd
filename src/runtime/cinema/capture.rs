//! Renders a sequence to numbered PNG files, at a fixed step.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::time::Duration;

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::render_resource::{CachedPipelineState, PipelineCache};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::render::{Render, RenderApp, RenderSystems};
use bevy::time::TimeUpdateStrategy;

use super::events::report;
use super::sequence::{PlaySequence, SequencePlayer, advance_sequences};
use crate::camerawork::CinemaError;
use crate::runtime::shared::SolveMode;

/// Bevy clamps a frame's virtual time to a quarter of a second, which sets the lowest rate.
const FRAME_RATES: std::ops::RangeInclusive<f64> = 4.0..=1000.0;

/// FrameCapture starts once the renderer has needed no new pipeline for this many frames. One pipeline often needs another.
const SETTLED_FRAMES: u32 = 10;

/// The most frames to wait for the pipelines to settle, or for a screenshot to come back from the GPU.
const PATIENCE_FRAMES: u32 = 600;

/// The interval at which a compiling pipeline is polled.
const COMPILE_POLL: Duration = Duration::from_millis(2);

/// Insert this beside [`PlaySequence`] to render the sequence to `00000.png`, `00001.png` and so on.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::cinema::*;
/// fn render(mut commands: Commands, camera: Single<Entity, With<Camera3d>>, trailer: Single<Entity, With<Sequence>>) {
///     commands.entity(*camera).insert((PlaySequence::new(*trailer), RenderFrames::new("frames", 30.0))).observe(
///         |_: On<FramesRendered>, mut exit: MessageWriter<AppExit>| _ = exit.write(AppExit::Success),
///     );
/// }
/// # bevy::ecs::system::assert_is_system(render);
/// ```
///
/// The whole game then runs at that step, however slow the machine, and every frame waits for its solves and its
/// shaders. Time stands still until the sequence can start. A picture is all of the camera's window or image, with any
/// UI.
///
/// It is removed after the last frame, or one lap of a loop, and [`FramesRendered`] is triggered. If a file cannot be
/// written, [`CinemaFailed`](crate::cinema::CinemaFailed) is triggered instead.
#[derive(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RenderFrames {
    /// The output folder, which is created if need be. Frames with the same numbers in it are replaced.
    pub folder: PathBuf,
    /// Frames a second, from 4 to 1,000.
    pub frame_rate: f64,
}

impl RenderFrames {
    /// Into a folder, at so many frames a second.
    pub fn new(folder: impl Into<PathBuf>, frame_rate: f64) -> Self {
        Self { folder: folder.into(), frame_rate }
    }
}

/// Every frame of a [`RenderFrames`] is on the disk.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct FramesRendered {
    /// The camera.
    pub entity: Entity,
    /// How many there are.
    pub frames: u32,
}

/// What the main world and the renderer tell each other.
#[derive(Resource, Clone, Default, Deref)]
struct RendererLink(Arc<RendererSignals>);

#[derive(Default)]
struct RendererSignals {
    is_filming: AtomicBool,
    /// The frames for which no pipeline has been missing.
    settled_frames: AtomicU32,
}

#[derive(Clone, Copy, PartialEq)]
enum CaptureStage {
    Settling,
    Rolling,
    /// Waiting for the last screenshots to come back from the GPU.
    Draining,
}

/// The capture in progress. There is one at a time, since it sets the game's clock.
#[derive(Resource)]
struct FrameCapture {
    camera: Entity,
    order: RenderFrames,
    stage: CaptureStage,
    requested: u32,
    saved: u32,
    /// The frames since anything last happened.
    waited: u32,
    failure: Option<String>,
    own_clock: TimeUpdateStrategy,
    own_mode: SolveMode,
}

pub(super) fn install(app: &mut App) {
    let is_wanted = any_with_component::<RenderFrames>.or_else(resource_exists::<FrameCapture>);
    app.add_systems(Last, film.run_if(is_wanted));
    app.add_systems(PostUpdate, hold_back.before(advance_sequences).run_if(any_with_component::<RenderFrames>));
}

/// Does nothing until the renderer's plugin has been added, and nothing a second time.
pub(super) fn link_renderer(app: &mut App) {
    let link = RendererLink::default();
    if !app.world().contains_resource::<RendererLink>()
        && let Some(renderer) = app.get_sub_app_mut(RenderApp)
    {
        let wait = wait_for_pipelines.after(RenderSystems::Prepare).before(RenderSystems::Render);
        renderer.insert_resource(link.clone()).add_systems(Render, wait);
        app.insert_resource(link);
    }
}

/// Blocks until the pipelines have compiled. Bevy skips anything with no pipeline yet, and a captured frame must not.
fn wait_for_pipelines(link: Res<RendererLink>, cache: Option<ResMut<PipelineCache>>) {
    let Some(mut cache) = cache.filter(|_| link.is_filming.load(Ordering::Relaxed)) else { return };
    cache.process_queue();
    let is_settled = cache.waiting_pipelines().next().is_none();

    while cache.pipelines().any(|pipeline| matches!(pipeline.state, CachedPipelineState::Creating(_))) {
        std::thread::sleep(COMPILE_POLL);
        cache.process_queue();
    }
    let settled = if is_settled { link.settled_frames.load(Ordering::Relaxed) + 1 } else { 0 };
    link.settled_frames.store(settled, Ordering::Relaxed);
}

/// Keeps a sequence from starting until its capture starts.
fn hold_back(
    mut cameras: Query<(Entity, &mut SequencePlayer), With<RenderFrames>>,
    filming: Option<Res<FrameCapture>>,
) {
    let rolling = filming.filter(|filming| filming.stage != CaptureStage::Settling).map(|filming| filming.camera);
    for (entity, mut player) in &mut cameras {
        player.is_held_back = rolling != Some(entity);
    }
}

fn film(world: &mut World) {
    let Some(mut filming) = world.remove_resource::<FrameCapture>().or_else(|| FrameCapture::begin(world)) else {
        return;
    };
    filming.waited += 1;

    match filming.stage {
        _ if world.get::<RenderFrames>(filming.camera).is_none() || filming.failure.is_some() => {
            return filming.end(world);
        }
        CaptureStage::Settling => filming.settle(world),
        CaptureStage::Rolling => filming.take_picture(world),
        CaptureStage::Draining if filming.saved == filming.requested => return filming.end(world),
        CaptureStage::Draining if filming.waited > PATIENCE_FRAMES => {
            filming.failure = Some("the renderer gave no picture; the window may be hidden".into());
        }
        CaptureStage::Draining => (),
    }
    world.insert_resource(filming);
}

impl FrameCapture {
    fn begin(world: &mut World) -> Option<Self> {
        let (camera, order) = world.query::<(Entity, &RenderFrames)>().iter(world).next()?;
        let order = order.clone();

        let failure = match world.get_resource::<RendererLink>() {
            _ if !FRAME_RATES.contains(&order.frame_rate) => Some("the frame rate must be from 4 to 1000".into()),
            None => Some("the app has no renderer".into()),
            Some(link) => {
                link.settled_frames.store(0, Ordering::Relaxed);
                link.is_filming.store(true, Ordering::Relaxed);
                std::fs::create_dir_all(&order.folder).err().map(|error| format!("{}: {error}", order.folder.display()))
            }
        };

        let own_clock = world.remove_resource().unwrap_or_default();
        let own_mode = world.remove_resource().unwrap_or_default();
        world.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO));
        world.insert_resource(SolveMode::Blocking);

        let stage = CaptureStage::Settling;
        Some(Self { camera, order, stage, requested: 0, saved: 0, waited: 0, failure, own_clock, own_mode })
    }

    fn settle(&mut self, world: &mut World) {
        let settled_frames = world.resource::<RendererLink>().settled_frames.load(Ordering::Relaxed);
        let is_settled = settled_frames >= SETTLED_FRAMES || self.waited > PATIENCE_FRAMES;

        if is_settled && world.get::<SequencePlayer>(self.camera).is_some_and(|player| player.can_start) {
            let step = Duration::from_secs_f64(self.order.frame_rate.recip());
            world.insert_resource(TimeUpdateStrategy::ManualDuration(step));
            self.stage = CaptureStage::Rolling;
        }
    }

    fn take_picture(&mut self, world: &mut World) {
        let (play, player) = (world.get::<PlaySequence>(self.camera), world.get::<SequencePlayer>(self.camera));
        let has_looped = player.is_some_and(SequencePlayer::has_looped);
        let is_last = has_looped || play.is_none_or(PlaySequence::is_finished);
        let has_picture = !has_looped && (is_last || player.is_some_and(SequencePlayer::has_started));

        if has_picture {
            let target = world.get::<RenderTarget>(self.camera).cloned().unwrap_or_default();
            let file = self.order.folder.join(format!("{:05}.png", self.requested));
            world.spawn(Screenshot(target)).observe(
                move |picture: On<ScreenshotCaptured>, filming: Option<ResMut<Self>>| {
                    if let Some(mut filming) = filming {
                        filming.keep(&picture.image, &file);
                    }
                },
            );
            self.requested += 1;
        }
        if is_last {
            (self.stage, self.waited) = (CaptureStage::Draining, 0);
        }
    }

    /// Saves a screenshot synchronously, so that screenshots cannot pile up in memory.
    fn keep(&mut self, picture: &Image, file: &Path) {
        // Bevy keeps brightness in the alpha of an HDR image, so the alpha is dropped.
        let pixels = picture.clone().try_into_dynamic().map_err(|error| error.to_string());
        match pixels.and_then(|pixels| pixels.to_rgb8().save(file).map_err(|error| error.to_string())) {
            Ok(()) => (self.saved, self.waited) = (self.saved + 1, 0),
            Err(reason) => self.failure = Some(format!("{}: {reason}", file.display())),
        }
    }

    fn end(self, world: &mut World) {
        world.insert_resource(self.own_clock);
        world.insert_resource(self.own_mode);
        if let Some(link) = world.get_resource::<RendererLink>() {
            link.is_filming.store(false, Ordering::Relaxed);
        }

        let Ok(mut camera) = world.get_entity_mut(self.camera) else { return };
        let was_wanted = camera.take::<RenderFrames>().is_some();
        match self.failure {
            Some(reason) => report(&mut world.commands(), self.camera, CinemaError::Render { reason }),
            None if was_wanted => world.trigger(FramesRendered { entity: self.camera, frames: self.saved }),
            None => (),
        }
        world.flush();
    }
}
