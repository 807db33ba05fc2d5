//! The lexicographic path order, which is the graph path ordering on trees. For dependency pairs an argument
//! filter goes first, and each symbol's arguments may be compared from either end.

use osier_graph_core::Limit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::{Encoding, Orientation, Problem, Progress};
use crate::sat::{Bit, Circuit, Number, bits_for};
use crate::terms::rules::Rule;
use crate::terms::store::{Arguments, Head, Store, Term};

const CONFLICTS: u32 = 10_000;

/// What the solver chooses for one symbol.
struct Unknowns {
    rank: Number,
    /// Otherwise the symbol gives way to the one argument that is kept.
    stays: Bit,
    keeps: Vec<Bit>,
    is_reversed: Bit,
}

struct Encoder {
    symbols: FxHashMap<Head, Unknowns>,
    /// Whether the first term is equal to the second after filtering, and whether it is greater.
    known: FxHashMap<(Term, Term), [Bit; 2]>,
}

impl Encoder {
    /// The arguments have been compared with the other term, and with each other.
    fn compare(&self, circuit: &mut Circuit, store: &Store, s: Term, t: Term) -> [Bit; 2] {
        let (f, g) = (self.symbols.get(&store.head(s)), self.symbols.get(&store.head(t)));
        let (mut equal, mut greater) = (vec![circuit.constant(s == t)], Vec::new());
        let mut above_all = circuit.yes;
        for (&argument, &is_kept) in store.arguments(t).iter().zip(g.map_or(&[][..], |g| &g.keeps))
        {
            let [is_equal, is_greater] = self.known[&(s, argument)];
            let replaces = circuit.and(is_kept, !g.map_or(circuit.yes, |g| g.stays));
            equal.push(circuit.and(replaces, is_equal));
            greater.push(circuit.and(replaces, is_greater));
            let is_above = circuit.or(!is_kept, is_greater);
            above_all = circuit.and(above_all, is_above);
        }
        let Some(f) = f else { return [circuit.any(equal), !circuit.yes] };
        for (&argument, &is_kept) in store.arguments(s).iter().zip(&f.keeps) {
            let [is_equal, is_greater] = self.known[&(argument, t)];
            let reaches = circuit.and(is_kept, is_equal);
            equal.push(circuit.and(reaches, !f.stays));
            greater.extend([circuit.and(reaches, f.stays), circuit.and(is_kept, is_greater)]);
        }
        if let Some(g) = g {
            let leads = if store.head(s) == store.head(t) {
                let pairs = store
                    .arguments(s)
                    .iter()
                    .zip(store.arguments(t))
                    .map(|(&s, &t)| self.known[&(s, t)]);
                let steps: Vec<_> = pairs
                    .zip(&f.keeps)
                    .map(|([equal, greater], &is_kept)| {
                        [circuit.or(!is_kept, equal), circuit.and(is_kept, greater)]
                    })
                    .collect();
                equal.push(circuit.all(steps.iter().map(|step| step[0])));
                let forwards = lexicographic(circuit, steps.iter().rev());
                let backwards = if f.is_reversed == !circuit.yes {
                    forwards
                } else {
                    lexicographic(circuit, steps.iter())
                };
                circuit.choose(f.is_reversed, backwards, forwards)
            } else {
                circuit.greater(&f.rank, &g.rank, false)
            };
            greater.push(circuit.all([f.stays, g.stays, leads, above_all]));
        }
        [circuit.any(equal), if s == t { !circuit.yes } else { circuit.any(greater) }]
    }
}

/// The steps come from the least significant on.
fn lexicographic<'a>(circuit: &mut Circuit, steps: impl Iterator<Item = &'a [Bit; 2]>) -> Bit {
    steps.fold(!circuit.yes, |later, &[equal, greater]| {
        let goes_on = circuit.and(equal, later);
        circuit.or(greater, goes_on)
    })
}

impl Encoding for Encoder {
    fn regards(&mut self, _: &mut Circuit, head: Head, argument: usize) -> Bit {
        self.symbols[&head].keeps[argument]
    }

    fn orient(
        &mut self,
        circuit: &mut Circuit,
        store: &Store,
        rule: Rule,
    ) -> Result<Option<[Bit; 2]>, Limit> {
        let rights = store.subterms(&[rule.right]);
        for (s, &t) in store
            .subterms(&[rule.left])
            .into_iter()
            .flat_map(|s| rights.iter().map(move |t| (s, t)))
        {
            if !circuit.has_room()? || self.known.len() > 1 << 20 {
                return Ok(None);
            }
            if !self.known.contains_key(&(s, t)) {
                self.known.insert((s, t), self.compare(circuit, store, s, t));
            }
        }
        let [equal, greater] = self.known[&(rule.left, rule.right)];
        Ok(Some([circuit.or(equal, greater), greater]))
    }
}

/// What was chosen for one symbol.
struct Choice {
    rank: u64,
    stays: bool,
    /// The arguments that are kept, in the order in which they are compared.
    arguments: Vec<usize>,
}

struct PathOrder(FxHashMap<Head, Choice>);

