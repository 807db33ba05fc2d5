//! What rules match and build, as one acyclic graph of expressions.

use indexmap::IndexSet;
use osier_graph_core::{Graph, Label, NodeId, NodeSet, Symbol};
use osier_tgrs_actions::Template;
use rustc_hash::FxBuildHasher;

use super::Unit;
use crate::engine::Metering;
use crate::layout::{BlueprintId, Shape};
use crate::word::Word;

/// The most nodes of a template that become code, constant terms apart. A larger one is copied from a
/// blueprint. So this also bounds the depth of every recursion over expressions.
pub(super) const MAX_NODES: usize = 200;

osier_graph_core::index_type! {
    pub(super) struct ExpressionId
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Expression {
    Parameter(usize),
    /// A successor of a matched node, or a part of a tuple.
    Field(ExpressionId, usize),
    Constant(Word),
    /// A new node that is in head normal form.
    Node(Label, Vec<ExpressionId>),
    Call(Symbol, Vec<ExpressionId>),
    /// The tuple of roots of a copy of a blueprint, with what fills its holes.
    Blueprint(BlueprintId, Vec<ExpressionId>),
}

impl Expression {
    /// The expressions that a new node is built from.
    pub(super) fn parts(&self) -> &[ExpressionId] {
        match self {
            Self::Node(_, parts) | Self::Call(_, parts) | Self::Blueprint(_, parts) => parts,
            Self::Parameter(_) | Self::Field(..) | Self::Constant(_) => &[],
        }
    }

    pub(super) fn is_matched(&self) -> bool {
        matches!(self, Self::Parameter(_) | Self::Field(..))
    }
}

pub(super) struct Expressions {
    /// Each with a number that keeps it apart from equal ones, or 0 if they may be one.
    table: IndexSet<(Expression, usize), FxBuildHasher>,
    /// Whether equal expressions are one node, so that two rules share the work of a common condition.
    share_equal: bool,
}

impl Expressions {
    pub(super) fn new(share_equal: bool) -> Self {
        Self { table: IndexSet::default(), share_equal }
    }

    pub(super) fn add(&mut self, expression: Expression) -> ExpressionId {
        let is_one = self.share_equal
            || expression.is_matched()
            || matches!(expression, Expression::Constant(_));
        ExpressionId::new(
            self.table.insert_full((expression, if is_one { 0 } else { self.table.len() + 1 })).0,
        )
    }
}

impl std::ops::Index<ExpressionId> for Expressions {
    type Output = Expression;

    fn index(&self, id: ExpressionId) -> &Expression {
        &self.table[id.index()].0
    }
}

impl Unit<'_> {
    /// The expression of each root of a template, given those of the left-hand nodes.
    pub(super) fn expressions_of(
        &mut self,
        template: &Template,
        image: &[ExpressionId],
    ) -> Vec<ExpressionId> {
        let graph = template.graph();
        let constants = self.constants_of(graph);
        if constants.iter().filter(|constant| constant.is_none()).count() > MAX_NODES
            || !graph.is_acyclic()
        {
            return self.blueprint_of(template, image);
        }
        self.expressions_in(graph, |node| Some(image[template.matched(node)?.index()]))
    }

    /// The expression of each root of a small acyclic graph, given those of its holes.
    pub(super) fn expressions_in(
        &mut self,
        graph: &Graph,
        hole: impl Fn(NodeId) -> Option<ExpressionId>,
    ) -> Vec<ExpressionId> {
        let (constants, mut ids) = (self.constants_of(graph), vec![None; graph.node_count()]);
        for node in graph.postorder(graph.all_roots()) {
            let parts = || {
                graph
                    .successors(node)
                    .iter()
                    .filter_map(|successor| ids[successor.index()])
                    .collect()
            };
            let label = graph.label(node);
            ids[node.index()] =
                Some(match (hole(node), constants[node.index()], self.program.tree(label)) {
                    (Some(filling), ..) => filling,
                    (_, Some(word), _) => self.expressions.add(Expression::Constant(word)),
                    (.., Some(tree)) => {
                        self.expressions.add(Expression::Call(tree.symbol(), parts()))
                    }
                    _ => self.expressions.add(Expression::Node(label, parts())),
                });
        }
        graph.roots().iter().filter_map(|root| ids[root.index()]).collect()
    }

    /// Notes the value of an operation with no arguments whose first rule gives a constant term.
    pub(super) fn fold_constant(&mut self, operation: Symbol) {
        let system = self.program.system();
        let rule = system.rules_for(operation)[0];
        if self.metering != Metering::Exact
            && operation.arity() == 0
            && system.rule(rule).conditions().is_empty()
        {
            let graph = self.calls.result(rule).graph().clone();
            let value = self.constants_of(&graph)[graph.roots()[0].index()];
            self.constants.extend(value.map(|word| (operation, word)));
        }
    }

    /// The word of each node that unfolds to a finite term of constructors, if one copy serves all.
    fn constants_of(&mut self, graph: &Graph) -> Vec<Option<Word>> {
        let mut constants = vec![None; graph.node_count()];
        if !self.layout.has_identity() {
            for node in graph.postorder(graph.all_roots()) {
                let label = graph.label(node);
                if let Some(&word) = label.symbol().and_then(|symbol| self.constants.get(&symbol)) {
                    constants[node.index()] = Some(word);
                } else if !label.is_unlabelled() && self.program.tree(label).is_none() {
                    let fields: Option<_> = graph
                        .successors(node)
                        .iter()
                        .map(|successor| constants[successor.index()])
                        .collect();
                    constants[node.index()] =
                        fields.map(|fields| self.layout.constant(label, fields));
                }
            }
        }
        constants
    }

    fn blueprint_of(&mut self, template: &Template, image: &[ExpressionId]) -> Vec<ExpressionId> {
        let graph = template.graph();
        let holes: IndexSet<_> = graph.nodes().filter_map(|node| template.matched(node)).collect();
        let hole = |node| holes.get_index_of(&template.matched(node)?);
        let mut blueprint = self.blueprint(graph, &NodeSet::new(), hole);
        // The roots come back in one tuple, so that the two sides of a condition keep what they share.
        let (first, roots) = (blueprint.words.len(), graph.roots());
        blueprint
            .holes
            .extend((first..).zip(roots).filter_map(|(place, &root)| Some((place, hole(root)?))));
        blueprint.words.append(&mut blueprint.roots);
        blueprint.roots.push(Word::new(self.layout.tag(Shape::Tuple(roots.len())), first));
        let holes = holes.iter().map(|left| image[left.index()]).collect();
        let tuple = self
            .expressions
            .add(Expression::Blueprint(self.layout.add_blueprint(blueprint), holes));
        (0..roots.len())
            .map(|index| self.expressions.add(Expression::Field(tuple, index)))
            .collect()
    }
}
