//! `cargo xtask ceta`: has the verified checker CeTA judge the prover's certificates.
//!
//! CeTA says that a certificate proves something of the problem inside it. That this is the file's problem, and the
//! prover's verdict, is checked here, by reading the XML back.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, anyhow, bail, ensure};
use osier_benches::{Dice, random_term_problem};
use osier_formats::{Document, Format, Source};
use osier_graph_core::{Budget, Graph, Label, NodeId, Signature};
use osier_prover::{Equations, Terms, Verdict};
use osier_tgrs_actions::{Redexes, WrittenRule};
use roxmltree::Node;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Question {
    Completion,
    Confluence,
    Termination,
}

#[derive(clap::Args)]
pub(crate) struct Ceta {
    question: Question,
    /// Files of rules on terms, or folders that hold some
    paths: Vec<PathBuf>,
    /// Takes only every Nth file
    #[arg(long, value_name = "N", default_value = "1")]
    every: std::num::NonZeroUsize,
    /// Also takes so many random systems
    #[arg(long, value_name = "N", default_value_t = 0)]
    random: u64,
    /// The seed of the first of those
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Seconds for the prover, on each problem
    #[arg(long, default_value_t = 5)]
    timeout: u64,
}

fn children<'a, 'x>(node: Node<'a, 'x>, name: &str) -> Vec<Node<'a, 'x>> {
    node.children().filter(|child| child.has_tag_name(name)).collect()
}

fn descend<'a, 'x>(node: Node<'a, 'x>, names: &[&str]) -> Option<Node<'a, 'x>> {
    names.iter().try_fold(node, |node, name| children(node, name).pop())
}

/// Whether the sides of a rule in XML are those of a given one, up to the names of its blanks.
fn is_rule(element: Node, rule: &WrittenRule, signature: &Signature) -> Option<bool> {
    let graph: &Graph = rule.graph();
    let mut pending = vec![
        (descend(element, &["lhs"])?, rule.left()),
        (descend(element, &["rhs"])?, rule.right()),
    ];
    // What each name of a variable stands for.
    let mut meanings: BTreeMap<&str, Result<&str, NodeId>> = BTreeMap::new();
    while let Some((holder, node)) = pending.pop() {
        let term = holder.first_element_child()?;
        let agrees = match (graph.label(node), term.tag_name().name()) {
            (Label::Variable(variable), "var") => {
                let name = signature.variable_name(variable);
                term.text()? == name && *meanings.entry(name).or_insert(Ok(name)) == Ok(name)
            }
            (Label::Blank, "var") => {
                *meanings.entry(term.text()?).or_insert(Err(node)) == Err(node)
            }
            (Label::Symbol(symbol), "funapp") => {
                let arguments = children(term, "arg");
                pending
                    .extend(arguments.iter().copied().zip(graph.successors(node).iter().copied()));
                descend(term, &["name"])?.text()? == signature.symbol_name(symbol)
                    && arguments.len() == symbol.arity()
            }
            _ => false,
        };
        if !agrees {
            return Some(false);
        }
    }
    Some(true)
}

/// Checks that a list of a certificate's input has just these rules.
fn compare_rules(
    input: Node,
    list: &str,
    given: &[&WrittenRule],
    signature: &Signature,
) -> anyhow::Result<()> {
    let stated =
        descend(input, &[list, "rules"]).map(|rules| children(rules, "rule")).unwrap_or_default();
    let agrees = |element: &Node, rule: &WrittenRule| {
        rule.tests().next().is_none() && is_rule(*element, rule, signature) == Some(true)
    };
    ensure!(
        stated.iter().all(|element| given.iter().any(|rule| agrees(element, rule)))
            && given.iter().all(|rule| stated.iter().any(|element| agrees(element, rule))),
        "its rules are not the file's"
    );
    Ok(())
}

fn certify(certificate: &str) -> anyhow::Result<()> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, certificate)?;
    let output = Command::new("ceta").arg(file.path()).output()?;
    let [said, why] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    ensure!(output.status.success() && said.trim() == "CERTIFIED", "{said}{why}");
    Ok(())
}

/// What became of a completion. Its certificate must have the file's equations, and the rules that were given back.
fn judge_completion(
    document: &Document,
    rules: &[WrittenRule],
    budget: &Budget,
) -> anyhow::Result<String> {
    let Ok(found) = Equations::new(rules, &document.signature).complete(budget) else {
        return Ok("not completed".into());
    };
    let certificate = match found.proof.to_cpf(&Budget::new()) {
        Ok(certificate) => certificate,
        Err(error) => return Ok(format!("completed, but {error}")),
    };
    let (xml, mut signature) =
        (roxmltree::Document::parse(&certificate)?, document.signature.clone());
    let variables = found.rules.iter().flat_map(|rule| {
        rule.graph().nodes().filter_map(|node| rule.graph().label(node).variable())
    });
    signature.reserve_variables(variables.max().map_or(0, |last| last.index() + 1));
    let input =
        descend(xml.root_element(), &["input", "completionInput"]).context("it has no input")?;
    for (list, rules) in [("equations", rules), ("trs", &found.rules)] {
        compare_rules(input, list, &Vec::from_iter(rules), &signature)?;
    }
    certify(&certificate).map(|()| "completed, certified".into())
}

