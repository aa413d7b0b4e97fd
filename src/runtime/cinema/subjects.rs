//! Keeps an entity that has a [`Subject`] at the subject's target.

use bevy::prelude::*;

use super::events::LatchedError;
use super::targets::{SubjectWatch, TargetFinder};
use crate::camerawork::Subject;
use crate::runtime::shared::SubjectProxy;

#[derive(Component, Default)]
#[require(SubjectProxy)]
pub(super) struct SubjectBinding {
    watch: SubjectWatch,
    fault: LatchedError,
}

pub(super) fn bind_subjects(
    mut commands: Commands,
    mut subjects: Query<(Entity, &Subject, &mut SubjectBinding, &mut SubjectProxy)>,
    finder: TargetFinder,
) {
    for (entity, subject, mut binding, mut stands_for) in &mut subjects {
        let SubjectBinding { watch, fault } = &mut *binding;
        watch.bind(Some(subject), &finder, entity, &mut commands);
        fault.update(subject.check().map_err(|error| error.within("Subject")), entity, &mut commands);
        stands_for.set_if_neq(SubjectProxy { place: watch.proxy().place.filter(|_| !fault.stands()), ..watch.proxy() });
    }
}

/// An entity that loses its subject is an ordinary one again.
pub(super) fn forget_removed_subject(removed: On<Remove, Subject>, mut commands: Commands) {
    commands.entity(removed.entity).try_remove::<(SubjectBinding, SubjectProxy)>();
}
