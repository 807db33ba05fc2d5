//! Steps about rules on terms that are read as equations.

pub(crate) mod chains;
pub(crate) mod convergent;
pub(crate) mod ground;
pub(crate) mod model;

use crate::flat::alphabet::Alphabet;
use crate::flat::meter::Meter;
use crate::flat::system::{Mode, System, Workspace};
use crate::flat::term::{self, Equation};
use crate::proof::{Objection, Subject, require};
use crate::terms::rules::Rule;
use crate::terms::store::{Store, Term};

/// The subject's rules, if they are plain equations.
fn given<'a>(store: &Store, subject: Subject<'a>) -> Result<&'a [Rule], Objection> {
    let setting = subject.terms()?;
    require(!setting.has_conditions() && !store.computes(), "The rules are no plain equations.")?;
    Ok(&setting.all.all)
}

fn workspace(store: &Store) -> Workspace {
    Workspace::new(Meter::unbounded(&store.budget))
}

/// The system must join each equation, and each of its own critical pairs.
fn require_joins(
    system: &System,
    equations: &[Equation],
    workspace: &mut Workspace,
) -> Result<(), Objection> {
    for equation in equations {
        require(
            system.joins_on_ground(term::sides(equation), workspace)?,
            "An equation is not joined.",
        )?;
    }
    require(system.open_overlaps(workspace)?.is_empty(), "A critical pair is not joined.")
}

/// With the variables of the two terms as constants.
fn normal_forms(
    store: &mut Store,
    alphabet: &mut Alphabet,
    system: &System,
    sides: [Term; 2],
) -> Result<Equation, Objection> {
    let frozen = sides.map(|side| alphabet.frozen(store, side));
    Ok(system.normal_forms(term::sides(&frozen), Mode::Ground, &mut workspace(store))?)
}

/// The same, where they must differ.
fn different_normal_forms(
    store: &mut Store,
    alphabet: &mut Alphabet,
    system: &System,
    sides: [Term; 2],
) -> Result<[Term; 2], Objection> {
    let ends = normal_forms(store, alphabet, system, sides)?;
    require(ends[0] != ends[1], "The sides have one normal form.")?;
    let least = store.first_fresh(&sides);
    Ok(ends.map(|end| alphabet.export(store, &end, |_| least)))
}
