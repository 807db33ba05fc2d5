//! Which calls are certain to be in the result with all that they give, so that nothing in them need wait.
//!
//! An argument is *kept* if every rule puts all of it that the pattern does not look at into the result, and
//! builds a node wherever the pattern takes one away. When the whole result of a call is wanted, so are its
//! kept arguments, and since they are about as small as the result, evaluating them first costs little space.

use osier_graph_core::{Graph, NodeId, NodeSet, Symbol};
use osier_tgrs_actions::{Rule, RuleId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::calls::Calls;
use crate::strictness::{Arguments, Strictness};

#[derive(Default)]
pub(crate) struct Eagerness {
    kept: FxHashMap<Symbol, Arguments>,
    /// The operations that would otherwise suspend a call that is wanted whole, and those that call one so.
    gaining: FxHashSet<Symbol>,
}

impl Eagerness {
    /// The arguments of an analysed operation that are wanted whole if its result is.
    pub(crate) fn kept(&self, operation: Symbol) -> Arguments {
        self.kept[&operation]
    }

    /// Whether the operation is worth a second, eager function.
    pub(crate) fn gains(&self, operation: Symbol) -> bool {
        self.gaining.contains(&operation)
    }

    /// The nodes that are wanted whole if the roots are.
    pub(crate) fn wanted(&self, graph: &Graph) -> NodeSet {
        let (mut wanted, mut pending) = (NodeSet::new(), Vec::from_iter(graph.all_roots()));
        while let Some(node) = pending.pop() {
            if wanted.insert(node) {
                match graph.label(node).symbol().and_then(|symbol| self.kept.get(&symbol)) {
                    Some(kept) => pending.extend(kept.select(graph.successors(node))),
                    None => pending.extend(graph.successors(node)),
                }
            }
        }
        wanted
    }

    /// Analyses a group of mutually recursive operations, after all others that they call. It starts from
    /// "all are kept", as [`Strictness`] does.
    pub(crate) fn analyse(&mut self, group: &[Symbol], calls: &Calls, strictness: &Strictness) {
        let rules = |operation| calls.program.system().rules_for(operation).iter().copied();
        for &operation in group {
            self.kept.insert(operation, strictness.may_go_first(operation, calls));
        }
        calls.settle(group, |operation| {
            let kept = rules(operation)
                .fold(self.kept(operation), |kept, rule| kept.and(self.kept_by(rule, calls)));
            self.kept.insert(operation, kept) != Some(kept)
        });
        calls.settle(group, |operation| {
            !self.gains(operation)
                && rules(operation).any(|rule| self.rule_gains(rule, calls, group))
                && self.gaining.insert(operation)
        });
    }

    fn kept_by(&self, rule: RuleId, calls: &Calls) -> Arguments {
        let (left, result) = (calls.program.system().rule(rule).left(), calls.result(rule));
        let wanted = self.wanted(result.graph());
        let used: NodeSet = wanted.iter().filter_map(|node| result.matched(node)).collect();
        let is_new = |node| {
            result.graph().label(node).arity() > 0
                && calls.program.tree(result.graph().label(node)).is_none()
        };
        let builds = wanted.iter().any(is_new);
        let is_kept = |argument: NodeId| {
            let (mut seen, mut pending) = (used.clone(), vec![argument]);
            while let Some(node) = pending.pop() {
                if seen.insert(node) {
                    if left.label(node).is_unlabelled() || (left.label(node).arity() > 0 && !builds)
                    {
                        return false;
                    }
                    pending.extend(left.successors(node));
                }
            }
            true
        };
        Arguments::those(left.successors(Rule::ROOT), is_kept)
    }

    /// Only a recursion is worth the time that compiling takes.
    fn rule_gains(&self, rule: RuleId, calls: &Calls, group: &[Symbol]) -> bool {
        let graph = calls.result(rule).graph();
        let is_call = |node| calls.program.tree(graph.label(node)).is_some();
        let symbol = |node| graph.label(node).symbol();
        self.wanted(graph).iter().any(|node| match is_call(node) {
            true => symbol(node).is_some_and(|callee| self.gains(callee)),
            false => graph
                .successors(node)
                .iter()
                .filter_map(|&next| symbol(next))
                .any(|callee| calls.are_in_one_group(callee, group[0])),
        })
    }
}
