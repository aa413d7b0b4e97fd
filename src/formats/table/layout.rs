//! Finds a table in a text: its delimiter, its header and its first row.

use super::super::FormatError;
use super::columns::names_a_position;
use super::number::is_number;

pub(super) struct Layout<'a> {
    /// `None` for runs of white space.
    pub delimiter: Option<u8>,
    pub header: Option<Vec<String>>,
    /// A row of words under the header, which may hold units.
    pub subheader: Vec<String>,
    /// A row of words above the numbers that names no position.
    pub strange_header: Option<(usize, String)>,
    pub first_row: Vec<String>,
    body: &'a str,
    first_line: usize,
}

fn is_comment(line: &str) -> bool {
    // A spreadsheet's error in the first cell is a fault in a row, and no comment.
    const ERRORS: [&str; 8] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"];
    let starts_with = |marks: &[&str]| marks.iter().any(|mark| line.trim_start().starts_with(mark));
    starts_with(&["#", "//", "%"]) && !starts_with(&ERRORS)
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// The cells of a record, trimmed, without the empty ones at its end.
fn tidy<'a>(record: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut cells: Vec<&str> = record.take(10_000).map(|cell| cell.trim().trim_matches('"').trim()).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

fn split(line: &str, delimiter: Option<u8>) -> Vec<String> {
    let Some(delimiter) = delimiter else {
        // A unit in brackets belongs to the name before it.
        let joined = line.replace(" (", "(").replace(" [", "[");
        return tidy(joined.split_ascii_whitespace()).into_iter().map(String::from).collect();
    };
    let record = reader(line, delimiter).into_records().next().and_then(Result::ok).unwrap_or_default();
    tidy(record.iter()).into_iter().map(String::from).collect()
}

fn numbers(cells: &[String]) -> usize {
    cells.iter().filter(|cell| is_number(cell)).count()
}

impl<'a> Layout<'a> {
    pub fn find(text: &'a str) -> Result<Self, FormatError> {
        let starts = text
            .split_inclusive('\n')
            .scan(0, |start, line| Some((std::mem::replace(start, *start + line.len()), line)));
        let mut plain = 0;
        let head: Vec<(usize, usize, &str)> = ((1..).zip(starts).filter(|(_, (_, line))| !line.trim().is_empty()))
            .take_while(|(_, (_, line))| {
                plain += usize::from(!is_comment(line));
                plain <= 200
            })
            .take(20_000)
            .map(|(number, (start, line))| (number, start, &line[..line.floor_char_boundary(100_000)]))
            .collect();
        let score = |delimiter: Option<u8>| {
            let rows = head.iter().filter(|line| !is_comment(line.2)).map(|line| split(line.2, delimiter));
            let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count() as f64;
            rows.filter(|cells| numbers(cells) >= 2)
                .map(|cells| 1.0 + numbers(&cells) as f64 / filled(&cells))
                .sum::<f64>()
        };
        let scores =
            [Some(b'\t'), Some(b';'), Some(b'|'), Some(b','), None].map(|delimiter| (delimiter, score(delimiter)));
        let best = scores
            .into_iter()
            .reduce(|best, next| if next.1 > best.1 + 1e-9 { next } else { best })
            .filter(|best| best.1 > 0.0);
        let no_rows = || FormatError::invalid("there is no row with at least two numbers");
        let delimiter = best.ok_or_else(no_rows)?.0;

        let rows: Vec<Vec<String>> =
            head.iter().map(|line| if is_comment(line.2) { Vec::new() } else { split(line.2, delimiter) }).collect();
        let named = rows.iter().position(|cells| numbers(cells) < 2 && names_a_position(cells));
        let most = rows.iter().map(|cells| numbers(cells)).max().unwrap_or(0);
        // A title may hold numbers, but it starts with a word, and a row that does has all the numbers.
        let is_data = |cells: &Vec<String>| {
            numbers(cells) >= 2 && (numbers(cells) == most || is_number(&cells[0]) && numbers(cells) + 1 >= cells.len())
        };
        let first = match named {
            Some(header) => rows[header..]
                .iter()
                .position(|cells| numbers(cells) > 0 && cells != &rows[header])
                .map(|after| header + after),
            None => rows.iter().position(is_data),
        };
        let first = first.ok_or_else(no_rows)?;
        if let Some(early) = rows[..named.unwrap_or(0)]
            .iter()
            .position(|cells| numbers(cells) == most && numbers(cells) == cells.len() && most > 2)
        {
            return Err(FormatError::at(head[early].0, "there is a row of numbers above the header"));
        }
        let commented = |line: &(usize, usize, &str)| {
            let content = line.2.trim_start().trim_start_matches(['#', '/', '%']).trim_start();
            let content = content.split_once(':').map_or(content, |(_, names)| names.trim_start());
            let fits = |cells: &Vec<String>| cells.len() == rows[first].len() && names_a_position(cells);
            [delimiter, Some(b','), None].into_iter().map(|delimiter| split(content, delimiter)).find(fits)
        };
        let header =
            named.map(|header| rows[header].clone()).or_else(|| head[..first].iter().rev().find_map(commented));
        let above = (named.map_or(0, |header| header + 1)..first).rev().find(|&row| !rows[row].is_empty());
        let is_strange = |&row: &usize| header.is_none() && rows[row].len() == rows[first].len();
        Ok(Self {
            delimiter,
            subheader: above.map(|row| rows[row].clone()).unwrap_or_default(),
            strange_header: above.filter(is_strange).map(|row| (head[row].0, rows[row].join(","))),
            first_row: rows[first].clone(),
            header,
            body: &text[head[first].1..],
            first_line: head[first].0,
        })
    }

    /// Visits each row that is neither empty nor a comment, with its line.
    pub fn each_row(
        &self,
        mut visit: impl FnMut(usize, &[&str]) -> Result<(), FormatError>,
    ) -> Result<(), FormatError> {
        // Lines are split here and not by the CSV reader, so that a stray quote cannot swallow the rows after it.
        let mut lines = (self.first_line..).zip(self.body.lines()).filter(|(_, line)| !is_comment(line));
        let is_open = |text: &str| text.bytes().filter(|&byte| byte == b'"').count() % 2 == 1;
        while let Some((number, line)) = lines.next() {
            let owned;
            let cells = match self.delimiter {
                None => tidy(line.split('#').next().unwrap_or(line).split_ascii_whitespace()),
                Some(delimiter) if !line.contains('"') => {
                    tidy(line.split(" #").next().unwrap_or(line).split(char::from(delimiter)))
                }
                Some(delimiter) => {
                    let opens_cell = is_open(line)
                        && line
                            .rsplit_once('"')
                            .is_some_and(|(before, _)| before.is_empty() || before.ends_with(char::from(delimiter)));
                    let continued =
                        lines.clone().take(if opens_cell { 20 } else { 0 }).position(|(_, line)| is_open(line));
                    let rest: String =
                        lines.by_ref().take(continued.map_or(0, |more| more + 1)).map(|(_, line)| line).collect();
                    owned = split(&format!("{line}{rest}"), self.delimiter);
                    owned.iter().map(String::as_str).collect()
                }
            };
            if !cells.is_empty() {
                visit(number, &cells)?;
            }
        }
        Ok(())
    }
}
