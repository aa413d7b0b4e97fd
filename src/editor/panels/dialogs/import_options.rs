//! The dialog that asks for what a file cannot say for itself.

use bevy_egui::egui::{CollapsingHeader, ComboBox, Ui};

use super::prompt::{DialogState, ask};
use crate::editor::colors;
use crate::editor::commands::files::{import, with_option_labels};
use crate::editor::panels::widgets::{check_row, form, number, optional_row, row};
use crate::editor::session::dialog::ImportRequest;
use crate::editor::session::state::Session;
use crate::formats::{AngleUnit, Convention, EulerOrder, ReadOptions, UpAxis};

const CONVENTIONS: [(Convention, &str); 6] = [
    (Convention::Blender, "Blender"),
    (Convention::OpenCv, "OpenCV"),
    (Convention::Ros, "ROS"),
    (Convention::Ned, "NED"),
    (Convention::Unity, "Unity"),
    (Convention::Unreal, "Unreal"),
];

const UP_AXES: [(UpAxis, &str); 4] = [(UpAxis::Y, "Y"), (UpAxis::Z, "Z"), (UpAxis::NegY, "-Y"), (UpAxis::NegZ, "-Z")];

const EULER_ORDERS: [(EulerOrder, &str); 6] = [
    (EulerOrder::Xyz, "XYZ"),
    (EulerOrder::Xzy, "XZY"),
    (EulerOrder::Yxz, "YXZ"),
    (EulerOrder::Yzx, "YZX"),
    (EulerOrder::Zxy, "ZXY"),
    (EulerOrder::Zyx, "ZYX"),
];

const ANGLE_UNITS: [(AngleUnit, &str); 2] = [(AngleUnit::Degrees, "Degrees"), (AngleUnit::Radians, "Radians")];

const DECIMAL_MARKS: [(bool, &str); 2] = [(false, "Point"), (true, "Comma")];

/// What the frame rate starts at once it is ticked, and how far it can be dragged.
const FIRST_FRAME_RATE: f64 = 24.0;
const FRAME_RATES: std::ops::RangeInclusive<f64> = 0.001..=10_000.0;

/// It stays open until the file has been read.
pub(super) fn show(ui: &mut Ui, session: &mut Session, request: &mut ImportRequest) -> DialogState {
    ui.heading(request.file.file_name().unwrap_or_default().to_string_lossy());
    show_options(ui, &mut request.options, request.problem.is_some());
    if let Some(problem) = &request.problem {
        ui.colored_label(colors::ERROR, problem);
    }

    match ask(ui, "", &[("Import", true), ("Cancel", false)]) {
        Some(true) => {
            let error = import(session, &request.file, &request.options).err();
            request.problem = error.map(|error| with_option_labels(&error.to_string()));
            if request.problem.is_some() { DialogState::Open } else { DialogState::Closed }
        }
        Some(false) => DialogState::Closed,
        None => DialogState::Open,
    }
}

/// The rarer settings unfold when there is a problem, which often asks for one of them.
fn show_options(ui: &mut Ui, options: &mut ReadOptions, has_problem: bool) {
    form(ui, "import axes", |ui| {
        automatic_or(
            ui,
            "Convention",
            "The program or field whose axes and units the file has",
            &mut options.convention,
            &CONVENTIONS,
        );
        automatic_or(ui, "Up", "The file's up axis, if it is not that of the convention", &mut options.up, &UP_AXES);
    });

    CollapsingHeader::new("More options").open(has_problem.then_some(true)).show(ui, |ui| {
        form(ui, "import options", |ui| {
            automatic_or(
                ui,
                "Euler order",
                "The order of the axes of its Euler angles",
                &mut options.euler_order,
                &EULER_ORDERS,
            );
            automatic_or(ui, "Angle unit", "The unit of its angles", &mut options.angle_unit, &ANGLE_UNITS);
            automatic_or(
                ui,
                "Decimal mark",
                "What stands between a number's whole part and its fraction",
                &mut options.decimal_comma,
                &DECIMAL_MARKS,
            );

            for (name, tip, text) in [
                ("Columns", "What each column of a table is, such as time,x,y,z", &mut options.columns),
                ("Node", "The name of the node, object or track to read, if the file has several", &mut options.node),
                ("Clip", "The name of the animation to read from a glTF file", &mut options.clip),
            ] {
                optional_row(ui, name, tip, text, String::new(), |ui, text| _ = ui.text_edit_singleline(text));
            }
            optional_row(
                ui,
                "Frame rate",
                "The frames a second, for a file that counts frames",
                &mut options.frame_rate,
                FIRST_FRAME_RATE,
                |ui, rate| number(ui, rate, FRAME_RATES),
            );
            check_row(ui, "In place", "Keep far-off positions as they are, if less precisely", &mut options.in_place);
        });
    });
}

/// A choice that can also be left to the reader.
fn automatic_or<T: Copy + PartialEq>(ui: &mut Ui, name: &str, tip: &str, value: &mut Option<T>, choices: &[(T, &str)]) {
    const AUTOMATIC: &str = "Automatic";
    let shown = choices.iter().find(|(choice, _)| Some(*choice) == *value).map_or(AUTOMATIC, |(_, label)| label);

    row(ui, name, tip, |ui| {
        ComboBox::from_id_salt(name).selected_text(shown).show_ui(ui, |ui| {
            ui.selectable_value(value, None, AUTOMATIC);
            for &(choice, label) in choices {
                ui.selectable_value(value, Some(choice), label);
            }
        });
    });
}
