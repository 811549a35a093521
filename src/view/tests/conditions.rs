//! Which lines of a shader the preprocessor keeps, so that variants that come to the same code are compiled only once.

use std::collections::BTreeSet;

/// The lines between two directives, and the words in them.
struct Block<'a> {
    directive: &'a str,
    words: BTreeSet<&'a str>,
}

pub struct Conditions<'a>(Vec<Block<'a>>);

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}

fn value<'a>(defines: &[&'a str], name: &str) -> Option<&'a str> {
    let mut parts = defines.iter().map(|define| define.split_once(' ').unwrap_or((define, "")));
    parts.find(|(own, _)| *own == name).map(|(_, value)| value)
}

/// It panics at any form that it does not know.
fn holds(condition: &str, defines: &[&str]) -> bool {
    let number = |word: &str| value(defines, word).unwrap_or(word).parse::<i32>().unwrap_or(0);
    let simple = |text: &str| {
        let text = text.trim();
        let plain = text.trim_start_matches('!');
        let is_true = match plain.split(' ').collect::<Vec<_>>()[..] {
            [word] if let Some(name) = word.strip_prefix("defined(") => {
                value(defines, name.strip_suffix(')').unwrap()).is_some()
            }
            _ if plain.contains('(') => panic!("cannot read `{condition}`"),
            [word] => number(word) != 0,
            [a, "==", b] => number(a) == number(b),
            [a, "<", b] => number(a) < number(b),
            [a, ">", b] => number(a) > number(b),
            _ => panic!("cannot read `{condition}`"),
        };
        is_true == (plain == text)
    };
    condition.split("||").any(|either| either.split("&&").all(simple))
}

impl<'a> Conditions<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut blocks = vec![Block { directive: "", words: BTreeSet::new() }];
        for line in text.lines().map(str::trim) {
            if ["#if", "#el", "#endif", "#define"].iter().any(|start| line.starts_with(start)) {
                blocks.push(Block { directive: line, words: BTreeSet::new() });
            }
            if !line.starts_with("#if") && !line.starts_with("#el") {
                let is_define = |word: &&str| word.starts_with(|c: char| c.is_ascii_uppercase());
                blocks.last_mut().unwrap().words.extend(words(line).filter(is_define));
            }
        }
        Self(blocks)
    }

    /// Which blocks are kept, and which of `defines` those mention. Equal results mean equal code.
    pub fn kept(&self, defines: &[&str]) -> (Vec<bool>, Vec<String>) {
        let mut known = defines.to_vec();
        // For each open `#if`: whether its current branch is kept, and whether any has been.
        let mut open: Vec<[bool; 2]> = Vec::new();
        let mut kept = Vec::new();
        for Block { directive, .. } in &self.0 {
            let (word, rest) = directive.split_once(' ').unwrap_or((directive, ""));
            let is_met = match word {
                "#if" | "#elif" => holds(rest, &known),
                "#ifdef" => value(&known, rest).is_some(),
                "#ifndef" => value(&known, rest).is_none(),
                _ => true,
            };
            match word {
                "#if" | "#ifdef" | "#ifndef" => open.push([is_met; 2]),
                "#elif" | "#else" => {
                    let [_, was_taken] = open.pop().unwrap();
                    open.push([is_met && !was_taken, is_met || was_taken]);
                }
                "#endif" => _ = open.pop(),
                _ => {}
            }
            let is_kept = open.iter().all(|[is_kept, _]| *is_kept);
            known.extend((is_kept && word == "#define").then_some(rest));
            kept.push(is_kept);
        }
        let is_mentioned = |define: &&&str| {
            let name = define.split(' ').next().unwrap();
            self.0.iter().zip(&kept).any(|(block, &is_kept)| is_kept && block.words.contains(name))
        };
        let mentioned = defines.iter().filter(is_mentioned).map(|define| define.to_string()).collect();
        (kept, mentioned)
    }
}

#[test]
fn variants_are_alike_only_if_they_keep_the_same_lines_and_values() {
    let text =
        "#ifdef A\nint x = N;\n#elif N > 0 && !defined(B)\nint y;\n#else\n#ifndef C\nint z;\n#endif\n#endif";
    let kept = |defines: &[&str]| Conditions::of(text).kept(defines);
    assert_eq!(kept(&["A", "N 1", "B"]), kept(&["A", "N 1", "C"]));
    assert_eq!(kept(&["N 1"]), kept(&["N 2", "C"]));
    assert_eq!(kept(&["N 1", "B"]), kept(&["N 0"]));
    let unlike = [&["A", "N 1"][..], &["A", "N 2"], &["N 1"], &["N 0"], &["N 0", "C"]].map(kept);
    assert_eq!(BTreeSet::from(unlike).len(), 5);
}
