//! The current path's own obstacles.

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_egui::egui::Ui;

use super::super::actions::Action;
use super::super::edits;
use super::super::session::{Document, Selection, Session};
use super::settings::point_list;
use super::widgets::{POSITIVE, button, form, number, rotation, row, vector};
use crate::geometry::ObstacleShape;
use crate::path::Place;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some(document) = session.current.map(|current| &mut session.documents[current]) else { return };
    for (index, obstacle) in document.path.obstacles.iter_mut().enumerate().take(200) {
        let is_selected = session.selection.obstacle == Some(index);
        if ui
            .selectable_label(is_selected, format!("{index}: {}", bevy::reflect::enums::Enum::variant_name(obstacle)))
            .clicked()
        {
            session.selection = Selection::of_obstacle(index);
        }
        if is_selected {
            form(ui, "obstacle", |ui| fields(ui, obstacle));
        }
    }
    let mut added = None;
    ui.horizontal(|ui| {
        ui.menu_button("Add obstacle", |ui| {
            let Some(document) = session.document() else { return };
            let (center, size) =
                open_spot(document, session.playhead, document.space.inverse().transform_point3(session.view.focus()));
            let choices: [(&str, ObstacleShape); 6] = [
                ("Sphere", Sphere::new(size).into()),
                ("Cuboid", Cuboid::from_length(1.5 * size).into()),
                ("Capsule", Capsule3d::new(0.7 * size, 2.0 * size).into()),
                ("Cylinder", Cylinder::new(0.7 * size, 3.0 * size).into()),
                ("Ground", ObstacleShape::HalfSpace { point: Vec3::NEG_Y * center.y, normal: Vec3::Y }),
                ("Mesh file", ObstacleShape::Mesh { file: String::new() }),
            ];
            for (_, mut obstacle) in choices.into_iter().filter(|(name, _)| ui.button(*name).clicked()) {
                edits::transform_obstacle(&mut obstacle, Affine3A::from_translation(center));
                added = Some(obstacle);
            }
        });
        if session.selection.obstacle.is_some() {
            button(ui, session, Action::Delete);
        }
    });
    if let Some((obstacle, document)) = added.zip(session.document_mut()) {
        document.path.obstacles.push(obstacle);
        session.selection = Selection::of_obstacle(document.path.obstacles.len() - 1);
    }
}

/// The middle of the playhead's span, and a size that leaves its knots clear.
fn open_spot(document: &Document, playhead: f64, otherwise: Vec3) -> (Vec3, f32) {
    let Some(solved) = document.matching().filter(|solved| solved.length() > 0.0) else { return (otherwise, 1.0) };
    let knots: Vec<f64> =
        (0..solved.knot_count()).map(|knot| solved.distance_at(Place::Knot(knot))).chain([solved.length()]).collect();
    let here = solved.distance_at(Place::Time(playhead));
    let span = knots.windows(2).rfind(|span| span[0] <= here && span[1] > span[0]).unwrap_or(&knots[..2]);
    (
        solved.free_position_at(solved.time_at(Place::Distance(span[0].midpoint(span[1])))),
        (0.13 * (span[1] - span[0])) as f32,
    )
}

fn fields(ui: &mut Ui, obstacle: &mut ObstacleShape) {
    match obstacle {
        ObstacleShape::Sphere { center, radius } => {
            row(ui, "Centre", |ui| vector(ui, center));
            row(ui, "Radius", |ui| _ = number(ui, radius, POSITIVE));
        }
        ObstacleShape::Cuboid { center, size, rotation: turn } => {
            row(ui, "Centre", |ui| vector(ui, center));
            row(ui, "Size", |ui| vector(ui, size));
            row(ui, "Turn", |ui| rotation(ui, turn));
        }
        ObstacleShape::Capsule { center, radius, length: height, rotation: turn }
        | ObstacleShape::Cylinder { center, radius, height, rotation: turn } => {
            row(ui, "Centre", |ui| vector(ui, center));
            row(ui, "Radius", |ui| _ = number(ui, radius, POSITIVE));
            row(ui, "Length", |ui| _ = number(ui, height, POSITIVE));
            row(ui, "Turn", |ui| rotation(ui, turn));
        }
        ObstacleShape::HalfSpace { point, normal } => {
            row(ui, "Point", |ui| vector(ui, point));
            row(ui, "Normal", |ui| vector(ui, normal));
        }
        ObstacleShape::HeightField { center, size, .. } => {
            row(ui, "Centre", |ui| vector(ui, center));
            row(ui, "Size", |ui| size.as_mut().iter_mut().for_each(|side| _ = number(ui, side, POSITIVE)));
        }
        ObstacleShape::ConvexHull { points } => point_list(ui, points),
        ObstacleShape::Mesh { file } => row(ui, "File", |ui| _ = ui.text_edit_singleline(file)),
        ObstacleShape::Triangles(_) | ObstacleShape::Field(_) => (),
    }
}
