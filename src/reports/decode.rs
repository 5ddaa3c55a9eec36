//! How a report's column is selected in SQL, and read back as a cell.

use std::borrow::Cow;

use chrono::{DateTime, NaiveDate, Utc};
use uuid::Uuid;

use super::cell::Cell;
use crate::access::Directory;
use crate::conditions::ValueKind;
use crate::db::Row;
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;
use crate::support::time_zones::Zone;

/// Returns the SQL to select, so that `read` can decode the value.
pub fn output(kind: ValueKind, expression: &str) -> String {
    if matches!(kind, ValueKind::Number | ValueKind::Compound) {
        format!("{expression}::text")
    } else {
        expression.to_owned()
    }
}

pub fn read<'a>(
    kind: ValueKind,
    row: &Row,
    column: usize,
    directory: &'a Directory,
    zone: Zone,
) -> Result<Cell<'a>> {
    let name = |name: &'a String| Cell::Text(Cow::Borrowed(name));
    let cell = match kind {
        ValueKind::Text => row.get::<Option<String>>(column)?.map(|text| Cell::Text(text.into())),
        ValueKind::Number => row.get::<Option<String>>(column)?.map(Cell::Number),
        ValueKind::Boolean => row.get::<Option<bool>>(column)?.map(Cell::Boolean),
        ValueKind::Date => row.get::<Option<NaiveDate>>(column)?.map(Cell::Date),
        ValueKind::Time => row
            .get::<Option<DateTime<Utc>>>(column)?
            .map(|time| Cell::Time(time.with_timezone(&zone))),
        ValueKind::Compound => {
            let parsed = row.with_text(column, |json| json.map(serde_json::from_str))?;
            parsed.transpose().map_err(Error::internal)?.map(Cell::Compound)
        }
        ValueKind::Id => Some(Cell::Text(row.get::<Uuid>(column)?.to_string().into())),
        ValueKind::Author => {
            directory.user(row.get::<UserId>(column)?).map(|user| name(&user.name))
        }
        ValueKind::Unit => {
            directory.units().numbered(row.get(column)?).map(|unit| name(&unit.name))
        }
        ValueKind::Template => {
            directory.template_numbered(row.get(column)?).map(|template| name(&template.name))
        }
    };
    Ok(cell.unwrap_or(Cell::Empty))
}
