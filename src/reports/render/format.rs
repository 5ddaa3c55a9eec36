//! The kinds of file, and what each can hold.

use strum::{EnumString, IntoStaticStr};

use crate::db::stored_as_text;
use crate::support::settings::Settings;

/// The kind of file that a report is written to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum FileFormat {
    #[default]
    Csv,
    Xlsx,
    Pdf,
}

stored_as_text!(FileFormat);

/// How a CSV file separates its cells and writes its numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE", ascii_case_insensitive)]
pub enum CsvStyle {
    #[default]
    Comma,
    /// Semicolons and decimal commas, which Excel expects in much of Europe and South America.
    Semicolon,
}

stored_as_text!(CsvStyle);

impl FileFormat {
    pub fn parse(name: &str) -> Option<Self> {
        [Self::Csv, Self::Xlsx, Self::Pdf]
            .into_iter()
            .find(|format| format.as_str().eq_ignore_ascii_case(name))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
            Self::Pdf => "pdf",
        }
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv; charset=utf-8",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Self::Pdf => "application/pdf",
        }
    }

    pub(super) fn max_rows_under(self, settings: &Settings) -> u64 {
        let own = match self {
            Self::Csv => 2_000_000,
            Self::Xlsx => 1_000_000,
            Self::Pdf => 5_000,
        };
        settings.max_report_rows.map_or(own, |configured| configured.min(own))
    }

    /// Returns the limit on cell contents. A limit on rows is not enough, as one row can hold
    /// megabytes of text.
    pub(super) fn max_megabytes(self) -> u64 {
        match self {
            Self::Csv => 1_000,
            Self::Xlsx => 500,
            Self::Pdf => 4,
        }
    }
}
