//! What `info` prints.

use bevy_motion_paths::{MotionPath, SolvedPath};
use serde_json::json;

pub fn info(path: &MotionPath, solved: &SolvedPath, as_json: bool) -> String {
    let (energies, fairness, report) = (solved.energies(), solved.fairness(), solved.report());
    let facts = [
        ("knots", json!(path.knots.len())),
        ("closed", json!(solved.is_closed())),
        ("shape", json!(solved.shape())),
        ("length", json!(solved.length())),
        ("duration", json!(solved.duration())),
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
        ("solver", json!(report)),
    ];
    if as_json {
        return format!("{:#}", serde_json::Value::from_iter(facts));
    }
    let line = |(name, value): &(&str, serde_json::Value)| {
        let value = match value {
            _ if *name == "solver" && report.positions == 0 => "closed form".into(),
            _ if *name == "solver" => {
                let outcome = if report.converged { "converged" } else { "stopped short" };
                format!("{outcome} after {} iterations on {} positions", report.iterations, report.positions)
            }
            serde_json::Value::Null => "none".into(),
            number if number.is_f64() && *name != "time_origin" => {
                (number.as_f64().unwrap_or_default() as f32).to_string()
            }
            other => other.to_string().replace('"', ""),
        };
        format!("{:<21}{value}", name.replace('_', " "))
    };
    facts.iter().map(line).collect::<Vec<_>>().join("\n")
}
