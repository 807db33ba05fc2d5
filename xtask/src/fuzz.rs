//! `cargo xtask fuzz`: mutated inputs for every parser. What is accepted must print and read back, the
//! engines must agree on it, and nothing may panic.

use std::time::{Duration, Instant};

use osier_benches::{Dice, Features, random_program};
use osier_drags::{Drag, Garbage};
use osier_formats::{Document, Format, Source};
use osier_graph_core::notation::Printer;
use osier_graph_core::{Budget, Graph, Picture, Signature, Syntax};
use osier_lambda_graphs::{LambdaGraph, Root};
use osier_native::{Engine, Options};
use osier_prover::{DragEquations, Drags, Equations, Programs, Terms};
use osier_strategies::combinators::Combinator;
use osier_strategies::{Program, Strategy};
use osier_tgrs_actions::Semantics;

#[derive(clap::Args)]
pub(crate) struct Fuzz {
    /// How long to go on
    #[arg(long, default_value_t = 60)]
    seconds: u64,
    /// The seed of the first input; each further one has the next
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

/// Whether the input was accepted.
type Target = fn(&str) -> bool;

const SAMPLES: [(Target, &str); 17] = [
    (
        graph,
        "[p = h(q, q), q = f(a, [r = g(r)] r)] (k(n: g(-1), {u = f(u, n)}), p; _|_, `a b`) + m: g(m)",
    ),
    (graph, "f(g(-1.2), k(x, _, -3.1), )"),
    (lambda, "let t = \\x y. x (f y); u = t t in\n (λz. u z z) `a b` -- note\n(\\x. x) y"),
    (strategy, "repeat(once(rules) <+ at(1.2, \"a\"; id)); topdown(try(all(fail)))"),
    (|text| file(Format::Tgr, text), include_str!("../../docs/examples/reverse.tgr")),
    (|text| file(Format::Tgr, text), include_str!("../../docs/examples/stream.tgr")),
    (
        |text| file(Format::Tgr, text),
        "vars x, y drag (g(v: f(x)), v) -> (h(x), x) drag k(x, y) -> y drag n: h(n) -> a eval (k(n: g(f(n)), a); n)",
    ),
    (
        |text| file(Format::Tgr, text),
        "sort S, T op a : S op f, g : S, S -> S vars x, y rule r: f(x, y) if x <> a => r >>1 a rule g(x, x) -> x eval f(g(a, a), a)",
    ),
    (
        |text| file(Format::Rec, text),
        "REC-SPEC A SORTS N CONS z : -> N s : N -> N OPNS f : N N -> N VARS X Y : N RULES f(s(X), Y) -> s(f(X, Y)) if X <> Y and-if Y = z f(X, X) -> X EVAL f(s(s(z)), z) END-SPEC",
    ),
    (
        |text| file(Format::Ari, text),
        "(format TRS) (fun |0| 0) (fun s 1) (fun f 2) ; note\n(rule (f |0| y) y) (rule (f (s x) x) (s (f x (s x))))",
    ),
    (
        |text| file(Format::Trs, text),
        "(VAR x y) (RULES f(f(x, y), a) -> f(y, g(x)) g(g(x)) -> a) (COMMENT (a))",
    ),
    (values, r#"f(n: -3 - (1 - n) * @-2.1, "a\n\u00e9" ++ "", 18446744073709551616 < x) @+ g(0)"#),
    (|text| file(Format::Tgr, text), include_str!("../../docs/examples/simplify.tgr")),
    (
        |text| file(Format::Tgr, text),
        r#"use int, text infix right 5 & vars n, q, t rule "a" & t -> t ++ "b" rule f(0) -> 1 rule f(n) -> q * f(n - 1) if n > 0, p(q, 2) := p(n % -3, 2) eval f(4) & ("a" & int_to_text(shift_left(1, 70) / 7))"#,
    ),
    (
        |text| file(Format::Tgr, text),
        r#"use terms, strict import "std/bool" import "std/text" vars x rule same(x, x) -> true eval same(text_split(",", "a,b"), nil) || 1 == 2"#,
    ),
    (
        |text| file(Format::Tgr, text),
        "use int vars x drag x + 0 -> x drag -1 * x -> 0 - x eval (n: -1 * n) + 0",
    ),
    // A random program, which is left as it is half of the time.
    (|text| file(if text.starts_with("REC") { Format::Rec } else { Format::Tgr }, text), ""),
];

const STRANGERS: [&str; 26] = [
    ":=",
    "@",
    "-",
    "\\",
    "4611686018427387904",
    "-9223372036854775808",
    "(",
    ")",
    ",",
    ":",
    ";",
    "[",
    "]",
    "`",
    "\"",
    "|",
    "_",
    "-1",
    "→",
    "é",
    "\u{fffd}",
    "\r",
    "\0",
    "4294967295",
    "_|_",
    "=",
];

fn budget() -> Budget {
    Budget::new().with_steps(300).with_memory(1 << 24).with_timeout(Duration::from_millis(200))
}

fn reads_back(graph: &Graph, signature: &Signature) {
    let printer = Printer::new(signature);
    for text in [
        printer.shared(graph).to_string(),
        printer.addressed(graph).to_string(),
        printer.equations(graph).to_string(),
        printer.drag(graph).to_string(),
    ] {
        let again =
            signature.clone().parse_graph(&text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_ne!(again.is_isomorphic(graph, &mut budget()), Ok(false), "{text}");
    }
    assert!(Picture::new(graph, &printer).svg().ends_with("</svg>"));
}

fn graph(text: &str) -> bool {
    let mut signature = Signature::new();
    signature.variable("x", None);
    signature.parse_graph(text).map(|graph| reads_back(&graph, &signature)).is_ok()
}

fn values(text: &str) -> bool {
    let (mut signature, mut syntax) = (Signature::new(), Syntax::new());
    (syntax.integers, syntax.text) = (true, true);
    signature.set_syntax(syntax);
    signature.variable("x", None);
    signature.parse_graph(text).map(|graph| reads_back(&graph, &signature)).is_ok()
}

fn lambda(text: &str) -> bool {
    let Ok(graph) = text.parse::<LambdaGraph>() else { return false };
    for graph in graph.normalize(&mut budget()).iter().chain([&graph]) {
        for root in graph.roots() {
            let twice: LambdaGraph =
                format!("{0}\n{0}", graph.display(root)).parse().expect("what is printed is read");
            assert!(twice.compare(&[(Root::new(0), Root::new(1))]).is_ok());
        }
    }
    true
}

fn strategy(text: &str) -> bool {
    text.parse::<Combinator>().is_ok()
}

fn engines_agree(document: Document) {
    let (holds_terms, program) =
        (document.system.semantics() == Semantics::Terms, Program::new(document.system));
    let mut engine = Engine::new(&program, Options::new());
    for graph in &document.graphs {
        let Ok(expected) = program.normalize(graph.clone(), Strategy::Needed, &mut budget()) else {
            continue;
        };
        match engine.normalize(graph, &mut Budget::new().with_timeout(Duration::from_secs(10))) {
            Ok(found) => assert!(
                if holds_terms {
                    found.is_bisimilar(&expected)
                } else {
                    found.is_rooted_isomorphic(&expected)
                },
                "the engines differ"
            ),
            Err(error) => assert!(
                matches!(error, osier_native::Error::Unsupported(_)),
                "only the reference engine ends: {error}"
            ),
        }
    }
}

/// What completion prints must be a file that can be run.
fn has_rules(format: Format, text: &str, count: usize) {
    let document = format
        .read(Source::new("written", text))
        .unwrap_or_else(|errors| panic!("{errors}\n{text}"));
    assert_eq!(document.rule_places.len(), count);
}

fn file(format: Format, text: &str) -> bool {
    let document = match format.read_problem(Source::new("fuzz", text)) {
        Ok(document) => document,
        Err(errors) => return errors.to_string().is_empty(),
    };
    document.warnings();
    let signature = &document.signature;
    if let Ok(system) = document.as_drags() {
        document.graphs.iter().for_each(|graph| {
            _ = system.normalize(&Drag::new(graph.clone()), Garbage::Drop, &mut budget())
        });
        let drags = Drags::new(&system, signature, Garbage::Keep);
        _ = (drags.confluence(&budget()), drags.termination(&budget()));
        if let Ok(found) = DragEquations::new(&system, signature, Garbage::Keep).complete(&budget())
        {
            has_rules(Format::Tgr, &document.write_drags(&found.rules), found.rules.rules().len());
        }
    }
    if let Ok(rules) = document.as_terms() {
        _ = (
            Terms::new(&rules, signature).confluence(&budget()),
            Terms::new(&rules, signature).termination(&budget()),
        );
        if let Ok(found) = Equations::new(&rules, signature).complete(&budget()) {
            let text = document.write_terms(&found.rules).expect("completed rules can be written");
            has_rules(format, &text, found.rules.len());
        }
    } else {
        let programs = Programs::new(&document.system, signature);
        _ = (programs.confluence(&budget()), programs.termination(&budget()));
    }
    engines_agree(document);
    true
}

/// Replaces, repeats or removes a few words and signs.
fn mutated(dice: &mut Dice, text: &str) -> String {
    let is_sign = |c: char| !c.is_alphanumeric();
    let halves = text
        .split_inclusive(is_sign)
        .map(|piece| piece.split_at(piece.trim_end_matches(is_sign).len()));
    let mut pieces: Vec<_> =
        halves.flat_map(<[_; 2]>::from).filter(|piece| !piece.is_empty()).collect();
    for _ in 0..1 + dice.below(3) {
        let (place, other) = (dice.below(pieces.len()), dice.below(pieces.len()));
        let alike: Vec<_> = pieces
            .iter()
            .copied()
            .filter(|piece| piece.starts_with(is_sign) == pieces[place].starts_with(is_sign))
            .collect();
        match dice.below(8) {
            0 => pieces.insert(place, dice.pick(&STRANGERS)),
            1 => pieces[place] = "",
            2 => {
                _ = pieces.splice(
                    place..place,
                    pieces[other..].iter().take(dice.below(12)).copied().collect::<Vec<_>>(),
                )
            }
            3 if dice.chance(30) => pieces.truncate(place + 1),
            _ => pieces[place] = dice.pick(&alike),
        }
    }
    pieces.concat()
}

impl Fuzz {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let (start, mut tried, mut accepted) = (Instant::now(), 0u64, 0u64);
        while start.elapsed().as_secs() < self.seconds {
            let seed = self.seed.wrapping_add(tried);
            let mut dice = Dice::new(seed);
            let (target, sample) = dice.pick(&SAMPLES);
            let pure = Features::pure(&mut dice);
            let features = if dice.chance(40) {
                Features { terms: true, cycles: false, ..pure }
            } else {
                pure
            };
            let sample =
                if sample.is_empty() { random_program(&mut dice, features) } else { sample.into() };
            let text = if sample.len() > 1000 && dice.chance(50) {
                sample
            } else {
                mutated(&mut dice, &sample)
            };
            let outcome = std::panic::catch_unwind(|| target(&text));
            accepted += u64::from(
                outcome.map_err(|_| anyhow::anyhow!("--seed {seed} fails, on:\n{text}"))?,
            );
            tried += 1;
        }
        println!("{tried} inputs, of which {accepted} were accepted, and no fault");
        Ok(())
    }
}
