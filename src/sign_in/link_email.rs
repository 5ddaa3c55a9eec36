//! The mail that carries an invitation or a reset link.

use futures_util::future::BoxFuture;
use uuid::Uuid;

use super::links::{self, Purpose};
use crate::auth::Viewer;
use crate::mail::{Composed, Email};
use crate::support::error::Result;

pub fn compose(viewer: &Viewer, link: Uuid) -> BoxFuture<'_, Result<Composed>> {
    Box::pin(async move {
        let Some(usable) = links::usable(&mut viewer.begin().await?, link).await? else {
            return Ok(Composed::Withhold("The link is used, replaced or expired.".to_owned()));
        };
        let (tenant, user) = (&viewer.directory().tenant, viewer.user());
        let (subject, why) = match usable.purpose {
            Purpose::Invitation => (
                format!("You are invited to {}", tenant.name),
                "An account is ready for you. Choose a password for it.",
            ),
            Purpose::Reset => (
                format!("Reset your password for {}", tenant.name),
                "Someone asked to reset your password. If you do not want that, ignore this mail and nothing changes.",
            ),
        };
        let (zone, end) = (viewer.time_zone(), usable.expires_at);
        let local_end = end.with_timezone(&zone).format("%Y-%m-%d %H:%M");
        let until = format!("{local_end} {}", zone.abbreviation(end));
        let terms = format!(
            "The link works once, until {until}. You sign in to \"{}\" as {}.",
            tenant.slug, user.email
        );
        let greeting = format!("Hello {},", user.name);
        let url = links::url(viewer.services(), tenant.id, link)?;
        Ok(Composed::Send(Email::with_link(
            &subject,
            &[&greeting, why, &terms],
            "Choose a password",
            &url,
        )))
    })
}
