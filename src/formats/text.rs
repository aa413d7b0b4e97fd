//! The one place where bytes become text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::FormatError;

/// Decodes UTF-8, UTF-16 or a legacy code page, and ends every line with `\n`.
pub(super) fn decode<'a>(bytes: &'a [u8], notes: &mut Vec<String>) -> Result<Cow<'a, str>, FormatError> {
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
        return Err(FormatError::invalid("this is UTF-32 text; save it as UTF-8"));
    }
    let head = &bytes[..bytes.len().min(512)];
    let is_zero_at =
        |parity: usize| 4 * head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() > head.len();
    let encoding = match (Encoding::for_bom(bytes), is_zero_at(0), is_zero_at(1)) {
        (Some((marked, _)), ..) => marked,
        (_, false, true) => UTF_16LE,
        (_, true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => {
            notes.push("the text is not UTF-8, and was read as Windows-1252".into());
            WINDOWS_1252
        }
    };
    let mut text = encoding.decode(bytes).0;
    // Files that were joined keep their marks, and old editors end with a control character.
    if text.contains(['\r', '\u{feff}', '\u{1a}', '\0']) {
        text = text
            .trim_end_matches(['\u{1a}', '\0'])
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace('\u{feff}', "")
            .into();
    }
    if text.contains('\0') {
        Err(FormatError::invalid("this is not a text file"))
    } else if text.trim().is_empty() {
        Err(FormatError::invalid("the file is empty"))
    } else {
        Ok(text)
    }
}
