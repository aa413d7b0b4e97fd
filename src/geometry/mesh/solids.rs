//! Which pieces of a mesh are solid.
//!
//! A level is overlapping closed pieces, open sheets and flipped faces in one file, so each piece is judged by itself.
//! A closed piece faces the way that most of its area does. One that faces outwards is solid, and one that faces inwards
//! is a room or a cavity. Where several hold a point, the smallest decides.

use std::collections::BTreeMap;

use bevy::math::DVec3;
use parry3d_f64::query::{Ray, RayCast};
use parry3d_f64::shape::TriMesh;

use super::edges::{Edge, edges_of};
use crate::math::sort_by_number;

/// The rays along which winding numbers are counted. No level is likely to be lined up with any of them.
const RAYS: [DVec3; 7] = [
    DVec3::new(0.137, 0.962, 0.236),
    DVec3::new(-0.219, -0.941, 0.258),
    DVec3::new(0.913, 0.311, -0.264),
    DVec3::new(-0.887, 0.343, -0.309),
    DVec3::new(0.283, -0.371, 0.884),
    DVec3::new(0.331, -0.419, -0.846),
    DVec3::new(-0.547, 0.523, 0.654),
];

/// So many of them may disagree. A ray can graze an edge, or pass a flipped face that could not be turned back.
const DISSENTING_RAYS: usize = 1;

/// A triangle's place in a closed piece.
#[derive(Clone, Copy)]
struct PieceFace {
    piece: u32,
    /// It faces against the rest of its piece.
    is_flipped: bool,
}

/// The closed pieces of a mesh.
pub(super) struct ClosedPieces {
    /// For each triangle. `None` if it is part of an open sheet.
    faces: Vec<Option<PieceFace>>,
    /// For each piece, six times its signed volume.
    volumes: Vec<f64>,
}

impl ClosedPieces {
    /// `authored` are the mesh's triangles before welding, which can fuse pieces that their author kept apart.
    pub fn new(mesh: &TriMesh, authored: &[[u32; 3]]) -> Self {
        let mut pieces = Self { faces: vec![None; authored.len()], volumes: Vec::new() };
        pieces.add_those_closed_in(mesh, authored);
        if pieces.faces.iter().any(Option::is_none) {
            pieces.add_those_closed_in(mesh, mesh.indices());
        }
        pieces
    }

    fn add_those_closed_in(&mut self, mesh: &TriMesh, indices: &[[u32; 3]]) {
        let mut topology = Topology::new(indices, self.faces.iter().map(Option::is_none).collect());
        topology.peel_open_sheets();

        for piece in topology.join_patches(topology.oriented_patches(mesh)) {
            // Working about one of its corners keeps precision far from the origin.
            let origin = mesh.triangle(piece[0].0).a;
            let mut volume = 0.0;
            for (triangle, is_flipped) in piece {
                let [a, b, c] = mesh.triangle(triangle).vertices().map(|corner| corner - origin);
                volume += a.dot(b.cross(c)) * if is_flipped { -1.0 } else { 1.0 };
                self.faces[triangle as usize] = Some(PieceFace { piece: self.volumes.len() as u32, is_flipped });
            }
            self.volumes.push(volume);
        }
    }

    pub fn piece_of(&self, triangle: u32) -> Option<u32> {
        self.faces[triangle as usize].map(|face| face.piece)
    }

    pub fn is_flipped(&self, triangle: u32) -> bool {
        self.faces[triangle as usize].is_some_and(|face| face.is_flipped)
    }

    /// The solid pieces that a point is in, the innermost first. There are none if it is in a room or cavity within them.
    pub fn solids_round(&self, mesh: &TriMesh, point: DVec3) -> Vec<u32> {
        // For each piece, how many rays find the point inside it, by whether it then faces outwards.
        let mut votes = BTreeMap::<(u32, bool), usize>::new();
        for (cast, direction) in RAYS.into_iter().enumerate() {
            if cast > DISSENTING_RAYS && votes.is_empty() {
                break;
            }
            for (piece, winding) in self.winding_numbers(mesh, &Ray::new(point, direction)) {
                if winding != 0 {
                    *votes.entry((piece, winding > 0)).or_default() += 1;
                }
            }
        }
        votes.retain(|_, count| *count + DISSENTING_RAYS >= RAYS.len());

        let size = |piece: u32| self.volumes[piece as usize].abs();
        let innermost = votes.keys().min_by(|a, b| size(a.0).total_cmp(&size(b.0)));
        let is_in_solid = innermost.is_some_and(|&(_, faces_outwards)| faces_outwards);
        let solids = votes.into_keys().filter(|&(_, faces_outwards)| is_in_solid && faces_outwards);
        let mut solids: Vec<u32> = solids.map(|(piece, _)| piece).collect();
        sort_by_number(&mut solids, |&solid| size(solid));
        solids
    }

    /// For each piece that a ray meets, how many more times it leaves than enters.
    fn winding_numbers(&self, mesh: &TriMesh, ray: &Ray) -> BTreeMap<u32, i32> {
        let mut windings = BTreeMap::new();
        for index in mesh.bvh().leaves(|node| node.cast_ray(ray, f64::MAX) < f64::MAX) {
            let (Some(face), triangle) = (self.faces[index as usize], mesh.triangle(index)) else { continue };
            if triangle.intersects_local_ray(ray, f64::MAX) {
                let leaves = (triangle.scaled_normal().dot(ray.dir) > 0.0) != face.is_flipped;
                *windings.entry(face.piece).or_default() += if leaves { 1 } else { -1 };
            }
        }
        windings
    }
}

