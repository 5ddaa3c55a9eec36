//! Alerts, with their queries and mutations.

use async_graphql::Enum;
use chrono::{DateTime, Utc};

use super::groups::Group;
use super::prelude::*;
use super::reports::{Condition, ConditionInput, condition_specs};
use super::templates::Template;
use super::users::User;
use crate::access::ItemKind;
use crate::alerts::editing::{self, AlertUpdate, NewAlert};
use crate::alerts::{self, reading};

/// What happens to a form to set an alert off.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "alerts::FormEvent")]
pub enum FormEvent {
    /// It is submitted, or submitted again.
    Submitted,
    /// Its last approver approves it.
    Approved,
    /// An approver rejects it.
    Rejected,
}

pub struct Alert(pub alerts::Alert);

impl Alert {
    fn viewer_can_manage(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.access().can_create_alert(self.0.template))
    }
}

/// Notifies people of a template's forms. It reaches only those of them who can see the form.
#[Object]
impl Alert {
    /// The alert's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was made. Null if that was before such times were recorded.
    async fn created_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.created_at
    }

    /// When it was last saved. Null if that was before such times were recorded.
    async fn updated_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.updated_at
    }

    /// Its notifications start with it. Two alerts may share one.
    async fn name(&self) -> &str {
        &self.0.name.text
    }

    /// Whose forms set it off.
    async fn template(&self, ctx: &Context<'_>) -> Result<Template> {
        let template = ctx.directory()?.item(ItemKind::Template, self.0.template).cloned();
        template.map(Template).ok_or_else(|| Error::not_found("template"))
    }

    /// What must happen to the form.
    async fn event(&self) -> FormEvent {
        self.0.event.into()
    }

    /// The form must meet them all.
    async fn conditions(&self) -> Vec<Condition> {
        self.0.conditions.iter().map(Condition::from).collect()
    }

    /// The people whom it names, by name.
    async fn users(&self, ctx: &Context<'_>) -> Result<Vec<User>> {
        let directory = ctx.directory()?;
        let mut users: Vec<_> = self.0.users.iter().filter_map(|id| directory.user(*id)).collect();
        users.sort_by_key(|user| (&user.key, user.id));
        Ok(users.into_iter().cloned().map(User).collect())
    }

    /// The groups that it names, by name. They are expanded at each event.
    async fn groups(&self, ctx: &Context<'_>) -> Result<Vec<Group>> {
        let directory = ctx.directory()?;
        let mut groups: Vec<_> =
            self.0.groups.iter().filter_map(|id| directory.group(*id)).collect();
        groups.sort_by_key(|group| &group.key);
        Ok(groups.into_iter().cloned().map(Group).collect())
    }

    /// Who made it. Their access plays no part in whom it reaches.
    async fn created_by(&self, ctx: &Context<'_>) -> Result<User> {
        User::of(ctx, self.0.created_by).await
    }

    /// Whether the caller may change it.
    async fn viewer_can_edit(&self, ctx: &Context<'_>) -> Result<bool> {
        self.viewer_can_manage(ctx)
    }

    /// Whether the caller may copy it.
    async fn viewer_can_copy(&self, ctx: &Context<'_>) -> Result<bool> {
        self.viewer_can_manage(ctx)
    }

    /// Whether the caller may delete it.
    async fn viewer_can_delete(&self, ctx: &Context<'_>) -> Result<bool> {
        self.viewer_can_manage(ctx)
    }
}

#[derive(Default)]
pub struct AlertQuery;

#[Object]
impl AlertQuery {
    /// One alert, if the caller holds ALERT_CREATE on its template.
    async fn alert(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The alert.")] id: ID,
    ) -> Guarded<Alert> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let alert = reading::find(&viewer, id.id()).await?;
            Ok(alert.map(Alert))
        })
        .await
    }

    /// Anyone's alerts on the templates under the caller's ALERT_CREATE, by name.
    async fn alerts(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those on this template.")] template_id: Option<ID>,
        #[graphql(
            desc = "Only names that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(desc = "Without it, by name.")] order_by: Option<RecordOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<Alert>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let (template, request) = (
                template_id.as_ref().map(ID::id),
                page_request(ctx, first, after)?.ordered_by(order_by),
            );
            let page = reading::list(&viewer, template, search.as_deref(), request).await?;
            Ok(Connection::of(page, Alert))
        })
        .await
    }
}

/// A new alert.
#[derive(InputObject)]
struct AlertInput {
    /// Its notifications start with it.
    name: String,
    /// A published template.
    template_id: ID,
    /// What must happen to a form.
    event: FormEvent,
    /// The form must meet them all. At most 50.
    conditions: Option<Vec<ConditionInput>>,
    /// People to notify, at most 1,000.
    user_ids: Option<Vec<ID>>,
    /// Groups whose members to notify, at most 1,000.
    group_ids: Option<Vec<ID>>,
}

/// Each part that is given replaces the old one.
#[derive(InputObject)]
struct UpdateAlertInput {
    /// Its notifications start with it.
    name: MaybeUndefined<String>,
    /// What must happen to a form.
    event: MaybeUndefined<FormEvent>,
    /// Null for none.
    conditions: MaybeUndefined<Vec<ConditionInput>>,
    /// People to notify; null for none.
    user_ids: MaybeUndefined<Vec<ID>>,
    /// Groups whose members to notify; null for none.
    group_ids: MaybeUndefined<Vec<ID>>,
}

#[derive(Default)]
pub struct AlertMutation;

#[Object]
impl AlertMutation {
    /// Adds an alert. Takes ALERT_CREATE on its template.
    async fn create_alert(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its definition.")] input: AlertInput,
    ) -> Guarded<Alert> {
        let new = NewAlert {
            name: input.name,
            template: input.template_id.id(),
            event: input.event.into(),
            conditions: condition_specs(input.conditions),
            users: input.user_ids.ids(),
            groups: input.group_ids.ids(),
        };
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            editing::create(&viewer, new).await.map(Alert)
        })
        .await
    }

    /// Changes anyone's alert. Takes ALERT_CREATE on its template.
    async fn update_alert(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The alert.")] id: ID,
        #[graphql(desc = "What to change.")] input: UpdateAlertInput,
    ) -> Guarded<Alert> {
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            let update = AlertUpdate {
                name: input.name.not_clearable("name")?,
                event: input.event.not_clearable("event")?.map(Into::into),
                conditions: input.conditions.clearable().map(condition_specs),
                users: input.user_ids.clearable().map(|ids| ids.ids()),
                groups: input.group_ids.clearable().map(|ids| ids.ids()),
            };
            editing::update(&viewer, id.id(), update).await.map(Alert)
        })
        .await
    }

    /// Copies an alert with its recipients. Takes ALERT_CREATE on both templates.
    async fn copy_alert(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The original.")] id: ID,
        #[graphql(desc = "The copy's name.")] name: String,
        #[graphql(desc = "Another template, which the conditions must fit.")] template_id: Option<
            ID,
        >,
    ) -> Guarded<Alert> {
        let template = template_id.as_ref().map(ID::id);
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            editing::copy(&viewer, id.id(), name, template).await.map(Alert)
        })
        .await
    }

    /// Deletes anyone's alert, and gives its id. Takes ALERT_CREATE on its template.
    async fn delete_alert(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The alert.")] id: ID,
    ) -> Guarded<ID> {
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            editing::delete(&viewer, id.id()).await.map(|()| id)
        })
        .await
    }
}
