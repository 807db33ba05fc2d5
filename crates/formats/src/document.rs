//! What a file holds, whatever its format.

use std::path::Path;
use std::sync::Arc;

use osier_graph_core::{Graph, Signature};
use osier_tgrs_actions::{System, WrittenRule};

use crate::{Errors, Place, Source, ari, rec, tgr, trs};

/// A language of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Osier's rules on graphs.
    Tgr,
    /// The Rewrite Engines Competition's rules on terms. The modules that a specification includes
    /// are read from the folder of its file, or else from the current one.
    Rec,
    /// The competitions' rules on terms, as S-expressions.
    Ari,
    /// Their older format, `(VAR …) (RULES …)`.
    Trs,
}

impl Format {
    /// The format that a file's extension names, in any letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "tgr" => Some(Self::Tgr),
            "rec" => Some(Self::Rec),
            "ari" => Some(Self::Ari),
            "trs" => Some(Self::Trs),
            _ => None,
        }
    }

    /// Parses and checks a source, in linear time.
    pub fn read(self, source: Source) -> Result<Document, Errors> {
        let mut document = self.read_problem(source)?;
        document.unrunnable.take().map_or(Ok(document), Err)
    }

    /// As [`Self::read`], but also takes rules that the competitions allow and that cannot be run.
    pub fn read_problem(self, source: Source) -> Result<Document, Errors> {
        match self {
            Self::Ari => ari::read(&Arc::new(source)),
            Self::Trs => trs::read(&Arc::new(source)),
            Self::Tgr => tgr::read(&Arc::new(source)),
            Self::Rec => rec::read(Arc::new(source)),
        }
    }
}

/// The contents of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Document {
    /// Every sort, symbol and variable.
    pub signature: Signature,
    /// The rules, unless they are drag rules.
    pub system: System,
    /// The drag rules. A file that has some has no others.
    pub drags: osier_drags::System,
    /// The rules of a format that holds terms, as they are written.
    pub(crate) term_rules: Vec<WrittenRule>,
    pub(crate) declares_symbols: bool,
    /// After [`Format::read_problem`], why the rules cannot be run. [`Self::system`] then has none.
    pub unrunnable: Option<Errors>,
    /// Where each rule stands, in the order of its system.
    pub rule_places: Vec<RulePlace>,
    /// The graphs that the file asks to have evaluated.
    pub graphs: Vec<Graph>,
}

/// Where a rule stands in its file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RulePlace {
    /// The whole rule.
    pub rule: Place,
    /// Each of its actions, if it is written with actions.
    pub actions: Vec<Place>,
}
