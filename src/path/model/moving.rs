//! The content of a [`MovingObstacle`], which needs the type of a path.

use std::any::Any;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::motion_path::MotionPath;
use crate::geometry::{Body, MovingObstacle, ObstacleShape, Surface};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "MovingObstacle")]
struct ShapeOnPath {
    shape: ObstacleShape,
    path: MotionPath,
}

impl MovingObstacle {
    /// A shape, in the axes of the path that carries it.
    pub fn new(shape: impl Into<ObstacleShape>, path: MotionPath) -> Self {
        Self { parts: Arc::new(ShapeOnPath { shape: shape.into(), path }) }
    }

    /// What is carried.
    pub fn shape(&self) -> &ObstacleShape {
        &self.content().shape
    }

    /// What carries it.
    pub fn path(&self) -> &MotionPath {
        &self.content().path
    }

    fn content(&self) -> &ShapeOnPath {
        (&*self.parts as &dyn Any).downcast_ref().expect("only `new` makes one")
    }
}

impl Serialize for MovingObstacle {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.content().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for MovingObstacle {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        ShapeOnPath::deserialize(deserializer).map(|ShapeOnPath { shape, path }| Self::new(shape, path))
    }
}

impl MotionPath {
    /// The mesh files that its body, obstacles and surface name.
    pub fn mesh_files(&self) -> impl Iterator<Item = &str> {
        let mut files = Vec::new();
        self.list_mesh_files(&mut files);
        files.into_iter()
    }

    fn list_mesh_files<'a>(&'a self, files: &mut Vec<&'a str>) {
        for obstacle in &self.obstacles {
            if let ObstacleShape::Moving(moving) = obstacle {
                files.extend(moving.shape().mesh_file());
                moving.path().list_mesh_files(files);
            }
            files.extend(obstacle.mesh_file());
        }
        if let Some(Surface::Mesh { file }) = &self.surface {
            files.push(file);
        }
        match &self.body {
            Some(Body::Mesh { file }) => files.push(file),
            Some(Body::Compound { parts }) => files.extend(parts.iter().filter_map(ObstacleShape::mesh_file)),
            _ => (),
        }
    }

    /// Gives each of those files another name.
    pub(crate) fn rename_mesh_files(&mut self, new_name: &dyn Fn(&str) -> String) {
        let rename_in = |shape: &mut ObstacleShape| {
            if let ObstacleShape::Mesh { file } | ObstacleShape::Shell { file } = shape {
                *file = new_name(file);
            }
        };
        for obstacle in &mut self.obstacles {
            if let ObstacleShape::Moving(moving) = obstacle {
                let ShapeOnPath { mut shape, mut path } = moving.content().clone();
                rename_in(&mut shape);
                path.rename_mesh_files(new_name);
                *moving = MovingObstacle::new(shape, path);
            }
            rename_in(obstacle);
        }
        if let Some(Surface::Mesh { file }) = &mut self.surface {
            *file = new_name(file);
        }
        match &mut self.body {
            Some(Body::Mesh { file }) => *file = new_name(file),
            Some(Body::Compound { parts }) => parts.iter_mut().for_each(rename_in),
            _ => (),
        }
        self.meshes =
            std::mem::take(&mut self.meshes).into_iter().map(|(file, mesh)| (new_name(&file), mesh)).collect();
    }
}
