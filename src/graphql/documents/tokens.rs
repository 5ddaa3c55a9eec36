//! Reads a document's tokens one at a time, each with its line and column.

use apollo_parser::{Lexer, TokenKind};
use async_graphql::{Pos, ServerError, ServerResult};

use super::limits::invalid;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub pos: Pos,
}

pub struct Tokens<'a> {
    lexer: Lexer<'a>,
    /// Where the lexer's next token starts.
    pos: Pos,
    pub next: Token<'a>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> ServerResult<Self> {
        let pos = Pos { line: 1, column: 1 };
        let next = Token { kind: TokenKind::Eof, text: "", pos };
        let mut tokens = Self { lexer: Lexer::new(text), pos, next };
        tokens.take()?;
        Ok(tokens)
    }

    pub fn take(&mut self) -> ServerResult<Token<'a>> {
        let taken = self.next;
        while let Some(token) = self.lexer.next() {
            let token = token.map_err(|error| syntax_error(error.message(), self.pos))?;
            self.next = Token { kind: token.kind(), text: token.data(), pos: self.pos };
            self.pass(token.data());
            if !matches!(
                token.kind(),
                TokenKind::Whitespace | TokenKind::Comment | TokenKind::Comma
            ) {
                break;
            }
        }
        Ok(taken)
    }

    pub fn is_at(&self, text: &str) -> bool {
        self.next.text == text
    }

    /// Takes the next token if it is this keyword or punctuator.
    pub fn skip(&mut self, text: &str) -> ServerResult<bool> {
        let found = self.is_at(text);
        if found {
            self.take()?;
        }
        Ok(found)
    }

    pub fn require(&mut self, text: &str) -> ServerResult<()> {
        if self.skip(text)? { Ok(()) } else { Err(self.expected(&format!("\"{text}\""))) }
    }

    /// The error does not quote what was found, which could be a password.
    pub fn expected(&self, what: &str) -> ServerError {
        let place = if self.next.kind == TokenKind::Eof { " before the end" } else { "" };
        syntax_error(&format!("expected {what}{place}"), self.next.pos)
    }

    fn pass(&mut self, text: &str) {
        let mut previous = ' ';
        for character in text.chars() {
            match character {
                '\n' if previous == '\r' => {}
                '\n' | '\r' => self.pos = Pos { line: self.pos.line + 1, column: 1 },
                _ => self.pos.column += 1,
            }
            previous = character;
        }
    }
}

pub fn syntax_error(cause: &str, at: Pos) -> ServerError {
    invalid(format!("Syntax error: {cause}."), at)
}
