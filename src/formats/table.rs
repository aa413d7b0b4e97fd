//! Tables of positions and poses, as people really save them.

mod columns;
mod layout;
mod number;
mod write;

use bevy::math::{DQuat, DVec3};
pub(super) use write::write;

use super::error::quoted;
use super::import::path_through;
use super::{FormatError, ReadOptions};
use crate::geometry::LARGEST;
use crate::path::MotionPath;
use columns::{Column, Columns};
use layout::Layout;
use number::{Evidence, is_number, plain};

struct Row {
    line: usize,
    position: DVec3,
    rotation: Option<DQuat>,
    /// Whole and fractional parts, because nanoseconds since 1970 do not fit an `f64`.
    time: Option<(i128, f64)>,
}

pub(super) fn read(text: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<MotionPath, FormatError> {
    let layout = Layout::find(text)?;
    let columns = Columns::of(&layout, options, notes)?;
    let (mut evidence, mut count) = (Evidence::default(), 0usize);
    layout.each_row(|line, cells| {
        columns.used().filter_map(|column| cells.get(column.index)).for_each(|cell| evidence.weigh(cell, line));
        count += 1;
        // The slack is for rows that turn out not to be knots.
        FormatError::check_knots(count.saturating_sub(100))
    })?;
    let comma = options.decimal_comma.map_or_else(|| evidence.decimal_comma(layout.delimiter), Ok)?;

    let (mut rows, mut unplaced, mut words) =
        (Vec::with_capacity(count), Dropped::default(), Vec::<(usize, String)>::new());
    layout.each_row(|line, cells| {
        let cell = |column: &Column| cells.get(column.index).copied().filter(|cell| !cell.is_empty());
        if !cells.iter().any(|cell| is_number(cell)) {
            if layout.header.as_ref().is_none_or(|header| header.first().map(String::as_str) != cells.first().copied())
            {
                words.push((line, quoted(&cells.join(" "))));
            }
            return Ok(());
        }
        if let Some((line, text)) = words.first() {
            return Err(FormatError::at(*line, format!("{text} is not a row of numbers")));
        }
        if cells.len() > columns.width
            && (layout.header.is_none() || cells[columns.width..].iter().any(|cell| is_number(cell)))
        {
            let advice = if layout.delimiter == Some(b',') {
                "; decimal commas need quotes, or semicolons between cells"
            } else {
                ""
            };
            return Err(FormatError::at(
                line,
                format!("there are {} cells for {} columns{advice}", cells.len(), columns.width),
            ));
        }
        let number = |column: &Column| {
            let text = cell(column).ok_or_else(|| FormatError::at(line, format!("`{}` is missing", column.name)))?;
            let value = plain(text, comma).and_then(|plain| plain.parse::<f64>().ok());
            let limit = if column.name == "time" { 1e30 } else { f64::from(LARGEST) };
            value.filter(|value| value.abs() <= limit).ok_or_else(|| {
                FormatError::at(line, format!("`{}` is {}, which is not a finite number", column.name, quoted(text)))
            })
        };
        if columns.position.iter().all(|column| cell(column).is_none()) {
            unplaced.add(line);
            return Ok(());
        }
        let mut position = DVec3::ZERO;
        for (axis, column) in columns.position.iter().enumerate() {
            position[axis] = number(column)? * column.unit.unwrap_or(1.0);
        }
        let rotation = columns.rotation.as_ref().filter(|parts| parts.iter().any(|part| cell(part).is_some()));
        let rotation = rotation
            .map(|[x, y, z, w]| Ok::<_, FormatError>(DQuat::from_xyzw(number(x)?, number(y)?, number(z)?, number(w)?)))
            .transpose()?;
        if rotation.is_some_and(|rotation| rotation.length() < 1e-6) {
            return Err(FormatError::at(line, "the quaternion is zero"));
        }
        let time = columns.time.as_ref().and_then(|column| Some((column, cell(column)?)));
        let time =
            time.map(|(column, text)| number(column).map(|value| number::exactly(text, comma, value))).transpose()?;
        rows.push(Row { line, position, rotation, time });
        Ok(())
    })?;
    unplaced.report("with no position", notes);
    words
        .iter()
        .fold(Dropped::default(), |mut dropped, (line, _)| *dropped.add(*line))
        .report("of text at the end", notes);
    assemble(rows, columns.time.and_then(|column| column.unit), notes)
}

fn assemble(mut rows: Vec<Row>, time_unit: Option<f64>, notes: &mut Vec<String>) -> Result<MotionPath, FormatError> {
    let first = rows.iter().find_map(|row| row.time).unwrap_or_default();
    let start = first.0 as f64 + first.1;
    let guessed = [(1e17, 1e-9, "nanoseconds"), (1e14, 1e-6, "microseconds"), (1e11, 1e-3, "milliseconds")]
        .into_iter()
        .find(|unit| start > unit.0);
    let unit = time_unit.or(guessed.map(|unit| unit.1)).unwrap_or(1.0);
    if let Some((.., name)) = guessed.filter(|_| time_unit.is_none()) {
        notes.push(format!("the times look like Unix {name}, and were converted to seconds"));
    }
    let zero = if (start * unit).abs() > 1e6 { first } else { (0, 0.0) };
    let seconds = |(whole, part): (i128, f64)| {
        ((whole - zero.0) as f64 + (part - zero.1)) / unit.recip().round().max(1.0) * unit.max(1.0)
    };

    let (mut repeated, mut last, mut fault) = (Dropped::default(), f64::NEG_INFINITY, None);
    rows.retain(|row| {
        let Some(time) = row.time.map(seconds) else { return true };
        fault = fault.or((time < last).then_some(row.line));
        let is_repeat = std::mem::replace(&mut last, time) == time;
        if is_repeat {
            repeated.add(row.line);
        }
        !is_repeat
    });
    if let Some(line) = fault {
        return Err(FormatError::at(line, "the time is earlier than that of the row before"));
    }
    if rows.is_empty() {
        return Err(FormatError::invalid("there are no rows with a position"));
    }
    FormatError::check_knots(rows.len())?;
    repeated.report("with a repeated time", notes);

    let mut path = path_through(&rows.iter().map(|row| row.position).collect::<Vec<_>>(), notes);
    for (knot, row) in path.knots.iter_mut().zip(&rows) {
        (knot.time, knot.rotation) = (row.time.map(seconds), row.rotation.map(DQuat::as_quat));
    }
    if zero != (0, 0.0) {
        path.time_origin = start * unit;
        notes.push(format!("times are kept relative to an origin at {} s", path.time_origin));
    }
    Ok(path)
}

/// Rows that were left out for one reason.
#[derive(Clone, Copy, Default)]
struct Dropped {
    count: usize,
    first_line: Option<usize>,
}

impl Dropped {
    fn add(&mut self, line: usize) -> &mut Self {
        (self.count, self.first_line) = (self.count + 1, self.first_line.or(Some(line)));
        self
    }

    fn report(self, reason: &str, notes: &mut Vec<String>) {
        let rows = if self.count == 1 { "row" } else { "rows" };
        notes
            .extend(self.first_line.map(|line| format!("dropped {} {rows} {reason}, from line {line} on", self.count)));
    }
}
