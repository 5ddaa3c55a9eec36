//! Takes a wrong form out of use. Its answers, files and history stay as they are.

use serde_json::json;

use super::approval::{MAX_COMMENT_CHARS, required_text};
use super::history::{self, Entry, FormAction};
use super::{Form, notify, permissions, reading};
use crate::auth::Viewer;
use crate::directory::audit::{self, Event};
use crate::support::error::Result;
use crate::support::ids::FormId;

pub async fn void(viewer: &Viewer, id: FormId, reason: &str) -> Result<Form> {
    let mut tx = viewer.begin().await?;
    let mut form = reading::lock(viewer, &mut tx, id).await?;
    permissions::require_can_void(viewer, &form.summary, &form.approval)?;
    let reason = required_text("reason", reason, MAX_COMMENT_CHARS)?;

    let template = viewer.directory().template_numbered(form.summary.template_no);
    let event = Event::new("form.voided", id, template.map_or("", |template| &template.name))
        .before(json!({ "status": form.summary.status.as_str() }))
        .after(json!({ "status": "VOIDED", "reason": reason }));
    let entry =
        Entry { comment: Some(reason), ..Entry::new(&form, FormAction::Voided, viewer.id()) };
    form.approval.void();
    form.store_approval(&mut tx).await?;
    history::record(&mut tx, &[entry]).await?;
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    notify::of_voiding(viewer, &mut tx, &form).await?;
    tx.commit().await?;
    Ok(form)
}
