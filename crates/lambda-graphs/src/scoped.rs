//! Building with closures. Lifetimes keep a variable within its binder, and a term within its graph.

use std::cell::RefCell;
use std::marker::PhantomData;

use osier_graph_core::NodeId;

use crate::{Builder, Node, Root};

/// Neither lengthens nor shortens `'g`, which so tells one graph from another.
type Brand<'g> = PhantomData<fn(&'g ()) -> &'g ()>;

/// A term of graph `'g` that may be used within scope `'s`. To use it twice is to share it.
#[derive(Clone, Copy, Debug)]
pub struct Term<'g, 's> {
    node: NodeId,
    _lifetimes: (Brand<'g>, PhantomData<&'s ()>),
}

/// Makes terms within scope `'s`, which lies inside scope `'outer`.
///
/// A variable cannot be carried out of its binder:
///
/// ```compile_fail,E0521
/// osier_lambda_graphs::Builder::new().build(|terms| {
///     let mut leaked = terms.free("a");
///     let identity = terms.lambda(|_, x| { leaked = x; x });
///     terms.apply(identity, leaked)
/// });
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Scope<'g, 's, 'outer: 's> {
    builder: &'s RefCell<Builder>,
    _lifetimes: (Brand<'g>, Brand<'s>, PhantomData<&'s &'outer ()>),
}

impl Builder {
    /// Adds the term that `make` builds.
    pub fn build(
        &mut self,
        make: impl for<'g, 's> FnOnce(Scope<'g, 's, 's>) -> Term<'g, 's>,
    ) -> Root {
        self.build_all(|scope| vec![make(scope)])[0]
    }

    /// Adds several terms, which may share closed subterms.
    pub fn build_all(
        &mut self,
        make: impl for<'g, 's> FnOnce(Scope<'g, 's, 's>) -> Vec<Term<'g, 's>>,
    ) -> Vec<Root> {
        let builder = RefCell::new(std::mem::take(self));
        let tops: Vec<_> = make(Scope { builder: &builder, _lifetimes: Default::default() })
            .iter()
            .map(|term| term.node)
            .collect();
        *self = builder.into_inner();
        tops.into_iter().map(|top| self.add_root(top)).collect()
    }
}

impl<'g, 's> Scope<'g, 's, '_> {
    fn term(self, make: impl FnOnce(&mut Builder) -> NodeId) -> Term<'g, 's> {
        Term { node: make(&mut self.builder.borrow_mut()), _lifetimes: Default::default() }
    }

    /// The free variable called `name`.
    pub fn free(self, name: &str) -> Term<'g, 's> {
        self.term(|builder| builder.free(name))
    }

    /// `function argument`.
    pub fn apply(self, function: Term<'g, 's>, argument: Term<'g, 's>) -> Term<'g, 's> {
        self.term(|builder| builder.nodes.add(Node::Application(function.node, argument.node)))
    }

    /// `λx. body(x)`.
    pub fn lambda(
        self,
        body: impl for<'inner> FnOnce(Scope<'g, 'inner, 's>, Term<'g, 'inner>) -> Term<'g, 'inner>,
    ) -> Term<'g, 's> {
        let variable = self.term(|builder| {
            let level = builder.open();
            builder.bound(level)
        });
        let body =
            body(Scope { builder: self.builder, _lifetimes: Default::default() }, variable).node;
        self.term(|builder| builder.close(body))
    }
}
