//! The intermediate code as text.

use std::fmt;

use osier_graph_core::notation::Printer;

use super::{Exit, Function, FunctionId, Op, Operand, Role, Test, Var};
use crate::layout::{Layout, Shape};
use crate::word::{Tag, Word};

pub(crate) fn display(
    functions: &[Function],
    layout: &Layout,
    printer: &Printer,
) -> impl fmt::Display {
    fmt::from_fn(move |out| {
        let names = Names { functions, layout, printer };
        for (index, function) in functions.iter().enumerate() {
            let parameters: Vec<_> =
                (0..function.parameters).map(|index| Operand::Var(Var::new(index))).collect();
            writeln!(
                out,
                "function {}({})",
                names.function(FunctionId::new(index)),
                names.list(&parameters)
            )?;
            for (index, block) in function.blocks.iter().enumerate() {
                writeln!(out, "  b{index}:")?;
                for line in block.ops.iter().map(|op| names.op(op)).chain([names.exit(&block.exit)])
                {
                    writeln!(out, "    {line}")?;
                }
            }
        }
        Ok(())
    })
}

struct Names<'a> {
    functions: &'a [Function],
    layout: &'a Layout,
    printer: &'a Printer<'a>,
}

impl Names<'_> {
    fn function(&self, id: FunctionId) -> String {
        match self.functions[id.index()].role {
            Role::Operation(symbol) => self.printer.label(symbol.into()).to_owned(),
            Role::Eager(symbol) => format!("{}!", self.printer.label(symbol.into())),
            Role::Attempt(symbol) => format!("{}?", self.printer.label(symbol.into())),
            Role::Thunk(symbol) => format!("{}#{}", self.printer.label(symbol.into()), id.index()),
        }
    }

    fn tag(&self, tag: Tag) -> String {
        match self.layout.shape(tag) {
            Shape::Node(label) => self.printer.label(label).to_owned(),
            Shape::Thunk(function, _) => format!("thunk {}", self.function(function)),
            Shape::Tuple(_) => "tuple".to_owned(),
        }
    }

    fn list(&self, operands: &[Operand]) -> String {
        let name = |operand: &Operand| match *operand {
            Operand::Var(var) => format!("v{}", var.index()),
            Operand::Constant(Word::PENDING) => "pending".to_owned(),
            Operand::Constant(Word::UNUSED) if self.layout.has_identity() => "unused".to_owned(),
            Operand::Constant(word) if word.has_cell() => {
                format!("{}@{}", self.tag(word.tag()), word.index())
            }
            Operand::Constant(word) => self.tag(word.tag()),
        };
        operands.iter().map(name).collect::<Vec<_>>().join(", ")
    }

    fn op(&self, op: &Op) -> String {
        match op {
            Op::Force(var) => format!("force v{}", var.index()),
            Op::Field { to, from, index } => {
                format!("v{} = {}[{index}]", to.index(), self.list(&[*from]))
            }
            Op::Allocate(cells) => {
                let cells = cells.iter().map(|cell| {
                    format!(
                        "v{} = {}({})",
                        cell.to.index(),
                        self.tag(cell.tag),
                        self.list(&cell.words)
                    )
                });
                format!("allocate {}", cells.collect::<Vec<_>>().join("; "))
            }
            Op::Call { to, function, arguments } => format!(
                "v{} = call {}({})",
                to.index(),
                self.function(*function),
                self.list(arguments)
            ),
            Op::Instantiate { to, blueprint, tuple } => format!(
                "v{} = blueprint {}({})",
                to.index(),
                blueprint.index(),
                self.list(&[*tuple])
            ),
            Op::Allow(calls) => format!("allow {calls}"),
            Op::Step => "step".to_owned(),
        }
    }

    fn exit(&self, exit: &Exit) -> String {
        let operands = self.list(exit.operands());
        match exit {
            Exit::Return { .. } => format!("return {operands}"),
            Exit::TailCall { function, .. } => {
                format!("tail call {}({operands})", self.function(*function))
            }
            Exit::Stuck { .. } => format!("stuck {operands}"),
            Exit::Peek { yes, no, .. } => {
                format!("if evaluated({operands}) b{} else b{}", yes.index(), no.index())
            }
            Exit::Spend { yes, no } => format!("if allowed b{} else b{}", yes.index(), no.index()),
            Exit::Shallow { yes, no } => {
                format!("if shallow b{} else b{}", yes.index(), no.index())
            }
            Exit::Jump(target) => format!("jump b{}", target.index()),
            Exit::Switch { cases, otherwise, .. } => {
                let cases: String = cases
                    .iter()
                    .map(|&(tag, target)| format!("{} b{}, ", self.tag(tag), target.index()))
                    .collect();
                format!("switch {operands}: {cases}else b{}", otherwise.index())
            }
            Exit::Compare { test, yes, no, .. } => {
                let test = match test {
                    Test::SameNode => "same",
                    Test::SameTag => "same_tag",
                    Test::EqualValue => "equal",
                };
                format!("if {test}({operands}) b{} else b{}", yes.index(), no.index())
            }
        }
    }
}
