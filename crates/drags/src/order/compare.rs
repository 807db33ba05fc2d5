//! The ordering itself (Definition 2). Each pair of subdrags is compared once, in both directions together,
//! as in Löchner's version of the lexicographic path order.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use osier_graph_core::{Budget, Limit};
use rustc_hash::FxHashMap;

use super::{Decomposition, Precedence, SubdragId};

/// The case of Definition 2 by which the greater of two drags is so. Subdrags are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// This subdrag of it is at least the other drag.
    Subdrag(usize),
    /// Its head is greater, and it is greater than each subdrag of the other.
    Head,
    /// The heads are equal, this is the first subdrag that differs and is greater, and it is greater than
    /// each subdrag of the other.
    Lexicographic(usize),
}

/// One step of an explanation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ground {
    /// A subdrag of the first drag, and one of the second.
    pub drags: [SubdragId; 2],
    /// Why they compare as the two drags do.
    pub case: Case,
}

/// How two drags compare, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// Drags without sprouts always have one, and it is `Equal` exactly when they are isomorphic.
    pub ordering: Option<Ordering>,
    /// If one is greater: the case that applies to the two, then to the pair that this rests on, and so on.
    pub grounds: Vec<Ground>,
}

type Pair = [SubdragId; 2];
type Outcome = Option<(Ordering, Case)>;

/// What is being asked of the subdrags, one after the other. A side is 0 or 1.
#[derive(Clone, Copy)]
enum Question {
    /// Which is the first pair that differs?
    FirstDifference,
    /// Are all of this side's below the other drag, which then wins by this case?
    AllBelow(usize, Case),
    /// Is one of this side's at least the other drag? If none is, perhaps ask the second side, from there on.
    OneAbove(usize, Option<usize>),
}

#[derive(Clone, Copy)]
struct Frame {
    pair: Pair,
    question: Question,
    index: usize,
}

/// The ordering that says that this side is the greater.
fn wins(side: usize) -> Ordering {
    [Greater, Less][side]
}

impl Frame {
    fn new(pair: Pair, heads: Option<Ordering>) -> Self {
        let question = match heads {
            Some(Equal) => Question::FirstDifference,
            Some(order) => Question::AllBelow(usize::from(order == Greater), Case::Head),
            None => Question::OneAbove(0, Some(0)),
        };
        Self { pair, question, index: 0 }
    }

    /// The pair that is to be compared next, unless the subdrags have run out.
    fn needs(&self, drags: [&Decomposition; 2]) -> Option<Pair> {
        let subdrag = |side: usize| drags[side].subdrags(self.pair[side]).get(self.index).copied();
        match self.question {
            Question::FirstDifference => Some([subdrag(0)?, subdrag(1)?]),
            Question::AllBelow(0, _) | Question::OneAbove(0, _) => {
                Some([subdrag(0)?, self.pair[1]])
            }
            _ => Some([self.pair[0], subdrag(1)?]),
        }
    }

    /// Takes the ordering of the pair that was needed, or else that none was, and may give the outcome.
    fn advance(&mut self, found: Option<Option<Ordering>>) -> Option<Outcome> {
        let index = self.index;
        self.index += 1;
        self.question = match (self.question, found) {
            (Question::FirstDifference, None) => return Some(Some((Equal, Case::Head))),
            (Question::FirstDifference, Some(Some(Equal))) => Question::FirstDifference,
            (Question::FirstDifference, Some(Some(order))) => {
                Question::AllBelow(usize::from(order == Greater), Case::Lexicographic(index))
            }
            (Question::FirstDifference, Some(None)) => Question::OneAbove(0, Some(self.index)),
            (Question::AllBelow(side, case), None) => return Some(Some((wins(1 - side), case))),
            (Question::AllBelow(side, _) | Question::OneAbove(side, _), Some(Some(order)))
                if order != wins(1 - side) =>
            {
                return Some(Some((wins(side), Case::Subdrag(index))));
            }
            (Question::AllBelow(side, _), Some(None)) => Question::OneAbove(side, None),
            (Question::OneAbove(_, Some(start)), None) => {
                self.index = start;
                Question::OneAbove(1, None)
            }
            (Question::OneAbove(_, None), None) => return Some(None),
            (question, Some(_)) => question,
        };
        None
    }
}

impl Precedence {
    /// Compares two drags in the graph path ordering. A sprout counts as a constant that is comparable with
    /// nothing else. For `m` and `n` heads this compares at most `m n` pairs of them.
    pub fn compare(
        &self,
        a: &Decomposition,
        b: &Decomposition,
        budget: &mut Budget,
    ) -> Result<Comparison, Limit> {
        let (drags, whole) = ([a, b], [Decomposition::WHOLE; 2]);
        let start =
            |pair: Pair| Frame::new(pair, self.compare_heads(a.head(pair[0]), b.head(pair[1])));
        let (mut known, mut frames) = (FxHashMap::<Pair, Outcome>::default(), vec![start(whole)]);
        let mut just_found = None;
        while let Some(frame) = frames.last_mut() {
            budget.work(1 + a.head(frame.pair[0]).roots.len())?;
            let needed = frame.needs(drags);
            let found = just_found.take().or_else(|| known.get(&needed?).copied());
            if let Some(pair) = needed.filter(|_| found.is_none()) {
                frames.push(start(pair));
                budget.check_memory(80 * (known.len() + frames.len()))?;
            } else if let Some(outcome) =
                frame.advance(found.map(|outcome| outcome.map(|outcome| outcome.0)))
            {
                known.insert(frame.pair, outcome);
                just_found = Some(outcome);
                frames.pop();
            }
        }

        let (mut grounds, mut pair) = (Vec::new(), whole);
        while let Some((order @ (Less | Greater), case)) = known[&pair] {
            grounds.push(Ground { drags: pair, case });
            let side = usize::from(order == Less);
            match case {
                Case::Subdrag(index) => pair[side] = drags[side].subdrags(pair[side])[index],
                Case::Lexicographic(index) => {
                    pair = [0, 1].map(|side| drags[side].subdrags(pair[side])[index])
                }
                Case::Head => break,
            }
        }
        Ok(Comparison { ordering: known[&whole].map(|outcome| outcome.0), grounds })
    }
}
