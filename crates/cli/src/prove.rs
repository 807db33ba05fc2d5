//! `osier confluence`.

use osier_formats::Diagnostic;
use osier_prover::Drags;
use serde_json::json;

use crate::arguments::Prove;
use crate::failure::Failure;
use crate::output::Output;

pub(crate) fn confluence(arguments: &Prove) -> Result<(), Failure> {
    let budget = arguments.limits.budget();
    let document = arguments.input.read()?;
    if document.system.rules().len() > 0 {
        return Err(Diagnostic::new("confluence is decided only for `drag` rules").into());
    }
    let garbage = arguments.garbage.unwrap_or_default().into();
    let answer = Drags::new(&document.drags, &document.signature, garbage).confluence(&budget);
    let mut output = Output::new();
    Ok(match arguments.json {
        true => output.line(json!({ "result": answer.verdict.to_string(), "relation": answer.relation, "reason": answer.reason })),
        false => output.line(answer),
    }?)
}
