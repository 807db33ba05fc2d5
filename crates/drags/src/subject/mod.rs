//! A drag that is rewritten in place.
//!
//! Matching needs each vertex's in-degree and predecessors, and a step must move all the edges into a
//! vertex. So every edge, and every ordered root, is on a doubly linked list at its target.

mod forest;
mod garbage;
mod hubs;
mod matching;
mod selective;
mod step;

use indexmap::IndexSet;
use osier_graph_core::{Graph, Label, NodeId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Drag, Garbage, System};

pub(crate) use matching::Search;
pub(crate) use step::Replacement;

osier_graph_core::index_type! {
    struct EdgeId
}

const NO_EDGE: EdgeId = EdgeId::new(u32::MAX as usize - 1);
/// The source of the edges that stand for the ordered roots.
const OUTSIDE: NodeId = NodeId::new(u32::MAX as usize - 1);

#[derive(Clone, Copy)]
struct Vertex {
    label: Label,
    /// Its edges are this one and the next ones.
    first_out: EdgeId,
    first_in: EdgeId,
    in_degree: u32,
    is_extra_root: bool,
    is_alive: bool,
    is_hub: bool,
}

#[derive(Clone, Copy)]
struct Edge {
    source: NodeId,
    target: NodeId,
    previous: EdgeId,
    next: EdgeId,
    /// When it was linked. A list has the newest edge first.
    stamp: u64,
}

const UNLINKED: Edge =
    Edge { source: OUTSIDE, target: OUTSIDE, previous: NO_EDGE, next: NO_EDGE, stamp: 0 };

/// Why a match that was not there may now hold a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    /// It has lost an incoming edge.
    InDegree,
    /// It is new, or one of its edges has moved.
    Content,
}

#[derive(Clone)]
pub(crate) struct Subject {
    vertices: Vec<Vertex>,
    /// The ordered roots come first.
    edges: Vec<Edge>,
    roots: usize,
    free_vertices: Vec<NodeId>,
    /// Runs of unused edges, by their length.
    free_edges: FxHashMap<usize, Vec<EdgeId>>,
    /// The vertices with each label, if a pattern needs to find them.
    by_label: Option<FxHashMap<Label, IndexSet<NodeId, FxBuildHasher>>>,
    /// There if a pattern has several roots.
    hubs: Option<hubs::Hubs>,
    /// Made once a vertex on a cycle may have become garbage.
    forest: Option<forest::Forest>,
    last_stamp: u64,
    garbage: Garbage,
    /// Without cycles, a vertex is garbage exactly when its in-degree is 0.
    may_have_cycle: bool,
    /// What steps have changed, for the caller to take.
    pub(crate) changes: Vec<(NodeId, Change)>,
    /// The work done that the size of the rules does not bound, for the caller to take.
    pub(crate) work: usize,
}

impl Subject {
    /// The vertices keep their numbers. Under [`Garbage::Drop`] the drag must have no garbage.
    pub(crate) fn new(drag: &Drag, garbage: Garbage) -> Self {
        let graph = drag.graph();
        let mut subject = Self {
            vertices: Vec::with_capacity(graph.node_count() + 4),
            edges: vec![UNLINKED; graph.roots().len()],
            roots: graph.roots().len(),
            free_vertices: Vec::new(),
            free_edges: FxHashMap::default(),
            by_label: None,
            hubs: None,
            forest: None,
            last_stamp: 0,
            garbage,
            may_have_cycle: garbage == Garbage::Drop && !graph.is_acyclic(),
            changes: Vec::new(),
            work: 0,
        };
        graph.nodes().for_each(|vertex| _ = subject.add(graph.label(vertex)));
        graph
            .roots()
            .iter()
            .enumerate()
            .for_each(|(index, &root)| subject.link(EdgeId::new(index), root));
        graph
            .extra_roots()
            .iter()
            .for_each(|root| subject.vertices[root.index()].is_extra_root = true);
        for vertex in graph.nodes() {
            subject
                .out_edges(vertex)
                .zip(graph.successors(vertex))
                .for_each(|(edge, &target)| subject.link(edge, target));
        }
        subject
    }

    /// As [`Self::new`], with the indexes that pay over many steps of `system`.
    pub(crate) fn for_system(drag: &Drag, garbage: Garbage, system: &System) -> Self {
        let mut subject = Self::new(drag, garbage);
        if system.has_several_parts {
            subject.index_labels();
        }
        if !system.is_single_rooted() {
            subject.index_hubs();
        }
        subject
    }

    /// Keeps the vertices of each label at hand from now on.
    fn index_labels(&mut self) {
        self.by_label = Some(FxHashMap::default());
        (0..self.vertices.len()).for_each(|index| self.enlist(NodeId::new(index)));
    }

    /// The drag as it is now, and the number that each live vertex has in it.
    pub(crate) fn to_drag(&self) -> (Drag, Vec<NodeId>) {
        let live = || {
            (0..self.vertices.len()).map(NodeId::new).filter(|&vertex| self.label(vertex).is_some())
        };
        let mut graph = Graph::with_capacity(self.vertices.len());
        let mut numbers = vec![OUTSIDE; self.vertices.len()];
        live().for_each(|vertex| {
            numbers[vertex.index()] = graph.add_open(self.vertices[vertex.index()].label)
        });
        let target = |edge: EdgeId| numbers[self.edges[edge.index()].target.index()];
        for vertex in live() {
            self.out_edges(vertex).enumerate().for_each(|(index, edge)| {
                graph.set_successor(numbers[vertex.index()], index, target(edge))
            });
        }
        graph.set_roots((0..self.roots).map(EdgeId::new).map(target));
        graph.set_extra_roots(
            live()
                .filter(|vertex| self.vertices[vertex.index()].is_extra_root)
                .map(|vertex| numbers[vertex.index()]),
        );
        (Drag::new(graph), numbers)
    }

