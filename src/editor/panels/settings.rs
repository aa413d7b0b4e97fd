//! Every setting of the current path.

use std::path::Path;

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::super::analysis::SHAPES;
use super::super::session::Session;
use super::widgets::{ANY, POSITIVE, choose, degrees, form, number, optional, row, vector};
use crate::geometry::{Body, Surface};
use crate::path::{Ends, Frames, MotionPath, Spacing};
use crate::spline::{Energy, Shape};

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let (focus, folder) = (session.view.focus(), session.folder.clone());
    let Some(document) = session.document_mut() else { return };
    let (target, path) = (document.space.inverse().transform_point3(focus), &mut document.path);
    form(ui, "path", |ui| {
        shape(ui, &mut path.shape);
        let energies = [
            ("Bending", Energy::Bending),
            ("Tension", Energy::Tension { weight: 4.0 }),
            ("Length", Energy::Length),
            ("Jerk", Energy::Jerk),
        ];
        row(ui, "Energy", |ui| {
            choose(ui, "energy", &mut path.energy, &energies);
            if let Energy::Tension { weight } = &mut path.energy {
                number(ui, weight, POSITIVE);
            }
        });
        let spacings =
            [("Centripetal", Spacing::Centripetal), ("Chordal", Spacing::Chordal), ("Uniform", Spacing::Uniform)];
        row(ui, "Spacing", |ui| choose(ui, "spacing", &mut path.spacing, &spacings));
        row(ui, "Ends", |ui| {
            ui.add_enabled_ui(!path.closed, |ui| {
                choose(ui, "ends", &mut path.ends, &[("Natural", Ends::Natural), ("At rest", Ends::AtRest)])
            });
            ui.checkbox(&mut path.closed, "Loop");
        });
        if path.closed {
            optional(ui, "Closing time", &mut path.closing_duration, 2.0, |ui, seconds| {
                _ = number(ui, seconds, 1e-3..=1e9)
            });
        }
        row(ui, "Frames", |ui| {
            choose(ui, "frames", &mut path.frames, &[("Level", Frames::Level), ("Minimum twist", Frames::MinimumTwist)])
        });
        row(ui, "Clearance", |ui| _ = number(ui, &mut path.clearance, POSITIVE));
        optional(ui, "Planar", &mut path.planar, Vec3::Y, vector);
        optional(ui, "Keep in view", &mut path.keep_in_view, target, vector);
        body(ui, &mut path.body);
        surface(ui, path);
    });
    ui.collapsing("Axes, accuracy and origin", |ui| {
        form(ui, "path extras", |ui| {
            row(ui, "Up", |ui| vector(ui, &mut path.up));
            let accuracy = &mut path.accuracy;
            for (name, bound) in [
                ("Position to", &mut accuracy.position),
                ("Speed to", &mut accuracy.speed),
                ("Angle to", &mut accuracy.angle),
            ] {
                let slider =
                    egui::Slider::new(bound, 1e-7..=0.1).logarithmic(true).clamping(egui::SliderClamping::Edits);
                row(ui, name, |ui| _ = ui.add(slider.custom_formatter(|bound, _| format!("{bound:.0e}"))));
            }
            row(ui, "Origin", |ui| path.origin.as_mut().iter_mut().for_each(|part| _ = number(ui, part, ANY)));
            row(ui, "Time origin", |ui| _ = number(ui, &mut path.time_origin, ANY));
        });
    });
    let folder = document.storage.file.as_deref().and_then(Path::parent).unwrap_or(&folder);
    let missing: Vec<String> =
        path.mesh_files().filter(|file| !path.meshes.contains_key(*file)).map(String::from).collect();
    if !missing.is_empty() && ui.button("Load mesh files").clicked() {
        let load =
            |file: String| crate::formats::load_mesh(folder.join(&file)).map(|mesh| path.provide_mesh(file, mesh));
        missing.into_iter().try_for_each(load).unwrap_or_else(|error| session.complain(error));
    }
}

