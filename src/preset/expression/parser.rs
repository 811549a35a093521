//! A recursive-descent parser, with Python's precedence.

use std::ops::Range;

use super::lexer::{Token, tokens};
use super::term::{Mistake, Term};
use crate::r#gen::formula::{self, Comparison, Op};
use crate::preset::hints::suggest;

pub const MOST_CHARACTERS: usize = 2000;
/// Brackets, functions, `not`s and signs, one inside another.
pub const MOST_NESTING: usize = 32;

/// Each function as it is written, with the fewest and the most arguments that it takes.
const FUNCTIONS: [(&str, [usize; 2]); 10] = [
    ("min(a, b, ...)", [2, usize::MAX]),
    ("max(a, b, ...)", [2, usize::MAX]),
    ("abs(x)", [1, 1]),
    ("clamp(x, low, high)", [3, 3]),
    ("smoothstep(from, to, x)", [3, 3]),
    ("within(x, low, high, blend)", [4, 4]),
    ("noise(wavelength_m)", [1, 2]),
    ("blur(x, radius_m)", [2, 2]),
    ("facing(azimuth_deg)", [1, 1]),
    ("distance(x)", [1, 1]),
];

const COMPARISONS: [(&str, Comparison); 6] = [
    ("<", Comparison::Less),
    ("<=", Comparison::AtMost),
    (">", Comparison::Greater),
    (">=", Comparison::AtLeast),
    ("==", Comparison::Equal),
    ("!=", Comparison::Unequal),
];

type Parsed = Result<Vec<Term>, Mistake>;

/// Its terms, in postfix order. Whether the fields that it names exist is not looked at.
pub fn parse(text: &str) -> Parsed {
    if let Some((at, letter)) = text.char_indices().nth(MOST_CHARACTERS) {
        let cause = format!("the expression is past the limit of {MOST_CHARACTERS} characters");
        return Err(Mistake::new(at..at + letter.len_utf8(), cause, "name a part of it in [[fields]]"));
    }
    let mut parser = Parser { tokens: tokens(text)?, at: 0, nesting: 0 };
    let terms = parser.or()?;
    let (cause, remedy) = match parser.next() {
        Token::End => return Ok(terms),
        Token::Symbol(")") => ("this bracket closes nothing", "take it out, or open one before it"),
        _ => return Err(parser.lacks_operator()),
    };
    Err(Mistake::new(parser.span(), cause, remedy))
}

struct Parser {
    tokens: Vec<(Token, Range<usize>)>,
    at: usize,
    nesting: usize,
}

impl Parser {
    fn next(&self) -> &Token {
        &self.tokens[self.at].0
    }

    /// Of the next token.
    fn span(&self) -> Range<usize> {
        self.tokens[self.at].1.clone()
    }

