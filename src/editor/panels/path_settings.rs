//! Every setting of the current path.

use std::f32::consts::FRAC_PI_4;
use std::ops::RangeInclusive;
use std::path::Path;

use bevy::prelude::*;
use bevy_egui::egui::{Slider, SliderClamping, Ui};

use super::widgets::{
    ANY, NON_NEGATIVE, POSITIVE, angle, check_row, dropdown, euler_angles, form, number, number_row, numbers,
    optional_row, point_rows, row, text_row, vector, vector_row,
};
use crate::editor::document::shapes::SHAPES;
use crate::editor::session::state::Session;
use crate::formats::{self, FileError};
use crate::geometry::{Body, Surface};
use crate::path::{Ends, Frames, MotionPath, Region, Spacing};
use crate::spline::{Energy, Shape};

/// In degrees.
const CLIMB_RANGE: RangeInclusive<f64> = 1.0..=90.0;

// The choices in each dropdown, with the settings that they start with.
const ENERGIES: [(&str, Energy); 4] = [
    ("Bending", Energy::Bending),
    ("Tension", Energy::Tension { weight: 4.0 }),
    ("Length", Energy::Length),
    ("Jerk", Energy::Jerk),
];
const SPACINGS: [(&str, Spacing); 3] =
    [("Centripetal", Spacing::Centripetal), ("Chordal", Spacing::Chordal), ("Uniform", Spacing::Uniform)];
const ENDS: [(&str, Ends); 2] = [("Natural", Ends::Natural), ("At rest", Ends::AtRest)];
const FRAMES: [(&str, Frames); 2] = [("Level", Frames::Level), ("Minimum twist", Frames::MinimumTwist)];

/// What a loop's closing time starts as when its box is ticked, in seconds.
const INITIAL_CLOSING_TIME: f64 = 2.0;

// What can be entered for the settings of shapes.
const CARDINAL_TENSION_RANGE: RangeInclusive<f64> = -2.0..=1.0;
const KOCHANEK_BARTELS_RANGE: RangeInclusive<f64> = -1.0..=1.0;
const ELASTICA_TOLERANCE_RANGE: RangeInclusive<f64> = 0.0..=1.0;
const SWEEP_RANGE_DEGREES: RangeInclusive<f64> = 1.0..=175.0;

/// The range of the accuracy sliders. Its low end is about the precision of an `f32`.
const ACCURACY_RANGE: RangeInclusive<f32> = 1e-7..=0.1;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some(current) = session.current else { return };
    let file = session.file_or_stand_in(session.current_root());
    let document = &mut session.documents[current];
    let focus = document.point_to_local(session.view.focus());
    let can_choose_avoidance = !document.is_the_games && document.part.is_none() && !session.obstacles.is_empty();
    let imposed = document.avoids.map_or(0.0, |avoids| avoids.clearance);
    let imposer = if document.part.is_some() { "sequence" } else { "game" };
    let path = &mut *document.path;

    form(ui, "path", |ui| {
        let tip = "Bend round the scene's obstacles. In the game, the component AvoidObstacles says this";
        let mut avoids = document.avoids.is_some();
        if can_choose_avoidance && check_row(ui, "Avoid the scene", tip, &mut avoids) {
            document.avoids = avoids.then(default);
        }
        shape_rows(ui, &mut path.shape);
        curve_rows(ui, path);
        clearance_row(ui, &mut path.clearance, imposed, imposer);
        constraint_rows(ui, path, focus);
        body_rows(ui, &mut path.body);
        surface_rows(ui, path);
    });
    ui.collapsing("Axes, accuracy and origin", |ui| {
        form(ui, "path extras", |ui| extra_rows(ui, path));
    });

    let folder = file.parent().unwrap_or(&session.folder);
    if let Err(error) = load_meshes_button(ui, path, folder) {
        session.report_error(error);
    }
}

fn shape_rows(ui: &mut Ui, shape: &mut Shape) {
    row(ui, "Shape", "The family of curve through the knots", |ui| dropdown(ui, "shape", shape, &SHAPES));
    match shape {
        Shape::Smoothing { weight } => number_row(
            ui,
            "Weight",
            "More keeps the curve nearer to its knots, and less makes it smoother",
            weight,
            POSITIVE,
        ),
        Shape::Cardinal { tension } => {
            number_row(ui, "Tension", "More tightens the curve at its knots", tension, CARDINAL_TENSION_RANGE)
        }
        Shape::Elastica { tolerance } => number_row(
            ui,
            "Tolerance",
            "How far a span may be from the shape of a bent rod",
            tolerance,
            ELASTICA_TOLERANCE_RANGE,
        ),

        Shape::KochanekBartels { tension, bias, continuity } => {
            number_row(ui, "Tension", "More tightens the curve at its knots", tension, KOCHANEK_BARTELS_RANGE);
            number_row(
                ui,
                "Bias",
                "Leans the curve towards the knot before or the knot after",
                bias,
                KOCHANEK_BARTELS_RANGE,
            );
            number_row(
                ui,
                "Continuity",
                "Anything but zero makes a corner at each knot",
                continuity,
                KOCHANEK_BARTELS_RANGE,
            );
        }
        Shape::Elliptic { sweep } => {
            row(ui, "Sweep", "How much of an ellipse each span is", |ui| angle(ui, sweep, SWEEP_RANGE_DEGREES))
        }
        _ => (),
    }
}

