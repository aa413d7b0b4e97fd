//! Current world transforms. `GlobalTransform` is out of date until transforms are propagated.

use bevy::ecs::query::QueryFilter;
use bevy::ecs::system::SystemParam;
use bevy::math::{Affine3A, DAffine3};
use bevy::prelude::*;

use crate::math::RigidMotion;

/// The most levels of parents or children that are walked.
///
/// Parents can be made to form a cycle, which must not hang a frame. Levels beyond this are ignored, so it is far
/// more than a scene has.
pub(crate) const MAX_HIERARCHY_DEPTH: usize = 256;

/// Makes an entity a proxy for a camera's subject. `Hierarchy` treats the proxy as a child of the subject's target.
#[derive(Component, Clone, Copy, Default, PartialEq)]
pub(crate) struct SubjectProxy {
    /// The target (`None` for the world) and the offset from it. The whole is `None` while the target is missing.
    pub place: Option<(Option<Entity>, Vec3)>,
    pub radius: f32,
}

#[cfg(feature = "camera")]
impl SubjectProxy {
    /// The subject's centre in the world. `None` if its target is gone, or that is out of range.
    pub fn center(&self, hierarchy: &Hierarchy) -> Option<bevy::math::DVec3> {
        let (target, offset) = self.place?;
        let space = target.map_or(Some(DAffine3::IDENTITY), |target| hierarchy.precise_world(target))?;
        Some(space.transform_point3(offset.as_dvec3()))
            .filter(|center| crate::geometry::in_range(center.as_vec3().to_array()))
    }
}

/// Works out world transforms from the `Transform`s of an entity and its ancestors. It sees only the entities that pass
/// `F`.
#[derive(SystemParam)]
pub(crate) struct Hierarchy<'w, 's, F: QueryFilter + 'static = ()> {
    nodes: Query<'w, 's, (Option<&'static Transform>, Option<&'static ChildOf>, Option<&'static SubjectProxy>), F>,
    propagated: Query<'w, 's, &'static GlobalTransform, F>,
}

