//! A body that is made ready for a solve: its mass, and its true shape as convex parts.

use std::fmt;
use std::sync::Arc;

use bevy::math::{DAffine3, DMat3, DVec3, Vec3};
use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::transformation::try_convex_hull;

use super::placed_shape::PlacedShape;
use crate::geometry::bounds::{AabbExt, bounding_box};
use crate::geometry::check::ShapeFault;
use crate::geometry::convex::{Convex, Primitive};
use crate::geometry::mass::Mass;
use crate::geometry::mesh::{ConvexPart, IndexedMesh, MeshFiles, MeshSolid, loaded_mesh};
use crate::geometry::shape::{Body, ObstacleShape, moments_of_inertia_tensor};

/// A body's outline, placed about a *pivot*: the point of the body that follows the curve.
#[derive(Clone)]
pub(crate) struct Hull {
    /// `None` is a ball about the pivot.
    pub(super) shape: Option<Arc<HullShape>>,
    /// In the body's axes.
    pub pivot: DVec3,
    /// `None` if there is no body.
    pub mass: Option<Mass>,
    /// The radius of a ball about the pivot that lies inside the body. It is zero if the pivot may be outside.
    pub inner_radius: f64,
    /// The radius of a ball about the pivot that holds the body.
    pub outer_radius: f64,
}

/// The parts of a body, in its own axes.
pub(super) struct HullShape {
    pub parts: Vec<ConvexPart>,
    pub bounds: Aabb,
    /// The meshes that parts were made from, which know what is inside them.
    pub meshes: Vec<Arc<IndexedMesh>>,
}

impl Hull {
    /// About the origin of a body that has been checked. With no body it is a point.
    pub fn new(body: Option<&Body>, files: &MeshFiles) -> Result<Self, ShapeFault> {
        let Some(body) = body else { return Ok(Self::ball(0.0)) };
        let mut builder = HullBuilder::default();
        match body {
            Body::Inertia { tensor, center } => {
                let (barycentre, moments) = (center.as_dvec3(), moments_of_inertia_tensor(*tensor));
                return Ok(Self { mass: Some(Mass { weight: 1.0, barycentre, moments }), ..Self::ball(0.0) });
            }
            Body::Points { points } => builder.add_points(points),
            _ => body.shapes().iter().try_for_each(|shape| builder.add_shape(shape, files))?,
        }

        let HullBuilder { parts, meshes, masses } = builder;
        let bounds = parts.iter().fold(bounding_box([]), |all, part| all.merged(&part.bounds));
        let shape = Some(Arc::new(HullShape { parts, bounds, meshes }));
        Ok(Self { shape, mass: Some(Mass::combined(masses.into_iter())), ..Self::ball(0.0) }.about(DVec3::ZERO))
    }

    pub fn ball(radius: f64) -> Self {
        Self { shape: None, pivot: DVec3::ZERO, mass: None, inner_radius: radius, outer_radius: radius }
    }

    /// The same body about another pivot.
    pub fn about(&self, pivot: DVec3) -> Self {
        let Some(shape) = &self.shape else { return Self { pivot, ..self.clone() } };
        let in_primitives = shape.parts.iter().filter_map(|part| match part.solid() {
            Convex::Primitive(primitive) => Some(primitive.depth_of(pivot)),
            Convex::Points(..) => None,
        });
        let in_meshes = (shape.meshes.iter().filter(|mesh| !mesh.solids_round(pivot).is_empty()))
            .filter_map(|mesh| Some(mesh.nearest(pivot, f64::MAX)?.1.distance(pivot)));

        let inner_radius = in_primitives.chain(in_meshes).fold(0.0, f64::max);
        let outer_radius = shape.parts.iter().map(|part| part.radius_about(pivot)).fold(0.0, f64::max);
        Self { pivot, inner_radius, outer_radius, ..self.clone() }
    }

    /// Its second moments. With no body they are the same about all axes.
    pub fn moments(&self) -> DMat3 {
        self.mass.map_or(DMat3::IDENTITY, |mass| mass.moments)
    }

    /// Whether turning it changes nothing.
    pub fn is_ball(&self) -> bool {
        self.inner_radius == self.outer_radius
    }

    /// Whether the pivot is a point of the body, and so has to keep clear too.
    pub fn holds_pivot(&self) -> bool {
        self.inner_radius > 0.0 || self.is_ball()
    }
}

impl fmt::Debug for Hull {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Hull(radius {} to {})", self.inner_radius, self.outer_radius)
    }
}

impl Body {
    /// The radius of a ball about its origin that holds it, with no work on its meshes. Zero if it is at fault.
    pub(crate) fn reach(&self, files: &MeshFiles) -> f64 {
        let of_shape = |shape: &ObstacleShape| {
            let bounds = shape.bounds(files).ok().flatten()?;
            Some(bounds.center().length() + 0.5 * bounds.diagonal())
        };
        if self.check().is_err() {
            0.0
        } else if self.has_mesh() {
            self.shapes().iter().filter_map(of_shape).fold(0.0, f64::max)
        } else {
            Hull::new(Some(self), files).map_or(0.0, |hull| hull.outer_radius)
        }
    }
}

#[derive(Default)]
struct HullBuilder {
    parts: Vec<ConvexPart>,
    meshes: Vec<Arc<IndexedMesh>>,
    masses: Vec<Mass>,
}

impl HullBuilder {
    fn add_shape(&mut self, shape: &ObstacleShape, files: &MeshFiles) -> Result<(), ShapeFault> {
        match shape {
            ObstacleShape::Mesh { file } => self.add_mesh(&*loaded_mesh(files, file)?.as_body()?),
            ObstacleShape::Triangles(mesh) => self.add_mesh(&*mesh.as_body()?),
            _ => match PlacedShape::new(shape, DAffine3::IDENTITY, files)? {
                PlacedShape::Mesh { mesh, .. } => self.add_mesh(&MeshSolid::new(mesh)),
                placed => self.add_primitive(placed.primitive().unwrap_or(Primitive::POINT)),
            },
        }
        Ok(())
    }

    fn add_primitive(&mut self, primitive: Primitive) {
        self.parts.push(ConvexPart::of_primitive(primitive));
        self.masses.push(Mass::of_primitive(&primitive));
    }

    fn add_mesh(&mut self, body: &MeshSolid) {
        self.parts.extend(body.parts.iter().cloned());
        self.meshes.push(body.mesh.clone());
        self.masses.push(body.mass);
    }

    /// Points of equal mass, and their hull. Points on one line have no faces.
    fn add_points(&mut self, points: &[Vec3]) {
        let points: Vec<DVec3> = points.iter().map(|point| point.as_dvec3()).collect();
        self.masses.extend(points.iter().map(|&point| Mass::of_simplex([point], 1.0)));

        let solid = try_convex_hull(&points)
            .ok()
            .and_then(|(corners, faces)| IndexedMesh::new(corners.into_iter(), &faces, DAffine3::IDENTITY).ok());
        let corners = solid.as_ref().map_or(points, |solid| solid.triangles.vertices().to_vec());
        self.parts.push(ConvexPart::of_points(corners));
        self.meshes.extend(solid);
    }
}
