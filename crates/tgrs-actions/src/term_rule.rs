//! Rules on terms, translated to rules on graphs. A term has no node identity, so a repeated
//! variable becomes a condition on values, and equal subterms on the right become one node, which
//! is then evaluated once.

use osier_graph_core::{Graph, Label, NodeId};

use crate::{Condition, Relation, Rule, RuleBuilder, RuleError, Template};

/// A [`Rule`] whose result, once unfolded, does not depend on what is shared.
#[derive(Clone, Debug)]
pub struct TermRule(pub(crate) Rule);

impl TermRule {
    /// The translation to graphs.
    pub fn rule(&self) -> &Rule {
        &self.0
    }
}

impl RuleBuilder<'_> {
    /// Finishes the term rule `left -> right`. Where the left-hand side reaches a node twice, the two
    /// places must hold equal values, and [`Self::distinct`] nodes must hold different values.
    pub fn rewrite_term_to(self, right: NodeId) -> Result<TermRule, RuleError> {
        let Linear { left, first_copies, repeats } = linearise(self.graph, self.root);
        let mut rule = self.with_left(left)?;
        for (first, repeat) in repeats {
            let mut pair = Graph::new();
            let holes = [pair.add(Label::Blank, &[]), pair.add(Label::Blank, &[])];
            let sides = Template::cut(&pair, &holes, |hole| Some([first, repeat][hole.index()]));
            rule.conditions.push(Condition {
                sides: sides.map_err(RuleError::Unbound)?,
                relation: Relation::Equal,
            });
        }

        let mut whole = self.graph.clone();
        whole.set_roots(whole.nodes());
        let (shared, classes) = whole.maximally_shared();
        let class = |node| classes.get(node).expect("every node is a root");
        let mut matched = vec![None; shared.node_count()];
        // A subterm that was matched is used as it is. The redex itself is not: it is being replaced.
        for node in whole.nodes().filter(|&node| node != self.root) {
            let entry = &mut matched[class(node).index()];
            *entry = entry.or(first_copies[node.index()]);
        }
        let cut = |roots: &[NodeId]| {
            let roots: Vec<_> = roots.iter().map(|&root| class(root)).collect();
            Template::cut(&shared, &roots, |node| matched[node.index()]).map_err(|unbound| {
                RuleError::Unbound(
                    whole
                        .nodes()
                        .find(|&node| class(node) == unbound)
                        .expect("a class has a member"),
                )
            })
        };
        let different = self.distinct.iter().map(|&(a, b)| (a, Relation::Different, b));
        for (a, relation, b) in different.chain(self.conditions.iter().copied()) {
            rule.conditions.push(Condition { sides: cut(&[a, b])?, relation });
        }
        rule.set_result(&cut(&[right])?);
        Ok(TermRule(rule))
    }
}

/// A left-hand side as a tree, with a new blank wherever a node is reached again.
struct Linear {
    left: Graph,
    /// For each node of the original graph, its place in `left`.
    first_copies: Vec<Option<NodeId>>,
    /// Each new blank, after the node that it repeats.
    repeats: Vec<(NodeId, NodeId)>,
}

fn linearise(graph: &Graph, root: NodeId) -> Linear {
    let mut linear = Linear {
        left: Graph::new(),
        first_copies: vec![None; graph.node_count()],
        repeats: Vec::new(),
    };
    let mut pending = vec![(root, None)];
    while let Some((node, edge)) = pending.pop() {
        let first = linear.first_copies[node.index()];
        let copy =
            linear.left.add_open(if first.is_some() { Label::Blank } else { graph.label(node) });
        match edge {
            Some((parent, index)) => linear.left.set_successor(parent, index, copy),
            None => linear.left.add_root(copy),
        }
        if let Some(first) = first {
            linear.repeats.push((first, copy));
        } else {
            linear.first_copies[node.index()] = Some(copy);
            let successors = graph.successors(node).iter().enumerate().rev();
            pending.extend(successors.map(|(index, &successor)| (successor, Some((copy, index)))));
        }
    }
    linear
}
