//! Numbers as spreadsheets write them.

use std::borrow::Cow;

use super::super::FormatError;
use super::super::error::quoted;

const SPACES: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// A cell in the spelling that Rust parses. `None` if its marks between thousands are misplaced.
pub(super) fn plain(cell: &str, decimal_comma: bool) -> Option<Cow<'_, str>> {
    let (decimal, thousands) = if decimal_comma { (',', '.') } else { ('.', ',') };
    if cell
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"+-".contains(&byte) || (byte == b'.' && !decimal_comma))
    {
        return Some(cell.into());
    }
    let cell = cell.trim_start_matches('\'').replace(['−', '–'], "-");
    let (whole, rest) = cell.split_once(decimal).unwrap_or((&cell, ""));
    let groups: Vec<&str> = whole.split(|c| c == thousands || SPACES.contains(&c)).collect();
    let lead = groups[0].trim_start_matches(['+', '-']);
    let is_group = |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = (1..=3).contains(&lead.len()) && !lead.starts_with('0') && groups[1..].iter().all(is_group);
    let point = if cell.contains(decimal) { "." } else { "" };
    (groups.len() == 1 || is_grouped).then(|| format!("{}{point}{rest}", groups.concat()).into())
}

fn reads_as(cell: &str, decimal_comma: bool) -> bool {
    plain(cell, decimal_comma).is_some_and(|plain| plain.parse::<f64>().is_ok())
}

pub(super) fn is_number(cell: &str) -> bool {
    reads_as(cell, false) || reads_as(cell, true)
}

/// The whole and fractional parts of a cell whose rounded `value` is known.
pub(super) fn exactly(cell: &str, decimal_comma: bool, value: f64) -> (i128, f64) {
    let exact = || {
        let text = plain(cell, decimal_comma).filter(|text| value > 1e6 && !text.contains(['e', 'E']))?;
        let (whole, part) = text.split_once('.').unwrap_or((&text, ""));
        Some((whole.parse().ok()?, format!("0.{part}0").parse().ok()?))
    };
    exact().unwrap_or((0, value))
}

/// What a table's cells show about its decimal mark.
#[derive(Default)]
pub(super) struct Evidence {
    /// The first lines with a cell that makes sense only with a point, and only with a comma.
    certain: [Option<usize>; 2],
    /// The first cell that reads either way and holds a comma.
    doubtful: Option<(usize, String)>,
}

impl Evidence {
    pub fn weigh(&mut self, cell: &str, line: usize) {
        let has_comma = cell.contains(',');
        if !has_comma && (self.certain[0].is_some() || !cell.contains('.')) {
            return;
        }
        match [false, true].map(|comma| reads_as(cell, comma)) {
            [true, true] if has_comma && self.doubtful.is_none() => self.doubtful = Some((line, quoted(cell))),
            [point, comma] if point != comma => _ = self.certain[usize::from(comma)].get_or_insert(line),
            _ => (),
        }
    }

    pub fn decimal_comma(&self, delimiter: Option<u8>) -> Result<bool, FormatError> {
        match (self.certain, &self.doubtful) {
            ([Some(point), Some(comma)], _) => Err(FormatError::at(
                point.max(comma),
                format!("line {point} has a decimal point, and line {comma} a decimal comma"),
            )),
            ([None, Some(_)], _) => Ok(true),
            ([None, None], Some(_)) if delimiter == Some(b';') => Ok(true),
            ([None, None], Some((line, cell))) => {
                let reason = format!("line {line}: the comma in {cell} could mark decimals or thousands");
                Err(FormatError::Ambiguous { reason, option: "decimal_comma" })
            }
            _ => Ok(false),
        }
    }
}
