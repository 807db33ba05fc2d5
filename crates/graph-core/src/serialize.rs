//! Serde for labels and signatures. A label holds positions in its signature, so the two are stored
//! together. What is read back is checked as if it were being declared.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Label, Rank, Signature, Sort, Symbol, Variable};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredLabel {
    Symbol { index: u32, arity: u32 },
    Variable(u32),
    Blank,
    BlackHole,
}

impl Serialize for Label {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = match *self {
            Self::Symbol(Symbol { index, arity }) => StoredLabel::Symbol { index, arity },
            Self::Variable(variable) => StoredLabel::Variable(variable.index() as u32),
            Self::Blank => StoredLabel::Blank,
            Self::BlackHole => StoredLabel::BlackHole,
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Label {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match StoredLabel::deserialize(deserializer)? {
            StoredLabel::Symbol { index, .. } | StoredLabel::Variable(index)
                if index > Symbol::MAX_INDEX =>
            {
                Err(D::Error::custom("the index of a label is too large"))
            }
            StoredLabel::Symbol { index, arity } => Ok(Self::Symbol(Symbol { index, arity })),
            StoredLabel::Variable(index) => Ok(Self::Variable(Variable::new(index as usize))),
            StoredLabel::Blank => Ok(Self::Blank),
            StoredLabel::BlackHole => Ok(Self::BlackHole),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct StoredSignature {
    sorts: Vec<String>,
    symbols: Vec<StoredSymbol>,
    variables: Vec<(String, Option<String>)>,
}

#[derive(Serialize, Deserialize)]
struct StoredSymbol {
    name: String,
    arity: u32,
    /// The sorts of the arguments, and of the result.
    rank: Option<(Vec<String>, String)>,
}

impl Serialize for Signature {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let name = |sort: Sort| self.sort_name(sort).to_owned();
        let symbol = |symbol| StoredSymbol {
            name: self.symbol_name(symbol).into(),
            arity: symbol.arity,
            rank: self.rank(symbol).map(|rank| {
                (rank.arguments.iter().copied().map(name).collect(), name(rank.result))
            }),
        };
        let variables = self.variables().map(|variable| {
            (self.variable_name(variable).into(), self.variable_sort(variable).map(name))
        });
        let (sorts, symbols) =
            (self.sorts().map(name).collect(), self.symbols().map(symbol).collect());
        StoredSignature { sorts, symbols, variables: variables.collect() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Signature {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredSignature::deserialize(deserializer)?;
        let mut signature = Self::new();
        stored.sorts.iter().for_each(|name| _ = signature.sort(name));
        for StoredSymbol { name, arity, rank } in stored.symbols {
            let rank = rank.map(|(arguments, result)| Rank {
                arguments: arguments.iter().map(|sort| signature.sort(sort)).collect(),
                result: signature.sort(&result),
            });
            if signature.find_symbol(&name).is_some()
                || rank.as_ref().is_some_and(|rank| rank.arguments.len() != arity as usize)
            {
                return Err(D::Error::custom(format!(
                    "the symbol `{name}` is stored twice, or with the wrong number of sorts"
                )));
            }
            signature.add_symbol(&name, arity as usize, rank);
        }
        for (index, (name, sort)) in stored.variables.into_iter().enumerate() {
            let sort = sort.map(|sort| signature.sort(&sort));
            if signature.variable(&name, sort).index() != index {
                return Err(D::Error::custom(format!("the variable `{name}` is stored twice")));
            }
        }
        Ok(signature)
    }
}
