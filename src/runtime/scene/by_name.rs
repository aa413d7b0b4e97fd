//! Gives components their entities by `Name`.

use bevy::ecs::entity::MapEntities;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use thiserror::Error;

#[cfg(feature = "camera")]
use crate::camerawork::Framing;
use crate::runtime::camera::Dolly;
#[cfg(feature = "camera")]
use crate::runtime::cinema::PlaySequence;
use crate::runtime::orders::{FlightGoal, FlyTo, LeavePath};
use crate::runtime::playback::{FollowPath, NextPath};
use crate::runtime::pose::Facing;
use crate::runtime::shared::{NameFault, Namesakes, name_in_log};
use crate::runtime::solve::KeepInView;
#[cfg(feature = "mesh")]
use crate::runtime::solve::MeshBody;

/// Refers to other entities by their `Name`s, where no `Entity` is at hand: in a glTF file, or across scenes.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// let cart = app.world_mut().spawn(ByName { path: "Rail".into(), ..default() }).id();
/// let rail = app.world_mut().spawn((Name::new("Rail"), MotionPath::through([Vec3::ZERO, Vec3::X]))).id();
/// app.update();
///
/// assert_eq!(app.world().get::<FollowPath>(cart), Some(&FollowPath(rail)));
/// ```
///
/// Each field that is not empty inserts a component once its entity exists, and again if that is replaced by another of the
/// same name. A component that is there already keeps its other settings. Emptying a field removes the component.
///
/// Of several entities with a name, the nearest in the hierarchy is taken, so each copy of a scene finds its own. While
/// a name is missing or ambiguous, this entity has a [`NameError`].
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(LinkedNames)]
#[type_path = "bevy_motion_paths::scene"]
pub struct ByName {
    /// The path of a [`FollowPath`].
    pub path: String,
    /// The path of a [`NextPath`].
    pub next_path: String,
    /// The entity of a [`Facing::Target`].
    pub facing: String,
    /// The target of a [`Dolly`].
    pub dolly: String,
    /// The entity of a [`KeepInView`].
    pub keep_in_view: String,
    /// The goal of a [`FlyTo`].
    pub fly_to: String,
    /// The goal of a [`LeavePath`].
    pub leave_to: String,
    /// The model of a `MeshBody`, with the feature `mesh`.
    pub body: String,
    /// The first subject of a `Framing`, with the feature `camera`.
    pub framing: String,
    /// The sequence of a `PlaySequence`, with the feature `camera`.
    pub sequence: String,
}

/// Why a field of this entity's [`ByName`] has no entity. It is logged once, and removed when the name is found.
#[derive(Component, Clone, Debug, PartialEq, Reflect, Error)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::scene"]
pub enum NameError {
    /// It may be spawned later.
    #[error("`{field}` names {name:?}, and no entity has that name")]
    Missing {
        /// The field of `ByName`.
        field: String,
        /// What it holds.
        name: String,
    },
    /// Several are equally near in the hierarchy.
    #[error("`{field}` names {name:?}, and more than one entity has that name")]
    Ambiguous {
        /// The field of `ByName`.
        field: String,
        /// What it holds.
        name: String,
    },
}