fn curve_rows(ui: &mut Ui, path: &mut MotionPath) {
    row(ui, "Energy", "What rotations and detours keep least", |ui| {
        dropdown(ui, "energy", &mut path.energy, &ENERGIES);
        if let Energy::Tension { weight } = &mut path.energy {
            number(ui, weight, NON_NEGATIVE);
        }
    });
    row(ui, "Spacing", "How the time is shared out where knots have none", |ui| {
        dropdown(ui, "spacing", &mut path.spacing, &SPACINGS)
    });

    row(ui, "Ends", "Whether it starts and stops at speed or at rest, or loops", |ui| {
        ui.add_enabled_ui(!path.closed, |ui| dropdown(ui, "ends", &mut path.ends, &ENDS));
        ui.checkbox(&mut path.closed, "Loop").on_hover_text("Return from the last knot to the first");
    });
    if path.closed {
        optional_row(
            ui,
            "Closing time",
            "The seconds from the last knot back to the first",
            &mut path.closing_duration,
            INITIAL_CLOSING_TIME,
            |ui, seconds| {
                number(ui, seconds, POSITIVE);
            },
        );
    }

    row(ui, "Frames", "How it is turned where no knot has a rotation", |ui| {
        dropdown(ui, "frames", &mut path.frames, &FRAMES)
    });
}

/// The game or a sequence may impose a clearance too. The greater one counts.
fn clearance_row(ui: &mut Ui, clearance: &mut f32, imposed: f32, imposer: &str) {
    row(ui, "Clearance", "The least gap to any obstacle", |ui| {
        number(ui, clearance, NON_NEGATIVE);
        if imposed > *clearance {
            ui.weak(format!("{imposer}: {imposed:.2}"))
                .on_hover_text(format!("The {imposer} asks for more, and that counts"));
        }
    });
}

/// `focus` is the point that the view orbits, in the path's space.
fn constraint_rows(ui: &mut Ui, path: &mut MotionPath, focus: Vec3) {
    number_row(
        ui,
        "Preferred gap",
        "The gap that it keeps where there is room. Where there is none, it takes the middle",
        &mut path.preferred_clearance,
        NON_NEGATIVE,
    );
    optional_row(
        ui,
        "Steepest climb",
        "The steepest that a detour may climb or dive",
        &mut path.max_climb,
        FRAC_PI_4,
        |ui, climb| angle(ui, climb, CLIMB_RANGE),
    );

    let round_knots = region_round_knots(path);
    optional_row(
        ui,
        "Region",
        "The centre of a box that the path stays within",
        &mut path.region,
        round_knots,
        |ui, region| vector(ui, &mut region.center),
    );
    if let Some(region) = &mut path.region {
        row(ui, "Region's size", "The box's width, height and depth", |ui| numbers(ui, region.size.as_mut(), POSITIVE));
        row(ui, "Region's rotation", "The box's yaw, pitch and roll", |ui| euler_angles(ui, &mut region.rotation));
    }
    optional_row(
        ui,
        "Planar",
        "Keep detours in the plane that has this normal: Y for ground vehicles, Z in 2D",
        &mut path.planar,
        Vec3::Y,
        vector,
    );
    optional_row(
        ui,
        "Keep in view",
        "A point that no obstacle may hide. It can be dragged in the viewport",
        &mut path.keep_in_view,
        focus,
        vector,
    );
}

/// A box that holds every knot, with as much again to spare.
fn region_round_knots(path: &MotionPath) -> Region {
    let positions = || path.knots.iter().map(|knot| knot.position);
    let [low, high] = [Vec3::min, Vec3::max].map(|pick| positions().reduce(pick).unwrap_or_default());
    let border = (0.5 * low.distance(high)).max(1.0);
    Region::from_corners(low - border, high + border)
}

