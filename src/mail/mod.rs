//! The outbox: mail is queued with the change that causes it, and composed and sent by a worker.

mod attempt;
mod claims;
mod composer;
mod connection;
mod email;
mod failure;
mod login;
mod mailer;
mod oauth;
mod outbox;
mod outcome;
mod pace;
mod relay;
mod replies;
mod secrets;
mod setting;
mod test_mail;
mod waiting;
mod worker;

pub use composer::{Composed, Composers};
pub use email::{Attachment, Email, escape_html};
pub use failure::server_message_of;
pub use mailer::Mailer;
pub use outbox::{Topic, delete, purge_expired, queue, queue_each, retry_failed};
pub use setting::is_on;
pub use test_mail::send_test;
pub use worker::work;
