//! Bodies in tight places, all made of boxes. The benchmarks use them too.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use bevy_motion_paths::TriangleMesh;
use bevy_motion_paths::prelude::*;

pub const CLEARANCE: f32 = 0.01;

/// The thickness of walls, and the height of a room.
const WALL: f32 = 0.12;
const HEIGHT: f32 = 2.6;

/// A box at any angle.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub pose: Isometry3d,
    pub size: Vec3,
}

impl Block {
    pub fn new(center: Vec3, size: Vec3) -> Self {
        Self { pose: Isometry3d::from_translation(center), size }
    }

    pub fn between(min: Vec3, max: Vec3) -> Self {
        Self::new(min.midpoint(max), max - min)
    }

    pub fn moved(self, by: Isometry3d) -> Self {
        Self { pose: by * self.pose, ..self }
    }

    /// Bit 0 of the index is Z, and bit 2 is X.
    pub fn corner(&self, index: u32) -> Vec3 {
        self.pose * ((uvec3(index / 4, index / 2 % 2, index % 2).as_vec3() - 0.5) * self.size)
    }

    pub fn shape(&self) -> ObstacleShape {
        ObstacleShape::Cuboid { center: self.pose.translation.into(), size: self.size, rotation: self.pose.rotation }
    }
}

pub fn mesh_of(blocks: &[Block]) -> TriangleMesh {
    const FACES: [[u32; 4]; 6] = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];
    let corners = blocks.iter().flat_map(|block| (0..8).map(|index| block.corner(index)));
    let faces = (0..blocks.len() as u32).flat_map(|block| FACES.map(|face| face.map(|corner| 8 * block + corner)));
    TriangleMesh::new(corners.collect(), faces.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect())
}

/// The six walls round a space.
pub fn room(min: Vec3, max: Vec3) -> Vec<Block> {
    let (center, outside) = (min.midpoint(max), max - min + 2.0 * WALL);
    let sides = Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
    sides
        .map(|side| Block::new(center + side * (outside - WALL) / 2.0, outside + side.abs() * (WALL - outside)))
        .collect()
}

/// A slab without a box that goes right through it along an axis.
pub fn holed(min: Vec3, max: Vec3, axis: usize, [hole_min, hole_max]: [Vec3; 2]) -> Vec<Block> {
    let (mut min, mut max, mut blocks) = (min, max, Vec::new());
    for across in [(axis + 1) % 3, (axis + 2) % 3] {
        let (mut below, mut above) = (max, min);
        (below[across], above[across]) = (hole_min[across], hole_max[across]);
        blocks.extend([Block::between(min, below), Block::between(above, max)]);
        (min[across], max[across]) = (hole_min[across], hole_max[across]);
    }
    blocks.retain(|block| block.size.min_element() > 0.0);
    blocks
}

/// A room 4 wide that reaches `half_length` each way along X.
pub fn hall(half_length: f32) -> Vec<Block> {
    room(vec3(-half_length, 0.0, -2.0), vec3(half_length, HEIGHT, 2.0))
}

/// A wall across such a room, with an opening between two heights.
pub fn partition(x: f32, [bottom, top]: [f32; 2], z: f32, width: f32) -> Vec<Block> {
    let opening = [vec3(0.0, bottom, z - width / 2.0), vec3(0.0, top, z + width / 2.0)];
    holed(vec3(x - WALL / 2.0, 0.0, -2.0), vec3(x + WALL / 2.0, HEIGHT, 2.0), 0, opening)
}

/// A top on four legs.
fn on_legs(top: Block, leg_size: Vec3, leg_center: Vec3) -> Vec<Block> {
    let signs = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
    signs.map(|(x, z)| Block::new(leg_center * vec3(x, 1.0, z), leg_size)).into_iter().chain([top]).collect()
}

#[derive(Clone)]
pub struct Move {
    pub body: Vec<Block>,
    pub level: Vec<Block>,
    pub ends: [Isometry3d; 2],
}

impl Move {
    pub const NAMES: [&str; 8] = ["sofa", "ladder", "mattress", "docking", "table", "chair", "bent pipe", "ring"];

