//! Where an entity is now, which its `GlobalTransform` will only say once transforms are propagated.

use bevy::ecs::system::SystemParam;
use bevy::math::{Affine3A, DAffine3};
use bevy::prelude::*;

/// Parents can be made to form a cycle, which must not hang a frame.
pub(super) const DEEPEST: usize = 256;

#[derive(SystemParam)]
pub(super) struct Hierarchy<'w, 's> {
    nodes: Query<'w, 's, (Option<&'static Transform>, Option<&'static ChildOf>)>,
}

impl Hierarchy<'_, '_> {
    /// An entity and then its ancestors, each with its own transform.
    pub fn lineage(&self, entity: Entity) -> impl Iterator<Item = (Entity, Transform)> + '_ {
        let node = |entity: Entity| self.nodes.get(entity).ok().map(|(transform, parent)| (entity, transform, parent));
        let nodes = std::iter::successors(node(entity), move |(.., parent)| node((*parent)?.parent()));
        nodes.take(DEEPEST).map(|(entity, transform, _)| (entity, transform.copied().unwrap_or_default()))
    }

    pub fn world(&self, entity: Entity) -> Option<Affine3A> {
        self.lineage(entity).map(|(_, transform)| transform.compute_affine()).reduce(|below, above| above * below)
    }

    /// The space that an entity's own transform is in.
    pub fn parent_space(&self, entity: Entity) -> Affine3A {
        self.lineage(entity).skip(1).fold(Affine3A::IDENTITY, |below, (_, above)| above.compute_affine() * below)
    }

    /// In `f64`, so that what moves together keeps exactly the same relative place.
    pub fn precise_world(&self, entity: Entity) -> Option<DAffine3> {
        let precise = |Transform { translation, rotation, scale }: Transform| {
            DAffine3::from_scale_rotation_translation(
                scale.as_dvec3(),
                rotation.as_dquat().normalize(),
                translation.as_dvec3(),
            )
        };
        self.lineage(entity).map(|(_, transform)| precise(transform)).reduce(|below, above| above * below)
    }
}

/// The rotation in a transform that may also stretch, shear or mirror.
pub(crate) fn rotation_of(transform: &Affine3A) -> Quat {
    let matrix = transform.matrix3;
    let y = matrix.y_axis.normalize_or(Vec3A::Y);
    let z = matrix.z_axis.reject_from_normalized(y).normalize_or(y.any_orthonormal_vector());
    Quat::from_mat3a(&Mat3A::from_cols(y.cross(z), y, z)).normalize()
}
