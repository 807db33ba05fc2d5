//! The `.lam` syntax, read and printed.

mod lexer;
mod parse;
mod print;
