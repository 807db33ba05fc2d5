//! What rules match and build, as one acyclic graph of expressions.

use indexmap::IndexSet;
use osier_graph_core::{Graph, Label, NodeId, Symbol};
use osier_tgrs_actions::Template;
use rustc_hash::FxBuildHasher;

use super::Unit;
use crate::layout::BlueprintId;
use crate::word::Word;

/// The most nodes of a template that become code, constant terms apart. A larger one is copied from a
/// blueprint. So this also bounds the depth of every recursion over expressions.
const MAX_NODES: usize = 200;

osier_graph_core::index_type! {
    pub(super) struct ExpressionId
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Expression {
    Parameter(usize),
    /// A successor of a matched node.
    Field(ExpressionId, usize),
    Constant(Word),
    /// A new node that is in head normal form.
    Node(Label, Vec<ExpressionId>),
    Call(Symbol, Vec<ExpressionId>),
    /// A copy of a blueprint, with what fills its holes.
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
            return graph
                .roots()
                .iter()
                .map(|&root| self.blueprint_of(template, root, image))
                .collect();
        }
        let mut ids = vec![None; graph.node_count()];
        for node in graph.postorder(graph.all_roots()) {
            let parts = || {
                graph
                    .successors(node)
                    .iter()
                    .filter_map(|successor| ids[successor.index()])
                    .collect()
            };
            let label = graph.label(node);
            ids[node.index()] = Some(
                match (template.matched(node), constants[node.index()], self.program.tree(label)) {
                    (Some(left), ..) => image[left.index()],
                    (_, Some(word), _) => self.expressions.add(Expression::Constant(word)),
                    (.., Some(tree)) => {
                        self.expressions.add(Expression::Call(tree.symbol(), parts()))
                    }
                    _ => self.expressions.add(Expression::Node(label, parts())),
                },
            );
        }
        graph.roots().iter().filter_map(|root| ids[root.index()]).collect()
    }

    /// The word of each node that unfolds to a finite term of constructors, if one copy serves all.
    fn constants_of(&mut self, graph: &Graph) -> Vec<Option<Word>> {
        let mut constants = vec![None; graph.node_count()];
        if !self.layout.has_identity() {
            for node in graph.postorder(graph.all_roots()) {
                let label = graph.label(node);
                if !label.is_unlabelled() && self.program.tree(label).is_none() {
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

    fn blueprint_of(
        &mut self,
        template: &Template,
        root: NodeId,
        image: &[ExpressionId],
    ) -> ExpressionId {
        if let Some(left) = template.matched(root) {
            return image[left.index()];
        }
        let (graph, renaming) = template.graph().subgraph(&[root]);
        let mut fields = vec![None; graph.node_count()];
        let mut holes = Vec::new();
        for node in template.graph().nodes() {
            if let Some((left, copy)) = template.matched(node).zip(renaming.get(node)) {
                fields[copy.index()] = Some(holes.len());
                holes.push(image[left.index()]);
            }
        }
        let blueprint = self.blueprint(&graph, |node| fields[node.index()]);
        let id = self.layout.add_blueprint(blueprint);
        self.expressions.add(Expression::Blueprint(id, holes))
    }
}
