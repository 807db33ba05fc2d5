//! `cargo xtask completion`: the time of completion, proof and check together, on equations of several sizes.

use std::time::{Duration, Instant};

use anyhow::anyhow;
use osier_benches::workloads::{chained_pairs, symmetric_group};
use osier_drags::Garbage;
use osier_formats::{Format, Source};
use osier_graph_core::Budget;
use osier_prover::{DragEquations, Equations};

use crate::table::{table, time};

const TIMEOUT: Duration = Duration::from_secs(60);

pub(crate) fn run() -> anyhow::Result<()> {
    let mut systems = Vec::new();
    for size in [5, 10, 20] {
        systems.push((format!("The symmetric group, by {size} swaps"), symmetric_group(size)));
    }
    for (kind, keyword, least) in [("terms", "rule", 500), ("drags", "drag", 50)] {
        for pairs in [least, 10 * least, 100 * least] {
            systems.push((
                format!("Pairs of rules on {kind} that overlap once"),
                chained_pairs(keyword, pairs),
            ));
        }
    }
    let mut rows = vec![["Equations", "Given", "Rules", "Time"].map(String::from).to_vec()];
    for (name, text) in systems {
        let document = Format::Tgr
            .read(Source::new("generated", text))
            .map_err(|errors| anyhow!("{errors}"))?;
        let (written, signature) =
            (document.as_terms().map_err(|error| anyhow!("{error}"))?, &document.signature);
        let (start, budget) = (Instant::now(), Budget::new().with_timeout(TIMEOUT));
        let rules = if document.drags.rules().len() > 0 {
            let equations = DragEquations::new(&document.drags, signature, Garbage::Keep);
            equations.complete(&budget).map(|found| found.rules.rules().len())
        } else {
            Equations::new(&written, signature).complete(&budget).map(|found| found.rules.len())
        };
        let rules = rules.map_or_else(|error| error.to_string(), |count| count.to_string());
        rows.push(vec![
            name,
            written.len().to_string(),
            rules,
            time(start.elapsed().as_nanos() as f64),
        ]);
    }
    print!("{}", table(&rows));
    Ok(())
}
