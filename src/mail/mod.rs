//! The outbox: mail is queued with the change that causes it, and composed and sent by a worker.

mod attempt;
mod claims;
mod composer;
mod connection;
mod email;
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
mod trial;
mod trouble;
mod waiting;
mod worker;

pub use composer::{Composed, Composers};
pub use email::{Attachment, Email, escape_html};
pub use mailer::Mailer;
pub use outbox::{Topic, forget, purge_expired, queue, queue_each, retry_failed};
pub use setting::is_on;
pub use trial::send_test;
pub use trouble::shared_part;
pub use worker::work;
