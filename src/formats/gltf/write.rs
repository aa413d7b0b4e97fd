//! Writes a motion as an animated camera.

use base64::Engine;
use bevy::prelude::*;
use serde_json::json;

use super::super::keys::Keys;
use super::super::{Format, FormatError, WriteOptions};
use crate::path::MotionPath;

pub(in crate::formats) fn write(
    path: &MotionPath,
    format: Format,
    options: &WriteOptions,
) -> Result<Vec<u8>, FormatError> {
    let solved = path.solve()?;
    let times = Keys::new(&solved, options.tolerance, true)?.fewest()?;
    let mut keys: Vec<Transform> = times.iter().map(|&time| Keys::transform_at(&solved, time)).collect();
    for i in 1..keys.len() {
        // Some players do not take the shorter way by themselves.
        keys[i].rotation = keys[i].rotation * keys[i].rotation.dot(keys[i - 1].rotation).signum();
    }
    let mut tracks: Vec<(&str, &str, Vec<f32>)> = vec![
        ("time", "SCALAR", times.iter().map(|&time| time as f32).collect()),
        ("translation", "VEC3", keys.iter().flat_map(|key| key.translation.to_array()).collect()),
        ("rotation", "VEC4", keys.iter().flat_map(|key| key.rotation.normalize().to_array()).collect()),
    ];
    tracks.extend(
        solved.scale_at(0.0).map(|_| ("scale", "VEC3", keys.iter().flat_map(|key| key.scale.to_array()).collect())),
    );

    let (mut data, mut views, mut accessors, mut samplers, mut channels) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (index, (property, kind, numbers)) in tracks.iter().enumerate() {
        views.push(json!({ "buffer": 0, "byteOffset": data.len(), "byteLength": 4 * numbers.len() }));
        accessors.push(json!({ "bufferView": index, "componentType": 5126, "count": keys.len(), "type": kind }));
        data.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        if index > 0 {
            samplers.push(json!({ "input": 0, "output": index, "interpolation": "LINEAR" }));
            channels.push(json!({ "sampler": index - 1, "target": { "node": 0, "path": property } }));
        }
    }
    (accessors[0]["min"], accessors[0]["max"]) = (json!([0.0]), json!([times[times.len() - 1]]));
    let mut nodes = vec![
        json!({ "name": "Camera", "camera": 0, "translation": keys[0].translation, "rotation": keys[0].rotation.normalize() }),
    ];
    // Keys are `f32`, so a far origin stays on a parent.
    nodes.extend(
        (path.origin != default()).then(|| json!({ "name": "Origin", "translation": path.origin, "children": [0] })),
    );
    let fov = solved.fov_at(solved.start_time()).unwrap_or(std::f32::consts::FRAC_PI_4);
    let mut document = json!({
        "asset": { "version": "2.0", "generator": "bevy_motion_paths" },
        "scene": 0,
        "scenes": [{ "nodes": [nodes.len() - 1] }],
        "nodes": nodes,
        "cameras": [{ "type": "perspective", "perspective": { "yfov": fov, "znear": 0.1 } }],
        "animations": [{ "name": "Path", "samplers": samplers, "channels": channels }],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{ "byteLength": data.len() }],
    });
    if format == Format::Gltf {
        let encoded = base64::engine::general_purpose::STANDARD.encode(data);
        document["buffers"][0]["uri"] = json!(format!("data:application/octet-stream;base64,{encoded}"));
        return Ok(format!("{document:#}\n").into_bytes());
    }
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    let glb = gltf::Glb { header, json: document.to_string().into_bytes().into(), bin: Some(data.into()) };
    glb.to_vec().map_err(|error| FormatError::invalid(error.to_string()))
}
