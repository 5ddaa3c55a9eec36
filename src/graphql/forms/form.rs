//! The `Form` type.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde_json::Value;

use super::approval::{Approval, FormHistoryEntry};
use super::enums::FormStatus;
use crate::access::Directory;
use crate::forms::approval_state::ApprovalState;
use crate::forms::{self, FormSummary, LoadAnswers, history, permissions, reading};
use crate::graphql::batch::batched;
use crate::graphql::json::Json;
use crate::graphql::prelude::*;
use crate::graphql::response_budget;
use crate::graphql::templates::{Field, Template};
use crate::graphql::units::BusinessUnit;
use crate::graphql::users::User;
use crate::support::ids::FormId;
use crate::support::timestamps::Timestamps;

/// Construct this only for a form that the caller can see.
///
/// A part that is `None` is fetched when the query selects it, for a whole list at once.
pub struct Form {
    summary: FormSummary,
    approval: Option<ApprovalState>,
    /// It is never read later than the answers, or it could vouch for answers that the caller was not given.
    revision: Option<i32>,
    answers: Option<Value>,
}

impl From<FormSummary> for Form {
    fn from(summary: FormSummary) -> Self {
        let is_completed = summary.status == forms::FormStatus::Completed;
        let approval = is_completed.then(ApprovalState::completed);
        Self { summary, approval, revision: None, answers: None }
    }
}

impl From<forms::Form> for Form {
    fn from(forms::Form { summary, approval, revision, answers }: forms::Form) -> Self {
        Self { summary, approval: Some(approval), revision: Some(revision), answers }
    }
}

impl Form {
    /// Returns `None` unless the caller can see the form.
    pub async fn find(ctx: &Context<'_>, id: FormId) -> Result<Option<Self>> {
        Ok(load_form(ctx, id).await?.map(Self::from))
    }

    pub(super) fn summary(&self) -> &FormSummary {
        &self.summary
    }

    async fn approval(&self, ctx: &Context<'_>) -> Result<ApprovalState> {
        match &self.approval {
            Some(approval) => Ok(approval.clone()),
            None => Ok(self.reload(ctx).await?.approval),
        }
    }

    async fn timestamps(&self, ctx: &Context<'_>) -> Result<Timestamps> {
        let fetch =
            |viewer, ids: Vec<FormId>| async move { reading::timestamps(&viewer, &ids).await };
        batched(ctx, self.summary.id, fetch).await?.ok_or_else(no_longer_visible)
    }

    async fn reload(&self, ctx: &Context<'_>) -> Result<forms::Form> {
        load_form(ctx, self.summary.id).await?.ok_or_else(no_longer_visible)
    }
}

/// Loads a form without its answers, in one batch with the other forms of the request.
async fn load_form(ctx: &Context<'_>, id: FormId) -> Result<Option<forms::Form>> {
    let fetch = |viewer, ids: Vec<FormId>| async move {
        let forms = reading::find_all(&viewer, &ids, LoadAnswers::No).await?;
        Ok(forms.into_iter().map(|form| (form.summary.id, form)).collect())
    };
    batched(ctx, id, fetch).await
}

/// Finds a template or unit that a form refers to, which may be newer than the request.
async fn in_directory<T>(
    ctx: &Context<'_>,
    find: impl Fn(&Directory) -> Option<&Arc<T>>,
) -> Result<Arc<T>> {
    if let Some(found) = find(&*ctx.directory()?) {
        return Ok(found.clone());
    }
    let viewer = Box::pin(ctx.viewer()?.reload()).await?;
    find(viewer.directory()).cloned().ok_or_else(no_longer_visible)
}

/// Returns the error for a form that became hidden from the caller between two of the request's
/// statements.
fn no_longer_visible() -> Error {
    Error::conflict("The form has just changed. Try again.")
}

/// One filling-out of a template.
#[Object]
impl Form {
    /// The form's id.
    pub async fn id(&self) -> ID {
        self.summary.id.into()
    }

    /// When it was started on the server, as a draft or a submission.
    async fn created_at(&self, ctx: &Context<'_>) -> Guarded<DateTime<Utc>> {
        Box::pin(self.timestamps(ctx)).await.map(|times| times.created_at).transpose()
    }

    /// When its answers, status, unit or approvals last changed. Null if that was before such times were recorded.
    async fn updated_at(&self, ctx: &Context<'_>) -> Guarded<DateTime<Utc>> {
        Box::pin(self.timestamps(ctx)).await.map(|times| times.updated_at).transpose()
    }

    /// What it was filled out from.
    async fn template(&self, ctx: &Context<'_>) -> Result<Template> {
        let number = self.summary.template_no;
        in_directory(ctx, |directory| directory.template_numbered(number)).await.map(Template)
    }

    /// The version of the template that it was started on.
    async fn template_version(&self) -> i32 {
        self.summary.template_version
    }

