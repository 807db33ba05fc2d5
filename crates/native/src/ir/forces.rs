//! A pass that drops the [`Op::Force`] after a call of a function that never returns a thunk.

use rustc_hash::FxHashMap;

use super::{Exit, Function, Op};

/// Works on the functions from `first_new` on; the earlier ones have been through it.
pub(crate) fn remove_needless_forces(functions: &mut [Function], first_new: usize) {
    let mut tail_callers: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    let mut lazy = Vec::new();
    for (index, function) in functions.iter().enumerate().skip(first_new) {
        for block in &function.blocks {
            match block.exit {
                Exit::Return { evaluated: false, .. } => lazy.push(index),
                Exit::TailCall { function: callee, .. } if callee.index() >= first_new => {
                    tail_callers.entry(callee.index()).or_default().push(index);
                }
                Exit::TailCall { function: callee, .. }
                    if functions[callee.index()].may_return_thunk =>
                {
                    lazy.push(index)
                }
                _ => {}
            }
        }
    }
    let mut may_return_thunk: Vec<_> =
        functions[..first_new].iter().map(|function| function.may_return_thunk).collect();
    may_return_thunk.resize(functions.len(), false);
    while let Some(index) = lazy.pop() {
        may_return_thunk[index] = true;
        lazy.extend(tail_callers.remove(&index).into_iter().flatten());
    }
    for (index, function) in functions.iter_mut().enumerate().skip(first_new) {
        function.may_return_thunk = may_return_thunk[index];
        for block in &mut function.blocks {
            block.ops.dedup_by(|next, previous| {
                matches!((&*previous, &*next), (Op::Call { to, function, .. }, Op::Force(var))
                    if to == var && !may_return_thunk[function.index()])
            });
        }
    }
}
