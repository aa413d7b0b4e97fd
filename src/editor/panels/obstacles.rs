//! The current path's own obstacles.

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::reflect::enums::Enum;
use bevy_egui::egui::Ui;

use super::actions::action_button;
use super::widgets::{NON_NEGATIVE, euler_angles, form, number_row, numbers, point_rows, row, text_row, vector_row};
use crate::editor::commands::action::Action;
use crate::editor::document::edits::{obstacle_pivot, transform_obstacle};
use crate::editor::document::equality::differ;
use crate::editor::document::path_document::{PartOwner, PathDocument};
use crate::editor::session::selection::Selection;
use crate::editor::session::state::Session;
use crate::geometry::{MovingObstacle, ObstacleShape};
use crate::path::{Knot, MotionPath, Place};

/// Every row is laid out in every frame, so the obstacles after this many are not listed.
const MAX_LISTED_OBSTACLES: usize = 200;

/// A new obstacle's radius, as a share of the length of its span. A larger one could swallow a knot, which is an error,
/// and a smaller one would hardly bend the path. Found by trial.
const NEW_OBSTACLE_RADIUS: f64 = 0.13;

/// Where a new obstacle goes, in the path's space, and roughly how large it is.
struct ObstacleSpot {
    center: Vec3,
    radius: f32,
}

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some(current) = session.current else { return };
    list(ui, &mut session.documents[current].path.obstacles, &mut session.selection);

    let mut added = None;
    ui.horizontal_wrapped(|ui| {
        ui.menu_button("Add obstacle", |ui| added = add_menu(ui, session));
        if let Some(obstacle) = session.selection.obstacle {
            motion_buttons(ui, session, current, obstacle);
            action_button(ui, session, Action::DeleteSelection);
        }
    });

    if let Some(obstacle) = added
        && let Some(document) = session.document_mut()
    {
        let index = document.path.obstacles.len();
        document.path.obstacles.push(obstacle);
        session.selection = Selection::of_obstacle(index);
    }
}

/// An obstacle can be put on a path of its own, which is then edited as any other.
fn motion_buttons(ui: &mut Ui, session: &mut Session, document: usize, index: usize) {
    let start_time = session.documents[document].solved.as_ref().map_or(0.0, |solved| solved.start_time());
    let obstacle = &mut session.documents[document].path.obstacles[index];
    let label = if obstacle.moving().is_some() { "Edit its path" } else { "Make it move" };
    if !ui
        .button(label)
        .on_hover_text("It is carried by a path on the same clock, and avoided at every instant")
        .clicked()
    {
        return;
    }

    if obstacle.moving().is_none() {
        let (start, mut shape) = (obstacle_pivot(obstacle).unwrap_or_default(), obstacle.clone());
        transform_obstacle(&mut shape, Affine3A::from_translation(-start));
        let first = Knot::new(start).with_rotation(Quat::IDENTITY).with_time(start_time);
        *obstacle = MovingObstacle::new(shape, MotionPath::through([first])).into();
    }
    session.switch_to_part(PartOwner::Obstacle { document, obstacle: index });
}

/// The selected obstacle's settings are shown under its name.
fn list(ui: &mut Ui, obstacles: &mut [ObstacleShape], selection: &mut Selection) {
    for (index, obstacle) in obstacles.iter_mut().enumerate().take(MAX_LISTED_OBSTACLES) {
        let is_selected = selection.obstacle == Some(index);
        if ui.selectable_label(is_selected, format!("{index}: {}", obstacle.variant_name())).clicked() {
            *selection = Selection::of_obstacle(index);
        }
        if is_selected {
            form(ui, "obstacle", |ui| obstacle_rows(ui, obstacle));
        }
    }
}

