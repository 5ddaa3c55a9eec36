//! Parses a document by the specification's grammar, into async-graphql's tree.
//!
//! async-graphql's parser refuses or misreads some valid text. apollo-parser's keeps every comma
//! and goes on after an error, so a megabyte of either would become a million nodes. Only its lexer
//! is used.

use std::collections::HashMap;

use apollo_parser::TokenKind;
use async_graphql::parser::parse_query;
use async_graphql::parser::types::{
    BaseType, Directive, DocumentOperations, ExecutableDocument, Field, FragmentDefinition,
    FragmentSpread, InlineFragment, OperationDefinition, OperationType, Selection, SelectionSet,
    Type, TypeCondition, VariableDefinition,
};
use async_graphql::{Name, Positioned, ServerResult, Value};
use async_graphql_value::Value as Literal;

use super::limits::invalid;
use super::strings::string_value;
use super::tokens::{Tokens, syntax_error};

/// The text must have passed the scan, which bounds the recursion.
///
/// The first release ran some text that is not GraphQL, such as `query() { a }`. Its parser is kept for that.
pub fn parse(text: &str) -> ServerResult<ExecutableDocument> {
    let strictly = || Parser(Tokens::new(text)?).document();
    strictly().or_else(|error| parse_query(text).map_err(|_| error))
}

/// Parses a default value of the schema.
pub fn parse_constant(text: &str) -> Option<Value> {
    Parser(Tokens::new(text).ok()?).value().ok()?.into_const()
}

struct Parser<'a>(Tokens<'a>);

type Arguments = Vec<(Positioned<Name>, Positioned<Literal>)>;

