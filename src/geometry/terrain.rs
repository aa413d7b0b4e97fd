//! Where a path's points may be: anywhere, in a plane, or on a surface.

use std::sync::Arc;

use bevy::math::{DMat3, DVec2, DVec3};

use super::cloud::Cloud;
use super::mesh_surface::MeshSurface;
use super::normals::Blend;
use super::smooth_surface::{on_level_set, on_patch};
use super::{Flaw, MeshFiles, ParametricSurface, ScalarField, Surface, check_places, check_sizes, loaded, require};

/// A point of the terrain.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Site {
    pub foot: DVec3,
    /// The normal of the plane in which it can move. Zero in open space.
    pub normal: DVec3,
    /// The normal that followers take, smooth across facets.
    pub up: DVec3,
    /// Its parameters, on a parametric surface.
    pub parameters: DVec2,
}

pub(crate) struct Terrain {
    kind: Kind,
    /// An uneven scale on the surface, and its inverse.
    stretch: Option<(DMat3, DMat3)>,
    /// How far above its foot a point of the path is.
    hover: f64,
    /// A typical length of the path.
    size: f64,
}

enum Kind {
    Space,
    Plane(DVec3),
    Sphere { center: DVec3, radius: f64 },
    Mesh(Arc<MeshSurface>),
    Cloud(Cloud),
    Implicit(ScalarField),
    Parametric(ParametricSurface),
}

impl Terrain {
    /// Open space, or with a `normal` the planes across it.
    pub fn open(normal: Option<DVec3>) -> Self {
        Self { kind: normal.map_or(Kind::Space, Kind::Plane), stretch: None, hover: 0.0, size: 1.0 }
    }

    /// `size` is a typical length of the path, and `up` settles which side of a point cloud is the top.
    pub fn on(
        surface: &Surface,
        files: &MeshFiles,
        hover: f64,
        stretch: DMat3,
        size: f64,
        up: DVec3,
    ) -> Result<Self, Flaw> {
        let kind = match surface {
            Surface::Sphere { center, radius } => {
                check_places([center]).and(check_sizes([*radius])).and(require(*radius > 0.0, "has no radius"))?;
                Kind::Sphere { center: center.as_dvec3(), radius: f64::from(*radius) }
            }
            Surface::Mesh { file } => Kind::Mesh(loaded(files, file)?.surface()?),
            Surface::Triangles(mesh) => Kind::Mesh(mesh.surface()?),
            Surface::PointCloud { points } => Kind::Cloud(Cloud::new(points, up)?),
            Surface::Implicit(field) => Kind::Implicit(field.clone()),
            Surface::Parametric(patch) => Kind::Parametric(patch.clone()),
        };
        Ok(Self { kind, stretch: (stretch != DMat3::IDENTITY).then(|| (stretch, stretch.inverse())), hover, size })
    }

    pub fn is_space(&self) -> bool {
        matches!(self.kind, Kind::Space)
    }

    pub fn is_surface(&self) -> bool {
        !matches!(self.kind, Kind::Space | Kind::Plane(_))
    }

    pub fn plane(&self) -> Option<DVec3> {
        if let Kind::Plane(normal) = self.kind { Some(normal) } else { None }
    }

    /// Where the path is, above a site.
    pub fn position(&self, site: &Site) -> DVec3 {
        site.foot + site.up * self.hover
    }

    /// The site nearest to a point. A `hint` is a site close by, from which to look.
    pub fn project(&self, point: DVec3, hint: Option<&Site>) -> Option<Site> {
        let point = Some(self.local(point)).filter(|point| point.is_finite())?;
        let flat = |foot, normal| Site { foot, normal, up: normal, parameters: DVec2::ZERO };
        let mut site = match &self.kind {
            Kind::Space => flat(point, DVec3::ZERO),
            Kind::Plane(normal) => flat(point, *normal),
            Kind::Sphere { center, radius } => {
                let normal = (point - center).try_normalize().or(hint.map(|hint| hint.normal))?;
                flat(center + normal * radius, normal)
            }
            Kind::Mesh(mesh) => mesh.project(point, Blend { size: self.size, hover: self.hover }),
            Kind::Cloud(cloud) => cloud.project(point).map(|(foot, normal)| flat(foot, normal))?,
            Kind::Implicit(field) => on_level_set(field, point, self.size).map(|(foot, normal)| flat(foot, normal))?,
            Kind::Parametric(patch) => on_patch(patch, point, hint.map(|hint| hint.parameters))?,
        };
        if let Some((stretch, inverse)) = self.stretch {
            let turn = |normal: DVec3| (inverse.transpose() * normal).normalize();
            site = Site { foot: stretch * site.foot, normal: turn(site.normal), up: turn(site.up), ..site };
        }
        (site.foot.is_finite() && site.up.is_finite()).then_some(site)
    }

