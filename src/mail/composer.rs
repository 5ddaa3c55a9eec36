//! How the features that send mail supply its contents.

use futures_util::future::BoxFuture;
use uuid::Uuid;

use super::email::Email;
use crate::auth::Viewer;
use crate::support::error::Result;

/// Writes the mail about one thing, for a recipient as they are now. It runs at every attempt, so a
/// mail never carries what its recipient has since lost the right to see. An error is retried.
pub type Composer = for<'a> fn(&'a Viewer, Uuid) -> BoxFuture<'a, Result<Composed>>;

pub enum Composed {
    Send(Email),
    /// The mail is not sent, for this reason, and is not tried again.
    Withhold(String),
}

/// The composer of each topic. The worker is handed them, so that this module knows no feature.
#[derive(Clone, Copy)]
pub struct Composers {
    pub delivery: Composer,
    pub notification: Composer,
    pub link: Composer,
}