    pub fn named(name: &str) -> Self {
        let (solid, at) = (|x, y, z| vec![Block::new(Vec3::ZERO, vec3(x, y, z))], Isometry3d::from_xyz);
        let (body, level, ends) = match name {
            // A corridor 1.15 wide turns a corner.
            "sofa" => {
                let inner = Block::between(vec3(1.15, 0.0, 1.15), vec3(5.0, HEIGHT, 5.0));
                let level = [room(Vec3::ZERO, vec3(5.0, HEIGHT, 5.0)), vec![inner]];
                let end = Isometry3d::new(vec3(0.575, 0.5, 3.6), Quat::from_rotation_y(FRAC_PI_2));
                (solid(2.1, 0.8, 0.85), level.concat(), [at(3.6, 0.5, 0.575), end])
            }
            // It is longer than either storey is high.
            "ladder" => {
                let hatch = [Vec3::splat(-0.45), Vec3::splat(0.45)];
                let floor = holed(vec3(-3.0, HEIGHT, -2.0), vec3(3.0, HEIGHT + WALL, 2.0), 1, hatch);
                let level = [room(vec3(-3.0, 0.0, -2.0), vec3(3.0, 2.0 * HEIGHT + WALL, 2.0)), floor];
                (solid(3.2, 0.08, 0.45), level.concat(), [at(-1.0, 0.2, 1.3), at(1.0, 3.0, -1.3)])
            }
            "mattress" => {
                let level = [hall(4.5), partition(-1.3, [0.0, 2.05], -1.0, 0.8), partition(1.3, [0.0, 2.05], 1.0, 0.8)];
                (solid(2.0, 0.22, 1.5), level.concat(), [at(-3.0, 0.3, 0.8), at(3.0, 0.3, -0.8)])
            }
            // The bay has 4 cm to spare on each side.
            "docking" => {
                let (opening, far_corner) = ([vec3(0.0, 0.96, -0.49), vec3(0.0, 1.64, 0.49)], vec3(2.2, HEIGHT, 2.0));
                let level = [room(vec3(-4.0, 0.0, -2.0), far_corner), holed(Vec3::Z * -2.0, far_corner, 0, opening)];
                let askew = Quat::from_rotation_y(130_f32.to_radians()) * Quat::from_rotation_z(25_f32.to_radians());
                (
                    solid(1.6, 0.6, 0.9),
                    level.concat(),
                    [Isometry3d::new(vec3(-2.5, 1.5, 1.0), askew), at(1.2, 1.3, 0.0)],
                )
            }
            // The door is narrower than the table is high.
            "table" => {
                let top = Block::new(Vec3::Y * 0.36, vec3(1.6, 0.04, 0.9));
                let level = [hall(3.5), partition(0.0, [0.0, 2.05], 0.0, 0.68)].concat();
                (
                    on_legs(top, vec3(0.06, 0.72, 0.06), vec3(0.75, -0.02, 0.4)),
                    level,
                    [at(-2.0, 0.45, 0.9), at(2.0, 0.45, -0.9)],
                )
            }
            "chair" => {
                let seat = Block::new(Vec3::ZERO, vec3(0.46, 0.04, 0.46));
                let mut body = on_legs(seat, vec3(0.04, 0.45, 0.04), vec3(0.21, -0.235, 0.21));
                body.push(Block::new(vec3(-0.21, 0.25, 0.0), vec3(0.04, 0.5, 0.46)));
                let level = [hall(3.5), partition(0.0, [1.0, 1.8], 0.0, 0.58)].concat();
                (body, level, [at(-1.5, 0.55, 0.9), at(1.5, 0.55, -0.9)])
            }
            "bent pipe" => {
                let mut body = solid(0.9, 0.1, 0.1);
                body.push(Block::new(vec3(0.4, 0.35, 0.0), vec3(0.1, 0.8, 0.1)));
                body.push(Block::new(vec3(-0.4, 0.0, 0.35), vec3(0.1, 0.1, 0.8)));
                (
                    body,
                    [hall(3.5), partition(0.0, [1.02, 1.58], 0.0, 0.56)].concat(),
                    [at(-1.8, 1.0, 0.0), at(1.8, 1.0, 0.0)],
                )
            }
            // It starts round a post that has two bends.
            _ => {
                let body = holed(
                    vec3(-0.28, -0.03, -0.28),
                    vec3(0.28, 0.03, 0.28),
                    1,
                    [Vec3::splat(-0.22), Vec3::splat(0.22)],
                );
                let post = vec![
                    Block::between(vec3(-0.04, 0.0, -0.04), vec3(0.04, 1.5, 0.04)),
                    Block::between(vec3(-0.04, 1.46, -0.04), vec3(1.04, 1.54, 0.04)),
                    Block::between(vec3(0.96, 1.46, 0.0), vec3(1.04, 1.54, 0.9)),
                ];
                (body, [hall(2.0), post].concat(), [at(0.0, 0.2, 0.0), at(-1.2, 0.2, -1.2)])
            }
        };
        Self { body, level, ends }
    }

    /// The same with the level turned about the vertical.
    pub fn headed(self, radians: f32) -> Self {
        let turn = Isometry3d::from_rotation(Quat::from_rotation_y(radians));
        let level = self.level.iter().map(|block| block.moved(turn)).collect();
        Self { level, ends: self.ends.map(|end| turn * end), ..self }
    }

    /// From rest to rest in ten seconds, with the body and the level as meshes.
    pub fn path(&self) -> MotionPath {
        MotionPath::through([0, 1].map(|end| Knot::from(self.ends[end]).with_time(10.0 * end as f64)))
            .with_shape(Shape::MinimumEnergy)
            .at_rest()
            .with_body(mesh_of(&self.body))
            .with_obstacle(mesh_of(&self.level))
            .with_clearance(CLEARANCE)
    }
}
