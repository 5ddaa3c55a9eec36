//! Permission checks in the API.

use super::enums::{Action, Scope};
use super::groups::Group;
use super::permissions::GrantSource;
use super::prelude::*;
use super::users::User;
use crate::access::Explanation;
use crate::checks::{self, Check};

/// May this user do this, here?
#[derive(InputObject)]
struct CheckInput {
    /// What they would do.
    action: Action,
    /// The item, "ALL", or for VIEW_FORM and REVIEW_FORM the form.
    item_id: ID,
    /// For VIEW_FORMS: whose forms. Other actions ignore it.
    business_unit_id: Option<ID>,
    /// Without it, the caller. Anyone else takes TENANT_ADMINISTRATOR.
    user_id: Option<ID>,
}

impl From<&CheckInput> for Check {
    fn from(input: &CheckInput) -> Self {
        let (unit, user) =
            (input.business_unit_id.as_ref().map(ID::id), input.user_id.as_ref().map(ID::id));
        Self { action: input.action.into(), item: input.item_id.id(), unit, user }
    }
}

struct Decision(checks::Decision);

impl Decision {
    async fn explanation(&self) -> Result<Explanation> {
        Box::pin(self.0.explain()).await
    }
}

/// The answer to a check. For something unknown or hidden it is a plain no.
#[Object]
impl Decision {
    /// Yes or no.
    async fn allowed(&self) -> bool {
        self.0.allowed()
    }

    /// For VIEW_FORMS and VIEW_FORM, the user's scope on the item, whether or not it reaches far enough.
    async fn scope(&self) -> Option<Scope> {
        self.0.scope().map(Into::into)
    }

    /// Why, in one sentence. A no says what is missing.
    async fn reason(&self) -> Result<String> {
        Ok(self.explanation().await?.reason)
    }

    /// For an action that rests on a tree table: each group's deciding grant, the winners first.
    async fn sources(&self) -> Result<Vec<GrantSource>> {
        Ok(self.explanation().await?.sources.into_iter().map(GrantSource).collect())
    }

    /// For an action that rests on a privilege: the groups that give it.
    async fn groups(&self) -> Result<Vec<Group>> {
        Ok(self.explanation().await?.groups.into_iter().map(Group).collect())
    }
}

#[derive(Default)]
pub struct CheckQuery;

#[Object]
impl CheckQuery {
    /// Decides one question.
    async fn check(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The question.")] input: CheckInput,
    ) -> Guarded<Decision> {
        let check = [Check::from(&input)];
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let mut decisions = checks::decide(&viewer, &check).await?;
            Ok(decisions.pop().map(Decision))
        })
        .await
    }

    /// Decides several questions, in order, against one state of the tenant.
    async fn checks(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "At most 1,000.")] inputs: Vec<CheckInput>,
    ) -> Guarded<Vec<Decision>> {
        let all: Vec<Check> = inputs.iter().map(Check::from).collect();
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            Ok(Vec::from_iter(checks::decide(&viewer, &all).await?.into_iter().map(Decision)))
        })
        .await
    }

    /// All active users who would get a yes, by name. Takes TENANT_ADMINISTRATOR, or for VIEW_REPORT also REPORT_ADMINISTRATOR.
    async fn who_can(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What they would do.")] action: Action,
        #[graphql(desc = "As in a check.")] item_id: ID,
        #[graphql(desc = "As in a check.")] business_unit_id: Option<ID>,
        #[graphql(
            desc = "Words that a name must hold, whatever the case and accents. For a Tenant Administrator the address counts too."
        )]
        search: Option<String>,
        #[graphql(desc = "Without it, by name.")] order_by: Option<RecordOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<User>> {
        let check = Check::from(&CheckInput { action, item_id, business_unit_id, user_id: None });
        guarded(
            ctx,
            Guard::HoldsAny(checks::privileges_to_ask_who_can(check.action)),
            |viewer| async move {
                let request = page_request(ctx, first, after)?.ordered_by(order_by);
                let page = checks::who_can(&viewer, check, search.as_deref(), request).await?;
                Ok(Connection::of(page, User))
            },
        )
        .await
    }
}
