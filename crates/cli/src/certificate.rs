//! `--certificate`: the proof as CPF, in a file.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use osier_formats::{Diagnostic, Format};
use osier_graph_core::Budget;
use osier_prover::{Answer, Proof};

use crate::failure;

pub(crate) struct Certificate<'a> {
    path: &'a Path,
    file: File,
}

fn failed(path: &Path, error: std::io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot write {}: {error}", path.display()))
}

impl<'a> Certificate<'a> {
    /// Empties the file now, so that no work is done in vain, and no old certificate is taken for a new one.
    pub(crate) fn create(path: &'a Path, rules: &Path) -> Result<Self, Diagnostic> {
        let is_input =
            path.canonicalize().is_ok_and(|path| rules.canonicalize().ok() == Some(path));
        if is_input || Format::of_path(path).is_some() {
            let message = format!("--certificate would overwrite {} with a proof", path.display());
            return Err(Diagnostic::new(message).with_help("give it a name that ends in .xml"));
        }
        Ok(Self { path, file: File::create(path).map_err(|error| failed(path, error))? })
    }

    pub(crate) fn write_for(self, answer: &Answer, budget: &Budget) -> Result<(), Diagnostic> {
        self.write(answer.proof.as_ref().ok_or("the answer is MAYBE"), budget)
    }

    /// To have no proof, or one with no certificate, is no error: it leaves a note, and no file.
    pub(crate) fn write(
        mut self,
        proof: Result<&Proof, &str>,
        budget: &Budget,
    ) -> Result<(), Diagnostic> {
        let why = match proof.map(|proof| proof.to_cpf(budget)) {
            Ok(Ok(text)) => {
                return self
                    .file
                    .write_all(text.as_bytes())
                    .map_err(|error| failed(self.path, error));
            }
            Ok(Err(error)) => error.to_string(),
            Err(why) => why.into(),
        };
        failure::tell(format_args!("note: no certificate was written: {why}"));
        drop(self.file);
        // A device or a link stays.
        if self.path.symlink_metadata().is_ok_and(|metadata| metadata.is_file()) {
            _ = fs::remove_file(self.path);
        }
        Ok(())
    }
}
