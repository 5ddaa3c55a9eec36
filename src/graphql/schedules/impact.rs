//! A schedule that a previewed change would cost recipients.

use crate::graphql::prelude::*;
use crate::graphql::users::User;
use crate::scheduler::impact::Loss;

pub struct ScheduleImpact(pub Loss);

/// A schedule that reaches some people now, and would not after a change.
#[Object]
impl ScheduleImpact {
    /// The schedule's id.
    async fn schedule_id(&self) -> ID {
        self.0.schedule.id.into()
    }

    /// Its report's id.
    async fn report_id(&self) -> ID {
        self.0.schedule.audience.report.into()
    }

    /// Its report's name.
    async fn report_name(&self) -> &str {
        &self.0.report_name
    }

    /// When it fires, in words.
    async fn description(&self) -> String {
        self.0.schedule.in_words()
    }

    /// Those who would no longer get it, by name.
    async fn users(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<User>> {
        Ok(Connection::of(
            page_request(ctx, first, after)?.page_of_records("users", self.0.users.iter())?,
            User,
        ))
    }
}
