//! One REC module, with its names unresolved.

use osier_graph_core::notation::{
    Expression, Span, Statement, SyntaxError, Token, TokenKind, Tokens,
};
use osier_tgrs_actions::Relation;

use super::lexer::{AND_IF, COLON, DIFFERENT, EQUAL, IF, token_at};
use crate::lexer::Lexer;
use crate::rule_text::{ConditionText, Declaration};

#[derive(Default)]
pub(super) struct Module<'t> {
    pub(super) sorts: Vec<Token<'t>>,
    /// Constructors and operations alike: what makes a symbol an operation is that it has rules.
    pub(super) operations: Vec<Declaration<'t>>,
    /// Each with its sort.
    pub(super) variables: Vec<(Token<'t>, Token<'t>)>,
    pub(super) rules: Vec<ParsedRule<'t>>,
    pub(super) terms: Vec<Statement<'t>>,
}

pub(super) struct ParsedRule<'t> {
    pub(super) statement: Statement<'t>,
    pub(super) span: Span,
    pub(super) left: Expression,
    pub(super) right: Expression,
    pub(super) conditions: Vec<ConditionText>,
}

/// Reads `REC-SPEC Name : Included …`, and gives the included names.
pub(super) fn header<'t>(tokens: &mut Lexer<'t>) -> Result<Vec<Token<'t>>, SyntaxError> {
    tokens.expect(TokenKind::Reserved("REC-SPEC"), "`REC-SPEC`")?;
    tokens.expect(TokenKind::Name, "the name of the specification")?;
    Ok(if tokens.eat(COLON) { names(tokens) } else { Vec::new() })
}

pub(super) fn module<'t>(text: &'t str) -> Result<Module<'t>, SyntaxError> {
    let tokens = &mut Lexer::new(text, token_at);
    let mut module = Module::default();
    header(tokens)?;
    while !tokens.eat("END-SPEC") {
        let TokenKind::Reserved(section @ ("SORTS" | "CONS" | "OPNS" | "VARS" | "RULES" | "EVAL")) =
            tokens.peek().kind
        else {
            return Err(tokens.unexpected("a name, a section or `END-SPEC`"));
        };
        tokens.advance();
        while tokens.peek().kind == TokenKind::Name {
            match section {
                "SORTS" => module.sorts.push(tokens.advance()),
                "VARS" => variables(tokens, &mut module)?,
                "RULES" => rule(tokens, &mut module)?,
                "EVAL" => term(tokens, &mut module)?,
                _ => operation(tokens, &mut module)?,
            }
        }
    }
    tokens.expect(TokenKind::End, "nothing after `END-SPEC`")?;
    Ok(module)
}

fn names<'t>(tokens: &mut Lexer<'t>) -> Vec<Token<'t>> {
    std::iter::from_fn(|| (tokens.peek().kind == TokenKind::Name).then(|| tokens.advance()))
        .collect()
}

fn operation<'t>(tokens: &mut Lexer<'t>, module: &mut Module<'t>) -> Result<(), SyntaxError> {
    let name = tokens.advance();
    tokens.expect(TokenKind::Reserved(COLON), "`:` and the symbol's sorts")?;
    let arguments = names(tokens);
    tokens.expect(TokenKind::Reserved("->"), "a sort or `->`")?;
    module.operations.push(Declaration {
        name,
        arguments,
        result: tokens.expect(TokenKind::Name, "the sort of the result")?,
    });
    Ok(())
}

fn variables<'t>(tokens: &mut Lexer<'t>, module: &mut Module<'t>) -> Result<(), SyntaxError> {
    let names = names(tokens);
    tokens.expect(TokenKind::Reserved(COLON), "`:` and the variables' sort")?;
    let sort = tokens.expect(TokenKind::Name, "the name of a sort")?;
    module.variables.extend(names.into_iter().map(|name| (name, sort)));
    Ok(())
}

fn rule<'t>(tokens: &mut Lexer<'t>, module: &mut Module<'t>) -> Result<(), SyntaxError> {
    let (mut statement, start) = (Statement::new(), tokens.peek().span);
    let left = statement.parse_term(tokens)?;
    tokens.expect(TokenKind::Reserved("->"), "`->`")?;
    let right = statement.parse_term(tokens)?;
    let mut conditions = Vec::new();
    while tokens.eat(if conditions.is_empty() { IF } else { AND_IF }) {
        let side = statement.parse_term(tokens)?;
        let relation = if tokens.eat(EQUAL) {
            Relation::Equal
        } else {
            tokens.expect(TokenKind::Reserved(DIFFERENT), "`=` or `<>`")?;
            Relation::Different
        };
        conditions.push((side, relation, statement.parse_term(tokens)?));
    }
    module.rules.push(ParsedRule {
        statement,
        span: start.to(tokens.previous()),
        left,
        right,
        conditions,
    });
    Ok(())
}

fn term<'t>(tokens: &mut Lexer<'t>, module: &mut Module<'t>) -> Result<(), SyntaxError> {
    let mut statement = Statement::new();
    statement.prefer_constants();
    statement.parse_graph(tokens)?;
    module.terms.push(statement);
    Ok(())
}
