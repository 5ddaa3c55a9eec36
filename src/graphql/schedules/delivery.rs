//! One recipient's delivery from a run.

use chrono::{DateTime, Utc};

use super::enums::{DeliveryStatus, MailStatus, SkipReason};
use crate::graphql::batch::batched;
use crate::graphql::prelude::*;
use crate::graphql::reports::FileFormat;
use crate::graphql::users::User;
use crate::scheduler::DeliveryId;
use crate::scheduler::deliveries::{self, DeliveredFile};

pub struct Delivery(pub deliveries::Delivery);

impl Delivery {
    /// Returns null unless the delivery is in the caller's inbox, or they are a Report Administrator.
    pub async fn find(ctx: &Context<'_>, id: DeliveryId) -> Guarded<Self> {
        let fetch = |viewer, ids| async move { deliveries::get_many(&viewer, ids).await };
        guarded(
            ctx,
            Guard::SignedIn,
            |_| async move { Ok(batched(ctx, id, fetch).await?.map(Self)) },
        )
        .await
    }

    fn file_field<T>(&self, read: impl FnOnce(&DeliveredFile) -> T) -> Guarded<T> {
        self.0.file.as_ref().map(|file| file.as_ref().map(read)).map_err(Error::clone).transpose()
    }
}

/// One recipient's part in a run. Whatever depends on their rows is theirs alone to read.
#[Object]
impl Delivery {
    /// The delivery's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// Whom it is for.
    async fn recipient(&self, ctx: &Context<'_>) -> Result<User> {
        User::of(ctx, self.0.recipient).await
    }

    /// Null once the schedule is deleted.
    async fn schedule_id(&self) -> Option<ID> {
        self.0.schedule.map(Into::into)
    }

    /// The report's name at the time.
    async fn report_name(&self) -> &str {
        &self.0.report_name
    }

    /// When its run was due.
    async fn scheduled_for(&self) -> DateTime<Utc> {
        self.0.scheduled_for
    }

    /// Whether its recipient asked for it with `testReportSchedule`.
    async fn test(&self) -> bool {
        self.0.is_test
    }

    /// When it reached the inbox.
    async fn delivered_at(&self) -> Option<DateTime<Utc>> {
        self.0.delivered_at
    }

    /// What became of it.
    async fn status(&self) -> DeliveryStatus {
        self.0.status.into()
    }

    /// Why it was SKIPPED.
    async fn skip_reason(&self) -> Option<SkipReason> {
        self.0.skip_reason.map(Into::into)
    }

    /// Why it FAILED.
    async fn failure_reason(&self) -> Option<&str> {
        self.0.failure_reason.as_deref()
    }

    /// The kind of file.
    async fn format(&self) -> FileFormat {
        self.0.format.into()
    }

    /// The rows in the file. For the recipient, while they hold Report View and can see every form in it.
    async fn row_count(&self) -> Guarded<i32> {
        self.file_field(|file| i32::try_from(file.row_count).unwrap_or(i32::MAX))
    }

    /// Whether the file was cut at a limit. Guarded as `rowCount` is.
    async fn truncated(&self) -> Guarded<bool> {
        self.file_field(|file| file.truncation_note.is_some())
    }

    /// The file's name. Guarded as `rowCount` is.
    async fn file_name(&self) -> Guarded<String> {
        self.file_field(|file| file.name.clone())
    }

    /// In bytes. Guarded as `rowCount` is.
    async fn file_size(&self) -> Guarded<f64> {
        self.file_field(|file| file.size as f64)
    }

    /// A path on this server, fetched with the same bearer token. Guarded as `rowCount` is.
    async fn download_url(&self) -> Guarded<String> {
        self.file_field(|_| format!("/files/deliveries/{}", self.0.id))
    }

    /// What became of its mail. For the recipient only.
    async fn mail_status(&self) -> Guarded<MailStatus> {
        Some(self.0.mail.status.clone().map(Into::into))
    }

    /// Why the last attempt did not send the mail. An administrator gets only what cannot depend on the rows.
    async fn mail_error(&self) -> Option<&str> {
        self.0.mail.error.as_deref()
    }
}
