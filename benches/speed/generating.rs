//! Rebuilding roads, tubes and fences, beside an extrusion with a fixed step that is as accurate.

use bevy::prelude::*;
use bevy_motion_paths::generate::*;
use bevy_motion_paths::prelude::*;

use crate::{Bench, report, wandering};

const WIDTH: f32 = 4.0;

/// The default for that width.
const TOLERANCE: f32 = 0.01;

/// What a game would write: a ring at every step, from the same tables, with the same attributes.
fn fixed_step_road(path: &SolvedPath, rings: usize) -> GeneratedMesh {
    let mut mesh = GeneratedMesh::default();
    for (ring, pose) in path.evenly_spaced(rings).enumerate() {
        for side in [0.0, 1.0] {
            mesh.positions.push(pose * (Vec3::X * WIDTH * (side - 0.5)));
            mesh.normals.push(pose.rotation * Vec3::Y);
            mesh.tangents.push((pose.rotation * Vec3::X).extend(1.0));
            mesh.uvs.push(vec2(side, ring as f32));
        }
    }
    mesh.triangles
        .extend((0..rings as u32 - 1).map(|ring| 2 * ring).flat_map(|at| [[at, at + 1, at + 3], [at, at + 3, at + 2]]));
    mesh
}

/// Whether the middles of its edges and diagonals are within the tolerance of the true road.
fn is_accurate(path: &SolvedPath, rings: usize) -> bool {
    let (mesh, step) = (fixed_step_road(path, rings), path.length() / (rings - 1) as f64);
    mesh.positions.windows(4).step_by(2).enumerate().all(|(ring, quad)| {
        let middle = path.pose_at_distance((ring as f64 + 0.5) * step);
        let misses = [(0, 2, -0.5), (1, 3, 0.5), (0, 3, 0.0)]
            .map(|(from, to, side)| quad[from].midpoint(quad[to]).distance(middle * (Vec3::X * WIDTH * side)));
        misses.into_iter().all(|miss| miss <= TOLERANCE)
    })
}

pub fn run(bench: &mut Bench) {
    let (road, tube) = (Extrude::road(WIDTH), Extrude::tube(0.5));
    let fence = Scatter::new(PropSpacing::EndToEnd(2.0)).with_offset(Vec2::X * 3.0);
    let (kerb, stone) = (Bend::repeated(default()).with_offset(Vec2::X * 2.2), Mesh::from(Cuboid::new(0.3, 0.2, 1.0)));

    for knots in [32, 320, 3200] {
        let path = wandering(1, knots).solve().unwrap();
        let ours = bench.time(&format!("generating/road of {knots}"), || road.build(&path));
        if ours.is_nan() {
            continue;
        }

        let triangles = road.build(&path).unwrap().triangles.len() as f64;
        report(&format!("a road of {knots} knots"), 1e3 * ours, "ms");
        report(&format!("a road of {knots} knots, a triangle"), 1e9 * ours / triangles, "ns");
        if knots > 32 {
            continue;
        }

        let rings = std::iter::successors(Some(knots), |rings| Some(rings + rings / 20))
            .find(|&rings| is_accurate(&path, rings))
            .unwrap();
        let fixed = bench.time("generating/fixed step", || fixed_step_road(&path, rings));
        report("our triangles", triangles, "");
        report("those of a fixed step that is as accurate", 2.0 * (rings - 1) as f64, "");
        report("our time over that of the fixed step", ours / fixed, "times");

        report("a tube", 1e3 * bench.time("generating/tube", || tube.build(&path)), "ms");
        report("its triangles", tube.build(&path).unwrap().triangles.len() as f64, "");
        report("a kerb", 1e3 * bench.time("generating/kerb", || kerb.build(&stone, &path)), "ms");
        report("a fence's placements", 1e3 * bench.time("generating/fence", || fence.placements(&path)), "ms");
    }
}
