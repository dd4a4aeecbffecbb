//! CSS as a tree of rules and as trees of component values, by way of `cssparser`.

use std::sync::Arc;

use cssparser::{
    AtRuleParser, CowRcStr, DeclarationParser, ParseError, Parser, ParserState,
    QualifiedRuleParser, RuleBodyItemParser, RuleBodyParser, StyleSheetParser, Token,
};

type Parsed<T> = Result<T, ParseError<()>>;

/// A token, or a function with its arguments. White space and comments are gone.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Component {
    Word(Arc<str>),
    Number(f64),
    /// 100% is 1.
    Percentage(f64),
    /// The unit is in lower case.
    Dimension(f64, Arc<str>),
    Hash(Arc<str>),
    String(Arc<str>),
    Url(Arc<str>),
    Delimiter(char),
    /// The name is in lower case, and empty for plain brackets.
    Function(Arc<str>, Arc<[Component]>),
    /// What no property takes.
    Other,
}

impl Component {
    pub fn is(&self, word: &str) -> bool {
        matches!(self, Self::Word(own) if own.eq_ignore_ascii_case(word))
    }

    /// Which of some words, parted by spaces, it is.
    pub fn among(&self, words: &'static str) -> Option<&'static str> {
        let Self::Word(own) = self else { return None };
        words.split(' ').find(|word| own.eq_ignore_ascii_case(word))
    }

    pub fn function(&self) -> Option<(&str, &[Component])> {
        let Self::Function(name, arguments) = self else { return None };
        Some((name, arguments))
    }
}

pub(super) fn components(text: &str) -> Vec<Component> {
    read_components(&mut Parser::new(text))
}

fn read_components(input: &mut Parser) -> Vec<Component> {
    let mut all = Vec::new();
    while let Ok(token) = input.next() {
        all.push(match token {
            Token::Ident(word) => Component::Word((**word).into()),
            Token::Number { value, .. } => Component::Number((*value).into()),
            Token::Percentage { unit_value, .. } => Component::Percentage((*unit_value).into()),
            Token::Dimension { value, unit, .. } => {
                Component::Dimension((*value).into(), unit.to_ascii_lowercase().into())
            }
            Token::Hash(digits) | Token::IDHash(digits) => Component::Hash((**digits).into()),
            Token::QuotedString(text) => Component::String((**text).into()),
            Token::UnquotedUrl(link) => Component::Url((**link).into()),
            Token::Delim(mark) => Component::Delimiter(*mark),
            Token::Comma => Component::Delimiter(','),
            Token::Colon => Component::Delimiter(':'),
            Token::Function(name) => read_function(&name.to_ascii_lowercase(), input),
            Token::ParenthesisBlock => read_function("", input),
            _ => Component::Other,
        });
    }
    all
}

fn read_function(name: &str, input: &mut Parser) -> Component {
    let arguments: Parsed<_> = input.parse_nested_block(|inside| Ok(read_components(inside)));
    match (name, arguments.as_deref()) {
        ("url", Ok([Component::String(link)])) => Component::Url(link.clone()),
        (_, Ok(arguments)) => Component::Function(name.into(), arguments.into()),
        (_, Err(_)) => Component::Other,
    }
}

pub(super) fn single(all: &[Component]) -> Option<&Component> {
    if let [only] = all { Some(only) } else { None }
}

/// The parts between the commas of a list.
pub(super) fn split(list: &[Component]) -> impl Iterator<Item = &[Component]> {
    list.split(|one| *one == Component::Delimiter(','))
}

/// What comes before the first component that passes a test, and what comes after it.
pub(super) fn split_once(
    all: &[Component],
    test: impl Fn(&Component) -> bool,
) -> (&[Component], Option<&[Component]>) {
    match all.iter().position(test) {
        Some(i) => (&all[..i], Some(&all[i + 1..])),
        None => (all, None),
    }
}

/// Whether a test passes for any component, however deep.
pub(super) fn contains(all: &[Component], test: &impl Fn(&Component) -> bool) -> bool {
    all.iter()
        .any(|one| test(one) || one.function().is_some_and(|(_, inner)| contains(inner, test)))
}

/// A declaration as it was written.
#[derive(Clone)]
pub(super) struct Written<'i> {
    /// In lower case, unless it is a custom property.
    pub name: String,
    pub value: &'i str,
    pub is_important: bool,
}

/// Lines count from 0.
pub(super) enum Item<'i> {
    Declaration(Written<'i>),
    Style { selectors: &'i str, body: Vec<Item<'i>>, line: u32 },
    At { name: String, prelude: &'i str, body: Option<Vec<Item<'i>>>, line: u32 },
}