    /// Passes over the next token if it is one of these, and returns what goes with it.
    fn take_one<T: Clone>(&mut self, choices: &[(&'static str, T)]) -> Option<T> {
        let (_, found) = choices.iter().find(|(symbol, _)| *self.next() == Token::Symbol(symbol))?;
        self.at += 1;
        Some(found.clone())
    }

    fn take(&mut self, symbol: &'static str) -> bool {
        self.take_one(&[(symbol, ())]).is_some()
    }

    /// Parses what is inside the token that has just been taken.
    fn nested(&mut self, inner: fn(&mut Self) -> Parsed) -> Parsed {
        if self.nesting == MOST_NESTING {
            let cause = format!("the expression is nested past the limit of {MOST_NESTING}");
            return Err(Mistake::new(
                self.tokens[self.at - 1].1.clone(),
                cause,
                "name a part of it in [[fields]]",
            ));
        }
        self.nesting += 1;
        let terms = inner(self);
        self.nesting -= 1;
        terms
    }

    fn lacks_operator(&self) -> Mistake {
        let remedy = match self.next() {
            Token::Symbol(",") => {
                "a comma only parts a function's arguments; write a number with a decimal point"
            }
            Token::Name(name) if ["and", "or"].contains(&&*name.to_lowercase()) => {
                "write `and` and `or` in lower case"
            }
            _ => {
                "join the two with `and`, `or`, a comparison or + - * /. A name with a space goes in backticks"
            }
        };
        Mistake::new(self.span(), "an operator is missing before this", remedy)
    }

    /// Operands with any of `operators` between them, joined from the left.
    fn joined(&mut self, operators: &[(&'static str, Op)], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut terms = operand(self)?;
        while let Some(op) = self.take_one(operators) {
            terms.extend(operand(self)?);
            terms.push(Term::Op(op));
        }
        Ok(terms)
    }

    fn or(&mut self) -> Parsed {
        self.joined(&[("or", Op::Max)], Self::and)
    }

    fn and(&mut self) -> Parsed {
        self.joined(&[("and", Op::Min)], Self::not)
    }

    fn not(&mut self) -> Parsed {
        if !self.take("not") {
            return self.comparison();
        }
        Ok([self.nested(Self::not)?, vec![Term::Op(Op::Not)]].concat())
    }

    /// As in Python, `a < b < c` is `a < b and b < c`.
    fn comparison(&mut self) -> Parsed {
        let mut terms = self.sum()?;
        let mut chain = Vec::new();
        while let Some(comparison) = self.take_one(&COMPARISONS) {
            terms.extend(self.sum()?);
            chain.push(comparison);
        }
        terms.extend((!chain.is_empty()).then_some(Term::Op(Op::Compare(chain))));
        Ok(terms)
    }

    fn sum(&mut self) -> Parsed {
        self.joined(&[("+", Op::Add), ("-", Op::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.joined(&[("*", Op::Multiply), ("/", Op::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Parsed {
        let Some(sign) = self.take_one(&[("-", Some(Term::Op(Op::Negate))), ("+", None)]) else {
            return self.atom();
        };
        Ok(self.nested(Self::signed)?.into_iter().chain(sign).collect())
    }

    fn atom(&mut self) -> Parsed {
        let (token, span) = self.tokens[self.at].clone();
        self.at += 1;
        match token {
            Token::Number(number) => Ok(vec![Term::Op(Op::Number(number))]),
            Token::Name(name) if self.take("(") => self.call(&name, span),
            Token::Name(name) => Ok(vec![Term::Name(name, span)]),
            Token::Symbol("(") => {
                let terms = self.nested(Self::or)?;
                self.close(span).map(|()| terms)
            }
            Token::Symbol("not") => {
                Err(Mistake::new(span, "`not` cannot follow this operator", "put brackets round it: (not x)"))
            }
            Token::Symbol(_) | Token::End => Err(Mistake::new(
                span,
                "a value is missing here",
                "write a number, a field such as slope_deg, or a function",
            )),
        }
    }

    fn close(&mut self, opening: Range<usize>) -> Result<(), Mistake> {
        match self.next() {
            Token::End => {
                Err(Mistake::new(opening, "this bracket is never closed", "add a ) after what it holds"))
            }
            _ => self.take(")").then_some(()).ok_or_else(|| self.lacks_operator()),
        }
    }

    fn call(&mut self, name: &str, span: Range<usize>) -> Parsed {
        let Some((usage, [fewest, most])) = FUNCTIONS.into_iter().find(|(usage, _)| name_of(usage) == name)
        else {
            return Err(Mistake::new(
                span,
                format!("there is no function `{name}`"),
                suggest(name, functions()),
            ));
        };
        let opening = self.tokens[self.at - 1].1.clone();
        let mut arguments = Vec::new();
        while if arguments.is_empty() { *self.next() != Token::Symbol(")") } else { self.take(",") } {
            let start = self.span().start;
            arguments.push((self.nested(Self::or)?, start..self.tokens[self.at - 1].1.end));
        }
        self.close(opening)?;
        let count = arguments.len();
        if !(fewest..=most).contains(&count) {
            let cause = format!("`{name}` cannot take {count} argument{}", if count == 1 { "" } else { "s" });
            return Err(Mistake::new(span, cause, format!("write it as {usage}")));
        }
        let last = match name {
            "noise" => {
                let pattern =
                    arguments.get(1).map(|argument| constant(argument, "pattern", 0.0)).transpose()?;
                return Ok(vec![Term::Noise {
                    wavelength_m: constant(&arguments[0], "wavelength", 0.01)?,
                    pattern: pattern.unwrap_or(0.0),
                }]);
            }
            "blur" => {
                return Ok(vec![Term::Blur {
                    radius_m: constant(&arguments[1], "radius", 0.0)?,
                    of: arguments.remove(0).0,
                }]);
            }
            "distance" => return Ok(vec![Term::Distance { to: arguments.remove(0).0 }]),
            "facing" => vec![
                Term::Gradient { is_east: true },
                Term::Gradient { is_east: false },
                Term::Op(Op::Facing),
            ],
            "min" => vec![Term::Op(Op::Min); count - 1],
            "max" => vec![Term::Op(Op::Max); count - 1],
            "abs" => vec![Term::Op(Op::Abs)],
            "clamp" => vec![Term::Op(Op::Clamp)],
            "smoothstep" => vec![Term::Op(Op::Smoothstep)],
            "within" => vec![Term::Op(Op::Within)],
            _ => unreachable!("`{name}` is listed, and so has a meaning"),
        };
        Ok(arguments.into_iter().flat_map(|(terms, _)| terms).chain(last).collect())
    }
}

fn name_of(usage: &str) -> &str {
    usage.split('(').next().unwrap_or(usage)
}

fn functions() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.into_iter().map(|(usage, _)| name_of(usage))
}

/// How a function is written, if this is one's name.
pub fn usage(name: &str) -> Option<&'static str> {
    FUNCTIONS.into_iter().map(|(usage, _)| usage).find(|usage| name_of(usage) == name)
}

/// The value of an argument that must be the same all over the map.
fn constant((terms, span): &(Vec<Term>, Range<usize>), what: &str, least: f32) -> Result<f32, Mistake> {
    const MOST: f32 = 4e7;
    let ops: Option<Vec<_>> =
        terms.iter().map(|term| if let Term::Op(op) = term { Some(op.clone()) } else { None }).collect();
    let remedy = format!("give a number from {least} to {MOST}");
    match ops.map(|ops| formula::row(&ops, &[], 1)[0]) {
        Some(value) if (least..=MOST).contains(&value) => Ok(value),
        Some(value) => Err(Mistake::new(span.clone(), format!("the {what} cannot be {value}"), remedy)),
        None => Err(Mistake::new(span.clone(), format!("the {what} cannot be a field"), remedy)),
    }
}