impl<F: QueryFilter> Hierarchy<'_, '_, F> {
    /// An entity and then its ancestors, each with its own transform.
    pub fn self_and_ancestors(&self, entity: Entity) -> impl Iterator<Item = (Entity, Transform)> + '_ {
        std::iter::successors(self.node(entity), |(.., parent)| self.node((*parent)?))
            .take(MAX_HIERARCHY_DEPTH)
            .map(|(entity, transform, _)| (entity, transform))
    }

    /// From an entity's space to the world's. `None` if there is no such entity.
    pub fn world(&self, entity: Entity) -> Option<Affine3A> {
        self.self_and_ancestors(entity)
            .map(|(_, transform)| transform.compute_affine())
            .reduce(|below, above| above * below)
    }

    /// An entity's move since the last frame, judged by its `GlobalTransform`, for an entity with no motion track yet.
    /// A newly spawned entity gets its nearest propagated ancestor's move. `None` if it has not moved.
    pub fn last_move(&self, entity: Entity) -> Option<DAffine3> {
        let propagated =
            |entity: Entity| self.propagated.get(entity).ok().filter(|&&global| global != GlobalTransform::IDENTITY);
        let (carrier, before) = self.ancestry(entity).find_map(|above| Some((above, propagated(above)?.affine())))?;
        let now = self.world(carrier)?;
        let rounding = 8.0 * f32::EPSILON * now.translation.length().max(1.0);
        (!now.abs_diff_eq(before, rounding))
            .then(|| now.as_daffine3() * before.as_daffine3().inverse())
            .filter(DAffine3::is_finite)
    }

    /// The same as [`Self::world`], but `None` unless the entity and all of its ancestors pass the filter `F`.
    pub fn world_if_all_seen(&self, entity: Entity) -> Option<Affine3A> {
        let (mut next, mut below) = (entity, None);
        for _ in 0..MAX_HIERARCHY_DEPTH {
            let (_, transform, parent) = self.node(next)?;
            let own = transform.compute_affine();
            below = Some(below.map_or(own, |below| own * below));

            let Some(parent) = parent else { break };
            next = parent;
        }
        below
    }

    /// [`Self::world`] in `f64`, so that what moves together keeps exactly the same relative place.
    pub fn precise_world(&self, entity: Entity) -> Option<DAffine3> {
        self.self_and_ancestors(entity)
            .map(|(_, transform)| precise_affine(transform))
            .reduce(|below, above| above * below)
    }

    /// An entity's pose in the world. `None` if it is gone, or that is not finite.
    pub fn pose(&self, entity: Entity) -> Option<RigidMotion> {
        match self.node(entity)? {
            // Most movers are roots, which need no matrix taken apart.
            (_, own, None) if own.scale.cmpgt(Vec3::ZERO).all() && own.scale.is_finite() => {
                Some(RigidMotion::from(own.to_isometry())).filter(RigidMotion::is_finite)
            }
            _ => self.precise_world(entity).filter(DAffine3::is_finite).map(RigidMotion::within),
        }
    }

    /// An entity and then its ancestors.
    pub fn ancestry(&self, entity: Entity) -> impl Iterator<Item = Entity> + '_ {
        self.self_and_ancestors(entity).map(|(above, _)| above)
    }

    pub fn is_within(&self, entity: Entity, ancestor: Entity) -> bool {
        self.ancestry(entity).any(|above| above == ancestor)
    }

    /// The nearest ancestor of `entity` that is `other` or an ancestor of `other`.
    pub fn common_carrier(&self, entity: Entity, other: Option<Entity>) -> Option<Entity> {
        let other = other?;
        self.ancestry(entity).skip(1).find(|&above| self.is_within(other, above))
    }

    pub fn parent_of(&self, entity: Entity) -> Option<Entity> {
        self.ancestry(entity).nth(1)
    }

    /// From the space that an entity's own transform is in to the world's.
    pub fn parent_space(&self, entity: Entity) -> Affine3A {
        self.self_and_ancestors(entity)
            .skip(1)
            .fold(Affine3A::IDENTITY, |below, (_, above)| above.compute_affine() * below)
    }

    /// The target and radius of a subject's proxy (see `SubjectProxy`). Any other entity gives itself and a radius of
    /// zero.
    pub fn subject_of(&self, entity: Entity) -> (Entity, f32) {
        let subject = self.nodes.get(entity).ok().and_then(|(.., subject)| subject);
        subject.map_or((entity, 0.0), |subject| {
            (subject.place.and_then(|(target, _)| target).unwrap_or(entity), subject.radius)
        })
    }

    #[inline]
    fn node(&self, entity: Entity) -> Option<(Entity, Transform, Option<Entity>)> {
        match self.nodes.get(entity).ok()? {
            (.., Some(subject)) => {
                subject.place.map(|(target, offset)| (entity, Transform::from_translation(offset), target))
            }
            (transform, parent, None) => {
                Some((entity, transform.copied().unwrap_or_default(), parent.map(ChildOf::parent)))
            }
        }
    }
}

fn precise_affine(transform: Transform) -> DAffine3 {
    DAffine3::from_scale_rotation_translation(
        transform.scale.as_dvec3(),
        transform.rotation.as_dquat().normalize(),
        transform.translation.as_dvec3(),
    )
}

/// The rotation in a transform that may also stretch, shear or mirror.
///
/// This is Gram–Schmidt orthogonalisation from Y and then Z, so that up is kept exactly.
pub(crate) fn rotation_of(transform: &Affine3A) -> Quat {
    let matrix = transform.matrix3;
    let y = matrix.y_axis.normalize_or(Vec3A::Y);
    let z = matrix.z_axis.reject_from_normalized(y).normalize_or(y.any_orthonormal_vector());
    Quat::from_mat3a(&Mat3A::from_cols(y.cross(z), y, z)).normalize()
}
