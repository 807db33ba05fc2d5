//! Files as people save them, names that are probably mistakes, and output that cannot be written.

use crate::{Outcome, osier};

/// The extension, the command, a text whose comment holds an `é`, and the result.
const SAMPLES: [(&str, &[&str], &str, &str); 5] = [
    ("TGR", &["run"], "# café\nvars x\nrule f(x) -> g(x)\neval f(a)\n", "g(a)"),
    (
        "REC",
        &["run"],
        "REC-SPEC A # café\nSORTS S\nCONS a : -> S\nOPNS f : S -> S\nVARS X : S\nRULES f(X) -> X\nEVAL f(a)\nEND-SPEC\n",
        "a",
    ),
    (
        "ARI",
        &["run", "--eval", "f(a)"],
        "; café\n(format TRS)\n(fun f 1) (fun a 0)\n(rule (f x) x)\n",
        "a",
    ),
    ("TRS", &["run", "--eval", "f(a)"], "(COMMENT café)\n(VAR x)\n(RULES f(x) -> x)\n", "a"),
    ("LAM", &["lambda", "normalize"], "-- café\n(\\x. x) a\n", "a"),
];

fn saved(extension: &str, command: &[&str], bytes: &[u8]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("input.{extension}"));
    std::fs::write(&path, bytes).unwrap();
    osier(&[command, &[path.to_str().unwrap()]].concat(), "")
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn every_way_to_save_a_file_gives_the_same_result() {
    for (extension, command, text, result) in SAMPLES {
        let marked = format!("\u{feff}{text}");
        let replaced =
            [("\n", "\r\n"), ("\n", "\r"), (" ", "\t"), (" ", "\u{a0}"), ("->", "→"), ("\\", "λ")];
        let mut variants: Vec<Vec<u8>> =
            replaced.iter().map(|(old, new)| text.replace(old, new).into()).collect();
        variants.extend(
            [u16::to_le_bytes, u16::to_be_bytes]
                .map(|bytes| marked.encode_utf16().flat_map(bytes).collect()),
        );
        variants.extend([marked.into(), text.trim_end().into(), latin1(text)]);
        variants.iter().for_each(|bytes| saved(extension, command, bytes).prints(result));
    }
}

#[test]
fn what_cannot_be_decoded_is_named_with_its_line() {
    for (extension, command, text, _) in SAMPLES {
        let in_a_name = text.replace("x)", "xé)").replace("f(X)", "f(Xé)").replace('\n', "\r");
        let outcome = saved(extension, command, &latin1(&in_a_name));
        outcome.fails(2, &["not UTF-8"]);
        assert!(!outcome.err.contains(":1:"), "{}", outcome.err);
        let unmarked: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        saved(extension, command, &unmarked).fails(2, &["UTF-16 without"]);
    }
}

#[test]
fn a_forgotten_variable_or_a_slip_gets_a_warning() {
    let warnings = |format, text| osier(&["check", "-", "--format", format], text).err;
    assert!(
        warnings("tgr", "vars x rule add(0, y) -> y")
            .contains("`y` is a constant that nothing makes")
    );
    assert!(
        warnings("tgr", "rule not(true) -> false rule not(false) -> ture rule id(true) -> true")
            .contains("did you mean `true`")
    );
    assert!(
        warnings("ari", "(format TRS) (fun nil 0) (fun f 1) (rule (f nill) nil)")
            .contains("did you mean `nil`")
    );
    assert_eq!(
        warnings(
            "tgr",
            "vars x rule f(a) -> b rule f(y) -> y rule g(d10) -> d11 rule h(d10) -> z eval f(y)"
        ),
        ""
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_a_closed_pipe_is_not() {
    let print = |out: std::process::Stdio| {
        let output = std::process::Command::new(env!("CARGO_BIN_EXE_osier"))
            .args(["graph", "print", "a"])
            .stdout(out)
            .output()
            .unwrap();
        (output.status.code(), output.stderr.is_empty())
    };
    assert_eq!(print(std::fs::File::create("/dev/full").unwrap().into()), (Some(2), false));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(print(writer.into()), (Some(0), true));
    osier(&["confluence", "-", "--html", "/dev/full"], "drag a -> b").fails(2, &["cannot write"]);
}

#[test]
fn completions_know_the_commands() {
    assert!(osier(&["completions", "bash"], "").out.contains("--garbage"));
}
