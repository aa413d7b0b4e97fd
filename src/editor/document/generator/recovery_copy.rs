//! A generator's numbers as RON, by Bevy's reflection. Its meshes and props are the game's, and are not in that.

use std::fs;
use std::path::Path;

use bevy::prelude::*;
use bevy::reflect::serde::{TypedReflectDeserializer, TypedReflectSerializer};
use bevy::reflect::{GetTypeRegistration, TypeRegistry};
use serde::de::DeserializeSeed;

use super::GeneratorSettings;
use crate::formats::{self, FileError, FormatError};
use crate::meshing::{Guide, Scatter};

pub(crate) fn save(settings: &GeneratorSettings, file: &Path) -> Result<(), FileError> {
    let text = match settings {
        GeneratorSettings::Extrude(extrude) => to_ron(extrude),
        GeneratorSettings::Bend(bend) => to_ron(&(bend.repeats, bend.forward, bend.guide.clone())),
        GeneratorSettings::Scatter(scatter) => {
            to_ron(&(scatter.clone(), scatter.props.iter().map(|prop| prop.weight).collect::<Vec<f32>>()))
        }
    };
    formats::save_bytes(text.map_err(|reason| failure(file, reason))?.as_bytes(), file)
}

/// The game's settings, with the numbers from a file.
pub(crate) fn load_over(games: &GeneratorSettings, file: &Path) -> Result<GeneratorSettings, FileError> {
    let read = || -> Result<GeneratorSettings, String> {
        let text = fs::read_to_string(file).map_err(|error| error.to_string())?;
        let mut settings = games.clone();
        match &mut settings {
            GeneratorSettings::Extrude(extrude) => *extrude = from_ron(&text)?,
            GeneratorSettings::Bend(bend) => {
                (bend.repeats, bend.forward, bend.guide) = from_ron::<(bool, Dir3, Guide)>(&text)?
            }
            GeneratorSettings::Scatter(scatter) => {
                let (numbers, weights) = from_ron::<(Scatter, Vec<f32>)>(&text)?;
                *scatter = Scatter { props: std::mem::take(&mut scatter.props), ..numbers };
                scatter.props.iter_mut().zip(weights).for_each(|(prop, weight)| prop.weight = weight);
            }
        }
        Ok(settings)
    };
    read().map_err(|reason| failure(file, reason))
}

fn failure(file: &Path, reason: String) -> FileError {
    FileError { file: file.into(), cause: FormatError::Invalid { line: None, reason } }
}

fn registry_for<T: GetTypeRegistration>() -> TypeRegistry {
    let mut registry = TypeRegistry::new();
    registry.register::<T>();
    registry
}

fn to_ron<T: PartialReflect + GetTypeRegistration>(value: &T) -> Result<String, String> {
    ron::to_string(&TypedReflectSerializer::new(value, &registry_for::<T>())).map_err(|error| error.to_string())
}

fn from_ron<T: FromReflect + TypePath + GetTypeRegistration>(text: &str) -> Result<T, String> {
    let mut reader =
        ron::Deserializer::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| error.to_string())?;
    let registry = registry_for::<T>();
    let value =
        TypedReflectDeserializer::of::<T>(&registry).deserialize(&mut reader).map_err(|error| error.to_string())?;
    T::from_reflect(&*value).ok_or("a setting is missing".into())
}