    /// As they were in that version.
    async fn fields(&self, ctx: &Context<'_>) -> Result<Vec<Field>> {
        Box::pin(Field::of_version(ctx, self.summary.version()))
            .await?
            .ok_or_else(no_longer_visible)
    }

    /// Who filled it out.
    async fn author(&self, ctx: &Context<'_>) -> Result<User> {
        User::of(ctx, self.summary.author).await
    }

    /// The unit that its author was in on first submitting it. Null until then.
    async fn business_unit(&self, ctx: &Context<'_>) -> Guarded<BusinessUnit> {
        let number = self.summary.unit_no?;
        let unit = in_directory(ctx, |directory| directory.units().numbered(number)).await;
        Some(unit.map(BusinessUnit))
    }

    /// Where it stands.
    async fn status(&self) -> FormStatus {
        self.summary.status.into()
    }

    /// Rises with each change to the answers or the status, and with a save that changes the approvers.
    async fn revision(&self, ctx: &Context<'_>) -> Result<i32> {
        match self.revision {
            Some(revision) => Ok(revision),
            None => Ok(Box::pin(self.reload(ctx)).await?.revision),
        }
    }

    /// When it was last submitted. Null until it first is.
    async fn submitted_at(&self) -> Option<DateTime<Utc>> {
        self.summary.submitted_at
    }

    /// An object keyed by field key. An unanswered field is absent.
    async fn answers(&self, ctx: &Context<'_>) -> Result<Json> {
        if let Some(answers) = &self.answers {
            return response_budget::copy(ctx, answers);
        }
        let fetch = |viewer, ids: Vec<FormId>| async move {
            let forms = reading::find_all(&viewer, &ids, LoadAnswers::Yes).await?;
            Ok(forms
                .into_iter()
                .filter_map(|form| Some((form.summary.id, Json(form.answers?))))
                .collect())
        };
        let answers: Json =
            Box::pin(batched(ctx, self.summary.id, fetch)).await?.ok_or_else(no_longer_visible)?;
        response_budget::charge(ctx, || response_budget::json_bytes(&answers.0)).map(|()| answers)
    }

    /// Its approvers in order, and where each stands.
    async fn approvals(&self, ctx: &Context<'_>) -> Result<Vec<Approval>> {
        let state = Box::pin(self.approval(ctx)).await?;
        let viewer = ctx.viewer()?;
        let approval = |(approver, status)| {
            let needs_replacing = permissions::needs_replacing(&viewer, &state, approver);
            Approval { approver, status, needs_replacing }
        };
        Ok(state.approvals().map(approval).collect())
    }

    /// Whose decision it waits for. Null unless it is pending.
    async fn current_approver(&self, ctx: &Context<'_>) -> Guarded<User> {
        match Box::pin(self.approval(ctx)).await {
            Ok(approval) => Some(User::of(ctx, approval.current()?).await),
            Err(error) => Some(Err(error)),
        }
    }

    /// Every submission, decision and change of approver, oldest first.
    async fn history(&self, ctx: &Context<'_>) -> Result<Vec<FormHistoryEntry>> {
        let fetch =
            |viewer, ids: Vec<FormId>| async move { history::of_forms(&viewer, &ids).await };
        let history =
            Box::pin(batched(ctx, self.summary.id, fetch)).await?.ok_or_else(no_longer_visible)?;
        Ok(history.into_iter().map(FormHistoryEntry).collect())
    }

    /// Whether the caller may continue it with `saveDraft` or `submitForm`.
    async fn viewer_can_edit(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(permissions::require_can_edit(&ctx.viewer()?, &self.summary).is_ok())
    }

    /// Whether the caller may delete it.
    async fn viewer_can_delete(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(permissions::require_can_delete(&ctx.viewer()?, &self.summary).is_ok())
    }

    /// Whether the caller may recall it.
    async fn viewer_can_recall(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(permissions::require_can_recall(&ctx.viewer()?, &self.summary).is_ok())
    }

    /// Whether the caller may approve or reject it now.
    async fn viewer_can_review(&self, ctx: &Context<'_>) -> Result<bool> {
        let approval = Box::pin(self.approval(ctx)).await?;
        Ok(ctx.viewer()?.access().can_review_form(&self.summary.facts(&approval)))
    }

    /// Whether the caller may void it.
    async fn viewer_can_void(&self, ctx: &Context<'_>) -> Result<bool> {
        let approval = Box::pin(self.approval(ctx)).await?;
        Ok(permissions::require_can_void(&ctx.viewer()?, &self.summary, &approval).is_ok())
    }

    /// Whether it waits for an approver who can no longer decide, and the caller may replace them.
    async fn viewer_can_replace_approver(&self, ctx: &Context<'_>) -> Result<bool> {
        let approval = Box::pin(self.approval(ctx)).await?;
        Ok(permissions::can_replace_an_approver(&ctx.viewer()?, &self.summary, &approval))
    }
}