impl PathOrder {
    fn filter(&self, store: &mut Store, term: Term) -> Option<Term> {
        store.fold(term, |store, term, below| {
            let Some(choice) = self.0.get(&store.head(term)) else { return Some(term) };
            match choice
                .arguments
                .iter()
                .map(|&index| below[index])
                .collect::<Option<Arguments>>()?[..]
            {
                ref kept if choice.stays => Some(store.make(store.head(term), kept)),
                [only] => Some(only),
                _ => None,
            }
        })
    }

    /// The textbook definition, as a table from the smallest subterms up.
    fn orient(&self, store: &mut Store, rule: Rule) -> Orientation {
        let (left, right) = (self.filter(store, rule.left)?, self.filter(store, rule.right)?);
        let (rights, mut greater) = (store.subterms(&[right]), FxHashSet::default());
        let rank = |term| self.0.get(&store.head(term)).map(|choice| choice.rank);
        for (s, &t) in
            store.subterms(&[left]).into_iter().flat_map(|s| rights.iter().map(move |t| (s, t)))
        {
            let (below_s, below_t) = (store.arguments(s), store.arguments(t));
            let leads = match below_s.iter().zip(below_t).find(|(s, t)| s != t) {
                _ if store.head(s) != store.head(t) => {
                    rank(s).zip(rank(t)).is_some_and(|(f, g)| f > g)
                }
                difference => difference.is_some_and(|(&s, &t)| greater.contains(&(s, t))),
            };
            if below_s.iter().any(|&s| s == t || greater.contains(&(s, t)))
                || (leads && below_t.iter().all(|&t| greater.contains(&(s, t))))
            {
                greater.insert((s, t));
            }
        }
        (left == right || greater.contains(&(left, right))).then_some(left != right)
    }

    fn describe(&self, store: &Store, symbols: &[(Head, usize)]) -> String {
        let mut staying: Vec<_> =
            symbols.iter().map(|symbol| symbol.0).filter(|head| self.0[head].stays).collect();
        staying.sort_by_key(|head| std::cmp::Reverse(self.0[head].rank));
        let names: Vec<_> = staying.into_iter().map(|head| store.name(head)).collect();
        let mut text = format!("Use the path order with the precedence {}.\n", names.join(" > "));
        for &(head, arity) in symbols.iter().filter(|(head, arity)| {
            !self.0[head].stays || !self.0[head].arguments.iter().copied().eq(0..*arity)
        }) {
            let (name, choice) = (store.name(head), &self.0[&head]);
            let list = |indices: &[usize]| {
                indices.iter().map(|index| format!("x{}", index + 1)).collect::<Vec<_>>().join(", ")
            };
            let image = if choice.stays {
                format!("{name}({})", list(&choice.arguments))
            } else {
                list(&choice.arguments)
            };
            text += &format!("  Read {name}({}) as {image}.\n", list(&Vec::from_iter(0..arity)));
        }
        text
    }
}

pub(super) fn find(store: &mut Store, problem: &Problem) -> Result<Option<Progress>, Limit> {
    let (symbols, mut circuit) = (problem.symbols(store), Circuit::new(CONFLICTS, &store.budget));
    let is_free = problem.weak.is_some();
    let mut unknowns = |arity| {
        let mut bit = |can_vary, otherwise| {
            if can_vary && is_free { circuit.unknown() } else { circuit.constant(otherwise) }
        };
        let (stays, is_reversed, keeps) = (
            bit(arity > 0, true),
            bit(arity > 1, false),
            (0..arity).map(|_| bit(true, true)).collect::<Vec<_>>(),
        );
        let sole: Vec<_> = keeps.iter().map(|&is_kept| circuit.and(is_kept, !stays)).collect();
        circuit.require(sole.iter().copied().chain([stays]));
        circuit.at_most_one(&sole);
        Unknowns {
            rank: circuit.unknown_number(bits_for(symbols.len())),
            stays,
            keeps,
            is_reversed,
        }
    };
    let mut encoder = Encoder {
        symbols: symbols.iter().map(|&(head, arity)| (head, unknowns(arity))).collect(),
        known: FxHashMap::default(),
    };
    if !problem.solve(store, &mut circuit, &mut encoder)? {
        return Ok(None);
    }
    let choice = |unknowns: &Unknowns| {
        let mut arguments: Vec<_> = (0..unknowns.keeps.len())
            .filter(|&index| circuit.holds(unknowns.keeps[index]))
            .collect();
        if circuit.holds(unknowns.is_reversed) {
            arguments.reverse();
        }
        Choice {
            rank: circuit.value(&unknowns.rank),
            stays: circuit.holds(unknowns.stays),
            arguments,
        }
    };
    let order = PathOrder(
        encoder.symbols.iter().map(|(&head, unknowns)| (head, choice(unknowns))).collect(),
    );
    let is_monotone = symbols.iter().all(|(head, arity)| order.0[head].arguments.len() == *arity);
    let regards = |head, index| order.0[&head].arguments.contains(&index);
    let progress = problem.check(
        store,
        regards,
        |store, rule| order.orient(store, rule),
        |store, symbols| order.describe(store, symbols),
    );
    Ok(progress.filter(|_| is_free || is_monotone))
}
