//! Many-sorted signatures (Echahed, Definition 2.1), and the names of variables.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

crate::index_type! {
    /// A sort of a [`Signature`].
    pub struct Sort
}

crate::index_type! {
    /// The name of an unlabelled node, kept in a [`Signature`].
    pub struct Variable
}

/// An operation symbol of a [`Signature`].
///
/// It carries its arity, so that graphs and engines need the signature only to read and print.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol {
    pub(crate) index: u32,
    pub(crate) arity: u32,
}

impl Symbol {
    /// A graph packs the index with two more bits.
    pub(crate) const MAX_INDEX: u32 = 1 << 29;

    /// The position in the signature, counted from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The number of successors of a node with this label.
    #[inline]
    pub fn arity(self) -> usize {
        self.arity as usize
    }
}

/// The sorts of a symbol's arguments and of its result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rank {
    /// One sort for each argument.
    pub arguments: Vec<Sort>,
    /// The sort of the result.
    pub result: Sort,
}

/// Why a signature does not accept a symbol.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SignatureError {
    /// The name is known with another number of arguments.
    #[error("`{name}` takes {expected} argument{}, but has {found} here", if *.expected == 1 { "" } else { "s" })]
    Arity {
        /// The symbol's name.
        name: String,
        /// Its arity in the signature.
        expected: usize,
        /// The arity asked for.
        found: usize,
    },
    /// The signature has sorts, and the symbol has no rank.
    #[error("`{0}` is not declared")]
    Undeclared(String),
    /// The symbol already has another rank, or is in use without one.
    #[error("`{0}` is already declared with other sorts")]
    Redeclared(String),
}

/// Sorts, symbols and variables, each by name and in order of declaration.
///
/// A signature with no sorts is open: [`Self::symbol`] adds whatever is used. Once it has a sort,
/// symbols must be [declared](Self::declare), and graphs read against it are checked.
///
/// The methods that take a [`Sort`], [`Symbol`] or [`Variable`] panic if it is not from this
/// signature.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    sorts: IndexSet<Box<str>, FxBuildHasher>,
    symbols: IndexMap<Box<str>, (Symbol, Option<Rank>), FxBuildHasher>,
    variables: IndexMap<Box<str>, Option<Sort>, FxBuildHasher>,
}

impl Signature {
    /// An empty, open signature.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether there are sorts, so that symbols must be declared.
    pub fn is_sorted(&self) -> bool {
        !self.sorts.is_empty()
    }

    /// The sort called `name`, added if it is new.
    pub fn sort(&mut self, name: &str) -> Sort {
        Sort::new(self.sorts.insert_full(name.into()).0)
    }

    /// The symbol called `name`, added if it is new and the signature is open.
    pub fn symbol(&mut self, name: &str, arity: usize) -> Result<Symbol, SignatureError> {
        match self.find_symbol(name) {
            Some(symbol) if symbol.arity() == arity => Ok(symbol),
            Some(symbol) => Err(SignatureError::Arity {
                name: name.into(),
                expected: symbol.arity(),
                found: arity,
            }),
            None if self.is_sorted() => Err(SignatureError::Undeclared(name.into())),
            None => Ok(self.add_symbol(name, arity, None)),
        }
    }

    /// Declares a symbol with its sorts. Repeating a declaration changes nothing.
    pub fn declare(&mut self, name: &str, rank: Rank) -> Result<Symbol, SignatureError> {
        match self.symbols.get(name) {
            Some((symbol, Some(known))) if *known == rank => Ok(*symbol),
            Some(_) => Err(SignatureError::Redeclared(name.into())),
            None => Ok(self.add_symbol(name, rank.arguments.len(), Some(rank))),
        }
    }

    pub(crate) fn add_symbol(&mut self, name: &str, arity: usize, rank: Option<Rank>) -> Symbol {
        assert!(
            self.symbols.len() <= Symbol::MAX_INDEX as usize,
            "a signature has at most 2^29 symbols"
        );
        let arity = u32::try_from(arity).expect("a symbol has under 2^32 arguments");
        let symbol = Symbol { index: self.symbols.len() as u32, arity };
        self.symbols.insert(name.into(), (symbol, rank));
        symbol
    }

    /// The variable called `name`, added if it is new. From now on it has `sort`; with `None`, each
    /// graph gives it the sort of its first use.
    pub fn variable(&mut self, name: &str, sort: Option<Sort>) -> Variable {
        Variable::new(self.variables.insert_full(name.into(), sort).0)
    }

    /// Adds variables with unused names until there are at least `count`.
    pub fn reserve_variables(&mut self, count: usize) {
        let mut names = (1..).map(|number| format!("x{number}"));
        while let Some(name) = names.next().filter(|_| self.variables.len() < count) {
            if self.find_symbol(&name).is_none() && self.find_variable(&name).is_none() {
                self.variable(&name, None);
            }
        }
    }

    /// The sort called `name`, if there is one.
    pub fn find_sort(&self, name: &str) -> Option<Sort> {
        self.sorts.get_index_of(name).map(Sort::new)
    }

    /// The symbol called `name`, if there is one.
    pub fn find_symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.get(name).map(|entry| entry.0)
    }

    /// The variable called `name`, if there is one.
    pub fn find_variable(&self, name: &str) -> Option<Variable> {
        self.variables.get_index_of(name).map(Variable::new)
    }

    /// The name of a sort.
    pub fn sort_name(&self, sort: Sort) -> &str {
        &self.sorts[sort.index()]
    }

    /// The name of a symbol.
    pub fn symbol_name(&self, symbol: Symbol) -> &str {
        self.symbols.get_index(symbol.index()).expect("the symbol is from this signature").0
    }

    /// The name of a variable.
    pub fn variable_name(&self, variable: Variable) -> &str {
        self.variables.get_index(variable.index()).expect("the variable is from this signature").0
    }

    /// The declared sorts of a symbol.
    pub fn rank(&self, symbol: Symbol) -> Option<&Rank> {
        self.symbols[symbol.index()].1.as_ref()
    }

    /// The declared sort of a variable.
    pub fn variable_sort(&self, variable: Variable) -> Option<Sort> {
        self.variables[variable.index()]
    }

    /// Every sort, in order of declaration.
    pub fn sorts(&self) -> impl ExactSizeIterator<Item = Sort> + use<> {
        (0..self.sorts.len()).map(Sort::new)
    }

    /// Every symbol, in order of declaration or first use.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> {
        self.symbols.values().map(|entry| entry.0)
    }

    /// Every variable, in order of declaration.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Variable> + use<> {
        (0..self.variables.len()).map(Variable::new)
    }
}
