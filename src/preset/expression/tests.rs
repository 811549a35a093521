//! The parser and the row machine together, against a slow and obvious walk of a tree.

use proptest::prelude::*;

use super::parser::{MOST_CHARACTERS, MOST_NESTING};
use super::{Term, parse};
use crate::r#gen::formula::{self, MOST, Op};

const INPUTS: [&str; 3] = ["a", "`b c`", "layer.d"];

#[derive(Clone, Debug)]
enum Tree {
    Number(f32),
    Input(usize),
    Prefix(&'static str, Box<Tree>),
    Infix(Box<Tree>, &'static str, Box<Tree>),
    Chain(Box<Tree>, Vec<(&'static str, Tree)>),
    Call(&'static str, Vec<Tree>),
}

impl Tree {
    /// Python's.
    fn precedence(&self) -> u8 {
        match self {
            Self::Infix(_, "or", _) => 1,
            Self::Infix(_, "and", _) => 2,
            Self::Prefix("not", _) => 3,
            Self::Chain(..) => 4,
            Self::Infix(_, "+" | "-", _) => 5,
            Self::Infix(..) => 6,
            Self::Prefix(..) => 7,
            _ => 8,
        }
    }

    /// With no more brackets than it needs in a place that takes `least` precedence.
    fn text(&self, least: u8) -> String {
        let own = self.precedence();
        let text = match self {
            Self::Number(number) => format!("{number:?}"),
            Self::Input(index) => INPUTS[*index].into(),
            Self::Prefix(op, x) => format!("{op} {}", x.text(own)),
            Self::Infix(a, op, b) => format!("{} {op} {}", a.text(own), b.text(own + 1)),
            Self::Chain(first, rest) => rest
                .iter()
                .fold(first.text(own + 1), |text, (op, x)| format!("{text}{op}{}", x.text(own + 1))),
            Self::Call(name, arguments) => {
                format!("{name}({})", arguments.iter().map(|x| x.text(0)).collect::<Vec<_>>().join(",\n"))
            }
        };
        if own < least { format!("({text})") } else { text }
    }

    fn value(&self, inputs: [f32; 3]) -> f32 {
        let hermite = |t: f32| t.clamp(0.0, 1.0) * t.clamp(0.0, 1.0) * (3.0 - 2.0 * t.clamp(0.0, 1.0));
        let ramp = |from: f32, to: f32, x: f32| {
            hermite((x - from) / if to == from { f32::MIN_POSITIVE } else { to - from })
        };
        let value = match self {
            Self::Number(number) => *number,
            Self::Input(index) => inputs[*index],
            Self::Prefix("not", x) => 1.0 - x.value(inputs),
            Self::Prefix(_, x) => -x.value(inputs),
            Self::Infix(a, op, b) => match (a.value(inputs), *op, b.value(inputs)) {
                (a, "or", b) => a.max(b),
                (a, "and", b) => a.min(b),
                (a, "+", b) => a + b,
                (a, "-", b) => a - b,
                (a, "*", b) => a * b,
                (_, _, 0.0) => 0.0,
                (a, _, b) => a / b,
            },
            Self::Chain(first, rest) => {
                let mut a = first.value(inputs);
                f32::from(rest.iter().all(|(op, b)| {
                    let b = b.value(inputs);
                    let holds = [
                        ("<", a < b),
                        ("<=", a <= b),
                        (">", a > b),
                        (">=", a >= b),
                        ("==", a == b),
                        ("!=", a != b),
                    ]
                    .contains(&(op, true));
                    a = b;
                    holds
                }))
            }
            Self::Call(name, arguments) => {
                match (*name, &arguments.iter().map(|x| x.value(inputs)).collect::<Vec<_>>()[..]) {
                    ("min", all) => all.iter().copied().fold(f32::MAX, f32::min),
                    ("max", all) => all.iter().copied().fold(f32::MIN, f32::max),
                    ("abs", [x]) => x.abs(),
                    ("clamp", &[x, low, high]) => x.max(low).min(high),
                    ("smoothstep", &[from, to, x]) => ramp(from, to, x),
                    ("within", &[x, low, high, blend]) if blend > 0.0 => {
                        ramp(-blend / 2.0, blend / 2.0, (x - low).min(high - x))
                    }
                    ("within", &[x, low, high, _]) => f32::from((low..=high).contains(&x)),
                    other => unreachable!("{other:?}"),
                }
            }
        };
        value.clamp(-MOST, MOST)
    }
}

fn number() -> impl Strategy<Value = f32> {
    prop_oneof![4 => (0u8..4).prop_map(f32::from), 4 => 0f32..100.0, 1 => prop::sample::select(vec![1e30, 1e-30, 1e-44, 1e19])]
}

fn tree() -> impl Strategy<Value = Tree> {
    let select = |words: &[&'static str]| prop::sample::select(words.to_vec());
    prop_oneof![number().prop_map(Tree::Number), (0..INPUTS.len()).prop_map(Tree::Input)].prop_recursive(5, 40, 4, move |inner| {
        let calls = prop::sample::select(vec![("min", 2), ("min", 4), ("max", 3), ("abs", 1), ("clamp", 3), ("smoothstep", 3), ("within", 4)]);
        let links = prop::collection::vec((select(&["<", "<=", ">", ">=", "==", "!="]), inner.clone()), 1..4);
        prop_oneof![
            1 => (select(&["not", "-"]), inner.clone()).prop_map(|(op, x)| Tree::Prefix(op, x.into())),
            4 => (inner.clone(), select(&["or", "and", "+", "-", "*", "/"]), inner.clone()).prop_map(|(a, op, b)| Tree::Infix(a.into(), op, b.into())),
            1 => (inner.clone(), links).prop_map(|(first, rest)| Tree::Chain(first.into(), rest)),
            1 => (calls, prop::collection::vec(inner, 4)).prop_map(|((name, count), all)| Tree::Call(name, all[..count].to_vec())),
        ]
    })
}

fn evaluated(text: &str, samples: &[[f32; 3]]) -> Vec<f32> {
    let op = |term| match term {
        Term::Op(op) => op,
        Term::Name(name, _) => {
            Op::Read(INPUTS.iter().position(|input| input.trim_matches('`') == name).unwrap())
        }
        other => panic!("{other:?}"),
    };
    let ops: Vec<_> =
        parse(text).unwrap_or_else(|mistake| panic!("{text}: {mistake:?}")).into_iter().map(op).collect();
    formula::row(
        &ops,
        &[0, 1, 2].map(|input| samples.iter().map(|sample| sample[input]).collect()),
        samples.len(),
    )
}

proptest! {
    #![proptest_config(crate::testing::seeded(1500))]

    #[test]
    fn any_expression_has_the_finite_value_of_its_tree(tree in tree(), samples in prop::collection::vec((number(), number(), number()).prop_map(|(a, b, c)| [a, -b, c]), 1..40)) {
        let text = tree.text(0);
        prop_assume!(text.len() <= MOST_CHARACTERS);
        for (fast, &inputs) in evaluated(&text, &samples).into_iter().zip(&samples) {
            prop_assert!(fast.is_finite() && fast == tree.value(inputs), "{} of {:?} is {}, not {}", text, inputs, tree.value(inputs), fast);
        }
    }

    #[test]
    fn any_text_is_parsed_or_refused_at_a_place_in_it(text in r"(a|not |and| or |min\(|blur\(|noise\(|facing\(|[-+*/<>=!(),`. ]|[0-9]e?|é|−|\PC){0,14}") {
        if let Err(mistake) = parse(&text) {
            prop_assert!(text.get(mistake.span.clone()).is_some() && !mistake.remedy.is_empty(), "{:?}", mistake);
        }
    }
}

#[test]
fn precedence_is_pythons() {
    for (text, value) in [
        ("not 30 > 25", 0.0),
        ("not 0 and 0", 0.0),
        ("1 or 0 and 0", 1.0),
        ("2 - 3 - 4", -5.0),
        ("8 / 4 / 2", 1.0),
        ("1 + 2 * -3", -5.0),
        ("3 > 2 > 1", 1.0),
        (".5e1 + 1.", 6.0),
        ("1 / 0", 0.0),
    ] {
        assert_eq!(evaluated(text, &[[0.0; 3]]), [value], "{text}");
    }
}

#[test]
fn a_mistake_is_pointed_at_and_has_a_remedy() {
    for (text, fault, remedy) in [
        ("a > 25° ", "25°", "number alone"),
        ("a && b", "&&", "`and`"),
        ("a AND b", "AND", "lower case"),
        ("a ** 2", "**", "no powers"),
        ("a = 2", "=", "=="),
        ("a > 0,6", ",", "decimal point"),
        ("1 + not a", "not", "brackets"),
        ("min(a, (b + 1)", "(", "add a )"),
        ("a)", ")", "take it out"),
        ("`dry grass", "`", "add another"),
        ("smothstep(0, 1, a)", "smothstep", "`smoothstep`"),
        ("within(a, 1, 2)", "within", "within(x, low, high, blend)"),
        ("blur(a, b + 1)", "b + 1", "give a number"),
        ("noise(2 - 2)", "2 - 2", "from 0.01"),
        ("1e39", "1e39", "keep it to"),
        ("a and ", "", "a number, a field"),
    ] {
        let mistake = parse(text).unwrap_err();
        assert!(
            &text[mistake.span.clone()] == fault && mistake.remedy.contains(remedy),
            "{text}: {mistake:?}"
        );
    }
}

#[test]
fn length_and_nesting_are_taken_up_to_their_limits_and_no_further() {
    for (open, close) in [("(", ")"), ("abs(", ")"), ("not ", ""), ("-", "")] {
        let nested = |depth: usize| parse(&format!("{}a{}", open.repeat(depth), close.repeat(depth)));
        assert!(nested(MOST_NESTING).is_ok());
        assert!(nested(MOST_NESTING + 1).unwrap_err().cause.contains("nested past the limit of 32"));
    }
    let longest = "1+".repeat(MOST_CHARACTERS / 2 - 1) + "1 ";
    assert_eq!(evaluated(&longest, &[[0.0; 3]]), [1000.0]);
    assert!(parse(&(longest + " ")).unwrap_err().cause.contains("2000 characters"));
}
