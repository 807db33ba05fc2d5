//! The prover's verdicts, on known systems and against searches through small cases.

mod arithmetic;
mod certificates;
mod completion;
mod drag_completion;
mod drag_confluence;
mod drag_termination;
mod nested;
mod programs;
mod terms;
mod values;

use osier_benches::{Dice, random_drag_rule};
use osier_drags::{Drag, Rule, System};
use osier_formats::{Document, Format, Source};
use osier_prover::{Answer, Verdict};

/// A `.tgr` file with the variables `x`, `y` and `z`.
fn tgr(text: &str) -> Document {
    Format::Tgr.read(Source::new("test", format!("vars x, y, z\n{text}"))).unwrap()
}

/// Checks a verdict on some rules, and that its reason has these words.
#[track_caller]
fn assert_answer(rules: &str, answer: &Answer, verdict: Verdict, words: &str) {
    assert!(answer.verdict == verdict && answer.reason.contains(words), "{rules}: {answer}");
}

fn random_drags(dice: &mut Dice) -> System {
    let roots = 1 + dice.below(2);
    System::new((0..1 + dice.below(3)).map(|_| {
        let [left, right] = random_drag_rule(dice, roots).map(Drag::new);
        Rule::new(&left, &right).unwrap()
    }))
}
