//! What a mail says, and its encoding as a MIME message.

use lettre::Message;
use lettre::address::Envelope;
use lettre::message::header::{ContentTransferEncoding, ContentType, HeaderName, HeaderValue};
use lettre::message::{Body, Mailbox, MultiPart, SinglePart};

use crate::support::file_names::short_name;

const MAX_HEADER_CHARS: usize = 200;

#[derive(Default)]
pub struct Email {
    pub subject: String,
    pub text: String,
    pub html: Option<String>,
    pub attachment: Option<Attachment>,
    /// What to send instead, if the mail server does not take the attachment.
    pub without_attachment: Option<Box<Email>>,
    /// This address must accept a POST, which is what a mail client's unsubscribe button sends (RFC
    /// 8058).
    pub unsubscribe_url: Option<String>,
}

pub struct Attachment {
    pub name: String,
    pub content_type: String,
    pub bytes: Vec<u8>,
}

impl Email {
    /// Makes an email of a few paragraphs and one link, as text and as HTML.
    pub fn with_link(subject: &str, paragraphs: &[&str], label: &str, url: &str) -> Self {
        let html: String = paragraphs
            .iter()
            .map(|paragraph| format!("<p>{}</p>\n", escape_html(paragraph)))
            .collect();
        Self {
            subject: subject.to_owned(),
            text: format!("{}\n\n{label}:\n{url}\n", paragraphs.join("\n\n")),
            html: Some(format!(
                "{html}<p><a href=\"{}\">{}</a></p>\n",
                escape_html(url),
                escape_html(label)
            )),
            ..Self::default()
        }
    }

    pub(super) fn encode(
        self,
        from: Mailbox,
        to: Mailbox,
        message_id: String,
    ) -> Result<Vec<u8>, String> {
        let envelope = Envelope::new(Some(from.email.clone()), vec![to.email.clone()]);
        let mut message = Message::builder()
            .envelope(envelope.map_err(|error| error.to_string())?)
            .from(from)
            .to(to)
            .subject(one_line(&self.subject))
            .message_id(Some(message_id))
            // This header keeps out-of-office replies away (RFC 3834).
            .raw_header(header("Auto-Submitted", "auto-generated"));
        if let Some(url) = &self.unsubscribe_url {
            message = message
                .raw_header(header("List-Unsubscribe", &format!("<{url}>")))
                .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click"));
        }

        let mut body =
            MultiPart::alternative().singlepart(SinglePart::plain(with_crlf(&self.text)));
        if let Some(html) = &self.html {
            body = body.singlepart(SinglePart::html(with_crlf(html)));
        }
        if let Some(attachment) = self.attachment {
            body = MultiPart::mixed().multipart(body).singlepart(attachment.encode()?);
        }
        message
            .multipart(body)
            .map(|message| message.formatted())
            .map_err(|error| error.to_string())
    }
}

impl Attachment {
    fn encode(self) -> Result<SinglePart, String> {
        let content_type =
            ContentType::parse(&self.content_type).map_err(|error| error.to_string())?;
        // Under any other encoding a mail server may rewrite the line ends of a CSV file.
        let body = Body::new_with_encoding(self.bytes, ContentTransferEncoding::Base64)
            .map_err(|_| "the attachment has no base64 form".to_owned())?;
        let name = one_line(&short_name(&self.name));
        Ok(lettre::message::Attachment::new(name).body(body, content_type))
    }
}

pub fn escape_html(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            other => escaped.push(other),
        }
    }
    escaped
}

/// Makes a user's text fit for a header: short, and free of all that any software reads as a line
/// break.
pub(super) fn one_line(text: &str) -> String {
    let breaks_line =
        |character: char| character.is_control() || matches!(character, '\u{2028}' | '\u{2029}');
    text.chars()
        .take(MAX_HEADER_CHARS)
        .map(|character| if breaks_line(character) { ' ' } else { character })
        .collect()
}

/// Converts line ends to CRLF. lettre's own conversion takes quadratic time on many short lines.
fn with_crlf(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\n', "\r\n")
}

fn header(name: &'static str, value: &str) -> HeaderValue {
    HeaderValue::new(HeaderName::new_from_ascii_str(name), value.to_owned())
}
