//! The components that hold an `Entity`, for `bsn!` and for files that leave that entity to a `ByName`.
//!
//! Bevy's derive would start each setting at zero, and these start at the component's own defaults.

use bevy::ecs::template::{EntityTemplate, FromTemplate, Template, TemplateContext};
use bevy::prelude::*;

use crate::path::Place;
use crate::runtime::camera::Dolly;
#[cfg(feature = "camera")]
use crate::runtime::cinema::PlaySequence;
use crate::runtime::orders::{FlightPace, FlyTo, LeavePath};
use crate::runtime::playback::NextPath;
use crate::runtime::pose::FacingTemplate;
use crate::runtime::solve::KeepInViewTemplate;
#[cfg(feature = "mesh")]
use crate::runtime::solve::MeshBody;

/// The entity of a component that has been given none.
fn or_nobody(entity: Option<Entity>) -> Entity {
    entity.unwrap_or(Entity::PLACEHOLDER)
}

/// Defines a component's template, from its entity's field, its other fields, the name of its constructor, and how it is made
/// for an entity or for none.
macro_rules! template {
    ($template:ident => $component:ident { $entity:ident $(, $field:ident: $kind:ty)* }, $new:ident, $make:expr) => {
        pub struct $template {
            pub $entity: EntityTemplate,
            $(pub $field: $kind,)*
        }

        impl $template {
            pub fn $new($entity: EntityTemplate) -> Self {
                Self { $entity, $($field: Self::default().$field,)* }
            }
        }

        impl Default for $template {
            fn default() -> Self {
                let _usual: $component = $make(None);
                Self { $entity: EntityTemplate::None, $($field: _usual.$field,)* }
            }
        }

        impl Template for $template {
            type Output = $component;

            fn build_template(&self, context: &mut TemplateContext) -> Result<$component> {
                let is_given = !matches!(self.$entity, EntityTemplate::None);
                let mut _made: $component = $make(is_given.then(|| self.$entity.build_template(context)).transpose()?);
                $(_made.$field = self.$field.clone();)*
                Ok(_made)
            }

            fn clone_template(&self) -> Self {
                Self { $entity: self.$entity, $($field: self.$field.clone(),)* }
            }
        }

        impl FromTemplate for $component {
            type Template = $template;
        }
    };
    // For one with no `Default`. Reflection starts from this when a file gives only some fields.
    (partial $template:ident => $component:ident $fields:tt, $new:ident, $make:expr) => {
        template!($template => $component $fields, $new, $make);

        impl FromWorld for $component {
            fn from_world(_: &mut World) -> Self {
                $make(None)
            }
        }
    };
}

template!(partial NextPathTemplate => NextPath { path, marker: Option<String>, entry: Option<Place> }, at_end,
    |path| NextPath::at_end(or_nobody(path)));
template!(partial DollyTemplate => Dolly { target, lead: f32, decay_rate: f32 }, new,
    |target| Dolly::new(or_nobody(target)));
template!(partial FlyToTemplate => FlyTo { goal, pace: FlightPace, clearance: f32, layers: u32, planar: Option<Dir3> }, entity,
    |goal| FlyTo::entity(or_nobody(goal)));
template!(partial LeavePathTemplate => LeavePath { goal, seconds: f32 }, with_goal,
    |goal| LeavePath { goal, ..LeavePath::over(LeavePath::USUAL_SECONDS) });
#[cfg(feature = "camera")]
template!(partial PlaySequenceTemplate => PlaySequence { sequence, rate: f32, paused: bool, looping: bool, real_time: bool }, new,
    |sequence| PlaySequence::new(or_nobody(sequence)));
#[cfg(feature = "mesh")]
template!(MeshBodyTemplate => MeshBody { model }, of, |model| MeshBody { model });

// Bevy makes each `Default` type its own template, unless it is not `Unpin`. Its derive opts out with this bound too.
#[cfg(feature = "mesh")]
impl Unpin for MeshBody where for<'a> [()]: bevy::ecs::template::SpecializeFromTemplate {}

// `bsn!` takes a `#Name` as the argument of a function, but not within an enum's variant.
impl FacingTemplate {
    pub fn target(target: EntityTemplate) -> Self {
        Self::Target(target)
    }
}

impl KeepInViewTemplate {
    pub fn entity(target: EntityTemplate) -> Self {
        Self::Entity(target)
    }
}
