//! Turns each [`MeshBody`] whose meshes have loaded into a body.

use bevy::math::DAffine3;
use bevy::prelude::*;

use super::asset::MotionPathHandle;
use super::mesh_body::MeshBody;
use super::meshes::{MeshFound, ObstacleMeshes};
use super::obstacles::NotObstacle;
use crate::geometry::{Body, ObstacleShape, TriangleMesh};
use crate::path::MotionPath;
use crate::runtime::shared::{Hierarchy, Planner};

pub(crate) fn gather_mesh_bodies(
    mut commands: Commands,
    mut waiting: Query<(Entity, &MeshBody, Option<&mut MotionPath>, Has<MotionPathHandle>)>,
    parts: Query<Option<&Children>, Without<NotObstacle>>,
    (mut meshes, hierarchy, planner): (ObstacleMeshes, Hierarchy, Planner),
) {
    for (entity, &MeshBody { model }, path, has_handle) in &mut waiting {
        let (model, mut holders) = (model.unwrap_or(entity), Vec::new());
        let mut unvisited = vec![model];
        while let Some(holder) = unvisited.pop() {
            let Ok(children) = parts.get(holder) else { continue };
            unvisited.extend(children.into_iter().flatten());
            holders.push((holder, meshes.find(holder, model, &planner)));
        }
        if (has_handle && path.is_none()) || holders.iter().any(|(_, found)| matches!(found, MeshFound::Loading)) {
            continue;
        }

        // A model with no meshes gives a body with no triangles, which is reported where it is used.
        let to_model = hierarchy.pose(model).unwrap_or_default().inverse().to_affine();
        let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
        for (holder, found) in holders {
            if let (MeshFound::Shape(shape), Some(world)) = (found, hierarchy.precise_world(holder)) {
                add_triangles(&shape, to_model * world, &mut vertices, &mut triangles);
            }
        }

        let body = Body::from(TriangleMesh::new(vertices, triangles));
        commands.entity(entity).try_remove::<MeshBody>();
        match path {
            Some(mut path) => path.body = Some(body),
            None => _ = commands.entity(entity).try_insert(body),
        }
    }
}

/// A mesh whose triangles the renderer has taken comes as its bounding box.
fn add_triangles(shape: &ObstacleShape, placed: DAffine3, vertices: &mut Vec<Vec3>, triangles: &mut Vec<[u32; 3]>) {
    let mesh = match shape {
        ObstacleShape::Triangles(mesh) => Some(mesh.clone()),
        ObstacleShape::Cuboid { center, size, .. } => {
            TriangleMesh::from_mesh(&Mesh::from(Cuboid::from_size(*size)).translated_by(*center))
        }
        _ => None,
    };
    let Some(mesh) = mesh else { return };

    let (first, is_mirrored) = (vertices.len() as u32, placed.matrix3.determinant() < 0.0);
    let face_outwards = |&[a, b, c]: &[u32; 3]| if is_mirrored { [a, c, b] } else { [a, b, c] };
    triangles
        .extend(mesh.triangles().iter().map(face_outwards).map(|own| own.map(|index| index.saturating_add(first))));
    vertices.extend(mesh.vertices().iter().map(|vertex| placed.transform_point3(vertex.as_dvec3()).as_vec3()));
}
