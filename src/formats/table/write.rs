//! Writes CSV and TUM.

use bevy::prelude::*;

use super::super::import::coordinate;
use super::super::keys::Keys;
use super::super::{Format, FormatError, WriteOptions};
use crate::path::{Knot, MotionPath};

pub(in crate::formats) fn write(
    path: &MotionPath,
    format: Format,
    options: &WriteOptions,
) -> Result<Vec<u8>, FormatError> {
    path.validate()?;
    let is_tum = format == Format::Tum;
    let bare = |knot: &Knot| Knot { time: knot.time, rotation: knot.rotation, ..Knot::new(knot.position) };
    let mut plain = MotionPath::through(path.knots.iter().map(bare));
    let is_timed = path.knots.iter().any(|knot| knot.time.is_some());
    (plain.origin, plain.time_origin) = (path.origin, if is_timed { path.time_origin } else { 0.0 });
    let is_pose = |knot: &Knot| knot.time.is_some() && knot.rotation.is_some();
    let (mut knots, mut extras) = (std::mem::take(&mut plain.knots), Vec::<(String, Vec<String>)>::new());
    let mut settings = path.clone();
    let is_plain = std::mem::take(&mut settings.knots) == knots && settings == plain;

    if !is_plain || (is_tum && !knots.iter().all(is_pose)) {
        let solved = path.solve()?;
        let times: Vec<f64> = Keys::new(&solved, options.tolerance, true)?
            .for_a_spline()?
            .iter()
            .map(|time| time + solved.start_time())
            .collect();
        knots = times
            .iter()
            .map(|&time| Knot::from(Keys::transform_at(&solved, time - solved.start_time())).with_time(time))
            .collect();
        let column = |value: &dyn Fn(f64) -> Option<f32>| {
            times.iter().map(|&time| value(time).map(|value| value.to_string())).collect::<Option<Vec<_>>>()
        };
        extras.extend(column(&|time| solved.fov_at(time)).map(|cells| ("fov".into(), cells)));
        extras.extend(
            solved
                .channels()
                .filter_map(|name| Some((format!("channel:{name}"), column(&|time| solved.channel_at(name, time))?))),
        );
        let mut names = vec![String::new(); times.len()];
        for marker in solved.markers() {
            let time = solved.time_at(marker.at);
            let row = times.partition_point(|&other| other < time - 1e-9 * time.abs()).min(times.len() - 1);
            names[row] =
                if names[row].is_empty() { as_text(&marker.name) } else { format!("{} | {}", names[row], marker.name) };
        }
        extras.extend((!solved.markers().is_empty()).then(|| ("marker".into(), names)));
    }

    extras.retain(|_| !is_tum);
    let (has_time, has_rotation) =
        (knots.iter().any(|knot| knot.time.is_some()), knots.iter().any(|knot| knot.rotation.is_some()));
    let start = if is_tum { &b"# timestamp tx ty tz qx qy qz qw\n"[..] } else { &[] };
    let mut writer = csv::WriterBuilder::new().delimiter(if is_tum { b' ' } else { b',' }).from_writer(start.to_vec());
    let failed = |error: csv::Error| FormatError::Io(error.into());
    if !is_tum {
        let names = ["time", "x", "y", "z", "qx", "qy", "qz", "qw"];
        let names = &names[usize::from(!has_time)..if has_rotation { 8 } else { 4 }];
        writer
            .write_record(names.iter().copied().chain(extras.iter().map(|extra| extra.0.as_str())))
            .map_err(failed)?;
    }
    for (row, knot) in knots.iter().enumerate() {
        let time = has_time.then(|| knot.time.map(|time| (path.time_origin + time).to_string()).unwrap_or_default());
        let position = (0..3).map(|axis| coordinate(knot.position[axis], path.origin[axis]));
        let parts = (0..if has_rotation { 4 } else { 0 })
            .map(|part| knot.rotation.map(|rotation| Vec4::from(rotation)[part].to_string()).unwrap_or_default());
        writer
            .write_record(
                time.into_iter().chain(position).chain(parts).chain(extras.iter().map(|extra| extra.1[row].clone())),
            )
            .map_err(failed)?;
    }
    writer.into_inner().map_err(|error| FormatError::Io(error.into_error()))
}

/// Keeps a spreadsheet from running a name as a formula.
fn as_text(name: &str) -> String {
    if name.trim_start().starts_with(['=', '+', '-', '@']) || name.starts_with(char::is_control) {
        format!("'{name}")
    } else {
        name.into()
    }
}
