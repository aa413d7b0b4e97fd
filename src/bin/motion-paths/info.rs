//! What `info` prints: a path's measurements, for people or as JSON.

use bevy_motion_paths::cinema::Sequence;
use bevy_motion_paths::{MotionPath, Place, SolvedPath, SolverReport};
use serde_json::{Value, json};

use crate::sequence::{cues_of, shots_of};

/// Characters in the column of names: the longest, and two spaces.
const NAME_WIDTH: usize = 21;

pub fn describe(path: &MotionPath, solved: &SolvedPath, sequence: Option<&Sequence>, as_json: bool) -> String {
    let facts = sequence.map_or_else(|| measure(path, solved), |sequence| measure_sequence(sequence, path, solved));
    if as_json {
        return format!("{:#}", Value::from_iter(facts));
    }

    let mut lines = Vec::new();
    for (name, value) in &facts {
        let text = match *name {
            "solver" => describe_solver(solved.report()),
            "shots" => one_a_line(value.as_array().into_iter().flatten().map(describe_shot)),
            "cues" => one_a_line(value.as_array().into_iter().flatten().map(describe_cue)),
            "cuts" if sequence.is_some() => one_a_line(value.as_array().into_iter().flatten().map(describe_cue)),
            "cuts" => one_a_line(solved.cuts().map(|knot| describe_cut(solved, knot))),
            "warnings" => one_a_line(solved.warnings().iter().map(ToString::to_string)),
            // A date needs all its digits.
            "time_origin" => value.to_string(),
            _ => describe_value(value),
        };
        lines.push(format!("{:<NAME_WIDTH$}{text}", name.replace('_', " ")));
    }
    lines.join("\n")
}

/// Each fact by its name in the JSON, in the order in which people see them.
fn measure(path: &MotionPath, solved: &SolvedPath) -> Vec<(&'static str, Value)> {
    let energies = solved.energies();
    let fairness = solved.fairness();
    let cuts = solved.cuts().map(|knot| json!({ "knot": knot, "time": solved.time_at(Place::Knot(knot)) }));
    let warnings = solved
        .warnings()
        .iter()
        .map(|warning| json!({ "from": warning.from, "to": warning.to, "message": warning.to_string() }));

    vec![
        ("knots", json!(path.knots.len())),
        ("closed", json!(solved.is_closed())),
        ("shape", json!(solved.shape())),
        ("length", json!(solved.length())),
        ("duration", json!(solved.duration())),
        ("cuts", cuts.collect()),
        ("origin", json!(path.origin)),
        ("time_origin", json!(path.time_origin)),
        ("energy", json!(path.energy)),
        ("position_energy", json!(energies.position)),
        ("rotation_energy", json!(energies.rotation)),
        ("bending", json!(fairness.bending)),
        ("elastic_energy", json!(fairness.elastic_energy)),
        ("curvature_variation", json!(fairness.curvature_variation)),
        ("greatest_curvature", json!(fairness.greatest_curvature)),
        ("lambda_residual", json!(fairness.lambda_residual)),
        ("least_clearance", json!(solved.least_gap())),
        ("solver", json!(solved.report())),
        ("warnings", warnings.collect()),
    ]
}

/// The knots and the energies of a baked path say nothing of its sequence.
fn measure_sequence(sequence: &Sequence, baked: &MotionPath, solved: &SolvedPath) -> Vec<(&'static str, Value)> {
    vec![
        ("shots", shots_of(sequence)),
        ("length", json!(solved.length())),
        ("duration", json!(solved.duration())),
        ("to_gameplay", json!(sequence.to_gameplay)),
        (
            "cuts",
            solved.cuts().map(|knot| json!({ "time": to_milliseconds(solved.time_at(Place::Knot(knot))) })).collect(),
        ),
        ("cues", cues_of(baked)),
        ("actors", json!(sequence.actors.len())),
        ("impulses", json!(sequence.impulses.len())),
    ]
}

/// A baked cut comes an instant early, which is of no interest here.
fn to_milliseconds(seconds: f64) -> f64 {
    (seconds * 1e3).round() / 1e3
}

fn describe_shot(shot: &Value) -> String {
    let [start, duration, blend] = ["start", "duration", "blend"].map(|field| describe_value(&shot[field]));
    let entry = if shot["blend"] == 0.0 { "a cut".into() } else { format!("a blend of {blend} s") };
    format!("{} at {start} s for {duration} s, with {entry}", describe_value(&shot["name"])).trim_start().into()
}

/// Anything that has a time, and may have a name.
fn describe_cue(cue: &Value) -> String {
    format!("{} at {} s", cue["name"].as_str().unwrap_or_default(), describe_value(&cue["time"])).trim_start().into()
}

/// Several items, each under the one before in the column of values.
fn one_a_line(items: impl Iterator<Item = String>) -> String {
    items.reduce(|text, item| text + "\n" + &" ".repeat(NAME_WIDTH) + &item).unwrap_or("none".into())
}

fn describe_cut(solved: &SolvedPath, knot: usize) -> String {
    format!("to knot {knot} at {} s", solved.time_at(Place::Knot(knot)) as f32)
}

fn describe_solver(report: SolverReport) -> String {
    if report.positions == 0 {
        return "closed form".into();
    }

    let outcome = if report.converged { "converged" } else { "stopped short" };
    format!("{outcome} after {} iterations on {} positions", report.iterations, report.positions)
}

/// A value without JSON's quotes, and with no more digits than an `f32` has.
fn describe_value(value: &Value) -> String {
    match value {
        Value::Null => "none".into(),
        Value::Number(number) if number.is_f64() => (number.as_f64().unwrap_or_default() as f32).to_string(),
        other => other.to_string().replace('"', ""),
    }
}
