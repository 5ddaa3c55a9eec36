//! The mail about a notification: its title and a link, and never a form's answers.

use futures_util::future::BoxFuture;
use uuid::Uuid;

use super::NotificationId;
use crate::auth::Viewer;
use crate::mail::{Composed, Email};
use crate::support::error::Result;

pub fn compose(viewer: &Viewer, id: Uuid) -> BoxFuture<'_, Result<Composed>> {
    Box::pin(async move {
        let notification = super::get(viewer, NotificationId::from_uuid(id)).await?;
        let Some(notification) = notification.filter(|notification| !notification.is_redacted)
        else {
            return Ok(Composed::Withhold(
                "The recipient can no longer see what it is about.".to_owned(),
            ));
        };
        if notification.settled {
            return Ok(Composed::Withhold(
                "The form no longer waits for the recipient.".to_owned(),
            ));
        }
        let (label, page) = match notification.form_id {
            Some(form) => ("Open the form", format!("forms/{form}")),
            None => ("Open your notifications", "notifications".to_owned()),
        };
        let base = viewer.services().settings.public_url();
        let url = format!("{base}/#/{page}?tenant={}", viewer.directory().tenant.slug);
        Ok(Composed::Send(Email::with_link(
            &notification.title,
            &[&notification.title],
            label,
            &url,
        )))
    })
}
