//! Who changed what, written in the transaction of the change.

use chrono::{DateTime, Utc};
use serde_json::Value;
use uuid::Uuid;

use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::{FromRow, Row, Tx, sql};
use crate::support::error::Result;
use crate::support::ids::{Id, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

/// Never put answers, template fields, report rows or secrets in one.
pub struct Event {
    /// Such as "group.created".
    pub action: String,
    pub subject_id: Option<Uuid>,
    pub subject_name: Option<String>,
    pub before: Option<Value>,
    pub after: Option<Value>,
    pub widened_own_access: bool,
}

impl Event {
    pub fn new<Tag>(action: impl Into<String>, subject: Id<Tag>, name: &str) -> Self {
        let (subject_id, subject_name) = (Some(subject.uuid()), Some(name.to_owned()));
        Self { action: action.into(), subject_id, subject_name, before: None, after: None, widened_own_access: false }
    }

    pub fn before(self, before: Value) -> Self {
        Self { before: Some(before), ..self }
    }

    pub fn after(self, after: Value) -> Self {
        Self { after: Some(after), ..self }
    }

    pub fn widening_own_access(self, widened_own_access: bool) -> Self {
        Self { widened_own_access, ..self }
    }
}

/// With no actor, it was the operator. An event whose before and after are the same is no change, and is left out.
pub async fn record(tx: &mut Tx, actor: Option<UserId>, event: Event) -> Result<()> {
    if event.before.is_some() && event.before == event.after {
        return Ok(());
    }
    let insert = sql("INSERT INTO audit_events
                          (tenant_id, actor_id, action, subject_id, subject_name, before, after, widened_own_access)
                      VALUES ($1, $2, $3, $4, $5, $6, $7, $8)");
    let insert = insert.bind(actor).bind(event.action).bind(event.subject_id).bind(event.subject_name);
    tx.execute(insert.bind(event.before).bind(event.after).bind(event.widened_own_access)).await?;
    Ok(())
}

/// Many events in one statement.
pub async fn record_all(tx: &mut Tx, actor: UserId, events: &[Event]) -> Result<()> {
    let insert = sql("INSERT INTO audit_events
                          (tenant_id, actor_id, action, subject_id, subject_name, before, after, widened_own_access)
                      SELECT $1, $2, * FROM unnest($3, $4, $5, $6, $7, $8)")
    .bind(actor)
    .bind(Vec::from_iter(events.iter().map(|event| event.action.as_str())))
    .bind(Vec::from_iter(events.iter().map(|event| event.subject_id)))
    .bind(Vec::from_iter(events.iter().map(|event| event.subject_name.as_deref())))
    .bind(Vec::from_iter(events.iter().map(|event| event.before.as_ref())))
    .bind(Vec::from_iter(events.iter().map(|event| event.after.as_ref())))
    .bind(Vec::from_iter(events.iter().map(|event| event.widened_own_access)));
    tx.execute(insert).await.map(drop)
}

pub struct Recorded {
    pub id: Uuid,
    pub at: DateTime<Utc>,
    pub actor: Option<UserId>,
    pub event: Event,
}

impl FromRow for Recorded {
    fn from_row(row: Row) -> Result<Self> {
        let (id, at, actor, action, subject_id, subject_name, before, after, widened_own_access) =
            FromRow::from_row(row)?;
        Ok(Self { id, at, actor, event: Event { action, subject_id, subject_name, before, after, widened_own_access } })
    }
}

pub struct Filter {
    pub actor: Option<UserId>,
    pub subject: Option<Uuid>,
    pub since: Option<DateTime<Utc>>,
    pub until: Option<DateTime<Utc>>,
    /// An action, or its first word: "group" takes in "group.created".
    pub action: Option<String>,
}

/// Newest first.
pub async fn list(viewer: &Viewer, filter: Filter, request: PageRequest) -> Result<Page<Recorded>> {
    const MATCHING: &str = "FROM audit_events WHERE tenant_id = $1 AND ($2 IS NULL OR actor_id = $2)
        AND ($3 IS NULL OR subject_id = $3) AND ($4 IS NULL OR at >= $4) AND ($5 IS NULL OR at < $5)
        AND ($6 IS NULL OR $6 IN (action, split_part(action, '.', 1)))";
    viewer.require(Privilege::TenantAdministrator)?;
    text::no_nul("action", filter.action.as_deref().unwrap_or_default())?;
    let (at, id) = request.after::<(DateTime<Utc>, Uuid)>("audit")?.unzip();
    let matching = |text: String| {
        sql(text).bind(filter.actor).bind(filter.subject).bind(filter.since).bind(filter.until).bind(&filter.action)
    };

    // Planned for its values, so that the filters that are absent fall away.
    let mut tx = viewer.begin().await?.with_setting("plan_cache_mode = force_custom_plan");
    let page = matching(format!(
        "SELECT id, at, actor_id, action, subject_id, subject_name, before, after, widened_own_access
         {MATCHING} AND ($7 IS NULL OR (at, id) < ($7, $8)) ORDER BY at DESC, id DESC LIMIT $9"
    ));
    let rows: Vec<Recorded> = tx.all(page.bind(at).bind(id).bind(request.limit())).await?;
    let (total,) =
        if request.wants_total { tx.one(matching(format!("SELECT count(*) {MATCHING}"))).await? } else { (0,) };
    Ok(request.page("audit", rows, total, |row| (row.at, row.id)))
}
