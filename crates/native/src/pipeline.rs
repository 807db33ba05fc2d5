//! The way from definitional trees to a normal form: strictness, the IR, machine code, the runtime.

use osier_graph_core::notation::Printer;
use osier_graph_core::{Budget, Graph, Limit};
use osier_strategies::Program;

use crate::codegen::Code;
use crate::engine::Metering;
use crate::lower::Unit;
use crate::runtime::Runtime;
use crate::{Error, Options, Unsupported, ir};

pub(crate) struct Pipeline<'p> {
    unit: Unit<'p>,
    code: Code,
    runtime: Runtime,
}

impl<'p> Pipeline<'p> {
    pub(crate) fn new(
        program: &'p Program,
        options: Options,
        metering: Metering,
    ) -> Result<Self, Unsupported> {
        Ok(Self {
            unit: Unit::new(program, options, metering),
            code: Code::new()?,
            runtime: Runtime::new(options.stress_collector),
        })
    }

    /// Compiles what these graphs can reach, apart from what is compiled already.
    pub(crate) fn compile(&mut self, graphs: &[&Graph], budget: &Budget) -> Result<(), Error> {
        let first_new = self.unit.functions.len();
        self.unit.lower_reachable(graphs, budget)?;
        if first_new < self.unit.functions.len() {
            ir::remove_needless_forces(&mut self.unit.functions, first_new);
            self.code.add(&self.unit.functions, &self.unit.layout, budget)?;
        }
        Ok(())
    }

    pub(crate) fn run(&mut self, graph: &Graph, budget: &mut Budget) -> Result<Graph, Limit> {
        let input = self.unit.input(graph);
        let mut result =
            self.runtime.normalize(&input, &self.unit.layout, self.code.image(), budget)?;
        result.split_roots(graph.roots().len());
        Ok(result)
    }

    pub(crate) fn intermediate_code(&self, printer: &Printer) -> String {
        ir::display(&self.unit.functions, &self.unit.layout, printer).to_string()
    }
}
