//! The path's own files: RON and JSON.

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{Format, FormatError};
use crate::path::MotionPath;

pub(super) fn read(text: &str, format: Format) -> Result<MotionPath, FormatError> {
    #[derive(Deserialize)]
    #[serde(rename = "MotionPath")]
    struct Versioned {
        version: u64,
    }
    let tidied = (format == Format::Json).then(|| strict_json(text));
    let text = tidied.as_deref().unwrap_or(text);
    // A newer file may fail on a field that it added, and its version is the better thing to report.
    parse(text, format).map_err(|error| {
        let stated = || parse::<Versioned>(text, format).ok().map(|file| file.version);
        let leading = || {
            text.split_once("version")?
                .1
                .trim_start_matches(['"', ':', ' '])
                .split([',', ')', '}', '\n'])
                .next()?
                .parse()
                .ok()
        };
        match if format == Format::Json { stated() } else { leading() } {
            Some(version) if version > MotionPath::FORMAT_VERSION.into() => FormatError::NewerVersion { version },
            _ => error,
        }
    })
}

fn parse<T: DeserializeOwned>(text: &str, format: Format) -> Result<T, FormatError> {
    let brief = |reason: &str| reason.chars().filter(|c| !c.is_control()).take(600).collect::<String>();
    if format == Format::Json {
        serde_json::from_str(text).map_err(|error| {
            let message = error.to_string();
            FormatError::at(error.line(), brief(message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0)))
        })
    } else {
        let options =
            ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME).with_recursion_limit(32);
        options.from_str(text).map_err(|error| FormatError::at(error.span.end.line, brief(&error.code.to_string())))
    }
}

/// Blanks out the comments and trailing commas that people put in JSON, keeping every line in place.
fn strict_json(text: &str) -> String {
    let mut bytes = text.as_bytes().to_vec();
    let (mut at, mut comma) = (0, None);
    while let Some(&byte) = bytes.get(at) {
        let mut next = at + 1;
        match (byte, bytes.get(next)) {
            (b'/', Some(&second @ (b'/' | b'*'))) => {
                let closer = if second == b'/' { "\n" } else { "*/" };
                next = text[at + 2..].find(closer).map_or(bytes.len(), |length| at + 2 + length + closer.len());
                bytes[at..next].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
            }
            (b'"', _) => {
                while bytes.get(next).is_some_and(|&byte| byte != b'"') {
                    next += if bytes[next] == b'\\' { 2 } else { 1 };
                }
                (next, comma) = (next + 1, None);
            }
            (b',', _) => comma = Some(at),
            (b']' | b'}', _) => comma.take().into_iter().for_each(|comma: usize| bytes[comma] = b' '),
            _ if byte.is_ascii_whitespace() => (),
            _ => comma = None,
        }
        at = next;
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

pub(super) fn write(path: &MotionPath, format: Format) -> Result<Vec<u8>, FormatError> {
    let text = if format == Format::Json {
        json(path).map_err(|error| error.to_string())
    } else {
        let layout = PrettyConfig::new().depth_limit(2).new_line("\n").extensions(Extensions::IMPLICIT_SOME);
        ron::ser::to_string_pretty(path, layout).map_err(|error| error.to_string())
    };
    let text = text
        .map_err(|reason| FormatError::invalid(format!("the path holds a function, which no file can: {reason}")))?
        + "\n";
    super::check_size(text.len())?;
    FormatError::check_knots(path.knots.len())?;
    // JSON writes NaN as null, which would not load back as it was.
    if format == Format::Json && text.contains("null") {
        path.validate()?;
        read(&text, format).map_err(|_| FormatError::invalid("the path holds a number that is not finite"))?;
    }
    Ok(text.into_bytes())
}

/// One field a line, and in a list of knots, obstacles or markers, one of those a line.
fn json(path: &MotionPath) -> serde_json::Result<String> {
    let compact = serde_json::to_string(path)?;
    let (mut text, mut broken) = (String::with_capacity(compact.len() * 5 / 4), Vec::new());
    let (mut in_string, mut is_escaped) = (false, false);
    let new_line =
        |text: &mut String, depth: usize| text.extend(std::iter::once('\n').chain(std::iter::repeat_n(' ', 2 * depth)));
    for (at, c) in compact.char_indices() {
        let is_syntax = !in_string;
        (in_string, is_escaped) = (in_string != (c == '"' && !is_escaped), in_string && c == '\\' && !is_escaped);
        if is_syntax && matches!(c, '}' | ']') && broken.pop() == Some(true) {
            new_line(&mut text, broken.len());
        }
        text.push(c);
        if is_syntax && matches!(c, '{' | '[') {
            broken.push(broken.is_empty() || (broken.len() == 1 && compact[at..].starts_with("[{")));
        }
        match c {
            '{' | '[' | ',' if is_syntax && broken.last() == Some(&true) => new_line(&mut text, broken.len()),
            ',' | ':' if is_syntax => text.push(' '),
            _ => (),
        }
    }
    Ok(text)
}
