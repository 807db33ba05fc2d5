//! Drag rules and `rule` programs: the definitions that both the search and the checker rest on.

pub(crate) mod colourings;
pub(crate) mod drags;
pub(crate) mod equations;
pub(crate) mod exclusion;
pub(crate) mod nested;
pub(crate) mod programs;
