//! Wavefront OBJ: polylines in and out, and triangles in.

use bevy::math::DVec3;

use super::error::quoted;
use super::import::{coordinate, path_through};
use super::keys::Keys;
use super::{FormatError, ReadOptions, WriteOptions, polyline};
use crate::geometry::{LARGEST, TriangleMesh};
use crate::path::MotionPath;

/// Reads the vertices, and hands each element of the given `kind` to `element` with its object's name.
fn scan(text: &str, kind: &str, mut element: impl FnMut(&str, &[usize])) -> Result<Vec<DVec3>, FormatError> {
    let (mut vertices, mut object, mut indices, mut highest) = (Vec::new(), String::new(), Vec::new(), (0, 0));
    let mut statement = String::new();
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split('#').next().unwrap_or_default().trim();
        statement.push_str(content.trim_end_matches('\\'));
        statement.push(' ');
        if content.ends_with('\\') {
            continue;
        }
        let mut words = statement.split_whitespace();
        match words.next().unwrap_or_default() {
            "v" | "V" => {
                let mut number = || {
                    let word = words.next().ok_or_else(|| FormatError::at(line, "a vertex needs three coordinates"))?;
                    let number =
                        word.replace(',', ".").parse().ok().filter(|number: &f64| number.abs() <= LARGEST.into());
                    number.ok_or_else(|| FormatError::at(line, format!("{} is not a finite number", quoted(word))))
                };
                vertices.push(DVec3::new(number()?, number()?, number()?));
            }
            "o" => object = words.collect::<Vec<_>>().join(" "),
            keyword if keyword.eq_ignore_ascii_case(kind) => {
                indices.clear();
                for word in words {
                    let index =
                        word.split('/').next().and_then(|index| index.parse::<isize>().ok()).and_then(|index| {
                            match index {
                                1.. => Some(index as usize - 1),
                                0 => None,
                                _ => vertices.len().checked_add_signed(index),
                            }
                        });
                    let index =
                        index.ok_or_else(|| FormatError::at(line, format!("{} names no vertex", quoted(word))))?;
                    highest = highest.max((index + 1, line));
                    indices.push(index);
                }
                element(&object, &indices);
            }
            _ => (),
        }
        statement.clear();
    }
    let (needed, line) = highest;
    if needed > vertices.len() {
        Err(FormatError::at(line, format!("there is no vertex {needed}")))
    } else {
        Ok(vertices)
    }
}

pub(super) fn read(text: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<MotionPath, FormatError> {
    let mut edges = Vec::new();
    let vertices = scan(text, "l", |object, indices| {
        if options.node.as_deref().is_none_or(|wanted| wanted == object) && edges.len() <= MotionPath::MAX_KNOTS {
            edges.extend(indices.windows(2).map(|pair| [pair[0], pair[1]]).take(MotionPath::MAX_KNOTS + 1));
        }
    })?;
    match &options.node {
        _ if !edges.is_empty() => polyline::join(&vertices, &edges, notes),
        Some(wanted) => Err(FormatError::invalid(format!("there is no object {} with a polyline", quoted(wanted)))),
        None if vertices.is_empty() || text.lines().any(|line| line.starts_with("f ") || line.starts_with("curv ")) => {
            Err(FormatError::invalid("there is no polyline (`l`); export a curve with no bevel or fill, as a mesh"))
        }
        None => {
            FormatError::check_knots(vertices.len())?;
            notes.push("there is no polyline, so the vertices were taken in order".into());
            Ok(path_through(&vertices, notes))
        }
    }
}

pub(super) fn read_mesh(text: &str) -> Result<TriangleMesh, FormatError> {
    let mut triangles = Vec::new();
    let vertices = scan(text, "f", |_, corners| {
        triangles
            .extend(corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]].map(|index| index as u32)));
    })?;
    Ok(TriangleMesh::new(vertices.into_iter().map(DVec3::as_vec3).collect(), triangles))
}

pub(super) fn write(path: &MotionPath, options: &WriteOptions) -> Result<Vec<u8>, FormatError> {
    let solved = path.solve()?;
    let times = Keys::new(&solved, options.tolerance, false)?.with_stops()?;
    let times = &times[..times.len() - usize::from(solved.is_closed() && times.len() > 1)];
    let mut text = String::from("o path\n");
    for &time in times {
        let position = Keys::transform_at(&solved, time).translation;
        let [x, y, z] = [0, 1, 2].map(|axis| coordinate(position[axis], path.origin[axis]));
        text += &format!("v {x} {y} {z}\n");
    }
    for from in 1..times.len() + usize::from(solved.is_closed()) {
        text += &format!("l {from} {}\n", from % times.len() + 1);
    }
    Ok(text.into_bytes())
}