/// Checks that a certificate states the problem of a document, and the kind of proof for a verdict.
fn compare(
    certificate: &str,
    document: &Document,
    rules: &[WrittenRule],
    proofs: &[&str],
) -> anyhow::Result<()> {
    let xml = roxmltree::Document::parse(certificate)?;
    let input = descend(xml.root_element(), &["input", "trsInput"]).context("it has no input")?;
    for (list, is_weak) in [("trs", false), ("relativeRules", true)] {
        let given: Vec<_> = rules.iter().filter(|rule| rule.is_weak() == is_weak).collect();
        compare_rules(input, list, &given, &document.signature)?;
    }
    let strategy =
        descend(input, &["strategy"]).and_then(|strategy| strategy.first_element_child());
    let redexes = match strategy.map(|strategy| strategy.tag_name().name()) {
        None => Redexes::All,
        Some("innermost") => Redexes::Innermost,
        Some(other) => bail!("it has the strategy {other}"),
    };
    let restrictions = &document.restrictions;
    ensure!(
        restrictions.redexes == redexes
            && !restrictions.starts_from_calls
            && !document.signature.is_sorted(),
        "its relation is not the file's"
    );
    ensure!(
        proofs.iter().any(|proof| descend(xml.root_element(), &["proof", proof]).is_some()),
        "it proves another verdict"
    );
    Ok(())
}

impl Ceta {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        Command::new("ceta").arg("--version").output().context("there is no `ceta` on the PATH")?;
        let mut files = Vec::new();
        for entry in
            self.paths.iter().flat_map(|path| walkdir::WalkDir::new(path).sort_by_file_name())
        {
            let path = entry?.into_path();
            files.extend(Format::of_path(&path).map(|format| (format, path)));
        }
        let mut problems = Vec::new();
        for (format, path) in files.into_iter().step_by(self.every.get()) {
            problems.push((format, Source::open(&path).map_err(|error| anyhow!("{error}"))?));
        }
        for seed in self.seed..self.seed + self.random {
            let text = random_term_problem(&mut Dice::new(seed));
            problems.push((Format::Trs, Source::new(text.clone(), text)));
        }
        ensure!(!problems.is_empty(), "name some files, or give --random");

        let (mut counts, mut failures) = (BTreeMap::<String, usize>::new(), 0);
        for (format, source) in problems {
            let name = source.name().to_owned();
            match self.judge(format, source) {
                Ok(outcome) => *counts.entry(outcome).or_default() += 1,
                Err(error) => {
                    println!("{name}: {error:#}");
                    failures += 1;
                }
            }
        }
        for (outcome, count) in counts {
            println!("{count:5} {outcome}");
        }
        ensure!(failures == 0, "{failures} failed");
        Ok(())
    }

    /// What became of a problem, unless its certificate is at fault.
    fn judge(&self, format: Format, source: Source) -> anyhow::Result<String> {
        let document = format.read_problem(source).map_err(|errors| anyhow!("{errors}"))?;
        let rules = document.as_terms().map_err(|errors| anyhow!("{errors}"))?;
        let terms = Terms::new(&rules, &document.signature).restricted(&document.restrictions);
        let budget = Budget::new().with_timeout(Duration::from_secs(self.timeout));
        let answer = match self.question {
            Question::Completion => return judge_completion(&document, &rules, &budget),
            Question::Confluence => terms.confluence(&budget),
            Question::Termination => terms.termination(&budget),
        };
        let Some(proof) = &answer.proof else { return Ok("MAYBE".into()) };
        let certificate = match proof.to_cpf(&Budget::new()) {
            Ok(certificate) => certificate,
            Err(error) => return Ok(format!("{}, but {error}", answer.verdict)),
        };
        let proofs: &[&str] = match (self.question, answer.verdict) {
            (Question::Confluence, Verdict::Yes) => &["crProof"],
            (Question::Confluence, _) => &["crDisproof"],
            (_, Verdict::Yes) => &["trsTerminationProof", "relativeTerminationProof"],
            _ => &["trsNonterminationProof", "relativeNonterminationProof"],
        };
        compare(&certificate, &document, &rules, proofs)
            .context("the certificate is for something else")?;
        certify(&certificate)?;
        Ok(format!("{}, certified", answer.verdict))
    }
}
