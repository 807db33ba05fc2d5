//! Unification at partner vertices (Section 3), by union-find.

use osier_graph_core::{Congruence, Graph, Label, NodeId, Variable};

use crate::{Drag, Extension, Morphism, Pattern, Side, Vertex};

/// Which failure rule of Figure 8 applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnifyError {
    /// This partner is no internal vertex.
    #[error("partners must be internal vertices")]
    NotInternal(Vertex),
    /// A vertex of the left pattern and one of the right must be one, and have different symbols.
    #[error("symbol conflict")]
    SymbolConflict(NodeId, NodeId),
    /// Two internal vertices of one pattern must be one.
    #[error("internal conflict")]
    InternalConflict(Side, NodeId, NodeId),
    /// *Lack of root*, case 1: a sprout must be this rootless vertex of its own pattern.
    #[error("lack of root: a variable would stand for a rootless vertex of its own pattern")]
    SproutOnRootless(Vertex),
    /// *Lack of root*, case 2: the rootless vertex would get an edge from the second, a vertex of the other
    /// pattern that is not shared.
    #[error("lack of root: a rootless vertex would get an edge from outside its pattern")]
    EdgeToRootless(Vertex, NodeId),
}

/// What a class holds of each pattern.
#[derive(Clone, Copy, Debug, Default)]
struct Class {
    internal: [Option<NodeId>; 2],
    has_sprout: [bool; 2],
}

/// A congruence on the vertices of two patterns, numbered one after the other.
#[derive(Clone, Debug)]
pub(crate) struct Marking<'p> {
    pub(crate) patterns: [&'p Pattern; 2],
    classes: Congruence<Class>,
    /// The internal vertices that have been made one, in order.
    pub(crate) shared: Vec<(NodeId, NodeId)>,
}

const SIDES: [Side; 2] = [Side::Left, Side::Right];

impl<'p> Marking<'p> {
    pub(crate) fn new(left: &'p Pattern, right: &'p Pattern) -> Self {
        let patterns = [left, right];
        let classes = SIDES.into_iter().flat_map(|side| {
            let drag = patterns[side as usize].drag();
            drag.graph().nodes().map(move |vertex| {
                let mut class = Class::default();
                class.internal[side as usize] = (!drag.is_sprout(vertex)).then_some(vertex);
                class.has_sprout[side as usize] = drag.is_sprout(vertex);
                class
            })
        });
        Self { patterns, classes: Congruence::new(classes), shared: Vec::new() }
    }

