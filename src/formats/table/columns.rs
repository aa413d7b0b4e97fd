//! What a table's columns mean.

use super::super::error::quoted;
use super::super::{FormatError, ReadOptions};
use super::layout::Layout;
use super::number::plain;

const ROLES: [&str; 8] = ["x", "y", "z", "qx", "qy", "qz", "qw", "time"];

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
    pub name: &'static str,
    /// Metres or seconds per unit, if the header says.
    pub unit: Option<f64>,
}

pub(super) struct Columns {
    /// X and Y, and Z if there is one.
    pub position: Vec<Column>,
    pub rotation: Option<[Column; 4]>,
    pub time: Option<Column>,
    pub width: usize,
}

/// The size of a unit in metres or seconds.
fn unit(word: &str) -> Option<f64> {
    Some(match word {
        "m" | "metre" | "metres" | "meter" | "meters" | "s" | "sec" | "secs" | "second" | "seconds" | "units" => 1.0,
        "km" | "kilometres" | "kilometers" => 1e3,
        "dm" => 1e-1,
        "cm" | "centimetres" | "centimeters" => 1e-2,
        "mm" | "millimetres" | "millimeters" | "ms" | "msec" | "millis" | "milliseconds" => 1e-3,
        "um" | "µm" | "μm" | "us" | "µs" | "μs" | "usec" | "microseconds" => 1e-6,
        "nm" | "ns" | "nsec" | "nanoseconds" => 1e-9,
        "in" | "inch" | "inches" => 0.0254,
        "ft" | "foot" | "feet" => 0.3048,
        "yd" | "yards" => 0.9144,
        "mi" | "miles" => 1609.344,
        "min" | "minutes" => 60.0,
        "h" | "hr" | "hours" => 3600.0,
        _ => return None,
    })
}

