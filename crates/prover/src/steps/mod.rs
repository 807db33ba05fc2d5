//! The kinds of step. Each is a theorem: its check, what it says of itself, and its CPF form if it has one.

pub(crate) mod confluence;
pub(crate) mod descent;
mod diagrams;
pub(crate) mod drags;
pub(crate) mod equations;
pub(crate) mod exclusive;
pub(crate) mod nested;
pub(crate) mod orders;
pub(crate) mod programs;
pub(crate) mod termination;