fn shape(ui: &mut Ui, shape: &mut Shape) {
    row(ui, "Shape", |ui| choose(ui, "shape", shape, &SHAPES));
    let mut field = |name: &str, value: &mut f32, range| row(ui, name, |ui| _ = number(ui, value, range));
    match shape {
        Shape::Smoothing { weight } => field("Weight", weight, 1e-3..=1e9),
        Shape::Cardinal { tension } => field("Tension", tension, -2.0..=1.0),
        Shape::Elastica { tolerance } => field("Tolerance", tolerance, 0.0..=1.0),
        Shape::KochanekBartels { tension, bias, continuity } => {
            [("Tension", tension), ("Bias", bias), ("Continuity", continuity)]
                .into_iter()
                .for_each(|(name, value)| field(name, value, -1.0..=1.0));
        }
        Shape::Elliptic { sweep } => row(ui, "Sweep", |ui| _ = degrees(ui, sweep, 1.0..=175.0)),
        _ => (),
    }
}

fn body(ui: &mut Ui, body: &mut Option<Body>) {
    let bodies = [
        ("Sphere", Sphere::new(0.5).into()),
        ("Cuboid", Cuboid::new(1.0, 0.5, 2.0).into()),
        ("Capsule", Capsule3d::new(0.4, 1.0).into()),
        ("Cylinder", Cylinder::new(0.5, 1.0).into()),
        ("Points", Body::Points { points: Vec3::AXES.to_vec() }),
        ("Inertia", Body::Inertia { tensor: Mat3::IDENTITY, center: Vec3::ZERO }),
    ];
    optional(ui, "Body", body, bodies[0].1.clone(), |ui, body| choose(ui, "body", body, &bodies));
    let center = match body {
        None => return,
        Some(Body::Points { points }) => return point_list(ui, points),
        Some(Body::Sphere { radius, center }) => {
            row(ui, "Radius", |ui| _ = number(ui, radius, POSITIVE));
            center
        }
        Some(Body::Cuboid { size, center }) => {
            row(ui, "Size", |ui| vector(ui, size));
            center
        }
        Some(Body::Capsule { radius, length: height, center } | Body::Cylinder { radius, height, center }) => {
            row(ui, "Radius, length", |ui| {
                [radius, height].into_iter().for_each(|size| _ = number(ui, size, POSITIVE))
            });
            center
        }
        Some(Body::Inertia { tensor, center }) => {
            (0..3).for_each(|column| row(ui, "Tensor", |ui| vector(ui, tensor.col_mut(column))));
            center
        }
    };
    row(ui, "Centre", |ui| vector(ui, center));
}

pub(super) fn point_list(ui: &mut Ui, points: &mut Vec<Vec3>) {
    let mut count = points.len();
    row(ui, "Points", |ui| _ = number(ui, &mut count, 1.0..=1e6));
    points.resize(count, Vec3::ZERO);
    points.iter_mut().take(12).for_each(|point| row(ui, "", |ui| vector(ui, point)));
}

fn surface(ui: &mut Ui, path: &mut MotionPath) {
    let surfaces = [
        ("Sphere", Surface::Sphere { center: Vec3::ZERO, radius: 5.0 }),
        ("Mesh file", Surface::Mesh { file: String::new() }),
    ];
    optional(ui, "Surface", &mut path.surface, surfaces[0].1.clone(), |ui, surface| {
        choose(ui, "surface", surface, &surfaces)
    });
    match &mut path.surface {
        None => return,
        Some(Surface::Sphere { center, radius }) => {
            row(ui, "Centre", |ui| vector(ui, center));
            row(ui, "Radius", |ui| _ = number(ui, radius, POSITIVE));
        }
        Some(Surface::Mesh { file }) => row(ui, "File", |ui| _ = ui.text_edit_singleline(file)),
        Some(_) => (),
    }
    row(ui, "Hover", |ui| _ = number(ui, &mut path.hover, ANY));
}
