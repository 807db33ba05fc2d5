//! Two terms cannot meet if steps only lower their values in a finite algebra, and no value is below both (Aoto).
//!
//! A term may have no value, which lets the algebra ignore all but the reducts of the two. It is thus a deterministic
//! tree automaton with a state-compatible relation (Felgenhauer and Thiemann), and no rule needs to be linear. For
//! `a -> f(c)`, `a -> c` and `f(x) -> f(g(x))`, let `c = 0`, `g(0) = 0` and `f(0) = 1`: every reduct of `f(c)` is 1.
//!
//! The variables of the two terms count as constants.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use crate::proof::cpf::{Writer, element, tag};
use crate::proof::{Claim, Inference, Objection, Part, Step, Subject, require};
use crate::terms::rules::Rule;
use crate::terms::store::{Head, Store, Term};

osier_graph_core::index_type! {
    pub(crate) struct Element
}

/// No more values of the variables of one rule are gone through.
const MAX_ASSIGNMENTS: usize = 1 << 16;

/// Each list of so many of the first `size` elements, unless there are too many.
pub(crate) fn tuples(size: usize, length: usize) -> Option<impl Iterator<Item = Vec<Element>>> {
    let count =
        size.checked_pow(length.try_into().ok()?).filter(|&count| count <= MAX_ASSIGNMENTS)?;
    let digit = move |number: usize, place| Element::new(number / size.pow(place as u32) % size);
    Some((0..count).map(move |number| (0..length).map(|place| digit(number, place)).collect()))
}

fn list<'a>(values: impl IntoIterator<Item = &'a Element>) -> String {
    values.into_iter().map(|value| value.index().to_string()).collect::<Vec<_>>().join(", ")
}

#[derive(Clone, Default)]
pub(crate) struct Algebra {
    pub(crate) table: BTreeMap<(Head, Vec<Element>), Element>,
    /// A step may take a term from the first value to the second. It may always leave the value as it is.
    pub(crate) drops: BTreeSet<[Element; 2]>,
}

impl Algebra {
    /// A variable that is not `given` a value is looked up as a constant.
    pub(crate) fn value(
        &self,
        store: &mut Store,
        top: Term,
        given: impl Fn(u32) -> Option<Element>,
    ) -> Option<Element> {
        store.fold(top, |store, term, below: &[Option<Element>]| {
            store.variable(term).and_then(&given).or_else(|| {
                let arguments = below.iter().copied().collect::<Option<_>>()?;
                self.table.get(&(store.head(term), arguments)).copied()
            })
        })
    }

    /// The table, as text.
    pub(crate) fn rows(&self, store: &Store) -> Vec<(String, String)> {
        let mut rows = Vec::new();
        for ((head, arguments), value) in &self.table {
            let mut call = store.name(*head);
            if !arguments.is_empty() {
                call += &format!("({})", list(arguments));
            }
            rows.push((call, value.index().to_string()));
        }
        rows
    }

    fn allows(&self, before: Element, after: Option<Element>) -> bool {
        after.is_some_and(|after| before == after || self.drops.contains(&[before, after]))
    }

    fn below(&self, above: Element) -> impl Iterator<Item = Element> {
        self.drops.iter().filter(move |drop| drop[0] == above).map(|drop| drop[1])
    }

    /// The values that the reducts of a term can have.
    fn reach(&self, store: &mut Store, term: Term) -> Result<IndexSet<Element>, Objection> {
        store.work(store.size(term))?;
        let value = self.value(store, term, |_| None).ok_or("A term has no value.")?;
        let (mut found, mut next) = (IndexSet::from([value]), 0);
        while let Some(&value) = found.get_index(next) {
            found.extend(self.below(value));
            next += 1;
        }
        Ok(found)
    }

