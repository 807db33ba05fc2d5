//! Finding the tree of an operation.
//!
//! A test that every remaining rule decides splits the rules, and the paper's trees consist of such
//! tests. Where there is none, the longest run of leading rules that has one is tried before the
//! rest. No rule is ever copied into two branches, so the tree is linear in the rules.

use std::collections::{BTreeMap, VecDeque};

use osier_graph_core::Symbol;
use osier_tgrs_actions::System;

use super::row::{Row, Test};
use super::{Branch, BranchId, DefinitionalTree, Slot};

/// A branch that is still to be chosen.
struct Task<'r> {
    rows: VecDeque<Row<'r>>,
    columns: Vec<Slot>,
    next_slot: Slot,
    fallback: Option<BranchId>,
}

struct Builder<'r> {
    tree: DefinitionalTree,
    /// The branches after those in the tree, in order of their numbers.
    tasks: VecDeque<Task<'r>>,
    compares: bool,
}

impl DefinitionalTree {
    pub(crate) fn build(system: &System, symbol: Symbol) -> Self {
        let rows: VecDeque<_> =
            system.rules_for(symbol).iter().map(|&id| Row::new(id, system.rule(id))).collect();
        let mut builder = Builder {
            tree: Self {
                symbol,
                branches: Vec::new(),
                fallbacks: Vec::new(),
                conflict: Vec::new(),
            },
            tasks: VecDeque::new(),
            compares: rows.iter().any(Row::compares),
        };
        let columns = (0..=symbol.arity()).map(Slot::new).collect();
        builder.schedule(
            Task { rows, columns, next_slot: Slot::new(symbol.arity() + 1), fallback: None }
                .pruned(),
        );
        while let Some(task) = builder.tasks.pop_front() {
            builder.tree.fallbacks.push(task.fallback);
            let branch = builder.choose(task);
            builder.tree.branches.push(branch);
        }
        builder.tree
    }
}

impl<'r> Builder<'r> {
    fn schedule(&mut self, task: Task<'r>) -> BranchId {
        self.tasks.push_back(task);
        BranchId::new(self.tree.fallbacks.len() + self.tasks.len() - 1)
    }

    fn choose(&mut self, task: Task<'r>) -> Branch {
        let best = task.best_test(self.compares);
        match best {
            Some((Test::Position(column), rows)) if rows == task.rows.len() => {
                return self.position(task, column);
            }
            Some((Test::Share(a, b), rows)) if rows == task.rows.len() => {
                return self.share(task, a, b);
            }
            _ => {}
        }
        let first = &task.rows[0];
        let complete = first.is_complete();
        let conditional = !first.rule.conditions().is_empty();
        let same_leaf = task.rows.get(1).is_none_or(|second| conditional && second.is_complete());
        if !(complete && same_leaf) && self.tree.conflict.is_empty() {
            self.tree.conflict = task.rows.iter().map(|row| row.id).collect();
        }
        match best {
            _ if complete && (!conditional || task.rows.len() == 1) => {
                Branch::Rule { rule: first.id, image: first.image() }
            }
            Some((_, rows)) if !complete => self.choice(task, rows),
            _ => self.choice(task, 1),
        }
    }

    fn position(&mut self, mut task: Task<'r>, column: usize) -> Branch {
        let mut groups: BTreeMap<Symbol, VecDeque<_>> = BTreeMap::new();
        for mut row in std::mem::take(&mut task.rows) {
            let symbol = row.symbol(column).expect("every row decides the test");
            row.expand(column, task.next_slot);
            groups.entry(symbol).or_default().push_back(row);
        }
        let case = |(symbol, rows): (Symbol, _)| {
            let children = task.next_slot.index()..task.next_slot.index() + symbol.arity();
            let mut below = Task { next_slot: Slot::new(children.end), ..task.with_rows(rows) };
            below.columns.splice(column + 1..column + 1, children.map(Slot::new));
            (symbol, self.schedule(below.pruned()))
        };
        let cases = groups.into_iter().map(case).collect();
        Branch::Position { slot: task.columns[column], first_child: task.next_slot, cases }
    }

    fn share(&mut self, mut task: Task<'r>, a: usize, b: usize) -> Branch {
        let (same, different) = std::mem::take(&mut task.rows)
            .into_iter()
            .partition(|row| row.cells[a] == row.cells[b]);
        let (mut same, mut different) = (task.with_rows(same), task.with_rows(different));
        same.retain_columns(|column| column != b);
        different.rows.iter_mut().for_each(|row| row.separate(a, b));
        let [same, different] = [same, different]
            .map(|below| (!below.rows.is_empty()).then(|| self.schedule(below.pruned())));
        Branch::Share { slots: [task.columns[a], task.columns[b]], same, different }
    }

    fn choice(&mut self, mut task: Task<'r>, leading: usize) -> Branch {
        let rows = task.rows.drain(..leading).collect();
        let first = self.schedule(task.with_rows(rows).pruned());
        let second = self.schedule(task);
        let scheduled = self.tasks.len();
        self.tasks[scheduled - 2].fallback = Some(second);
        Branch::Choice { first, second }
    }
}

impl<'r> Task<'r> {
    fn with_rows(&self, rows: VecDeque<Row<'r>>) -> Self {
        Self {
            rows,
            columns: self.columns.clone(),
            next_slot: self.next_slot,
            fallback: self.fallback,
        }
    }

    /// The test that the longest run of leading rows decides and one of them wants, with the length
    /// of that run. Positions win ties, and then the leftmost.
    fn best_test(&self, compares: bool) -> Option<(Test, usize)> {
        let run = |test| self.rows.iter().take_while(|row| row.decides(test)).count();
        let positions = (0..self.columns.len()).filter_map(|column| {
            let rows = run(Test::Position(column));
            self.rows
                .range(..rows)
                .any(|row| row.wants_symbol(column))
                .then_some((Test::Position(column), rows))
        });
        let comparing = self.rows.iter().take(if compares { usize::MAX } else { 0 }).enumerate();
        let shares = comparing.flat_map(|(index, row)| {
            row.wanted_shares()
                .map(move |test| (test, run(test)))
                .filter(move |&(_, rows)| rows > index)
        });
        let mut best = None;
        for (test, rows) in positions.chain(shares) {
            if best.is_none_or(|(_, most)| rows > most) {
                best = Some((test, rows));
            }
            if rows == self.rows.len() {
                break;
            }
        }
        best
    }

    /// Drops the columns that no row will test, so that a deep pattern costs linear time.
    fn pruned(mut self) -> Self {
        let used: Vec<_> = (0..self.columns.len())
            .map(|column| self.rows.iter().any(|row| row.uses(column)))
            .collect();
        self.retain_columns(|column| used[column]);
        self
    }

    fn retain_columns(&mut self, keep: impl Fn(usize) -> bool) {
        fn retain<T>(cells: &mut Vec<T>, keep: impl Fn(usize) -> bool) {
            let mut columns = 0..;
            cells.retain(|_| columns.next().is_some_and(&keep));
        }
        retain(&mut self.columns, &keep);
        self.rows.iter_mut().for_each(|row| retain(&mut row.cells, &keep));
    }
}
