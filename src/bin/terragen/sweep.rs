//! `--sweep KEY=A,B,C`: its values, and every combination of several sweeps.

use std::collections::BTreeSet;
use std::str::FromStr;

#[derive(Clone, Debug)]
pub struct Sweep {
    pub key: String,
    /// Each as `--set` would take it.
    pub values: Vec<String>,
}

impl FromStr for Sweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORM: &str = "write it like --sweep snow.line=0.4,0.6,0.8";
        let (key, list) = text.split_once('=').filter(|(key, _)| !key.trim().is_empty()).ok_or(FORM)?;
        let values = split(list)?;
        if values.contains(&"") {
            return Err(format!("a value is empty; {FORM}"));
        }
        let mut seen = BTreeSet::new();
        if let Some(value) = values.iter().find(|value| !seen.insert(**value)) {
            return Err(format!("`{value}` is there twice; give each value once"));
        }
        Ok(Self { key: key.trim().into(), values: values.into_iter().map(String::from).collect() })
    }
}

/// Splits at the commas that are in no brackets or quotes.
fn split(list: &str) -> Result<Vec<&str>, String> {
    let mut values = Vec::new();
    let mut start = 0;
    // What closes each open bracket and quote, innermost last.
    let mut closers = Vec::new();
    let mut letters = list.char_indices();
    while let Some((at, letter)) = letters.next() {
        match (closers.last(), letter) {
            (Some(&closer), _) if closer == letter => _ = closers.pop(),
            (Some('"'), '\\') => _ = letters.next(),
            (Some('"' | '\'' | '`'), _) => {}
            // An apostrophe in a word, as in a file's name, opens nothing.
            (_, '\'') if list[..at].ends_with(char::is_alphanumeric) => {}
            (_, '"' | '\'' | '`') => closers.push(letter),
            (_, '(') => closers.push(')'),
            (_, '[') => closers.push(']'),
            (_, '{') => closers.push('}'),
            (_, ')' | ']' | '}') => {
                return Err(format!(
                    "a {letter} closes nothing; match the brackets, or put that value in quotes"
                ));
            }
            (None, ',') => {
                values.push(list[start..at].trim());
                start = at + 1;
            }
            _ => {}
        }
    }
    if let Some(closer) = closers.last() {
        return Err(format!("a closing {closer} is missing; add it, or put that value in quotes"));
    }
    values.push(list[start..].trim());
    Ok(values)
}

/// The keys and values of each world, with the last sweep changing fastest. With no sweeps there is one, of no keys.
pub fn combinations(sweeps: &[Sweep]) -> Vec<Vec<(String, String)>> {
    sweeps.iter().fold(vec![Vec::new()], |before, Sweep { key, values }| {
        let extended = |own: &Vec<_>, value: &String| [&own[..], &[(key.clone(), value.clone())]].concat();
        before.iter().flat_map(|own| values.iter().map(|value| extended(own, value))).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_in_brackets_and_quotes_stay_in_their_value() {
        for values in [
            &["-1", "0.5"][..],
            &["[1,2]", "[[3,4],[5,6]]"],
            &["min(a, b) >= 1", "`x,(` and c"],
            &[r#""a,\",b""#, r"'c,\'", "{ x = ']', y = 2 }"],
            &["ann's.png", "bob's.png", "höhe"],
        ] {
            let sweep: Sweep = format!(" a.b = {}", values.join(" , ")).parse().unwrap();
            assert_eq!(sweep.key, "a.b");
            assert_eq!(sweep.values, values);
        }
    }
}
