use strum::{EnumString, IntoStaticStr};

use crate::conditions::Condition;
use crate::db::{FromRow, Row, stored_as_text};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId, id_types};
use crate::support::text::Name;

id_types!(AlertId: AlertTag);

/// What happens to a form to set an alert off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, async_graphql::Enum, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum FormEvent {
    /// It is submitted, or submitted again.
    Submitted,
    /// Its last approver approves it.
    Approved,
    /// An approver rejects it.
    Rejected,
}

stored_as_text!(FormEvent);

pub struct Alert {
    pub id: AlertId,
    pub template: ItemId,
    pub name: Name,
    pub event: FormEvent,
    pub conditions: Vec<Condition>,
    pub created_by: UserId,
    pub users: Vec<UserId>,
    pub groups: Vec<GroupId>,
}

/// To be followed by a condition on `a`.
pub(super) const SELECT: &str = "SELECT id, template_id, name, name_key, event, conditions::text, created_by,
        ARRAY(SELECT user_id FROM alert_recipients WHERE tenant_id = $1 AND alert_id = a.id AND user_id IS NOT NULL),
        ARRAY(SELECT group_id FROM alert_recipients WHERE tenant_id = $1 AND alert_id = a.id AND group_id IS NOT NULL)
    FROM alerts a WHERE tenant_id = $1 AND";

impl FromRow for Alert {
    fn from_row(row: Row) -> Result<Self> {
        Ok(Self {
            id: row.get(0)?,
            template: row.get(1)?,
            name: Name { text: row.get(2)?, key: row.get(3)? },
            event: row.get(4)?,
            conditions: serde_json::from_str(&row.get::<String>(5)?).map_err(Error::internal)?,
            created_by: row.get(6)?,
            users: row.get(7)?,
            groups: row.get(8)?,
        })
    }
}
