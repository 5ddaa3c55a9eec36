//! A mail as the listener received it.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use mail_parser::{Message, MessageParser, MimeHeaders};

#[derive(Clone)]
pub struct Mail {
    pub to: String,
    pub raw: Vec<u8>,
    pub encrypted: bool,
}

impl Mail {
    fn parsed(&self) -> Message<'_> {
        MessageParser::default().parse(&self.raw).expect("a MIME message")
    }

    pub fn subject(&self) -> String {
        self.parsed().subject().unwrap().to_owned()
    }

    pub fn text(&self) -> String {
        self.parsed().body_text(0).unwrap().into_owned()
    }

    pub fn html(&self) -> String {
        self.parsed().body_html(0).unwrap().into_owned()
    }

    pub fn message_id(&self) -> String {
        self.parsed().message_id().unwrap().to_owned()
    }

    pub fn header(&self, name: &str) -> Option<String> {
        let parsed = self.parsed();
        let (_, value) =
            parsed.headers_raw().find(|(found, _)| found.eq_ignore_ascii_case(name))?;
        Some(value.trim().to_owned())
    }

    /// The attached file's name and content, byte for byte.
    pub fn attachment(&self) -> Option<(String, Vec<u8>)> {
        let parsed = self.parsed();
        let part = parsed.attachment(0)?;
        // The parser would decode a text file and drop its byte-order mark.
        let mut encoded =
            self.raw[part.raw_body_offset() as usize..part.raw_end_offset() as usize].to_vec();
        encoded.retain(|byte| !byte.is_ascii_whitespace());
        Some((part.attachment_name()?.to_owned(), BASE64_STANDARD.decode(encoded).unwrap()))
    }
}
