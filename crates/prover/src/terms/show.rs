//! Terms as text.

use osier_graph_core::{Label, Variable};

use super::store::{Head, Store, Term};

impl Store<'_> {
    pub(crate) fn name(&self, head: Head) -> String {
        let named = self.signature.variables().len() as u32;
        match head {
            Head::Symbol(symbol) => self.printer.label(symbol.into()).into(),
            Head::Marked(symbol) => format!("{}#", self.printer.label(symbol.into())),
            Head::BlackHole => self.printer.label(Label::BlackHole).into(),
            Head::Anything => self.printer.label(Label::Blank).into(),
            Head::Value => "<value>".into(),
            Head::Applied { symbol, count, is_marked } => {
                format!(
                    "{}<{count}>{}",
                    self.printer.label(symbol.into()),
                    if is_marked { "#" } else { "" }
                )
            }
            Head::Labelled { symbol, label, is_marked } => {
                let mut name = self.printer.label(symbol.into()).to_owned();
                if symbol.arity() > 0 {
                    name += &format!("[{}]", label.show(symbol.arity()));
                }
                if is_marked { name + "#" } else { name }
            }
            Head::Repeated(parameter) => format!("<n{}>", parameter + 1),
            Head::Binding { number, is_marked } => {
                format!("<if{number}>{}", if is_marked { "#" } else { "" })
            }
            Head::Variable(name) if name < named => {
                self.printer.label(Label::Variable(Variable::new(name as usize))).into()
            }
            Head::Variable(name) => self.variable_name(name),
        }
    }

    /// The user's name for it, without quotes, or else one that the signature does not have.
    pub(crate) fn variable_name(&self, name: u32) -> String {
        let named = self.signature.variables().len() as u32;
        if name < named {
            return self.signature.variable_name(Variable::new(name as usize)).into();
        }
        let mut text = format!("x{}", name - named + 1);
        while self.signature.find_symbol(&text).is_some() || self.variable_names.contains(&*text) {
            text.push('\'');
        }
        text
    }

    pub(crate) fn show(&self, top: Term) -> String {
        let label = |term| self.symbol(term).map_or(Label::Blank, Label::from);
        // Each term with how many of its arguments are written, and whether it is in parentheses.
        let (mut text, mut path) = (String::new(), vec![(top, 0, false)]);
        while let Some((term, done, is_grouped)) = path.pop() {
            let next = self.arguments(term).get(done);
            match (self.printer.fixity(label(term)).is_some(), done, next) {
                (true, 1, _) => text += &format!(" {} ", self.name(self.head(term))),
                (true, ..) => {}
                (false, 0, None) => text += &self.name(self.head(term)),
                (false, 0, Some(_)) => text += &format!("{}(", self.name(self.head(term))),
                (false, _, Some(_)) => text += ", ",
                (false, _, None) => text.push(')'),
            }
            if let Some(&next) = next {
                let groups = self.printer.needs_parentheses(label(term), done, label(next));
                text.extend(groups.then_some('('));
                path.extend([(term, done + 1, is_grouped), (next, 0, groups)]);
            } else if is_grouped {
                text.push(')');
            }
        }
        text
    }
}
