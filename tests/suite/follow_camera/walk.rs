//! A scripted player in a generated building: he runs from room to room, jumps, stops, turns back and orbits the camera. The
//! benchmarks use it too.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;
use bevy_motion_paths::{TriangleMesh, prelude::*};
use fastrand::Rng;

use crate::building::{Building, WALL, triangles_of};

pub const HEAD: Vec3 = vec3(0.0, 1.5, 0.0);
const HERTZ: f32 = 60.0;

/// In metres a second, and the seconds in which he gets to that.
const SPEED: f32 = 3.5;
const RUN_UP: f32 = 0.2;

/// The player's yaw closes on the heading at this rate, and at up to 135°/s. An orbit is at 120°/s.
const YAW_GAIN: f32 = 2.5;
const YAW_RATE: f32 = 2.36;
const ORBIT_RATE: f32 = 2.09;

pub struct Walk {
    pub boxes: Vec<[Vec3; 2]>,
    /// The hero's feet and the player's yaw, in each frame.
    frames: Vec<(Vec3, f32)>,
}

impl Walk {
    pub fn new(seed: u64, rooms: IVec3) -> Self {
        let (building, random) = (Building::new(seed, rooms, 1.2), &mut Rng::with_seed(seed));
        let mut walk = Self { boxes: building.boxes(), frames: Vec::new() };
        let (level, mut room) = (walk.mesh(), IVec3::ZERO);
        let place_in = |room: IVec3, random: &mut Rng| {
            (Building::middle(room) + (vec3(random.f32(), 0.0, random.f32()) - 0.5) * 2.6).with_y(1.2)
        };

        let mut start = place_in(room, random);
        for _ in 0..4 {
            let rooms = std::iter::repeat_with(|| ivec3(random.i32(0..rooms.x), 0, random.i32(0..rooms.z)));
            let next = { rooms }.find(|&next| (2..6).contains(&building.way(room, next).len())).unwrap();
            let end = place_in(next, random);
            let mut way = MotionPath::through([start, end]).with_obstacle(level.clone()).with_clearance(0.42);
            way.planar = Some(Vec3::Y);
            walk.run(&way.with_preferred_clearance(0.6).solve().unwrap(), 4.0 * random.f32());

            walk.stand(0.5 + random.f32(), 0.0);
            walk.stand(3.0 * random.f32(), [-ORBIT_RATE, 0.0, ORBIT_RATE][random.usize(..3)]);
            walk.stand(0.5, 0.0);
            (room, start) = (next, end);
        }
        walk
    }

    pub fn mesh(&self) -> TriangleMesh {
        let (vertices, triangles) = triangles_of(&self.boxes);
        TriangleMesh::new(vertices, triangles)
    }

    fn run(&mut self, way: &SolvedPath, jump_time: f32) {
        let (length, mut distance, mut speed, mut airborne) = (way.length() as f32, 0.0, 0.0_f32, -jump_time);
        let place = |distance: f32| {
            Vec3::from(way.pose_at_distance(distance.min(length).into()).translation).with_y(0.5 * WALL)
        };
        while distance < length {
            let ahead = place(distance + 0.01) - place((distance - 0.01).max(0.0));
            let heading = (-ahead.x).atan2(-ahead.z);
            if self.frames.is_empty() {
                self.frames = vec![(place(0.0), heading); HERTZ as usize];
            }
            let yaw = self.frames[self.frames.len() - 1].1;
            let turn = (YAW_GAIN * ((heading - yaw + PI).rem_euclid(TAU) - PI)).clamp(-YAW_RATE, YAW_RATE);

            let braking = (2.0 * SPEED / RUN_UP * (length - distance)).sqrt() + 0.05;
            speed = (speed + SPEED / RUN_UP / HERTZ).min(SPEED).min(braking);
            distance += speed / HERTZ;
            // He jumps 0.8 m for 0.6 s, once there is no lintel ahead.
            let has_headroom =
                |step: u8| self.room_at(place(distance + 0.3 * f32::from(step)) + HEAD + 0.8 * Vec3::Y) > 0.35;
            let may_go_on = airborne != 0.0 || (length - distance > 2.5 && (0..8).all(has_headroom));
            airborne = if airborne < 0.0 {
                (airborne + 1.0 / HERTZ).min(0.0)
            } else {
                airborne + f32::from(may_go_on) / HERTZ
            };
            let share = (airborne / 0.6).clamp(0.0, 1.0);
            self.frames.push((place(distance) + Vec3::Y * 3.2 * share * (1.0 - share), yaw + turn / HERTZ));
        }
    }

    fn stand(&mut self, seconds: f32, turn_rate: f32) {
        let (feet, yaw) = self.frames[self.frames.len() - 1];
        self.frames
            .extend((1..(seconds * HERTZ) as u16).map(|frame| (feet, yaw + turn_rate * f32::from(frame) / HERTZ)));
    }

    pub fn seconds(&self) -> f32 {
        (self.frames.len() - 2) as f32 / HERTZ
    }

    /// The hero's feet and the player's yaw.
    pub fn at(&self, time: f32) -> (Vec3, f32) {
        let (frame, share) = ((time * HERTZ) as usize, (time * HERTZ).fract());
        let [from, to] = [self.frames[frame], self.frames[frame + 1]];
        (from.0.lerp(to.0, share), from.1.lerp(to.1, share))
    }

    pub fn room_at(&self, point: Vec3) -> f32 {
        self.boxes.iter().map(|&[low, high]| point.distance(point.clamp(low, high))).fold(f32::MAX, f32::min)
    }
}
