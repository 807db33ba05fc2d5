//! Names for the variables of rules that are written out.

use std::collections::BTreeSet;

use osier_graph_core::{Graph, Label, Signature, Sort, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Variables {
    /// The document's, with more variables.
    pub(super) signature: Signature,
    /// Those that a file must declare.
    pub(super) used: BTreeSet<Variable>,
    /// Whether a variable has one sort in all rules.
    have_sorts: bool,
    /// How many the document has.
    own: usize,
    /// Those that can stand for any other of their sort.
    spare: FxHashMap<Option<Sort>, Vec<Variable>>,
    last_number: usize,
}

impl Variables {
    pub(super) fn new(signature: &Signature, have_sorts: bool) -> Self {
        let mut variables = Self {
            signature: signature.clone(),
            used: BTreeSet::new(),
            have_sorts,
            own: signature.variables().len(),
            spare: FxHashMap::default(),
            last_number: 0,
        };
        for variable in signature.variables() {
            let sort = signature.variable_sort(variable).filter(|_| have_sorts);
            if variables.fits(variable, sort) {
                variables.spare.entry(sort).or_default().push(variable);
            }
        }
        variables
    }

    /// An imported file's variable may have the name of a symbol.
    fn fits(&self, variable: Variable, sort: Option<Sort>) -> bool {
        variable.index() < self.own
            && self.signature.find_symbol(self.signature.variable_name(variable)).is_none()
            && (!self.have_sorts || self.signature.variable_sort(variable) == sort)
    }

    fn another(&mut self, sort: Option<Sort>, taken: &FxHashSet<Variable>) -> Variable {
        let spare = self.spare.entry(sort).or_default();
        if let Some(&free) = spare.iter().find(|variable| !taken.contains(variable)) {
            return free;
        }
        loop {
            self.last_number += 1;
            let name = format!("x{}", self.last_number);
            let mut known =
                self.signature.variables().map(|variable| self.signature.variable_name(variable));
            if self.signature.find_symbol(&name).is_none() && !known.any(|known| known == name) {
                let new = self.signature.variable(&name, sort);
                spare.push(new);
                return new;
            }
        }
    }

    /// The sides of a rule, with other variables for those that the file could not name.
    pub(super) fn name<const N: usize>(&mut self, mut sides: [Graph; N]) -> [Graph; N] {
        let (mut met, mut sorts) = (Vec::new(), FxHashMap::default());
        for side in &sides {
            for node in side.preorder(side.all_roots().chain(side.nodes())) {
                met.extend(side.label(node).variable());
                let Some(symbol) = side.label(node).symbol().filter(|_| self.have_sorts) else {
                    continue;
                };
                for (index, &argument) in side.successors(node).iter().enumerate() {
                    sorts.extend(
                        side.label(argument)
                            .variable()
                            .zip(self.signature.argument_sort(symbol, index)),
                    );
                }
            }
        }
        let sort = |variable| sorts.get(&variable).copied();
        let mut taken: FxHashSet<_> =
            met.iter().copied().filter(|&own| self.fits(own, sort(own))).collect();
        let mut names: FxHashMap<_, _> = taken.iter().map(|&own| (own, own)).collect();
        for variable in met {
            names.entry(variable).or_insert_with(|| {
                let new = self.another(sort(variable), &taken);
                taken.insert(new);
                new
            });
        }
        self.used.extend(taken);
        for side in &mut sides {
            for node in side.nodes() {
                if let Some(old) = side.label(node).variable() {
                    side.define(node, Label::Variable(names[&old]), &[]);
                }
            }
        }
        sides
    }
}
