//! The dag decomposition (Section 5), and its inverse (Lemma 5).

use std::fmt;

use osier_graph_core::notation::Printer;
use osier_graph_core::{Budget, Graph, Limit, NodeId};
use rustc_hash::FxHashMap;

use super::schedule::Schedule;
use super::{Head, Link};
use crate::Drag;

osier_graph_core::index_type! {
    /// A drag of a [`Decomposition`]. They are numbered in preorder.
    pub struct SubdragId
}

/// Why a drag was not decomposed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecompositionError {
    /// It has no root, has extra roots, or is not clean.
    #[error("only a drag with ordered roots that reach all of it has a head")]
    NotClean,
    /// The heads are too large.
    #[error(transparent)]
    Limit(#[from] Limit),
}

/// A drag as its head and its subdrags, and each of those likewise.
///
/// The head is the strongly connected component of the first root that nothing outside its component
/// reaches. The subdrags are the connected components of the rest, in order of first use. Each has a root
/// for each edge of the head into it, and then for each root of the drag in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decomposition(Vec<(Head, Vec<SubdragId>)>);

impl Decomposition {
    /// The drag itself.
    pub const WHOLE: SubdragId = SubdragId::new(0);

    /// Takes near-linear time in the heads. Since a head lists all the roots of its subdrag, those are
    /// quadratic in a drag where many edges pass many heads.
    pub fn new(drag: &Drag, budget: &mut Budget) -> Result<Self, DecompositionError> {
        let graph = drag.graph();
        if graph.roots().is_empty() || !graph.extra_roots().is_empty() || !drag.is_clean() {
            return Err(DecompositionError::NotClean);
        }
        let schedule = Schedule::new(graph);
        let (mut parts, mut pending, mut held) =
            (Vec::with_capacity(schedule.sizes[0]), vec![(0, graph.roots().to_vec())], 0);
        let mut numbers = vec![None; schedule.sizes[0]];
        while let Some((own, roots)) = pending.pop() {
            let mut subdrags: Vec<(usize, Vec<NodeId>)> = Vec::new();
            let mut link = |target: &NodeId| match schedule.places[target.index()] {
                (head, place) if head as usize == own => Link::Vertex(place),
                _ => {
                    let child = schedule.subdrag_holding(own, *target);
                    let subdrag = *numbers[child].get_or_insert_with(|| {
                        subdrags.push((child, Vec::new()));
                        subdrags.len() - 1
                    });
                    subdrags[subdrag].1.push(*target);
                    Link::Hole {
                        subdrag: subdrag as u32,
                        root: subdrags[subdrag].1.len() as u32 - 1,
                    }
                }
            };
            let mut head = Head::default();
            for &vertex in schedule.vertices(own) {
                head.vertices.push((graph.label(vertex), head.edges.len() as u32));
                head.edges.extend(graph.successors(vertex).iter().map(&mut link));
            }
            head.roots = roots.iter().map(link).collect();
            held += 300 + size_of_val(&head.roots[..]) + size_of_val(&head.edges[..]);
            budget.work(head.roots.len() + head.edges.len())?;
            budget.check_memory(held)?;
            let number = |next: &mut usize, child: &(usize, _)| {
                Some(SubdragId::new(std::mem::replace(next, *next + schedule.sizes[child.0])))
            };
            parts.push((head, subdrags.iter().scan(parts.len() + 1, number).collect()));
            pending.extend(subdrags.into_iter().rev());
        }
        Ok(Self(parts))
    }

    /// The drag, and its subdrags at every depth.
    pub fn drags(&self) -> impl ExactSizeIterator<Item = SubdragId> + use<> {
        (0..self.0.len()).map(SubdragId::new)
    }

    /// The head of one of them.
    pub fn head(&self, drag: SubdragId) -> &Head {
        &self.0[drag.index()].0
    }

    /// Its immediate subdrags.
    pub fn subdrags(&self, drag: SubdragId) -> &[SubdragId] {
        &self.0[drag.index()].1
    }

    /// Puts one of them together again from heads alone, in time linear in those.
    pub fn rebuild(&self, drag: SubdragId) -> Drag {
        let last = std::iter::successors(Some(drag), |&drag| self.subdrags(drag).last().copied())
            .fold(drag, Ord::max);
        let (mut graph, mut built) = (Graph::new(), FxHashMap::<SubdragId, Vec<NodeId>>::default());
        for id in (drag.index()..=last.index()).rev().map(SubdragId::new) {
            let (head, first) = (self.head(id), graph.node_count());
            let below: Vec<_> =
                self.subdrags(id).iter().filter_map(|subdrag| built.remove(subdrag)).collect();
            let target = |link: &Link| match *link {
                Link::Vertex(place) => NodeId::new(first + place as usize),
                Link::Hole { subdrag, root } => below[subdrag as usize][root as usize],
            };
            head.vertices().for_each(|(label, _)| _ = graph.add_open(label));
            for (place, (label, edges)) in head.vertices().enumerate() {
                graph.define(
                    NodeId::new(first + place),
                    label,
                    &edges.iter().map(target).collect::<Vec<_>>(),
                );
            }
            built.insert(id, head.roots().iter().map(target).collect());
        }
        graph.set_roots(built.into_values().flatten());
        Drag::new(graph)
    }

    /// A head as an expression, in which `d2.1` is the first root of the second drag.
    pub fn display(&self, drag: SubdragId, printer: &Printer) -> impl fmt::Display {
        let head = self.head(drag);
        let links = move |links: &[Link]| {
            let text = |link: &Link| match *link {
                Link::Vertex(place) => format!("v{}", place + 1),
                Link::Hole { subdrag, root } => {
                    format!("d{}.{}", self.subdrags(drag)[subdrag as usize].index() + 1, root + 1)
                }
            };
            if links.is_empty() {
                String::new()
            } else {
                format!("({})", links.iter().map(text).collect::<Vec<_>>().join(", "))
            }
        };
        fmt::from_fn(move |out| {
            let is_plain = head.roots.len() == 1
                && head.edges.iter().all(|link| matches!(link, Link::Hole { .. }));
            for (place, (label, edges)) in head.vertices().enumerate() {
                if !is_plain {
                    write!(out, "{}v{} = ", if place == 0 { "[" } else { ", " }, place + 1)?;
                }
                write!(out, "{}{}", printer.label(label), links(edges))?;
            }
            if is_plain { Ok(()) } else { write!(out, "] {}", links(&head.roots)) }
        })
    }
}
