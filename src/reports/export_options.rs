//! What an export is asked for, and how that is written in its address.

use super::{CsvStyle, FileFormat, SortOrder, View};
use crate::support::error::{Error, Result};
use crate::support::ids::UnitId;
use crate::support::text;
use crate::support::time_zones::Zone;

const PARAMETERS: &str =
    "format, csvStyle, timeZone, sortColumn, sortOrder, businessUnitId, from and to";

#[derive(Clone, Copy, Default)]
pub struct ExportOptions {
    pub format: FileFormat,
    pub csv_style: CsvStyle,
    /// The default is the tenant's zone.
    pub zone: Option<Zone>,
    pub view: View,
}

impl ExportOptions {
    pub fn from_query(query: &str) -> Result<Self> {
        let mut options = Self::default();
        let (mut sort_column, mut sort_order) = (None, SortOrder::Ascending);
        for (name, value) in url::form_urlencoded::parse(query.as_bytes()) {
            let refuse = |message: &str| Error::bad_input(&*name, message);
            match &*name {
                "format" => {
                    let format = FileFormat::parse(&value);
                    options.format =
                        format.ok_or_else(|| refuse("The format is csv, xlsx or pdf."))?;
                }
                "csvStyle" => {
                    let style = value.parse();
                    options.csv_style =
                        style.map_err(|_| refuse("The style is comma or semicolon."))?;
                }
                "timeZone" => options.zone = Some(text::time_zone(&name, &value)?),
                "sortColumn" => {
                    let index = value.parse();
                    sort_column =
                        Some(index.map_err(|_| refuse("Give a column's number, from 0."))?);
                }
                "sortOrder" => {
                    sort_order = match &*value.to_ascii_lowercase() {
                        "ascending" => SortOrder::Ascending,
                        "descending" => SortOrder::Descending,
                        _ => return Err(refuse("The order is ascending or descending.")),
                    }
                }
                "businessUnitId" => options.view.unit = Some(UnitId::parse(&value)),
                "from" => options.view.from = Some(text::date(&name, &value)?),
                "to" => options.view.to = Some(text::date(&name, &value)?),
                _ => return Err(refuse(&format!("The parameters are {PARAMETERS}."))),
            }
        }
        options.view.sort = sort_column.map(|index| (index, sort_order));
        Ok(options)
    }

    /// Writes the format, and whatever else is not the default.
    pub fn to_query(self) -> String {
        let mut query = url::form_urlencoded::Serializer::new(String::new());
        query.append_pair("format", self.format.extension());
        let View { sort, unit, from, to } = self.view;
        let is_descending = sort.is_some_and(|(_, order)| order == SortOrder::Descending);
        for (name, value) in [
            ("csvStyle", (self.csv_style == CsvStyle::Semicolon).then(|| "semicolon".to_owned())),
            ("timeZone", self.zone.map(|zone| zone.name().to_owned())),
            ("sortColumn", sort.map(|(index, _)| index.to_string())),
            ("sortOrder", is_descending.then(|| "descending".to_owned())),
            ("businessUnitId", unit.map(|unit| unit.to_string())),
            ("from", from.map(|day| day.to_string())),
            ("to", to.map(|day| day.to_string())),
        ] {
            query.extend_pairs(value.map(|value| (name, value)));
        }
        query.finish()
    }
}
