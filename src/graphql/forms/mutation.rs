//! The mutations that save, submit and decide on forms.

use super::Form;
use crate::access::Privilege;
use crate::forms::approval::{self, Approval};
use crate::forms::replacement::{self, Replacement};
use crate::forms::{self, saving, voiding};
use crate::graphql::json::Json;
use crate::graphql::prelude::*;

const FILLER: Guard = Guard::Holds(Privilege::FormCreate);
const APPROVER: Guard = Guard::Holds(Privilege::FormApprove);

/// A form to save or submit.
#[derive(InputObject)]
struct FormInput {
    /// One's own draft or rejected form, to continue it.
    id: Option<ID>,
    /// With `id`: CONFLICT if the form has changed since this revision.
    expected_revision: Option<i32>,
    /// A template that the caller may fill out.
    template_id: ID,
    /// For a new form that was filled out offline: the version that its author saw. It must have been the published one at some time in the last 30 days.
    template_version: Option<i32>,
    /// An object keyed by field key. It replaces all the answers of a continued form.
    answers: Json,
    /// In order, if the template needs approval. Without it, a continued form keeps those it had.
    approver_ids: Option<Vec<ID>>,
    /// Repeating a submission or a save under one key gives the first form again; with other content, CONFLICT.
    idempotency_key: Option<String>,
}

impl From<FormInput> for forms::FormInput {
    fn from(input: FormInput) -> Self {
        Self {
            id: input.id.as_ref().map(ID::id),
            expected_revision: input.expected_revision,
            template: input.template_id.id(),
            template_version: input.template_version,
            answers: input.answers.0,
            approvers: input.approver_ids.map(|ids| ids.ids()),
        }
    }
}

#[derive(Default)]
pub struct FormMutation;

#[Object]
impl FormMutation {
    /// Keeps a form that only its author sees; required fields can wait. Takes what `submitForm` takes.
    async fn save_draft(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form.")] mut input: FormInput,
    ) -> Guarded<Form> {
        let key = input.idempotency_key.take();
        mutation(ctx, FILLER, |viewer| async move {
            saving::save_draft(&viewer, input.into(), key.as_deref()).await.map(Form::from)
        })
        .await
    }

    /// Submits a form, or lists all its wrong answers. Takes FORM_CREATE and a place among the template's fillers.
    async fn submit_form(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form.")] mut input: FormInput,
    ) -> Guarded<Form> {
        let key = input.idempotency_key.take();
        mutation(ctx, FILLER, |viewer| async move {
            saving::submit(&viewer, input.into(), key.as_deref()).await.map(Form::from)
        })
        .await
    }

    /// Deletes one's own draft with its files, and gives its id.
    async fn delete_draft(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft.")] id: ID,
        #[graphql(desc = "CONFLICT if the form has changed since this revision.")]
        expected_revision: Option<i32>,
    ) -> Guarded<ID> {
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            saving::delete_draft(&viewer, id.id(), expected_revision).await.map(|()| id)
        })
        .await
    }

    /// Takes one's own pending form back as a draft, which voids its approvals.
    async fn recall_form(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form.")] id: ID,
        #[graphql(desc = "CONFLICT if the form has changed since this revision.")]
        expected_revision: Option<i32>,
    ) -> Guarded<Form> {
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            approval::recall(&viewer, id.id(), expected_revision).await.map(Form::from)
        })
        .await
    }

    /// Approves a form that waits for the caller, and passes it on if approvers remain. Takes FORM_APPROVE.
    async fn approve_form(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form.")] id: ID,
        #[graphql(desc = "A typed name, or a small drawing as a data URL.")] signature: String,
        #[graphql(desc = "Kept in the form's history.")] comment: Option<String>,
        #[graphql(desc = "More approvers, for the end of the line.")] add_approver_ids: Option<
            Vec<ID>,
        >,
        #[graphql(desc = "CONFLICT if the form has changed since this revision.")]
        expected_revision: Option<i32>,
    ) -> Guarded<Form> {
        let added_approvers = add_approver_ids.ids();
        let given = Approval { signature, comment, added_approvers, expected_revision };
        mutation(ctx, APPROVER, |viewer| async move {
            approval::approve(&viewer, id.id(), given).await.map(Form::from)
        })
        .await
    }

    /// Sends a form that waits for the caller back to its author. Takes FORM_APPROVE.
    async fn reject_form(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form.")] id: ID,
        #[graphql(desc = "What the author should correct.")] comment: String,
        #[graphql(desc = "CONFLICT if the form has changed since this revision.")]
        expected_revision: Option<i32>,
    ) -> Guarded<Form> {
        mutation(ctx, APPROVER, |viewer| async move {
            approval::reject(&viewer, id.id(), &comment, expected_revision).await.map(Form::from)
        })
        .await
    }

    /// Takes a completed or approved form out of use for good. For its author if it is completed, its last approver if it is approved, and a Tenant Administrator who can see it.
    async fn void_form(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form.")] id: ID,
        #[graphql(desc = "Kept in the form's history and the audit log.")] reason: String,
    ) -> Guarded<Form> {
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            voiding::void(&viewer, id.id(), &reason).await.map(Form::from)
        })
        .await
    }

    /// Replaces an approver who is inactive or has lost FORM_APPROVE, and gives how many forms changed.
    async fn replace_approver(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The approver who can no longer decide.")] user_id: ID,
        #[graphql(desc = "Who takes their place.")] with_id: ID,
        #[graphql(
            desc = "One form, for its author. Without it, all pending forms, which takes TENANT_ADMINISTRATOR."
        )]
        form_id: Option<ID>,
    ) -> Guarded<usize> {
        let replacement = Replacement { old_approver: user_id.id(), new_approver: with_id.id() };
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            match form_id {
                Some(form) => replacement::replace_in_form(&viewer, replacement, form.id()).await,
                None => replacement::replace_everywhere(&viewer, replacement).await,
            }
        })
        .await
    }
}
