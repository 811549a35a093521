//! From a place in a TOML string's value back to where it was written.

/// For each byte of `value`, and for its end, the offset in `written` of what it was decoded from. `None` if
/// `written` is no way of writing it.
pub fn offsets(written: &str, value: &str) -> Option<Vec<usize>> {
    // On the command line, a string needs no quotes.
    if written == value {
        return Some((0..=value.len()).collect());
    }
    let quote = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| written.starts_with(quote))?;
    let escapes = quote.starts_with('"');
    let mut rest = &written[quote.len()..];
    if quote.len() == 3 {
        rest = rest.strip_prefix('\n').unwrap_or(rest);
    }
    let mut offsets = Vec::new();
    for letter in value.chars() {
        // A backslash at the end of a line takes away all the space after it.
        while let Some(after) =
            rest.strip_prefix('\\').filter(|after| escapes && after.starts_with(char::is_whitespace))
        {
            rest = after.trim_start_matches([' ', '\t', '\n']);
        }
        offsets.extend(std::iter::repeat_n(written.len() - rest.len(), letter.len_utf8()));
        let length = match rest.as_bytes() {
            [b'\\', b'U', ..] if escapes => 10,
            [b'\\', b'u', ..] if escapes => 6,
            [b'\\', b'x', ..] if escapes => 4,
            [b'\\', ..] if escapes => 2,
            _ => rest.starts_with(letter).then_some(letter.len_utf8())?,
        };
        rest = rest.get(length..)?;
    }
    offsets.push(written.len() - rest.len());
    Some(offsets)
}
