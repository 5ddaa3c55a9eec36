//! How a report's column is selected in SQL, and read back as a cell.

use std::borrow::Cow;

use chrono::{DateTime, NaiveDate, Utc};
use uuid::Uuid;

use super::cell::Cell;
use crate::access::Directory;
use crate::conditions::term::Kind;
use crate::db::Row;
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;
use crate::support::time_zones::Zone;

/// What to select, for `read` to get it.
pub fn output(kind: Kind, expression: &str) -> String {
    if matches!(kind, Kind::Number | Kind::Compound) { format!("{expression}::text") } else { expression.to_owned() }
}

pub fn read<'a>(kind: Kind, row: &Row, column: usize, directory: &'a Directory, zone: Zone) -> Result<Cell<'a>> {
    let name = |name: &'a String| Cell::Text(Cow::Borrowed(name));
    let cell = match kind {
        Kind::Text => row.get::<Option<String>>(column)?.map(|text| Cell::Text(text.into())),
        Kind::Number => row.get::<Option<String>>(column)?.map(Cell::Number),
        Kind::Boolean => row.get::<Option<bool>>(column)?.map(Cell::Boolean),
        Kind::Date => row.get::<Option<NaiveDate>>(column)?.map(Cell::Date),
        Kind::Time => row.get::<Option<DateTime<Utc>>>(column)?.map(|time| Cell::Time(time.with_timezone(&zone))),
        Kind::Compound => {
            let parsed = row.with_text(column, |json| json.map(serde_json::from_str))?;
            parsed.transpose().map_err(Error::internal)?.map(Cell::Compound)
        }
        Kind::Id => Some(Cell::Text(row.get::<Uuid>(column)?.to_string().into())),
        Kind::Author => directory.user(row.get::<UserId>(column)?).map(|user| name(&user.name)),
        Kind::Unit => directory.units().numbered(row.get(column)?).map(|unit| name(&unit.name)),
        Kind::Template => directory.template_numbered(row.get(column)?).map(|template| name(&template.name)),
    };
    Ok(cell.unwrap_or(Cell::Empty))
}
