//! Cuts an expression's text into tokens.

use std::ops::Range;

use super::names::KEYWORDS;
use super::term::Mistake;
use crate::r#gen::formula::MOST;

/// The longer come first.
const SYMBOLS: [&str; 13] = ["<=", ">=", "==", "!=", "<", ">", "+", "-", "*", "/", "(", ")", ","];

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(f32),
    /// Without its backticks.
    Name(String),
    /// An operator, a keyword, a bracket or a comma.
    Symbol(&'static str),
    End,
}

/// macOS writes an accent as a mark after its letter.
fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || ('\u{300}'..='\u{36f}').contains(&letter)
}

/// The length of the start of `text` whose letters all fit.
fn run(text: &str, fits: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(fits).len()
}

/// Each token with its bytes. The last is [`Token::End`].
pub fn tokens(text: &str) -> Result<Vec<(Token, Range<usize>)>, Mistake> {
    let mut tokens = Vec::new();
    let mut at = run(text, char::is_whitespace);
    while at < text.len() {
        let (token, length) = token(&text[at..])
            .map_err(|mistake| Mistake { span: at + mistake.span.start..at + mistake.span.end, ..mistake })?;
        tokens.push((token, at..at + length));
        at += length;
        at += run(&text[at..], char::is_whitespace);
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, end..end));
    Ok(tokens)
}

/// The one that `text` starts with, and its length.
fn token(text: &str) -> Result<(Token, usize), Mistake> {
    if text.strip_prefix('.').unwrap_or(text).starts_with(|letter: char| letter.is_ascii_digit()) {
        return number(text);
    }
    if text.starts_with(|letter| is_in_name(letter) || letter == '`') {
        return name(text);
    }
    if let Some(symbol) =
        SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol) && !text.starts_with("**"))
    {
        return Ok((Token::Symbol(symbol), symbol.len()));
    }
    let letter = text.chars().next().unwrap_or_default();
    let remedy = match letter {
        '&' => "write `and`",
        '|' => "write `or`",
        '!' | '~' => "write `not`",
        '=' => "compare with ==, <= or >=",
        '^' | '*' => "there are no powers: write x * x",
        '−' | '–' | '—' => "write a minus as a plain -",
        '≤' | '≥' | '≠' | '×' | '÷' => "write <=, >=, !=, * or /",
        '"' | '\'' => "a name with a hyphen or a space goes in backticks",
        '[' | ']' | '{' | '}' => {
            r#"use round brackets; in a list of channels, put each in quotes: ["a", "b", "c"]"#
        }
        _ => "an expression has numbers, names, + - * /, comparisons, `and`, `or`, `not` and brackets",
    };
    let length = run(text, |other| other == letter).min(2 * letter.len_utf8());
    Err(Mistake::new(0..length, format!("{:?} has no meaning", &text[..length]), remedy))
}

fn number(text: &str) -> Result<(Token, usize), Mistake> {
    let mut length = run(text, |letter| letter.is_ascii_digit() || letter == '.');
    let exponent =
        text[length..].strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    if let Some(digits) = exponent.filter(|rest| rest.starts_with(|letter: char| letter.is_ascii_digit())) {
        length = text.len() - digits.len() + run(digits, |letter| letter.is_ascii_digit());
    }
    let unit = run(&text[length..], |letter| is_in_name(letter) || "°%".contains(letter));
    match text[..length].parse::<f32>() {
        Ok(_) if unit > 0 => Err(Mistake::new(
            0..length + unit,
            "a number cannot have letters or a unit after it",
            "write the number alone, in the field's own unit. A name that starts with a digit goes in backticks",
        )),
        Ok(number) if number <= MOST => Ok((Token::Number(number), length)),
        Ok(_) => Err(Mistake::new(0..length, "this number is too large", format!("keep it to {MOST:e}"))),
        Err(_) => Err(Mistake::new(0..length, "this is not a number", "write one like 25, 0.6 or 1e5")),
    }
}

/// Parts with dots between them, each plain or in backticks.
fn name(text: &str) -> Result<(Token, usize), Mistake> {
    let mut name = String::new();
    let mut at = 0;
    loop {
        let length = match text[at..].strip_prefix('`') {
            Some(quoted) => {
                let unclosed = || {
                    Mistake::new(at..at + 1, "this backtick is never closed", "add another after the name")
                };
                quoted.find('`').ok_or_else(unclosed)? + 2
            }
            None => run(&text[at..], is_in_name),
        };
        name += text[at..at + length].trim_matches('`');
        at += length;
        if !text[at..].starts_with('.') {
            let keyword = KEYWORDS.into_iter().find(|&keyword| keyword == &text[..at]);
            return Ok((keyword.map_or(Token::Name(name), Token::Symbol), at));
        }
        name.push('.');
        at += 1;
    }
}