    fn graph(&self, side: Side) -> &'p Graph {
        self.patterns[side as usize].drag().graph()
    }

    fn vertices(&self) -> impl Iterator<Item = Vertex> + use<'p> {
        let graphs = SIDES.map(|side| self.graph(side));
        SIDES
            .into_iter()
            .flat_map(move |side| graphs[side as usize].nodes().map(move |vertex| (side, vertex)))
    }

    fn number(&self, (side, vertex): Vertex) -> usize {
        vertex.index() + if side == Side::Left { 0 } else { self.graph(Side::Left).node_count() }
    }

    /// The internal vertex of the other pattern that is one with `vertex`.
    pub(crate) fn partner(&self, vertex: Vertex) -> Option<NodeId> {
        self.classes.data(self.number(vertex)).internal[vertex.0.opposite() as usize]
    }

    /// Makes two vertices one, and so their successors. It fails by every rule that more pairs cannot
    /// mend, which is all but case 2 of *Lack of root*.
    pub(crate) fn unite(&mut self, left: NodeId, right: NodeId) -> Result<(), UnifyError> {
        let (patterns, graphs, offset) = (
            self.patterns,
            SIDES.map(|side| self.graph(side)),
            self.graph(Side::Left).node_count(),
        );
        self.classes.unite(left.index(), offset + right.index(), |a, b, pending| {
            let mut class = Class::default();
            for side in SIDES {
                let (index, own) = (side as usize, |class: &Class| class.internal[side as usize]);
                if let Some((first, second)) = own(a).zip(own(b)) {
                    return Err(UnifyError::InternalConflict(side, first, second));
                }
                (class.internal[index], class.has_sprout[index]) =
                    (own(a).or(own(b)), a.has_sprout[index] || b.has_sprout[index]);
                if let Some(vertex) = class.internal[index]
                    .filter(|&vertex| class.has_sprout[index] && patterns[index].is_sealed(vertex))
                {
                    return Err(UnifyError::SproutOnRootless((side, vertex)));
                }
            }
            if let [Some(left), Some(right)] = class.internal
                && a.internal != class.internal
                && b.internal != class.internal
            {
                if graphs[0].label(left) != graphs[1].label(right) {
                    return Err(UnifyError::SymbolConflict(left, right));
                }
                self.shared.push((left, right));
                pending.extend(
                    graphs[0]
                        .successors(left)
                        .iter()
                        .zip(graphs[1].successors(right))
                        .map(|(a, b)| (a.index(), offset + b.index())),
                );
            }
            Ok(class)
        })
    }

    /// Each edge from a vertex that is not shared to a rootless vertex of the other pattern: that vertex,
    /// and the edge's source and index.
    pub(crate) fn intrusions(&self) -> impl Iterator<Item = (Vertex, NodeId, usize)> {
        self.vertices().filter(|&vertex| self.partner(vertex).is_none()).flat_map(
            move |(side, source)| {
                self.graph(side).successors(source).iter().enumerate().filter_map(
                    move |(edge, &target)| {
                        let rootless = self.partner((side, target)).filter(|&other| {
                            self.patterns[side.opposite() as usize].is_sealed(other)
                        })?;
                        Some(((side.opposite(), rootless), source, edge))
                    },
                )
            },
        )
    }

    /// The quotient, if the congruence is in solved form (Definition 18).
    pub(crate) fn solve(&self, partners: &[(NodeId, NodeId)]) -> Result<Unifier, UnifyError> {
        if let Some((rootless, source, _)) = self.intrusions().next() {
            return Err(UnifyError::EdgeToRootless(rootless, source));
        }
        let (mut graph, mut variables) = (Graph::new(), (0..).map(Variable::new));
        let mut of_class =
            vec![
                None;
                self.number((Side::Right, NodeId::new(self.graph(Side::Right).node_count())))
            ];
        let mut images = [Vec::new(), Vec::new()];
        for vertex in self.vertices() {
            let number = self.number(vertex);
            let label = |side: Side| {
                Some(self.graph(side).label(self.classes.data(number).internal[side as usize]?))
            };
            let image = of_class[self.classes.find(number)].get_or_insert_with(|| {
                graph.add_open(
                    label(Side::Left)
                        .or(label(Side::Right))
                        .or_else(|| variables.next().map(Label::Variable))
                        .unwrap_or(Label::Blank),
                )
            });
            images[vertex.0 as usize].push(*image);
        }
        for (side, vertex) in self.vertices() {
            let image = |vertex: NodeId| images[side as usize][vertex.index()];
            self.graph(side)
                .successors(vertex)
                .iter()
                .enumerate()
                .for_each(|(edge, &next)| graph.set_successor(image(vertex), edge, image(next)));
        }
        // A vertex is open to the context only if both patterns allow it. One that is a root of both is listed once.
        for side in SIDES {
            let is_open = |root| {
                self.partner((side, root))
                    .is_none_or(|other| side == Side::Left && !self.patterns[1].is_sealed(other))
            };
            self.graph(side)
                .roots()
                .iter()
                .filter(|&&root| is_open(root))
                .for_each(|root| graph.add_root(images[side as usize][root.index()]));
        }
        Ok(Unifier { overlap: Drag::new(graph), images, partners: partners.to_vec() })
    }
}

/// The most general solution of a unification problem.
#[derive(Clone, Debug)]
pub struct Unifier {
    pub(crate) overlap: Drag,
    pub(crate) images: [Vec<NodeId>; 2],
    pub(crate) partners: Vec<(NodeId, NodeId)>,
}

impl Unifier {
    /// The drag in which both patterns lie. It has a root wherever they let a context in, and need not be
    /// clean. Its variables are numbered from 0, so a signature may need
    /// [more names](osier_graph_core::Signature::reserve_variables) for them.
    pub fn overlap(&self) -> &Drag {
        &self.overlap
    }

    /// The solved form: the vertex of the overlap that each vertex of one pattern is. Two vertices are
    /// equivalent when they have the same.
    pub fn image(&self, side: Side) -> &[NodeId] {
        &self.images[side as usize]
    }

    /// The partner vertices, from which all else that is shared follows.
    pub fn partners(&self) -> &[(NodeId, NodeId)] {
        &self.partners
    }

    /// The most general unifying extension of one side (Definition 19): composed with `pattern`, it gives
    /// the overlap. `None` if that is not the pattern of this side.
    pub fn extension(&self, side: Side, pattern: &Pattern) -> Option<Extension> {
        Morphism::new(pattern.drag(), &self.overlap, self.image(side).to_vec()).ok()?.extension()
    }
}

impl Pattern {
    /// Unifies this pattern with `other`, whose variables are kept apart from its own, at pairs of internal
    /// vertices. Unlike in the paper, partners may be joined by an edge. Near-linear time.
    pub fn unify(
        &self,
        other: &Self,
        partners: &[(NodeId, NodeId)],
    ) -> Result<Unifier, UnifyError> {
        let mut marking = Marking::new(self, other);
        for &(left, right) in partners {
            for (side, vertex) in [(Side::Left, left), (Side::Right, right)] {
                if vertex.index() >= marking.graph(side).node_count()
                    || marking.graph(side).label(vertex).is_unlabelled()
                {
                    return Err(UnifyError::NotInternal((side, vertex)));
                }
            }
            marking.unite(left, right)?;
        }
        marking.solve(partners)
    }
}
