//! Reads the level that is asked for, in the background, and spawns it as the obstacle.

use std::path::{Path, PathBuf};

use bevy::ecs::system::SystemParam;
use bevy::math::DAffine3;
use bevy::prelude::*;

use super::{clay, roof};
use crate::editor::commands::viewing::{frame_selection, lower_section_to_knots};
use crate::editor::document::storage::document_name;
use crate::editor::session::dialog::Dialog;
use crate::editor::session::state::Session;
use crate::formats::{self, ObjectNames};
use crate::geometry::{Collider, ObstacleShape, TriangleMesh};
use crate::runtime::{Job, Obstacle};

/// A level is framed by about this many of its vertices. Its box would leave much of the view empty.
const OUTLINE_POINTS: usize = 4000;

/// Marks the entity of the level that is open.
#[derive(Component)]
pub(super) struct OpenLevel;

pub(super) struct LoadedLevel {
    file: PathBuf,
    triangles: TriangleMesh,
    names: ObjectNames,
    mesh: Mesh,
    corners: [Vec3; 2],
    section: Option<f32>,
}

#[derive(SystemParam)]
pub(super) struct LevelSpawner<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    images: ResMut<'w, Assets<Image>>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
    open: Query<'w, 's, (Entity, &'static mut Obstacle), With<OpenLevel>>,
}

/// A level that cannot be read leaves the last one open.
pub(super) fn load_level(
    mut session: ResMut<Session>,
    mut spawner: LevelSpawner,
    mut job: Local<Option<Job<Result<LoadedLevel, String>>>>,
) {
    let Some(slot) = &mut session.level else { return };
    for (_, mut obstacle) in spawner.open.iter_mut().filter(|(_, obstacle)| obstacle.shell != slot.is_hollow) {
        obstacle.shell = slot.is_hollow;
    }

    if let Some(file) = slot.requested.take() {
        session.report(format!("Opening {}…", file.display()));
        *job = Some(Job::on_any_thread(move || read_level(&file)));
    }

    let Some(outcome) = job.as_mut().and_then(Job::poll) else { return };
    *job = None;
    match outcome {
        Ok(mut level) => {
            show_level(&mut session, &mut level);
            spawner.replace_level(level);
        }
        Err(reason) => {
            session.report("");
            session.dialogs.push(Dialog::Failure(reason));
        }
    }
}

fn read_level(file: &Path) -> Result<LoadedLevel, String> {
    let (triangles, names) = formats::load_named_mesh(file).map_err(|error| error.to_string())?;
    // This checks the mesh, and builds the search tree that the first click would otherwise wait for.
    Collider::new(&ObstacleShape::Triangles(triangles.clone()), DAffine3::IDENTITY, &default(), 0)
        .map_err(|fault| format!("{} {fault}", file.display()))?;

    let corners =
        [Vec3::min, Vec3::max].map(|pick| triangles.vertices().iter().copied().reduce(pick).unwrap_or_default());
    let (mesh, section) = (clay::mesh_of(&triangles, corners), roof::section_height(&triangles, corners));
    Ok(LoadedLevel { file: file.into(), triangles, names, mesh, corners, section })
}

fn show_level(session: &mut Session, level: &mut LoadedLevel) {
    if let Some(slot) = &mut session.level {
        let vertices = level.triangles.vertices();
        slot.outline = vertices.iter().copied().step_by(vertices.len().div_ceil(OUTLINE_POINTS)).collect();
        slot.names = std::mem::take(&mut level.names);
        slot.is_hollow = false;
    }
    if let Some(folder) = level.file.parent() {
        session.browsed_folder = folder.into();
    }

    (session.view.section, session.view.grid_height) = (level.section, level.corners[0].y);
    lower_section_to_knots(session);
    frame_selection(session);
    session.report(format!("Opened {}, of {} triangles.", level.file.display(), level.triangles.triangles().len()));
}

impl LevelSpawner<'_, '_> {
    fn replace_level(&mut self, level: LoadedLevel) {
        for (old, _) in &self.open {
            self.commands.entity(old).despawn();
        }

        let mesh = Mesh3d(self.meshes.add(level.mesh));
        let [front, back] =
            clay::materials(&mut self.images).map(|material| MeshMaterial3d(self.materials.add(material)));
        let name = Name::new(document_name(&level.file));
        self.commands
            .spawn((OpenLevel, name, Obstacle::from(level.triangles), mesh.clone(), front))
            .with_child((mesh, back));
    }
}