impl<'i> Item<'i> {
    pub fn declaration(&self) -> Option<&Written<'i>> {
        if let Self::Declaration(written) = self { Some(written) } else { None }
    }
}

/// What cannot be parsed is passed over, as CSS says.
pub(super) fn stylesheet(text: &str) -> Vec<Item<'_>> {
    StyleSheetParser::new(&mut Parser::new(text), &mut Items).flatten().collect()
}

/// What a `style` attribute holds.
pub(super) fn inline(text: &str) -> Vec<Item<'_>> {
    body(&mut Parser::new(text))
}

fn body<'i>(input: &mut Parser<'i>) -> Vec<Item<'i>> {
    RuleBodyParser::new(input, &mut Items).flatten().collect()
}

fn rest<'i>(input: &mut Parser<'i>) -> &'i str {
    let start = input.position();
    while input.next().is_ok() {}
    input.slice_from(start).trim()
}

/// The text between the brackets of each `selector()` of a condition, in order.
pub(super) fn selector_arguments(condition: &str) -> Vec<&str> {
    fn collect<'i>(input: &mut Parser<'i>, found: &mut Vec<&'i str>) {
        while let Ok(token) = input.next() {
            let is_selector = match token {
                Token::Function(name) if name.eq_ignore_ascii_case("selector") => true,
                Token::ParenthesisBlock => false,
                _ => continue,
            };
            let _: Parsed<()> = input.parse_nested_block(|inside| {
                if is_selector {
                    found.push(rest(inside))
                } else {
                    collect(inside, found)
                }
                Ok(())
            });
        }
    }
    let mut found = Vec::new();
    collect(&mut Parser::new(condition), &mut found);
    found
}

struct Items;

impl<'i> DeclarationParser<'i> for Items {
    type Declaration = Item<'i>;
    type Error = ();

    fn parse_value(
        &mut self,
        name: CowRcStr<'i>,
        input: &mut Parser<'i>,
        _: &ParserState,
    ) -> Parsed<Item<'i>> {
        let is_custom = name.starts_with("--");
        let start = input.position();
        let mut before_mark = None;
        while let Ok(token) = input.next() {
            match token {
                // `a:hover { … }` starts like a declaration.
                Token::CurlyBracketBlock if !is_custom => {
                    return Err(ParseError::unexpected_token());
                }
                Token::Delim('!') => {
                    before_mark = input.slice_from(start).strip_suffix('!');
                    input.expect_ident_matching("important")?;
                    input.expect_exhausted()?;
                }
                _ => {}
            }
        }
        Ok(Item::Declaration(Written {
            name: if is_custom { name.to_string() } else { name.to_ascii_lowercase() },
            value: before_mark.unwrap_or(input.slice_from(start)).trim(),
            is_important: before_mark.is_some(),
        }))
    }
}

impl<'i> QualifiedRuleParser<'i> for Items {
    type Prelude = &'i str;
    type QualifiedRule = Item<'i>;
    type Error = ();

    fn parse_prelude(&mut self, input: &mut Parser<'i>) -> Parsed<&'i str> {
        Ok(rest(input))
    }

    fn parse_block(
        &mut self,
        selectors: &'i str,
        start: &ParserState,
        input: &mut Parser<'i>,
    ) -> Parsed<Item<'i>> {
        Ok(Item::Style { selectors, body: body(input), line: start.source_location().line })
    }
}

impl<'i> AtRuleParser<'i> for Items {
    type Prelude = (String, &'i str);
    type AtRule = Item<'i>;
    type Error = ();

    fn parse_prelude(
        &mut self,
        name: CowRcStr<'i>,
        input: &mut Parser<'i>,
    ) -> Parsed<Self::Prelude> {
        Ok((name.to_ascii_lowercase(), rest(input)))
    }

    fn rule_without_block(
        &mut self,
        (name, prelude): Self::Prelude,
        start: &ParserState,
    ) -> Result<Item<'i>, ()> {
        Ok(Item::At { name, prelude, body: None, line: start.source_location().line })
    }

    fn parse_block(
        &mut self,
        (name, prelude): Self::Prelude,
        start: &ParserState,
        input: &mut Parser<'i>,
    ) -> Parsed<Item<'i>> {
        Ok(Item::At { name, prelude, body: Some(body(input)), line: start.source_location().line })
    }
}

impl<'i> RuleBodyItemParser<'i, Item<'i>, ()> for Items {
    fn parse_declarations(&self) -> bool {
        true
    }

    fn parse_qualified(&self) -> bool {
        true
    }
}
