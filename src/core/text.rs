//! Text as editors really save it.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A number with a decimal point, or with the decimal comma that programs write in some locales.
pub fn number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replace(',', ".").parse()).ok()
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. Every kind of
/// line end becomes `\n`.
pub fn decode(bytes: &[u8]) -> String {
    // Text starts with an ASCII character, which in UTF-16 has a zero byte on one side.
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, ..]) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => WINDOWS_1252,
    };
    encoding.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}