    /// The label of a vertex that has not been removed.
    #[inline]
    pub(crate) fn label(&self, vertex: NodeId) -> Option<Label> {
        self.vertices
            .get(vertex.index())
            .filter(|vertex| vertex.is_alive)
            .map(|vertex| vertex.label)
    }

    pub(crate) fn memory_used(&self) -> usize {
        // Indices have 32 bits.
        if self.vertices.len().max(self.edges.len()) > i32::MAX as usize {
            return usize::MAX;
        }
        let index = if self.by_label.is_some() { 24 * self.vertices.len() } else { 0 };
        let hubs = self.hubs.as_ref().map_or(0, |hubs| 256 * hubs.len());
        let forest = self.forest.as_ref().map_or(0, forest::Forest::memory_used);
        size_of_val(&self.vertices[..]) + size_of_val(&self.edges[..]) + index + hubs + forest
    }

    #[inline]
    fn out_edges(&self, vertex: NodeId) -> impl Iterator<Item = EdgeId> + use<> {
        let Vertex { first_out, label, .. } = self.vertices[vertex.index()];
        (first_out.index()..first_out.index() + label.arity()).map(EdgeId::new)
    }

    fn in_edges(&self, vertex: NodeId) -> impl Iterator<Item = EdgeId> {
        let first = self.vertices[vertex.index()].first_in;
        let existing = |edge| (edge != NO_EDGE).then_some(edge);
        std::iter::successors(existing(first), move |edge| existing(self.edges[edge.index()].next))
    }

    /// A vertex whose edges are still to be linked.
    fn add(&mut self, label: Label) -> NodeId {
        let vertex = self.free_vertices.pop().unwrap_or(NodeId::new(self.vertices.len()));
        let reused = if self.free_edges.is_empty() {
            None
        } else {
            self.free_edges.get_mut(&label.arity()).and_then(Vec::pop)
        };
        let first_out = reused.unwrap_or(EdgeId::new(self.edges.len()));
        let (edge, edges) = (
            Edge { source: vertex, ..UNLINKED },
            first_out.index()..first_out.index() + label.arity(),
        );
        self.edges.resize(self.edges.len().max(edges.end), edge);
        self.edges[edges].fill(edge);
        let content = Vertex {
            label,
            first_out,
            first_in: NO_EDGE,
            in_degree: 0,
            is_extra_root: false,
            is_alive: true,
            is_hub: false,
        };
        self.vertices.resize(self.vertices.len().max(vertex.index() + 1), content);
        self.vertices[vertex.index()] = content;
        self.enlist(vertex);
        if let Some(forest) = &mut self.forest {
            forest.add(vertex);
        }
        vertex
    }

    /// Takes a vertex's label and outgoing edges, and leaves a black hole with the incoming ones.
    fn hollow(&mut self, vertex: NodeId) {
        for edge in self.out_edges(vertex) {
            if let Some(forest) = &mut self.forest {
                forest.cut(edge, self.edges[edge.index()].target);
            }
            self.unlink(edge);
        }
        let Vertex { label, first_out, .. } = self.vertices[vertex.index()];
        if label.arity() > 0 {
            self.free_edges.entry(label.arity()).or_default().push(first_out);
        }
        self.delist(vertex);
        self.vertices[vertex.index()].label = Label::BlackHole;
    }

    /// Frees a vertex that has no edges.
    fn remove(&mut self, vertex: NodeId) {
        self.delist(vertex);
        self.vertices[vertex.index()].is_alive = false;
        self.free_vertices.push(vertex);
    }

    #[inline]
    fn enlist(&mut self, vertex: NodeId) {
        if let Some(index) = &mut self.by_label {
            index.entry(self.vertices[vertex.index()].label).or_default().insert(vertex);
        }
    }

    #[inline]
    fn delist(&mut self, vertex: NodeId) {
        if let Some(vertices) = self
            .by_label
            .as_mut()
            .and_then(|index| index.get_mut(&self.vertices[vertex.index()].label))
        {
            vertices.swap_remove(&vertex);
        }
    }

    fn link(&mut self, edge: EdgeId, target: NodeId) {
        let vertex = &mut self.vertices[target.index()];
        vertex.in_degree += 1;
        let next = std::mem::replace(&mut vertex.first_in, edge);
        self.last_stamp += 1;
        self.edges[edge.index()] = Edge {
            target,
            previous: NO_EDGE,
            next,
            stamp: self.last_stamp,
            ..self.edges[edge.index()]
        };
        if next != NO_EDGE {
            self.edges[next.index()].previous = edge;
        }
        self.file(edge);
    }

    fn unlink(&mut self, edge: EdgeId) {
        self.unfile(edge);
        let Edge { target, previous, next, .. } = self.edges[edge.index()];
        self.vertices[target.index()].in_degree -= 1;
        self.changes.push((target, Change::InDegree));
        match previous {
            NO_EDGE => self.vertices[target.index()].first_in = next,
            _ => self.edges[previous.index()].next = next,
        }
        if next != NO_EDGE {
            self.edges[next.index()].previous = previous;
        }
    }
}
