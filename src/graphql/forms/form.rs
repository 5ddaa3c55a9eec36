use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde_json::Value;

use super::approval::{Approval, FormHistoryEntry};
use super::enums::FormStatus;
use crate::access::Directory;
use crate::forms::approval_state::ApprovalState;
use crate::forms::record::{WholeForm, With};
use crate::forms::{self, history, reading, rights};
use crate::graphql::batch::batched;
use crate::graphql::json::Json;
use crate::graphql::prelude::*;
use crate::graphql::response_budget;
use crate::graphql::templates::{Field, Template};
use crate::graphql::units::BusinessUnit;
use crate::graphql::users::User;
use crate::support::ids::FormId;

/// Only for a form that the caller can see. What it lacks is fetched when selected, for a whole list at once.
pub struct Form {
    form: forms::FormHead,
    round: Option<ApprovalState>,
    /// It is never read later than the answers, or it could vouch for answers that the caller was not given.
    revision: Option<i32>,
    answers: Option<Value>,
}

impl From<forms::FormHead> for Form {
    fn from(form: forms::FormHead) -> Self {
        let round = (form.status == forms::FormStatus::Completed).then(ApprovalState::completed);
        Self { form, round, revision: None, answers: None }
    }
}

impl From<WholeForm> for Form {
    fn from(whole: WholeForm) -> Self {
        Self { form: whole.form, round: Some(whole.round), revision: Some(whole.revision), answers: whole.answers }
    }
}

impl Form {
    /// Null unless the caller can see it.
    pub async fn find(ctx: &Context<'_>, id: FormId) -> Result<Option<Self>> {
        Ok(whole_form(ctx, id).await?.map(Self::from))
    }

    async fn round(&self, ctx: &Context<'_>) -> Result<ApprovalState> {
        match &self.round {
            Some(round) => Ok(round.clone()),
            None => Ok(whole_form(ctx, self.form.id).await?.ok_or_else(withdrawn)?.round),
        }
    }
}

async fn whole_form(ctx: &Context<'_>, id: FormId) -> Result<Option<WholeForm>> {
    let fetch = |viewer, ids: Vec<FormId>| async move {
        let forms = reading::find_all(&viewer, &ids, With::NoAnswers).await?;
        Ok(forms.into_iter().map(|whole| (whole.form.id, whole)).collect())
    };
    batched(ctx, id, fetch).await
}

/// Finds a template or unit that a form refers to, which may be newer than the request.
async fn in_directory<T>(ctx: &Context<'_>, find: impl Fn(&Directory) -> Option<&Arc<T>>) -> Result<Arc<T>> {
    if let Some(found) = find(&*ctx.directory()?) {
        return Ok(found.clone());
    }
    find(Box::pin(ctx.viewer()?.reload()).await?.directory()).cloned().ok_or_else(withdrawn)
}

/// The form left the caller's sight between two of the request's statements.
fn withdrawn() -> Error {
    Error::conflict("The form has just changed. Try again.")
}

/// One filling-out of a template.
#[Object]
impl Form {
    /// The form's id.
    async fn id(&self) -> ID {
        self.form.id.into()
    }

    /// What it was filled out from.
    async fn template(&self, ctx: &Context<'_>) -> Result<Template> {
        in_directory(ctx, |directory| directory.template_numbered(self.form.template_no)).await.map(Template)
    }

    /// The version of the template that it was started on.
    async fn template_version(&self) -> i32 {
        self.form.template_version
    }

    /// As they were in that version.
    async fn fields(&self, ctx: &Context<'_>) -> Result<Vec<Field>> {
        Box::pin(Field::of_version(ctx, self.form.version())).await?.ok_or_else(withdrawn)
    }

    /// Who filled it out.
    async fn author(&self, ctx: &Context<'_>) -> Result<User> {
        User::of(ctx, self.form.author).await
    }

    /// The unit that its author was in on first submitting it. Null until then.
    async fn business_unit(&self, ctx: &Context<'_>) -> Guarded<BusinessUnit> {
        let number = self.form.unit_no?;
        Some(in_directory(ctx, |directory| directory.units().numbered(number)).await.map(BusinessUnit))
    }

    /// Where it stands.
    async fn status(&self) -> FormStatus {
        self.form.status.into()
    }

    /// Rises with each change to the answers or the status, and with a save that changes the approvers.
    async fn revision(&self, ctx: &Context<'_>) -> Result<i32> {
        match self.revision {
            Some(revision) => Ok(revision),
            None => Ok(Box::pin(whole_form(ctx, self.form.id)).await?.ok_or_else(withdrawn)?.revision),
        }
    }

    /// When it was last submitted. Null until it first is.
    async fn submitted_at(&self) -> Option<DateTime<Utc>> {
        self.form.submitted_at
    }

    /// An object keyed by field key. An unanswered field is absent.
    async fn answers(&self, ctx: &Context<'_>) -> Result<Json> {
        if let Some(answers) = &self.answers {
            return response_budget::copy(ctx, answers);
        }
        let fetch = |viewer, ids: Vec<FormId>| async move {
            let forms = reading::find_all(&viewer, &ids, With::Answers).await?;
            Ok(forms.into_iter().filter_map(|whole| Some((whole.form.id, Json(whole.answers?)))).collect())
        };
        let answers: Json = Box::pin(batched(ctx, self.form.id, fetch)).await?.ok_or_else(withdrawn)?;
        response_budget::charge(ctx, || response_budget::json_bytes(&answers.0)).map(|()| answers)
    }

    /// Its approvers in order, and where each stands.
    async fn approvals(&self, ctx: &Context<'_>) -> Result<Vec<Approval>> {
        Ok(Box::pin(self.round(ctx)).await?.approvals().map(Approval).collect())
    }

    /// Whose decision it waits for. Null unless it is pending.
    async fn current_approver(&self, ctx: &Context<'_>) -> Guarded<User> {
        match Box::pin(self.round(ctx)).await {
            Ok(round) => Some(User::of(ctx, round.current()?).await),
            Err(error) => Some(Err(error)),
        }
    }

    /// Every submission, decision and change of approver, oldest first.
    async fn history(&self, ctx: &Context<'_>) -> Result<Vec<FormHistoryEntry>> {
        let fetch = |viewer, ids: Vec<FormId>| async move { history::of_forms(&viewer, &ids).await };
        let history = Box::pin(batched(ctx, self.form.id, fetch)).await?.ok_or_else(withdrawn)?;
        Ok(history.into_iter().map(FormHistoryEntry).collect())
    }

    /// Whether the caller may continue it with `saveDraft` or `submitForm`.
    async fn viewer_can_edit(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(rights::may_edit(&ctx.viewer()?, &self.form).is_ok())
    }

    /// Whether the caller may delete it.
    async fn viewer_can_delete(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(rights::may_delete(&ctx.viewer()?, &self.form).is_ok())
    }

    /// Whether the caller may recall it.
    async fn viewer_can_recall(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(rights::may_recall(&ctx.viewer()?, &self.form).is_ok())
    }

    /// Whether the caller may approve or reject it now.
    async fn viewer_can_review(&self, ctx: &Context<'_>) -> Result<bool> {
        let round = Box::pin(self.round(ctx)).await?;
        Ok(ctx.viewer()?.access().can_review_form(&self.form.facts(&round)))
    }

    /// Whether it waits for an approver who can no longer decide, and the caller may replace them.
    async fn viewer_can_replace_approver(&self, ctx: &Context<'_>) -> Result<bool> {
        let round = Box::pin(self.round(ctx)).await?;
        Ok(rights::can_replace_someone(&ctx.viewer()?, &self.form, &round))
    }
}