fn body_rows(ui: &mut Ui, body: &mut Option<Body>) {
    let sphere: Body = Sphere::new(0.5).into();
    let choices = [
        ("Sphere", sphere.clone()),
        ("Cuboid", Cuboid::new(1.0, 0.5, 2.0).into()),
        ("Capsule", Capsule3d::new(0.4, 1.0).into()),
        ("Cylinder", Cylinder::new(0.5, 1.0).into()),
        ("Mesh file", Body::Mesh { file: String::new() }),
        ("Points", Body::Points { points: Vec3::AXES.to_vec() }),
        ("Inertia", Body::Inertia { tensor: Mat3::IDENTITY, center: Vec3::ZERO }),
    ];
    optional_row(ui, "Body", "The shape of what moves. Without one, it is a point", body, sphere, |ui, body| {
        dropdown(ui, "body", body, &choices)
    });

    if let Some(body) = body {
        body_size_rows(ui, body);
    }
}

fn body_size_rows(ui: &mut Ui, body: &mut Body) {
    match body {
        Body::Points { points } => point_rows(ui, points),
        Body::Mesh { file } => {
            row(ui, "File", "An OBJ or glTF file, relative to the path's", |ui| _ = ui.text_edit_singleline(file));
        }
        Body::Triangles(_) | Body::Compound { .. } => (),
        Body::Sphere { radius, center } => {
            number_row(ui, "Radius", "Its radius", radius, NON_NEGATIVE);
            vector_row(ui, "Centre", "Where its centre is", center);
        }
        Body::Cuboid { size, center } => {
            vector_row(ui, "Size", "Its extent along each of its own axes", size);
            vector_row(ui, "Centre", "Where its centre is", center);
        }
        Body::Capsule { radius, length, center } | Body::Cylinder { radius, height: length, center } => {
            row(ui, "Radius, length", "Its radius, and its length along Y", |ui| {
                number(ui, radius, NON_NEGATIVE);
                number(ui, length, NON_NEGATIVE);
            });
            vector_row(ui, "Centre", "Where its centre is", center);
        }
        Body::Inertia { tensor, center } => {
            for column in 0..3 {
                vector_row(ui, "Tensor", "One column of its inertia tensor", tensor.col_mut(column));
            }
            vector_row(ui, "Centre", "Where its centre is", center);
        }
    }
}

fn surface_rows(ui: &mut Ui, path: &mut MotionPath) {
    let sphere = Surface::Sphere { center: Vec3::ZERO, radius: 5.0 };
    let choices = [("Sphere", sphere.clone()), ("Mesh file", Surface::Mesh { file: String::new() })];
    optional_row(ui, "Surface", "What the path lies on", &mut path.surface, sphere, |ui, surface| {
        dropdown(ui, "surface", surface, &choices)
    });

    let Some(surface) = &mut path.surface else { return };
    match surface {
        Surface::Sphere { center, radius } => {
            vector_row(ui, "Centre", "Where its centre is", center);
            number_row(ui, "Radius", "Its radius", radius, NON_NEGATIVE);
        }
        Surface::Mesh { file } => text_row(ui, "File", "A glTF or OBJ file, named relative to the path's own", file),
        _ => (),
    }
    number_row(ui, "Hover", "The height above the surface", &mut path.hover, ANY);
}

fn extra_rows(ui: &mut Ui, path: &mut MotionPath) {
    vector_row(ui, "Up", "The direction that a level horizon treats as up", &mut path.up);

    accuracy_row(
        ui,
        "Position to",
        "How far a follower may be from the true curve, as a share of a span's length",
        &mut path.accuracy.position,
    );
    accuracy_row(ui, "Speed to", "How far its speed may be off, as a share", &mut path.accuracy.speed);
    accuracy_row(ui, "Angle to", "How far its rotation may be off, in radians", &mut path.accuracy.angle);

    row(ui, "Origin", "Where the path's zero lay in the file that it came from. Exports add it back", |ui| {
        numbers(ui, path.origin.as_mut(), ANY)
    });
    number_row(ui, "Time origin", "Likewise the zero of its clock", &mut path.time_origin, ANY);
}

fn accuracy_row(ui: &mut Ui, name: &str, tip: &str, bound: &mut f32) {
    let slider = Slider::new(bound, ACCURACY_RANGE)
        .logarithmic(true)
        .clamping(SliderClamping::Edits)
        .custom_formatter(|bound, _| format!("{bound:.0e}"));
    row(ui, name, tip, |ui| {
        ui.add(slider);
    });
}

/// Offers to load the mesh files that the path names and does not hold. Their names are relative to `folder`.
fn load_meshes_button(ui: &mut Ui, path: &mut MotionPath, folder: &Path) -> Result<(), FileError> {
    let missing: Vec<String> =
        path.mesh_files().filter(|file| !path.meshes.contains_key(*file)).map(String::from).collect();

    if !missing.is_empty() && ui.button("Load mesh files").clicked() {
        for file in missing {
            let mesh = formats::load_mesh(folder.join(&file))?;
            path.provide_mesh(file, mesh);
        }
    }
    Ok(())
}
