//! Bodies in tight places, against RRT-Connect from the `rrt` crate.

use std::cell::{Cell, RefCell};
use std::time::Instant;

use bevy::math::{DQuat, DVec3};
use bevy_motion_paths::MapCache;
use parry3d_f64::math::Pose;
use parry3d_f64::query::intersection_test;
use parry3d_f64::shape::{Compound, SharedShape};

use crate::moves::{Block, CLEARANCE, Move};
use crate::{Bench, median_and_worst, report, seconds_of};

/// Each move is timed at this many headings, and the peer at the first few, each with a seed of its own.
const HEADINGS: u8 = 15;
const PEER_HEADINGS: u8 = 3;

/// The peer checks a pose whenever the body has moved by about this many of its radii, and is stopped after this long.
const PEER_STEP: f64 = 0.05;
const PEER_SECONDS: f64 = 5.0;

fn compound(blocks: &[Block], border: f32) -> Compound {
    let part = |block: &Block| {
        let half = (block.size / 2.0 + border).as_dvec3();
        let pose = Pose::from_parts(block.pose.translation.as_dvec3(), block.pose.rotation.as_dquat());
        (pose, SharedShape::cuboid(half.x, half.y, half.z))
    };
    Compound::new(blocks.iter().map(part).collect())
}

/// Whether the peer finds a rough way. Its space is a position, and a rotation vector times the body's radius.
fn rrt_connect(scene: &Move, seed: u64) -> bool {
    let (body, level) = (compound(&scene.body, CLEARANCE), compound(&scene.level, 0.0));
    let (radius, bounds, start) = (body.local_bounding_sphere().radius, level.local_aabb(), Instant::now());

    // The crate has no limit of time, so every pose counts as clear once that is up.
    let is_late = Cell::new(false);
    let is_free = |state: &[f64]| {
        let pose = Pose::from_parts(
            DVec3::from_slice(state),
            DQuat::from_scaled_axis(DVec3::from_slice(&state[3..]) / radius),
        );
        is_late.set(start.elapsed().as_secs_f64() > PEER_SECONDS);
        is_late.get() || intersection_test(&pose, &body, &Pose::IDENTITY, &level).is_ok_and(|meets| !meets)
    };
    let random = RefCell::new(fastrand::Rng::with_seed(seed));
    let sample = || {
        let [place, turn] = [(); 2].map(|()| DVec3::from([(); 3].map(|()| random.borrow_mut().f64())));
        [bounds.mins + place * bounds.extents(), (2.0 * turn - 1.0) * std::f64::consts::PI * radius]
            .map(<[f64; 3]>::from)
            .concat()
    };
    let [from, to] = scene.ends.map(|end| {
        [end.translation.as_dvec3(), end.rotation.to_scaled_axis().as_dvec3() * radius].map(<[f64; 3]>::from).concat()
    });
    rrt::dual_rrt_connect(&from, &to, is_free, sample, PEER_STEP * radius, usize::MAX).is_ok() && !is_late.get()
}

pub fn run(bench: &mut Bench) {
    if !bench.is_chosen("bodies") {
        return;
    }
    for name in Move::NAMES {
        let scene = |heading: u8| Move::named(name).headed(0.43 * f32::from(heading));
        let cold_solve = |heading: u8| {
            MapCache::clear();
            seconds_of(|| scene(heading).path().solve().expect("every move has a way"))
        };
        let mut ours = Vec::from_iter((0..HEADINGS).map(cold_solve));
        ours.sort_by(f64::total_cmp);

        let mut found = 0;
        let peer = |heading: u8| seconds_of(|| found += u8::from(rrt_connect(&scene(heading), heading.into())));
        let mut theirs = Vec::from_iter((0..PEER_HEADINGS).map(peer));
        theirs.sort_by(f64::total_cmp);

        let speed_up = theirs[theirs.len() / 2] / ours[ours.len() / 2];
        median_and_worst(name, ours);
        report(&format!("  speed-up over the peer, which found {found} of {PEER_HEADINGS}"), speed_up, "times");
    }
}