/// Triangles, each with whether it must be flipped to agree with the others.
type OrientedPatch = Vec<(u32, bool)>;

/// How the triangles that may yet belong to a closed piece hang together.
struct Topology<'a> {
    indices: &'a [[u32; 3]],
    edges: Vec<Edge>,
    triangle_edges: Vec<[u32; 3]>,
    is_candidate: Vec<bool>,
}

impl<'a> Topology<'a> {
    fn new(indices: &'a [[u32; 3]], is_candidate: Vec<bool>) -> Self {
        let (edges, triangle_edges) = edges_of(indices);
        Self { indices, edges, triangle_edges, is_candidate }
    }

    fn triangles_along(&self, edge: u32) -> impl Iterator<Item = u32> {
        let all = self.edges[edge as usize].sides.iter().map(|side| side.triangle);
        all.filter(|&triangle| self.is_candidate[triangle as usize])
    }

    /// Drops triangles with a free edge until there are none. That leaves a solid whole where a sheet is joined to it.
    fn peel_open_sheets(&mut self) {
        let mut counts: Vec<usize> =
            (0..self.edges.len() as u32).map(|edge| self.triangles_along(edge).count()).collect();
        let mut free_edges: Vec<u32> =
            (0..).zip(&counts).filter(|(_, count)| **count == 1).map(|(edge, _)| edge).collect();

        while let Some(edge) = free_edges.pop() {
            let Some(triangle) = self.triangles_along(edge).next() else { continue };
            self.is_candidate[triangle as usize] = false;
            for own in self.triangle_edges[triangle as usize] {
                counts[own as usize] -= 1;
                if counts[own as usize] == 1 {
                    free_edges.push(own);
                }
            }
        }
    }

    /// The one other triangle along an edge, if there is just one.
    fn sole_neighbour(&self, triangle: u32, edge: u32) -> Option<u32> {
        let mut others = self.triangles_along(edge).filter(|&other| other != triangle);
        others.next().filter(|_| others.next().is_none())
    }

    fn runs_forwards(&self, triangle: u32, edge: u32) -> bool {
        let [a, b, c] = self.indices[triangle as usize];
        [[a, b], [b, c], [c, a]].contains(&self.edges[edge as usize].ends)
    }

    /// The parts that hang together by edges with two triangles, each facing the way that most of its area does.
    fn oriented_patches(&self, mesh: &TriMesh) -> Vec<OrientedPatch> {
        let mut is_pending = self.is_candidate.clone();
        let mut patches = Vec::new();
        for seed in 0..self.indices.len() {
            if !std::mem::take(&mut is_pending[seed]) {
                continue;
            }

            let (mut patch, mut next) = (vec![(seed as u32, false)], 0);
            while let Some(&(triangle, is_flipped)) = patch.get(next) {
                for edge in self.triangle_edges[triangle as usize] {
                    if let Some(other) = self.sole_neighbour(triangle, edge)
                        && std::mem::take(&mut is_pending[other as usize])
                    {
                        // Neighbours that agree run along their edge in opposite directions.
                        let disagrees = self.runs_forwards(triangle, edge) == self.runs_forwards(other, edge);
                        patch.push((other, is_flipped != disagrees));
                    }
                }
                next += 1;
            }

            let signed_area = |&(triangle, is_flipped): &(u32, bool)| {
                mesh.triangle(triangle).area() * if is_flipped { -1.0 } else { 1.0 }
            };
            if patch.iter().map(signed_area).sum::<f64>() < 0.0 {
                patch.iter_mut().for_each(|(_, is_flipped)| *is_flipped = !*is_flipped);
            }
            patches.push(patch);
        }
        patches
    }

    /// The edges at which a patch is not closed by itself.
    fn rim(&self, patch: &OrientedPatch) -> Vec<u32> {
        let edges = patch.iter().flat_map(|&(triangle, _)| self.triangle_edges[triangle as usize]);
        let mut shared: Vec<u32> = edges.filter(|&edge| self.triangles_along(edge).nth(2).is_some()).collect();
        shared.sort_unstable();
        shared.chunk_by(u32::eq).filter(|uses| uses.len() % 2 == 1).map(|uses| uses[0]).collect()
    }

    /// Joins the patches that close each other, as those of welded boxes that share edges do.
    fn join_patches(&self, mut patches: Vec<OrientedPatch>) -> Vec<OrientedPatch> {
        let rims: Vec<Vec<u32>> = patches.iter().map(|patch| self.rim(patch)).collect();
        let mut patches_along = BTreeMap::<u32, Vec<usize>>::new();
        for (patch, rim) in rims.iter().enumerate() {
            rim.iter().for_each(|&edge| patches_along.entry(edge).or_default().push(patch));
        }

        let mut pieces = Vec::new();
        for seed in 0..patches.len() {
            let (mut piece, mut pending) = (Vec::new(), vec![seed]);
            while let Some(patch) = pending.pop() {
                if !patches[patch].is_empty() {
                    piece.append(&mut patches[patch]);
                    pending.extend(rims[patch].iter().filter_map(|edge| patches_along.remove(edge)).flatten());
                }
            }
            pieces.extend((!piece.is_empty()).then_some(piece));
        }
        pieces
    }
}