fn words(name: &str) -> Vec<String> {
    name.to_lowercase()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// A column's index into [`ROLES`], and its unit.
fn meaning(name: &str) -> Option<(usize, Option<f64>)> {
    const PLACE: [&str; 11] =
        ["", "p", "t", "pos", "position", "loc", "location", "translation", "coord", "coordinate", "world"];
    const TURN: [&str; 8] = ["q", "r", "quat", "quaternion", "rot", "rotation", "ori", "orientation"];
    let (name, bracket) = name.split_once(['(', '[']).unwrap_or((name, ""));
    let (mut words, bracket) = (words(name), self::words(bracket));
    // "m/s" is a speed, whatever comes before it.
    if bracket.len() > 1 && bracket[0] != "in" && bracket.iter().all(|word| unit(word).is_some()) {
        return None;
    }
    let suffix = words.last().filter(|_| words.len() > 1).and_then(|word| unit(word));
    words.truncate(words.len() - usize::from(suffix.is_some()));
    words.retain(|word| !["in", "field", "pose", "camera"].contains(&word.as_str()));
    let (joined, size) = (words.concat(), suffix.or(bracket.last().and_then(|word| unit(word))));
    let is = |axis: &str, kinds: &[&str]| {
        let is_kind = |word: &str| kinds.contains(&word);
        let is_qualified = words.len() > 2 && words[words.len() - 1] == axis && is_kind(&words[0]);
        joined.strip_suffix(axis).is_some_and(is_kind) || joined.strip_prefix(axis).is_some_and(is_kind) || is_qualified
    };
    let role = match joined.as_str() {
        "t" | "time" | "timestamp" | "stamp" | "seconds" | "sec" | "secs" | "unixtime" | "elapsed" => 7,
        "w" => 6,
        _ => (["x", "y", "z"].iter().position(|axis| is(axis, &PLACE)))
            .or(["x", "y", "z", "w"].iter().position(|axis| is(axis, &TURN)).map(|axis| 3 + axis))?,
    };
    Some((role, size))
}

pub(super) fn names_a_position(names: &[String]) -> bool {
    [0, 1].iter().all(|&axis| names.iter().any(|name| meaning(name).is_some_and(|(role, _)| role == axis)))
}

fn ambiguous(reason: String) -> FormatError {
    FormatError::Ambiguous { reason, option: "columns" }
}

impl Columns {
    pub fn of(layout: &Layout, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Self, FormatError> {
        let listed = |list: &str| list.split(',').map(|name| name.trim().to_string()).collect::<Vec<_>>();
        let names = match (&options.columns, &layout.header) {
            (Some(list), _) => listed(list),
            (None, Some(header)) => header.clone(),
            (None, None) => listed(guess(layout, notes)?),
        };
        let (mut found, mut ignored) = ([None::<Column>; 8], Vec::new());
        for (index, name) in names.iter().enumerate() {
            let Some((role, size)) = meaning(name) else {
                ignored.push(index);
                continue;
            };
            let beneath = layout
                .subheader
                .get(index)
                .filter(|_| layout.header.is_some())
                .and_then(|cell| unit(&words(cell).concat()));
            if size.is_none() && name.contains(['(', '[']) && !(3..7).contains(&role) {
                notes.push(format!("the unit of {} is not known, so its numbers were taken as they are", quoted(name)));
            }
            if let Some(other) = found[role].replace(Column { index, name: ROLES[role], unit: size.or(beneath) }) {
                return Err(ambiguous(format!(
                    "both {} and {} could be `{}`",
                    quoted(&names[other.index]),
                    quoted(name),
                    ROLES[role]
                )));
            }
        }
        if found[0].is_none() || found[1].is_none() {
            return Err(FormatError::invalid("the columns need an `x` and a `y`"));
        }
        let rotation = <[Column; 4]>::try_from(found[3..7].iter().flatten().copied().collect::<Vec<_>>());
        if let Err(parts) = &rotation {
            // Three rotation columns are angles, unless they say that they are a quaternion's.
            let is_quaternion =
                |&index: &usize| matches!(words(&names[index]).concat().as_bytes(), [b'q', b'0'..=b'4' | b'w'..=b'z']);
            if let Some(index) = parts.iter().map(|part| part.index).chain(ignored.iter().copied()).find(is_quaternion)
            {
                return Err(ambiguous(format!(
                    "{} is part of a quaternion, but there is no full set of qx, qy, qz and qw",
                    quoted(&names[index])
                )));
            }
            ignored.extend(parts.iter().map(|part| part.index));
        }
        if !ignored.is_empty() && options.columns.is_none() {
            notes.push(format!(
                "ignored the columns {}",
                ignored.iter().take(12).map(|&index| quoted(&names[index])).collect::<Vec<_>>().join(", ")
            ));
        }
        let width = names.len().max(if options.columns.is_some() { layout.first_row.len() } else { 0 });
        let columns = Self {
            position: found[..3].iter().flatten().copied().collect(),
            rotation: rotation.ok(),
            time: found[7],
            width,
        };
        if columns.position.iter().chain(&columns.time).any(|column| column.unit.is_some_and(|unit| unit != 1.0)) {
            notes.push("converted the header's units to metres and seconds".into());
        }
        Ok(columns)
    }

    pub fn used(&self) -> impl Iterator<Item = &Column> {
        self.position.iter().chain(self.rotation.iter().flatten()).chain(&self.time)
    }
}

/// The columns of a table with no header, where their number leaves no doubt.
fn guess(layout: &Layout, notes: &mut Vec<String>) -> Result<&'static str, FormatError> {
    if let Some((line, names)) = &layout.strange_header {
        return Err(ambiguous(format!("line {line}: the header {} names no `x` and `y`", quoted(names))));
    }
    let row = &layout.first_row;
    let value =
        |cell: &String| plain(cell, cell.contains(',')).and_then(|plain| plain.parse::<f64>().ok()).unwrap_or(f64::NAN);
    let ends_in_quaternion =
        || (row[row.len() - 4..].iter().map(|cell| value(cell).powi(2)).sum::<f64>() - 1.0).abs() < 0.05;
    let names = match row.len() {
        2 => return Ok("x,y"),
        3 => return Ok("x,y,z"),
        7 if ends_in_quaternion() => "x,y,z,qx,qy,qz,qw",
        8 if layout.delimiter.is_none() => return Ok("time,x,y,z,qx,qy,qz,qw"),
        8 if ends_in_quaternion() => "time,x,y,z,qx,qy,qz,qw",
        count => return Err(ambiguous(format!("there is no header to say what the {count} columns are"))),
    };
    notes.push(format!("there is no header, so the columns were taken as {names}"));
    Ok(names)
}