/// What the fields of a `ByName` have found. It is saved with a world, or loading that would repeat each order.
#[derive(Component, Clone, Default, Reflect)]
#[reflect(Component, Clone, Default)]
#[type_path = "bevy_motion_paths::scene"]
pub(super) struct LinkedNames(#[entities] Vec<LinkedName>);

#[derive(Clone, Reflect, MapEntities)]
#[type_path = "bevy_motion_paths::scene"]
struct LinkedName {
    field: String,
    name: String,
    #[entities]
    entity: Entity,
}

/// A field of `ByName`, and how it sets its component for an entity, or removes it for none.
struct NameField {
    label: &'static str,
    name: fn(&ByName) -> &str,
    link: fn(&mut EntityWorldMut, Option<Entity>),
}

macro_rules! name_field {
    ($field:ident, $make:expr, $retarget:expr) => {
        NameField {
            label: stringify!($field),
            name: |names| &names.$field,
            link: |holder, target| link(holder, target, $make, $retarget),
        }
    };
}

const FIELDS: &[NameField] = &[
    name_field!(path, FollowPath, |own, path| own.0 = path),
    name_field!(next_path, NextPath::at_end, |own, path| own.path = path),
    name_field!(facing, Facing::Target, |own, target| *own = Facing::Target(target)),
    name_field!(dolly, Dolly::new, |own, target| own.target = target),
    name_field!(keep_in_view, KeepInView::Entity, |own, target| *own = KeepInView::Entity(target)),
    name_field!(fly_to, FlyTo::entity, |own, goal| own.goal = FlightGoal::Entity(goal)),
    name_field!(leave_to, |_| LeavePath::over(LeavePath::USUAL_SECONDS), |own, goal| own.goal = Some(goal)),
    #[cfg(feature = "mesh")]
    name_field!(body, MeshBody::of, |own, model| own.model = Some(model)),
    #[cfg(feature = "camera")]
    name_field!(framing, Framing::on, |own, subject| match own.subjects.first_mut() {
        Some(first) => first.target = subject.into(),
        None => own.subjects.push(subject.into()),
    }),
    #[cfg(feature = "camera")]
    name_field!(sequence, PlaySequence::new, |own, sequence| own.sequence = sequence),
];

fn link<C: Component + Clone + PartialEq>(
    holder: &mut EntityWorldMut,
    target: Option<Entity>,
    make: fn(Entity) -> C,
    retarget: fn(&mut C, Entity),
) {
    let Some(target) = target else {
        holder.remove::<C>();
        return;
    };
    let mut component = holder.get::<C>().cloned().unwrap_or_else(|| make(target));
    retarget(&mut component, target);
    if holder.get::<C>() != Some(&component) {
        holder.insert(component);
    }
}

pub(super) fn link_names(
    mut commands: Commands,
    mut holders: Query<(Entity, Ref<ByName>, &mut LinkedNames, Option<&NameError>)>,
    (named, parents): (Query<(Entity, &Name)>, Query<&ChildOf>),
    mut gone: RemovedComponents<Name>,
) {
    let has_any_gone = gone.read().count() > 0;
    let is_due = |names: &Ref<ByName>, error: Option<&NameError>| has_any_gone || error.is_some() || names.is_changed();
    let is_linked = |linked: &LinkedNames, field: &NameField, name: &str| {
        linked.0.iter().any(|own| own.field == field.label && own.name == name && named.contains(own.entity))
    };
    let parent_of = |child: Entity| parents.get(child).ok().map(ChildOf::parent);

    // One pass over the world's names serves all holders.
    let mut wanted = HashMap::<String, Vec<Entity>>::new();
    let mut due = Vec::new();
    for (holder, names, linked, _) in holders.iter().filter(|(_, names, _, error)| is_due(names, *error)) {
        let open = FIELDS.iter().filter(|field| !is_linked(linked, field, (field.name)(&names)));
        for name in open.map(|field| (field.name)(&names)).filter(|name| !name.is_empty()) {
            wanted.entry_ref(name).or_default();
        }
        due.push(holder);
    }
    let is_any_wanted = !wanted.is_empty();
    for (entity, name) in named.iter().take_while(|_| is_any_wanted) {
        wanted.get_mut(name.as_str()).into_iter().for_each(|all| all.push(entity));
    }
    let wanted: HashMap<String, Namesakes> =
        wanted.into_iter().map(|(name, all)| (name, Namesakes::among(all.iter().copied(), parent_of))).collect();

    let mut due = holders.iter_many_mut(due);
    while let Some((holder, names, mut linked, old_error)) = due.fetch_next() {
        let mut error = None;
        for field in FIELDS {
            let name = (field.name)(&names);
            if is_linked(&linked, field, name) {
                continue;
            }
            match wanted.get(name).map(|namesakes| namesakes.nearest(holder, parent_of)).transpose() {
                Ok(target) => linked.set(field, (name, target), commands.entity(holder)),
                Err(fault) => error = error.or(Some(NameError::new(fault, field.label, name))),
            }
        }
        if error.as_ref() != old_error {
            commands.entity(holder).queue_silenced(|holder: EntityWorldMut| publish(holder, error));
        }
    }
}

impl LinkedNames {
    /// Links a field to what its name has found. An empty field has found nothing.
    fn set(&mut self, field: &'static NameField, (name, target): (&str, Option<Entity>), mut holder: EntityCommands) {
        let was_linked = self.0.extract_if(.., |own| own.field == field.label).count() > 0;
        self.0.extend(target.map(|entity| LinkedName { field: field.label.into(), name: name.into(), entity }));
        if was_linked || target.is_some() {
            holder.queue_silenced(move |mut holder: EntityWorldMut| (field.link)(&mut holder, target));
        }
    }
}

impl NameError {
    fn new(fault: NameFault, field: &str, name: &str) -> Self {
        let (field, name) = (field.into(), name.into());
        match fault {
            NameFault::Missing => Self::Missing { field, name },
            NameFault::Ambiguous => Self::Ambiguous { field, name },
        }
    }
}

fn publish(mut holder: EntityWorldMut, error: Option<NameError>) {
    let Some(error) = error else {
        holder.remove::<NameError>();
        return;
    };
    warn!("the `ByName` of {} is waiting: {error}", name_in_log(&holder));
    holder.insert(error);
}

/// What it has inserted stays.
pub(super) fn forget_removed_names(removed: On<Remove, ByName>, mut commands: Commands) {
    commands.entity(removed.entity).try_remove::<(LinkedNames, NameError)>();
}