impl Parser<'_> {
    fn document(&mut self) -> ServerResult<ExecutableDocument> {
        let (mut named, mut unnamed, mut fragments) = (HashMap::new(), Vec::new(), HashMap::new());
        while self.0.next.kind != TokenKind::Eof {
            let is_described = self.description()?;
            let pos = self.0.next.pos;
            let repeated =
                |what, name| invalid(format!("There are two {what} named \"{name}\"."), pos);
            if self.0.skip("fragment")? {
                let name = self.name()?.node;
                if fragments.insert(name.clone(), Positioned::new(self.fragment()?, pos)).is_some()
                {
                    return Err(repeated("fragments", name));
                }
                continue;
            }
            let (name, operation) = self.operation(is_described)?;
            let operation = Positioned::new(operation, pos);
            match name {
                Some(name) if named.contains_key(&name) => {
                    return Err(repeated("operations", name));
                }
                Some(name) => drop(named.insert(name, operation)),
                None => unnamed.push(operation),
            }
        }
        let operations = match unnamed.pop() {
            None if named.is_empty() => return Err(self.0.expected("an operation")),
            None => DocumentOperations::Multiple(named),
            Some(only) if named.is_empty() && unnamed.is_empty() => {
                DocumentOperations::Single(only)
            }
            Some(one) => {
                return Err(invalid("An operation without a name must be the only one.", one.pos));
            }
        };
        Ok(ExecutableDocument { operations, fragments })
    }

    /// Skips a description, which has no effect on a request.
    fn description(&mut self) -> ServerResult<bool> {
        let is_there = self.0.next.kind == TokenKind::StringValue;
        if is_there {
            self.0.take()?;
        }
        Ok(is_there)
    }

    fn operation(
        &mut self,
        is_described: bool,
    ) -> ServerResult<(Option<Name>, OperationDefinition)> {
        let ty = match self.0.next.text {
            "{" if !is_described => OperationType::Query,
            "query" => OperationType::Query,
            "mutation" => OperationType::Mutation,
            "subscription" => OperationType::Subscription,
            _ => return Err(self.0.expected("an operation or a fragment")),
        };
        if !self.0.is_at("{") {
            self.0.take()?;
        }
        let is_named = self.0.next.kind == TokenKind::Name;
        let name = if is_named { Some(self.name()?.node) } else { None };
        let variable_definitions = self.optional_list("(", ")", Self::variable_definition)?;
        let (directives, selection_set) = (self.directives()?, self.selection_set()?);
        Ok((name, OperationDefinition { ty, variable_definitions, directives, selection_set }))
    }

    fn variable_definition(&mut self) -> ServerResult<Positioned<VariableDefinition>> {
        self.description()?;
        self.positioned(|parser| {
            parser.0.require("$")?;
            let name = parser.name()?;
            parser.0.require(":")?;
            let var_type = parser.positioned(Self::ty)?;
            let has_default = parser.0.skip("=")?;
            let default_value =
                if has_default { Some(parser.positioned(Self::constant)?) } else { None };
            Ok(VariableDefinition {
                name,
                var_type,
                default_value,
                directives: parser.directives()?,
            })
        })
    }

    fn ty(&mut self) -> ServerResult<Type> {
        let base = if self.0.skip("[")? {
            let item = self.ty()?;
            self.0.require("]")?;
            BaseType::List(Box::new(item))
        } else {
            BaseType::Named(self.name()?.node)
        };
        Ok(Type { base, nullable: !self.0.skip("!")? })
    }

    fn fragment(&mut self) -> ServerResult<FragmentDefinition> {
        Ok(FragmentDefinition {
            type_condition: self.type_condition()?,
            directives: self.directives()?,
            selection_set: self.selection_set()?,
        })
    }

    fn type_condition(&mut self) -> ServerResult<Positioned<TypeCondition>> {
        self.positioned(|parser| {
            parser.0.require("on")?;
            Ok(TypeCondition { on: parser.name()? })
        })
    }

    fn selection_set(&mut self) -> ServerResult<Positioned<SelectionSet>> {
        if !self.0.is_at("{") {
            return Err(self.0.expected("\"{\""));
        }
        let selection = |parser: &mut Self| parser.positioned(Self::selection);
        self.positioned(|parser| {
            Ok(SelectionSet { items: parser.optional_list("{", "}", selection)? })
        })
    }

    fn selection(&mut self) -> ServerResult<Selection> {
        let pos = self.0.next.pos;
        if !self.0.skip("...")? {
            return self.positioned(Self::field).map(Selection::Field);
        }
        if self.0.next.kind == TokenKind::Name && !self.0.is_at("on") {
            let spread =
                FragmentSpread { fragment_name: self.name()?, directives: self.directives()? };
            return Ok(Selection::FragmentSpread(Positioned::new(spread, pos)));
        }
        let inline = InlineFragment {
            type_condition: if self.0.is_at("on") { Some(self.type_condition()?) } else { None },
            directives: self.directives()?,
            selection_set: self.selection_set()?,
        };
        Ok(Selection::InlineFragment(Positioned::new(inline, pos)))
    }

    fn field(&mut self) -> ServerResult<Field> {
        let first = self.name()?;
        let (alias, name) =
            if self.0.skip(":")? { (Some(first), self.name()?) } else { (None, first) };
        let (arguments, directives) = (self.arguments()?, self.directives()?);
        let selection_set =
            if self.0.is_at("{") { self.selection_set()? } else { Positioned::default() };
        Ok(Field { alias, name, arguments, directives, selection_set })
    }

    fn directives(&mut self) -> ServerResult<Vec<Positioned<Directive>>> {
        let mut directives = Vec::new();
        while self.0.is_at("@") {
            let pos = self.0.take()?.pos;
            let directive = Directive { name: self.name()?, arguments: self.arguments()? };
            directives.push(Positioned::new(directive, pos));
        }
        Ok(directives)
    }

    fn arguments(&mut self) -> ServerResult<Arguments> {
        self.optional_list("(", ")", Self::named_value)
    }

    fn named_value(&mut self) -> ServerResult<(Positioned<Name>, Positioned<Literal>)> {
        let name = self.name()?;
        self.0.require(":")?;
        Ok((name, self.positioned(Self::value)?))
    }

    fn constant(&mut self) -> ServerResult<Value> {
        let pos = self.0.next.pos;
        self.value()?
            .into_const()
            .ok_or_else(|| syntax_error("a default cannot use a variable", pos))
    }

    fn value(&mut self) -> ServerResult<Literal> {
        if self.0.skip("$")? {
            return Ok(Literal::Variable(self.name()?.node));
        }
        if self.0.skip("[")? {
            return self.until("]", Self::value).map(Literal::List);
        }
        if self.0.skip("{")? {
            let fields = self.until("}", Self::named_value)?.into_iter();
            return Ok(Literal::Object(
                fields.map(|(name, value)| (name.node, value.node)).collect(),
            ));
        }
        let value = match (self.0.next.kind, self.0.next.text) {
            (TokenKind::Int | TokenKind::Float, digits) => digits.parse().ok().map(Literal::Number),
            (TokenKind::StringValue, quoted) => string_value(quoted).map(Literal::String),
            (TokenKind::Name, "true") => Some(Literal::Boolean(true)),
            (TokenKind::Name, "false") => Some(Literal::Boolean(false)),
            (TokenKind::Name, "null") => Some(Literal::Null),
            (TokenKind::Name, name) => Some(Literal::Enum(Name::new(name))),
            _ => None,
        };
        let value = value.ok_or_else(|| self.0.expected("a value"))?;
        self.0.take()?;
        Ok(value)
    }

    fn name(&mut self) -> ServerResult<Positioned<Name>> {
        if self.0.next.kind != TokenKind::Name {
            return Err(self.0.expected("a name"));
        }
        self.0.take().map(|token| Positioned::new(Name::new(token.text), token.pos))
    }

    /// Parses brackets with at least one item between them, or nothing.
    fn optional_list<T>(
        &mut self,
        open: &str,
        close: &str,
        item: impl Fn(&mut Self) -> ServerResult<T>,
    ) -> ServerResult<Vec<T>> {
        if !self.0.skip(open)? {
            return Ok(Vec::new());
        }
        if self.0.is_at(close) {
            return Err(self.0.expected(&format!("something between \"{open}\" and \"{close}\"")));
        }
        self.until(close, item)
    }

    fn until<T>(
        &mut self,
        close: &str,
        item: impl Fn(&mut Self) -> ServerResult<T>,
    ) -> ServerResult<Vec<T>> {
        let mut items = Vec::new();
        while !self.0.is_at(close) && self.0.next.kind != TokenKind::Eof {
            items.push(item(self)?);
        }
        self.0.require(close)?;
        Ok(items)
    }

    fn positioned<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> ServerResult<T>,
    ) -> ServerResult<Positioned<T>> {
        let pos = self.0.next.pos;
        Ok(Positioned::new(parse(self)?, pos))
    }
}
