//! The language that says "where": from an expression's text to its terms, in postfix order.

mod lexer;
pub mod names;
mod parser;
mod term;

pub use self::parser::{parse, usage};
pub use self::term::{Mistake, Term};

#[cfg(test)]
mod tests;
