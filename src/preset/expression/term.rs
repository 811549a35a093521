//! What an expression is made of, and what can be wrong with one.

use std::ops::Range;

use crate::r#gen::formula::Op;

/// Each puts a number on a stack, or replaces some that are there.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Op(Op),
    /// A field, with the bytes of the text that name it.
    Name(String, Range<usize>),
    /// The land's rise over run toward the east, or else toward the south.
    Gradient {
        is_east: bool,
    },
    Noise {
        wavelength_m: f32,
        pattern: f32,
    },
    Blur {
        of: Vec<Term>,
        radius_m: f32,
    },
    Distance {
        to: Vec<Term>,
    },
}

impl Term {
    /// These terms and all those inside them.
    pub fn all(terms: &[Self]) -> Vec<&Self> {
        let inside = |term| match term {
            &Self::Blur { of: ref inner, .. } | &Self::Distance { to: ref inner } => Self::all(inner),
            _ => Vec::new(),
        };
        terms.iter().flat_map(|term| [term].into_iter().chain(inside(term))).collect()
    }
}

#[derive(Debug, PartialEq)]
pub struct Mistake {
    /// The bytes of the text that are at fault.
    pub span: Range<usize>,
    pub cause: String,
    pub remedy: String,
}

impl Mistake {
    pub fn new(span: Range<usize>, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { span, cause: cause.into(), remedy: remedy.into() }
    }
}
