//! Terms without sharing, in and out (Definition 9). A term is the sequence of its parts in prefix
//! order, so that it needs no tree type and no recursion.

use std::borrow::Cow;

use osier_graph_core::NodeId;
use rustc_hash::FxHashMap;

use crate::{Builder, LambdaGraph, Node, Root};

/// One part of a term with names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Named<'a> {
    /// The function follows, and then the argument.
    Application,
    /// The name that it binds. The body follows.
    Abstraction(Cow<'a, str>),
    /// It is free unless an abstraction around it has its name.
    Variable(Cow<'a, str>),
}

/// One part of a locally nameless term. Two terms are equal up to α exactly when they have the same parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nameless<'a> {
    /// The function follows, and then the argument.
    Application,
    /// The body follows.
    Abstraction,
    /// A de Bruijn index: the number of abstractions between the variable and its binder.
    Bound(usize),
    /// A free variable.
    Free(&'a str),
}

/// Why a sequence of parts is not one term. Parts are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// The parts end before the term does.
    #[error("the term is incomplete")]
    Incomplete,
    /// The term ends before this part.
    #[error("the term ends before part {0}")]
    Trailing(usize),
    /// The index at this part is too large.
    #[error("the index at part {0} has no binder")]
    NoBinder(usize),
}

/// A node whose parts are being read.
enum Open {
    Function,
    Argument(NodeId),
    Body,
}

/// What a part amounts to.
enum Head {
    Application,
    Abstraction,
    Leaf(NodeId),
}

impl Builder {
    /// Adds a locally nameless term, in linear time.
    pub fn import_nameless<'a>(
        &mut self,
        parts: impl IntoIterator<Item = Nameless<'a>>,
    ) -> Result<Root, ImportError> {
        self.import(parts, |builder, part| match part {
            Nameless::Application => Some(Head::Application),
            Nameless::Abstraction => Some(Head::Abstraction),
            Nameless::Free(name) => Some(Head::Leaf(builder.free(name))),
            Nameless::Bound(index) => {
                Some(Head::Leaf(builder.bound(builder.depth().checked_sub(index)?.checked_sub(1)?)))
            }
        })
    }

    /// Adds a term with names, in linear time.
    pub fn import_named<'a>(
        &mut self,
        parts: impl IntoIterator<Item = Named<'a>>,
    ) -> Result<Root, ImportError> {
        let mut levels: FxHashMap<Cow<str>, usize> = FxHashMap::default();
        // The name of each open binder, with the level that it hides.
        let mut binders: Vec<(Cow<str>, Option<usize>)> = Vec::new();
        self.import(parts, |builder, part| {
            for (name, hidden) in binders.drain(builder.depth()..).rev() {
                _ = match hidden {
                    Some(level) => levels.insert(name, level),
                    None => levels.remove(&name),
                };
            }
            Some(match part {
                Named::Application => Head::Application,
                Named::Abstraction(name) => {
                    binders.push((name.clone(), levels.insert(name, builder.depth())));
                    Head::Abstraction
                }
                Named::Variable(name) => Head::Leaf(match levels.get(&name) {
                    Some(&level) => builder.bound(level),
                    None => builder.free(&name),
                }),
            })
        })
    }

    /// `read` gives nothing for an index that has no binder.
    fn import<P>(
        &mut self,
        parts: impl IntoIterator<Item = P>,
        mut read: impl FnMut(&mut Self, P) -> Option<Head>,
    ) -> Result<Root, ImportError> {
        self.abandon();
        let mut parts = parts.into_iter().enumerate();
        let mut open = Vec::new();
        while let Some((number, part)) = parts.next() {
            match read(self, part).ok_or(ImportError::NoBinder(number))? {
                Head::Application => open.push(Open::Function),
                Head::Abstraction => {
                    self.open();
                    open.push(Open::Body);
                }
                Head::Leaf(leaf) => {
                    if let Some(top) = self.complete(leaf, &mut open) {
                        return if parts.next().is_some() {
                            Err(ImportError::Trailing(number + 1))
                        } else {
                            Ok(self.add_root(top))
                        };
                    }
                }
            }
        }
        Err(ImportError::Incomplete)
    }

    /// Finishes the nodes that end with `done`, and gives the whole term if that is one of them.
    fn complete(&mut self, mut done: NodeId, open: &mut Vec<Open>) -> Option<NodeId> {
        while let Some(node) = open.pop() {
            done = match node {
                Open::Body => self.close(done),
                Open::Argument(function) => self.nodes.add(Node::Application(function, done)),
                Open::Function => {
                    open.push(Open::Argument(done));
                    return None;
                }
            };
        }
        Some(done)
    }
}

impl LambdaGraph {
    /// The number of parts that a term has without sharing, unless that is 2^128 or more. The time is
    /// linear in what the term reaches.
    pub fn unfolded_size(&self, root: Root) -> Option<u128> {
        let graph = self.restricted(&[root]);
        let mut sizes: Vec<u128> = Vec::with_capacity(graph.node_count());
        for node in graph.graph().nodes() {
            sizes.push(
                graph
                    .node(node)
                    .children()
                    .try_fold(1u128, |size, child| size.checked_add(sizes[child.index()]))?,
            );
        }
        sizes.pop()
    }

    /// The parts of a term, made as they are asked for. There are [`Self::unfolded_size`] of them.
    pub fn to_nameless(&self, root: Root) -> impl Iterator<Item = Nameless<'_>> {
        self.unfold(root).map(|(part, _)| part)
    }

    /// As [`Self::to_nameless`], with a name for each depth of binder that no free variable has.
    pub fn to_named(&self, root: Root) -> impl Iterator<Item = Named<'_>> {
        let (mut names, mut fresh) = (Vec::new(), self.fresh_names('x'));
        self.unfold(root).map(move |(part, depth)| {
            names.extend(fresh.by_ref().take((depth + 1).saturating_sub(names.len())));
            match part {
                Nameless::Application => Named::Application,
                Nameless::Abstraction => Named::Abstraction(names[depth].clone().into()),
                Nameless::Bound(index) => Named::Variable(names[depth - 1 - index].clone().into()),
                Nameless::Free(name) => Named::Variable(name.into()),
            }
        })
    }

    /// The letter with 1, 2, … after it, except where a free variable has that name.
    pub(crate) fn fresh_names(&self, letter: char) -> impl Iterator<Item = String> {
        (1u64..)
            .map(move |number| format!("{letter}{number}"))
            .filter(|name| self.signature().find_variable(name).is_none())
    }

    /// Each part, with the number of abstractions around it.
    fn unfold(&self, root: Root) -> impl Iterator<Item = (Nameless<'_>, usize)> {
        let mut pending = vec![(self.top(root), 0)];
        // Domination makes sure that a variable's binder was last entered on the way to it.
        let mut depths = FxHashMap::default();
        std::iter::from_fn(move || {
            let (node, depth) = pending.pop()?;
            let part = match self.node(node) {
                Node::Application(function, argument) => {
                    pending.extend([(argument, depth), (function, depth)]);
                    Nameless::Application
                }
                Node::Abstraction(body) => {
                    depths.insert(node, depth + 1);
                    pending.push((body, depth + 1));
                    Nameless::Abstraction
                }
                Node::Bound(binder) => Nameless::Bound(depth - depths[&binder]),
                Node::Free(variable) => Nameless::Free(self.name(variable)),
            };
            Some((part, depth))
        })
    }
}
