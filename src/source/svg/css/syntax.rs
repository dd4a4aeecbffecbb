//! CSS as a tree of rules and as trees of values, by way of `cssparser`.

use cssparser::{
    AtRuleParser, CowRcStr, DeclarationParser, ParseError, Parser, ParserState,
    QualifiedRuleParser, RuleBodyItemParser, RuleBodyParser, StyleSheetParser, Token,
};

type Parsed<T> = Result<T, ParseError<()>>;

#[derive(Clone)]
pub(super) struct Declaration {
    /// In lower case, unless it is a custom property.
    pub name: String,
    pub value: String,
    pub is_important: bool,
}

pub(super) enum Item {
    Declaration(Declaration),
    Style { selectors: String, body: Vec<Item> },
    At { name: String, prelude: String, body: Vec<Item> },
}

/// What cannot be parsed is passed over, as CSS says.
pub(super) fn sheet(text: &str) -> Vec<Item> {
    StyleSheetParser::new(&mut Parser::new(text), &mut Items).flatten().collect()
}

/// The declarations of a `style` attribute.
pub(super) fn inline(text: &str) -> Vec<Declaration> {
    declarations(&body(&mut Parser::new(text)))
}

pub(super) fn declarations(items: &[Item]) -> Vec<Declaration> {
    items
        .iter()
        .filter_map(|item| if let Item::Declaration(one) = item { Some(one.clone()) } else { None })
        .collect()
}

fn body(input: &mut Parser) -> Vec<Item> {
    RuleBodyParser::new(input, &mut Items).flatten().collect()
}

fn rest(input: &mut Parser) -> String {
    let start = input.position();
    while input.next().is_ok() {}
    input.slice_from(start).trim().to_owned()
}

struct Items;

impl<'i> DeclarationParser<'i> for Items {
    type Declaration = Item;
    type Error = ();

    fn parse_value(
        &mut self,
        name: CowRcStr<'i>,
        input: &mut Parser<'i>,
        _: &ParserState,
    ) -> Parsed<Item> {
        let (value, is_custom) = (rest(input), name.starts_with("--"));
        // `a:hover { … }` starts like a declaration.
        if !is_custom && value.contains('{') && !value.contains(['"', '\'']) {
            return Err(ParseError::unexpected_token());
        }
        let before_mark = value
            .rsplit_once('!')
            .filter(|(_, mark)| mark.trim().eq_ignore_ascii_case("important"));
        Ok(Item::Declaration(Declaration {
            name: if is_custom { name.to_string() } else { name.to_ascii_lowercase() },
            value: before_mark.map_or(&*value, |(value, _)| value.trim()).to_owned(),
            is_important: before_mark.is_some(),
        }))
    }
}

impl<'i> QualifiedRuleParser<'i> for Items {
    type Prelude = String;
    type QualifiedRule = Item;
    type Error = ();

    fn parse_prelude(&mut self, input: &mut Parser<'i>) -> Parsed<String> {
        Ok(rest(input))
    }

    fn parse_block(
        &mut self,
        selectors: String,
        _: &ParserState,
        input: &mut Parser<'i>,
    ) -> Parsed<Item> {
        Ok(Item::Style { selectors, body: body(input) })
    }
}

impl<'i> AtRuleParser<'i> for Items {
    type Prelude = (String, String);
    type AtRule = Item;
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
        _: &ParserState,
    ) -> Result<Item, ()> {
        Ok(Item::At { name, prelude, body: Vec::new() })
    }

    fn parse_block(
        &mut self,
        (name, prelude): Self::Prelude,
        _: &ParserState,
        input: &mut Parser<'i>,
    ) -> Parsed<Item> {
        Ok(Item::At { name, prelude, body: body(input) })
    }
}

impl RuleBodyItemParser<'_, Item, ()> for Items {
    fn parse_declarations(&self) -> bool {
        true
    }

    fn parse_qualified(&self) -> bool {
        true
    }
}

/// A component value, with the text that it came from.
#[derive(Clone)]
pub(super) struct Value<'i> {
    pub token: Token<'i>,
    pub text: &'i str,
    /// For a function or a bracket, the text between its brackets.
    pub inside: &'i str,
}

impl Value<'_> {
    /// The name of a function in lower case, which is empty for a plain bracket.
    pub fn function(&self) -> Option<String> {
        match &self.token {
            Token::Function(name) => Some(name.to_ascii_lowercase()),
            Token::ParenthesisBlock => Some(String::new()),
            _ => None,
        }
    }

    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// The text of a string or of a `url()`.
    pub fn string(&self) -> Option<String> {
        match &self.token {
            Token::UnquotedUrl(text) | Token::QuotedString(text) => Some(text.to_string()),
            Token::Function(name) if name.eq_ignore_ascii_case("url") => {
                values(self.inside).first()?.string()
            }
            _ => None,
        }
    }
}

/// Without white space and comments.
pub(super) fn values(text: &str) -> Vec<Value<'_>> {
    let (mut input, mut values) = (Parser::new(text), Vec::new());
    loop {
        input.skip_whitespace();
        let start = input.position();
        let Ok(token) = input.next().cloned() else { return values };
        let mut inside = "";
        if matches!(
            token,
            Token::Function(_)
                | Token::ParenthesisBlock
                | Token::SquareBracketBlock
                | Token::CurlyBracketBlock
        ) {
            let _: Parsed<()> = input.parse_nested_block(|block| {
                let start = block.position();
                while block.next().is_ok() {}
                inside = block.slice_from(start);
                Ok(())
            });
        }
        values.push(Value { token, text: input.slice_from(start), inside });
    }
}

/// The parts between the commas of a list.
pub(super) fn split(text: &str) -> Vec<&str> {
    let (mut input, mut parts) = (Parser::new(text), Vec::new());
    let _: Parsed<Vec<()>> = input.parse_comma_separated(|part| {
        let start = part.position();
        while part.next().is_ok() {}
        parts.push(part.slice_from(start).trim());
        Ok(())
    });
    parts
}