    fn is_monotone(&self) -> bool {
        self.table.iter().all(|((head, arguments), &value)| {
            (0..arguments.len()).all(|index| {
                self.below(arguments[index]).all(|lower| {
                    let mut changed = arguments.clone();
                    changed[index] = lower;
                    self.allows(value, self.table.get(&(*head, changed)).copied())
                })
            })
        })
    }

    fn obeys(&self, store: &mut Store, rule: Rule) -> Result<bool, Objection> {
        let size = self.table.values().map(|value| value.index() + 1).max().unwrap_or(0);
        let names = IndexSet::<u32>::from_iter(store.variables(rule.left));
        for values in tuples(size, names.len()).ok_or("A rule has too many variables.")? {
            store.work(store.size(rule.left) + store.size(rule.right))?;
            let given = |name| names.get_index_of(&name).map(|index| values[index]);
            if let Some(before) = self.value(store, rule.left, given)
                && !self.allows(before, self.value(store, rule.right, given))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Step for Algebra {
    fn name(&self) -> &'static str {
        "finite algebra"
    }

    fn check(&self, store: &mut Store, _: Subject, claim: &Claim) -> Result<Vec<Claim>, Objection> {
        let (rules, [first, second]) = claim.apart()?;
        let computes = |head| matches!(head, Head::Symbol(symbol) if symbol.builtin().is_some_and(|builtin| builtin.is_operation()));
        require(!self.table.keys().any(|key| computes(key.0)), "A built-in call has a value.")?;
        store.work(self.table.len() * self.drops.len())?;
        require(self.is_monotone(), "The algebra is not monotone.")?;
        for &rule in &rules.all {
            require(self.obeys(store, rule)?, "A rule does not keep or lower the value.")?;
        }
        let are_apart = self.reach(store, first)?.is_disjoint(&self.reach(store, second)?);
        require(are_apart, "A value is below both terms.")?;
        Ok(Vec::new())
    }

    fn describe(&self, store: &mut Store, at: &Inference) -> Result<Vec<Part>, Objection> {
        let rows = self.rows(store);
        let drops: String = self
            .drops
            .iter()
            .map(|[above, below]| {
                format!(", or takes it from {} to {}", above.index(), below.index())
            })
            .collect();
        let [first, second] = at.claim.apart()?.1.map(|end| self.reach(store, end));
        Ok(vec![
            Part::say("Give terms values in this algebra:"),
            Part::Table("algebra", rows),
            Part::say(format!(
                "If a term has a value, a step keeps it{drops}. So the reducts of the first have values in {{{}}}, and those of the second in {{{}}}.",
                list(&first?),
                list(&second?),
            )),
        ])
    }

    /// Two automata that differ only in what they accept. A variable becomes a marked constant, which no problem has.
    fn cpf(&self, writer: &mut Writer, at: &Inference) -> Result<String, Objection> {
        let state = |value: &Element| tag("state", value.index());
        let (mut transitions, mut grounding) = (String::new(), Vec::new());
        for ((head, arguments), value) in &self.table {
            let symbol = if let Head::Variable(name) = *head {
                let constant = tag("sharp", tag("name", name));
                grounding.push(element(
                    "substEntry",
                    [writer.variable(name)?, tag("funapp", &constant)],
                ));
                constant
            } else {
                writer.symbol(*head)?
            };
            let left = element("lhs", [symbol].into_iter().chain(arguments.iter().map(state)));
            transitions += &element("transition", [left, tag("rhs", state(value))]);
        }
        let mut automata = Vec::new();
        for (name, end) in
            ["firstAutomaton", "secondAutomaton"].into_iter().zip(at.claim.apart()?.1)
        {
            let accepting =
                element("finalStates", self.reach(writer.store, end)?.iter().map(state));
            let automaton = element("treeAutomaton", [accepting, tag("transitions", &transitions)]);
            automata.push(element(name, [automaton, tag("criterion", "<decisionProcedure/>")]));
        }
        let automata = element("emptyTreeAutomataIntersection", automata);
        Ok(element("grounding", [element("substitution", grounding), automata]))
    }
}
