//! The audit log: who changed what. An event is written in the transaction of its change.

use chrono::{DateTime, Utc};
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{self, Bool, Jsonb, Nullable, Text};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::access::{Privilege, User};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::bulk::{column, unnest};
use crate::db::functions::pair;
use crate::db::schema::audit_events;
use crate::support::error::Result;
use crate::support::ids::{Id, TenantId, UserId};
use crate::support::order::TimeOrder;
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

define_sql_function! {
    fn split_part(text: Text, separator: Text, position: sql_types::Integer) -> Text;
}

/// One change. Never put answers, template fields, report rows or secrets in an event.
#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = audit_events, treat_none_as_default_value = false)]
pub struct Event {
    /// The kind of subject and what happened to it, such as "group.created".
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
        Self {
            action: action.into(),
            subject_id,
            subject_name,
            before: None,
            after: None,
            widened_own_access: false,
        }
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

/// Returns the JSON by which an event refers to a user.
pub fn user_reference(user: &User) -> Value {
    json!({ "id": user.id, "name": user.name })
}

/// Writes an event. An `actor` of `None` is the operator. An event whose `before` and `after` are
/// the same is no change, and is left out.
pub async fn record(tx: &mut Tx, actor: Option<UserId>, event: Event) -> Result<()> {
    if event.before.is_some() && event.before == event.after {
        return Ok(());
    }
    let row = (audit_events::tenant_id.eq(tx.tenant()), audit_events::actor_id.eq(actor), event);
    tx.execute(diesel::insert_into(audit_events::table).values(row)).await?;
    Ok(())
}

/// Writes many events in one statement.
pub async fn record_all(tx: &mut Tx, actor: UserId, events: &[Event]) -> Result<()> {
    let rows = diesel::select((
        tx.tenant().into_sql::<sql_types::Uuid>(),
        actor.into_sql::<Nullable<sql_types::Uuid>>(),
        unnest::<Text, _>(column(events, |event| event.action.as_str())),
        unnest::<Nullable<sql_types::Uuid>, _>(column(events, |event| event.subject_id)),
        unnest::<Nullable<Text>, _>(column(events, |event| event.subject_name.as_deref())),
        unnest::<Nullable<Jsonb>, _>(column(events, |event| event.before.as_ref())),
        unnest::<Nullable<Jsonb>, _>(column(events, |event| event.after.as_ref())),
        unnest::<Bool, _>(column(events, |event| event.widened_own_access)),
    ));
    let insert = diesel::insert_into(audit_events::table).values(rows).into_columns((
        audit_events::tenant_id,
        audit_events::actor_id,
        audit_events::action,
        audit_events::subject_id,
        audit_events::subject_name,
        audit_events::before,
        audit_events::after,
        audit_events::widened_own_access,
    ));
    tx.execute(insert).await.map(drop)
}

#[derive(Queryable, Selectable)]
#[diesel(table_name = audit_events)]
pub struct RecordedEvent {
    pub id: Uuid,
    pub at: DateTime<Utc>,
    #[diesel(column_name = actor_id)]
    pub actor: Option<UserId>,
    #[diesel(embed)]
    pub event: Event,
}

pub struct Filter {
    pub actor: Option<UserId>,
    pub subject: Option<Uuid>,
    pub since: Option<DateTime<Utc>>,
    pub until: Option<DateTime<Utc>>,
    /// An action, or its first word: "group" matches "group.created".
    pub action: Option<String>,
}

fn matching_events(tenant: TenantId, filter: &Filter) -> audit_events::BoxedQuery<'_, Pg> {
    let mut query = audit_events::table.filter(audit_events::tenant_id.eq(tenant)).into_boxed();
    if let Some(actor) = filter.actor {
        query = query.filter(audit_events::actor_id.eq(actor));
    }
    if let Some(subject) = filter.subject {
        query = query.filter(audit_events::subject_id.eq(subject));
    }
    if let Some(since) = filter.since {
        query = query.filter(audit_events::at.ge(since));
    }
    if let Some(until) = filter.until {
        query = query.filter(audit_events::at.lt(until));
    }
    if let Some(action) = &filter.action {
        let first_word = split_part(audit_events::action, ".", 1);
        query = query.filter(audit_events::action.eq(action).or(first_word.eq(action)));
    }
    query
}

/// Returns those of the events that exist, in no order.
pub async fn find_all(viewer: &Viewer, ids: &[Uuid]) -> Result<Vec<RecordedEvent>> {
    viewer.require(Privilege::TenantAdministrator)?;
    let query = audit_events::table
        .filter(audit_events::tenant_id.eq(viewer.tenant_id()))
        .filter(audit_events::id.eq_any(ids))
        .select(RecordedEvent::as_select());
    viewer.fetch_large(query).await
}

pub async fn list(
    viewer: &Viewer,
    filter: Filter,
    order: TimeOrder,
    request: PageRequest,
) -> Result<Page<RecordedEvent>> {
    viewer.require(Privilege::TenantAdministrator)?;
    text::no_nul("action", filter.action.as_deref().unwrap_or_default())?;
    let matching = || matching_events(viewer.tenant_id(), &filter);
    let list = order.list_name("audit", TimeOrder::NewestFirst);
    let page = matching().select(RecordedEvent::as_select()).limit(request.limit());
    let mut page = match order {
        TimeOrder::OldestFirst => page.order((audit_events::at, audit_events::id)),
        TimeOrder::NewestFirst => page.order((audit_events::at.desc(), audit_events::id.desc())),
    };
    if let Some((at, id)) = request.after::<(DateTime<Utc>, Uuid)>(&list)? {
        let place = pair(audit_events::at, audit_events::id);
        let cursor = pair::<sql_types::Timestamptz, sql_types::Uuid, _, _>(at, id);
        page = match order {
            TimeOrder::OldestFirst => page.filter(place.gt(cursor)),
            TimeOrder::NewestFirst => page.filter(place.lt(cursor)),
        };
    }

    // The best index depends on the filters' values, so each query is planned for its own.
    let mut tx = viewer.begin().await?.with_setting("plan_cache_mode = force_custom_plan");
    let rows: Vec<RecordedEvent> = tx.fetch_all(page).await?;
    let total = if request.wants_total { tx.fetch_one(matching().count()).await? } else { 0 };
    Ok(request.page(&list, rows, total, |row| (row.at, row.id)))
}
