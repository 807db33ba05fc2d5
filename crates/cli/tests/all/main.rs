//! The `osier` command, as its users call it.

mod check;
mod drags;
mod equations;
mod explain;
mod files;
mod graph;
mod lambda;
mod library;
#[cfg(target_os = "linux")]
mod machines;
mod manual;
mod pictures;
mod prove;
mod repl;
mod run;
mod search;
mod solve;
mod values;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

struct Outcome {
    code: i32,
    out: String,
    err: String,
}

/// Runs the command at the root of the workspace, with `input` on standard input.
fn osier(arguments: &[&str], input: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_osier"));
    command.args(arguments).current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that stops at its arguments never reads its input.
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        code: output.status.code().expect("no signal"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

impl Outcome {
    #[track_caller]
    fn prints(&self, out: &str) {
        assert!(
            self.code == 0 && self.out.trim_end() == out,
            "exit {}: {:.300}{:.900}",
            self.code,
            self.out,
            self.err
        );
    }

    #[track_caller]
    fn fails(&self, code: i32, words: &[&str]) {
        assert!(
            self.code == code && words.iter().all(|word| self.err.contains(word)),
            "exit {}: {:.900}",
            self.code,
            self.err
        );
    }
}
