//! What happens in a game, and when.

use crate::common::*;
use crate::film::FRAME_RATES;

#[derive(Clone, Copy, Debug)]
pub enum Aim {
    Path,
    Hero,
    Framing,
    Dolly,
}

/// What moves the camera when it has no order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Nothing,
    /// A camera system of the game's.
    Game,
    FollowCamera,
    Brain,
}

/// What moves a virtual camera.
#[derive(Clone, Copy, Debug)]
pub enum Standby {
    Fixed,
    Framed,
    Dolly,
    Follow,
    Sequence,
}

/// Places are indices into the level's, and times are in seconds.
#[derive(Clone, Copy, Debug)]
pub enum Deed {
    /// Onto a new rail between two places, with a join if that has a time.
    Follow([usize; 2], Aim, Option<f32>),
    Leave(f32),
    /// To a place or else the hero, in a time or else within the usual limits.
    Fly(Option<usize>, Option<f32>),
    /// A moving shot and a framed one, which may place itself, with blends of this time.
    Play([usize; 3], f32),
    Release(f32),
    Seek(f32),
    Pause,
    Reverse,
    Lens,
    /// A crate, at the place that this seed gives.
    Build(u64),
    Demolish,
    DespawnRail,
    DisableRail,
    DisableCamera,
    Reparent,
    DisableHero,
    TeleportHero(f32),
    /// To a place, if it is flying.
    TeleportCamera(usize),
    ShiftOrigin,
    /// One frame of this length.
    OddFrame(f32),
    /// The player turns every follow camera at this rate from now on, and zooms it to this distance.
    Orbit(f32, f32),
    /// A virtual camera at a place, with a blend of this time. It outranks the others, or else has a zone round the place.
    StandBy(Standby, usize, f32, bool),
    DespawnLiveCamera,
    /// Gives the camera a box to stay in, or takes that away.
    Bounds,
    Companion,
}

#[derive(Clone, Debug)]
pub struct Script {
    pub seed: u64,
    pub hertz: f32,
    /// The share by which frames differ in length.
    pub jitter: f32,
    pub is_blocking: bool,
    pub is_indoors: bool,
    pub is_one_mesh: bool,
    pub is_on_train: bool,
    pub source: Source,
    /// Whether a walker is an obstacle.
    pub has_walker: bool,
    pub hero_speed: f32,
    pub events: Vec<(f32, Deed)>,
}

impl Script {
    pub fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed ^ 0x5eed);
        let mut time = 0.1;
        let events = (0..8).map(|index| {
            // Some come in the same frame as the last, or in the next.
            time += [0.0, 0.03, 0.4, 1.0, 2.5][random.usize(..5)] * random.f32();
            (time, if index == 0 || random.bool() { order(random) } else { mishap(random) })
        });
        let mut script = Self {
            events: events.collect(),
            seed,
            hertz: FRAME_RATES[seed as usize % 3],
            jitter: [0.0, 0.3][random.usize(..2)],
            is_blocking: random.u8(..4) > 0,
            is_indoors: random.bool(),
            is_one_mesh: random.u8(..4) == 0,
            is_on_train: random.u8(..6) == 0,
            source: if random.bool() { Source::Game } else { Source::Nothing },
            has_walker: random.u8(..3) == 0,
            hero_speed: [0.0, 1.4, 3.0][random.usize(..3)],
        };
        if seed % 5 >= 3 {
            script.source = if seed % 5 == 3 { Source::FollowCamera } else { Source::Brain };
            script
                .events
                .iter_mut()
                .filter(|_| random.bool())
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|(_, deed)| *deed = camerawork(random));
        }
        script
    }
}

fn order(random: &mut Rng) -> Deed {
    let (seconds, is_timed, first) = (1.5 + 1.5 * random.f32(), random.u8(..4) > 0, random.usize(..10));
    let aim = [Aim::Path, Aim::Hero, Aim::Framing, Aim::Dolly][random.usize(..4)];
    match random.u8(..10) {
        0..3 => Deed::Follow([first, first + 1], aim, is_timed.then_some(seconds)),
        3 => Deed::Leave(seconds),
        4..7 => Deed::Fly(random.bool().then_some(first), random.bool().then_some(seconds)),
        7..9 => Deed::Play([first, first + 1, first + 2], if is_timed { seconds } else { 0.0 }),
        _ => Deed::Release(seconds),
    }
}

fn camerawork(random: &mut Rng) -> Deed {
    let kind = [Standby::Fixed, Standby::Framed, Standby::Dolly, Standby::Follow, Standby::Sequence][random.usize(..5)];
    match random.u8(..10) {
        0..5 => Deed::StandBy(kind, random.usize(..10), [0.0, 1.5, 2.5][random.usize(..3)], random.u8(..3) == 0),
        5 | 6 => Deed::Orbit(4.0 * random.f32() - 2.0, 1.0 + 4.0 * random.f32()),
        7 => Deed::DespawnLiveCamera,
        8 => Deed::Bounds,
        _ => Deed::Companion,
    }
}

fn mishap(random: &mut Rng) -> Deed {
    let mishaps = [
        Deed::Seek(random.f32()),
        Deed::Pause,
        Deed::Reverse,
        Deed::Lens,
        Deed::Build(random.u64(..1000)),
        Deed::Build(random.u64(..1000)),
        Deed::Demolish,
        Deed::DespawnRail,
        Deed::DisableRail,
        Deed::DisableCamera,
        Deed::Reparent,
        Deed::TeleportHero(3.0 + 20.0 * random.f32()),
        Deed::DisableHero,
        Deed::TeleportCamera(random.usize(..12)),
        Deed::ShiftOrigin,
        Deed::OddFrame([0.0, 0.2][random.usize(..2)]),
    ];
    mishaps[random.usize(..mishaps.len())]
}