    /// Like [`Self::project`], but onto a mesh it moves along `direction`, if that is no great detour.
    ///
    /// A curve that cuts a crease strays along its bisector. The nearest points would bunch on either side.
    pub fn project_along(&self, point: DVec3, direction: DVec3, hint: &Site) -> Option<Site> {
        let (mut site, mut moved) = (self.project(point, Some(hint))?, point);
        for _ in 0..if matches!(self.kind, Kind::Mesh(_)) { 3 } else { 0 } {
            let (slope, height) = (direction.dot(site.normal), (site.foot - moved).dot(site.normal));
            if !(0.4..0.999).contains(&slope) || height.abs() <= 1e-9 * site.foot.length() {
                break;
            }
            moved += direction * (height / slope);
            site = self.project(moved, Some(hint))?;
        }
        Some(site)
    }

    /// Whether a run of sites stays on the surface between them, with no leap through it or to another sheet.
    pub fn joins(&self, sites: &[Site]) -> bool {
        if self.curvature().is_some() {
            return true;
        }
        let feet = |pair: &[Site]| [0, 1].map(|end| self.local(pair[end].foot));
        let stride = sites.windows(2).map(feet).fold(0.0, |stride, [a, b]| a.distance(b).max(stride));
        let length: f64 = sites.windows(2).map(|pair| pair[0].foot.distance(pair[1].foot)).sum();
        sites.windows(2).all(|pair| {
            let (a, b, chord) = (pair[0].normal, pair[1].normal, pair[1].foot - pair[0].foot);
            // Tangent planes that meet between the two will do, as do the seams between a level's tiles.
            let slack = 3e-3 * length + 1e-5 * pair[0].foot.length();
            let rise = chord.dot(a).abs().max(chord.dot(b).abs());
            let [from, to] = feet(pair);
            (a.dot(b) > -0.1 && rise <= slack + chord.length() * (0.2 + a.cross(b).length()))
                || matches!(&self.kind, Kind::Mesh(mesh) if mesh.joins(from, to, stride))
        })
    }

    fn local(&self, point: DVec3) -> DVec3 {
        self.stretch.map_or(point, |(_, inverse)| inverse * point)
    }

    fn stretched(&self, vector: DVec3) -> DVec3 {
        self.stretch.map_or(vector, |(stretch, _)| stretch * vector)
    }

    /// The curvature along the normal, where it is the same in all directions and known.
    pub fn curvature(&self) -> Option<f64> {
        match self.kind {
            Kind::Space | Kind::Plane(_) => Some(0.0),
            Kind::Sphere { radius, .. } if self.stretch.is_none() => Some(-radius.recip()),
            _ => None,
        }
    }

    /// The size of its facets or the spacing of its points. Finer detail than this is noise.
    pub fn grain(&self) -> Option<f64> {
        let scale = self.stretch.map_or(1.0, |(stretch, _)| stretch.determinant().abs().cbrt());
        match &self.kind {
            Kind::Mesh(mesh) => Some(mesh.mean_edge * scale),
            Kind::Cloud(cloud) => Some(cloud.spacing * scale),
            _ => None,
        }
    }

    pub fn has_rim(&self) -> bool {
        match &self.kind {
            Kind::Mesh(mesh) => mesh.has_rim(),
            Kind::Parametric(patch) => patch.periodic != [true; 2],
            _ => false,
        }
    }

    /// The distance to the surface's edge and the direction away from it, if that is within `reach`.
    pub fn rim(&self, site: &Site, reach: f64) -> Option<(f64, DVec3)> {
        let (edge, inward) = match &self.kind {
            Kind::Mesh(mesh) => mesh.rim(self.local(site.foot))?,
            Kind::Parametric(patch) => super::smooth_surface::patch_rim(patch, site.parameters)?,
            _ => return None,
        };
        let distance = site.foot.distance(self.stretched(edge));
        (distance < reach).then(|| (distance, self.stretched(inward).normalize_or_zero()))
    }

    /// A short way over a mesh's triangles. The outer `None` says that this is no mesh.
    pub fn mesh_route(&self, from: &Site, to: &Site) -> Option<Option<Vec<Site>>> {
        let Kind::Mesh(mesh) = &self.kind else { return None };
        let route = mesh.route(self.local(from.foot), self.local(to.foot));
        Some(route.and_then(|route| route.into_iter().map(|point| self.project(self.stretched(point), None)).collect()))
    }
}