/// Returns the obstacle that the user picks, in its place.
fn add_menu(ui: &mut Ui, session: &Session) -> Option<ObstacleShape> {
    let document = session.document()?;
    let ObstacleSpot { center, radius } = spot_on_path(document, session.path_time())
        .unwrap_or_else(|| ObstacleSpot { center: document.point_to_local(session.view.focus()), radius: 1.0 });

    // The solids are proportioned to look about as large as the sphere. The ground ends up at height zero.
    let choices: [(&str, ObstacleShape); 7] = [
        ("Sphere", Sphere::new(radius).into()),
        ("Cuboid", Cuboid::from_length(1.5 * radius).into()),
        ("Capsule", Capsule3d::new(0.7 * radius, 2.0 * radius).into()),
        ("Cylinder", Cylinder::new(0.7 * radius, 3.0 * radius).into()),
        ("Ground", ObstacleShape::HalfSpace { point: Vec3::NEG_Y * center.y, normal: Vec3::Y }),
        ("Mesh file", ObstacleShape::Mesh { file: String::new() }),
        ("Mesh file, hollow", ObstacleShape::Shell { file: String::new() }),
    ];

    let mut picked = None;
    for (name, mut obstacle) in choices {
        if ui.button(name).clicked() {
            transform_obstacle(&mut obstacle, Affine3A::from_translation(center));
            picked = Some(obstacle);
        }
    }
    picked
}

/// The middle of the playhead's span, and a size that leaves its knots clear. `None` if there is no curve.
fn spot_on_path(document: &PathDocument, playhead: f64) -> Option<ObstacleSpot> {
    let solved = document.matching_solution().filter(|solved| solved.length() > 0.0)?;
    let knot_distances = (0..solved.knot_count()).map(|knot| solved.distance_at(Place::Knot(knot)));
    let span_ends: Vec<f64> = knot_distances.chain([solved.length()]).collect();

    let here = solved.distance_at(Place::Time(playhead));
    let span = span_ends.windows(2).rfind(|span| span[0] <= here && span[1] > span[0]).unwrap_or(&span_ends[..2]);
    let middle_time = solved.time_at(Place::Distance(span[0].midpoint(span[1])));

    Some(ObstacleSpot {
        center: solved.free_position_at(middle_time),
        radius: (NEW_OBSTACLE_RADIUS * (span[1] - span[0])) as f32,
    })
}

fn obstacle_rows(ui: &mut Ui, obstacle: &mut ObstacleShape) {
    match obstacle {
        ObstacleShape::Sphere { center, radius } => {
            vector_row(ui, "Centre", "Where its centre is", center);
            number_row(ui, "Radius", "Its radius", radius, NON_NEGATIVE);
        }
        ObstacleShape::Cuboid { center, size, rotation } => {
            vector_row(ui, "Centre", "Where its centre is", center);
            vector_row(ui, "Size", "Its extent along each of its own axes", size);
            row(ui, "Turn", "Its yaw, pitch and roll", |ui| euler_angles(ui, rotation));
        }
        ObstacleShape::Capsule { center, radius, length, rotation }
        | ObstacleShape::Cylinder { center, radius, height: length, rotation } => {
            vector_row(ui, "Centre", "Where its centre is", center);
            number_row(ui, "Radius", "Its radius", radius, NON_NEGATIVE);
            number_row(ui, "Length", "Its length along its own Y", length, NON_NEGATIVE);
            row(ui, "Turn", "Its yaw, pitch and roll", |ui| euler_angles(ui, rotation));
        }

        ObstacleShape::HalfSpace { point, normal } => {
            vector_row(ui, "Point", "Any point of its surface", point);
            vector_row(ui, "Normal", "The direction that its free side faces", normal);
        }
        ObstacleShape::HeightField { center, size, .. } => {
            vector_row(ui, "Centre", "Where its centre is", center);
            row(ui, "Size", "Its extent along each of its own axes", |ui| numbers(ui, size.as_mut(), NON_NEGATIVE));
        }
        ObstacleShape::ConvexHull { points } => point_rows(ui, points),
        ObstacleShape::Mesh { file } | ObstacleShape::Shell { file } => {
            text_row(ui, "File", "A glTF or OBJ file, named relative to the path's own", file)
        }
        ObstacleShape::Moving(moving) => {
            let mut shape = moving.shape().clone();
            obstacle_rows(ui, &mut shape);
            if differ(&shape, moving.shape()) {
                *moving = MovingObstacle::new(shape, moving.path().clone());
            }
        }
        ObstacleShape::Triangles(_) | ObstacleShape::Field(_) => (),
    }
}
