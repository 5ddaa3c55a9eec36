//! The export file: gzipped lines of JSON. A header, then for each table a section line and its
//! rows, then an end line.
//!
//! A row is an array of its values in PostgreSQL's text form, which loses no digit and tells JSON's
//! null from SQL's.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::support::error::{Code, Error, Result};

const FORMAT: &str = "bailiwick-tenant";
const FORMAT_VERSION: u64 = 1;
const MAX_LINE_BYTES: u64 = 256 << 20;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Header {
    format: String,
    format_version: u64,
    pub program_version: String,
    /// The schema's version: the migrations that the exporting database had.
    pub migrations: Vec<String>,
    pub slug: String,
}

impl Header {
    pub fn new(slug: String, migrations: Vec<String>) -> Self {
        let program_version = env!("CARGO_PKG_VERSION").to_owned();
        Self {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            program_version,
            migrations,
            slug,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Section {
    pub table: String,
    pub columns: Vec<String>,
    pub rows: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Marker {
    Section(Section),
    End { rows: u64 },
}

pub struct Writer<'a>(BufWriter<GzEncoder<&'a mut dyn Write>>);

impl<'a> Writer<'a> {
    pub fn start(output: &'a mut dyn Write, header: &Header) -> Result<Self> {
        let mut writer =
            Self(BufWriter::with_capacity(1 << 16, GzEncoder::new(output, Compression::new(2))));
        writer.line(&serde_json::to_string(header).map_err(Error::internal)?)?;
        Ok(writer)
    }

    pub fn marker(&mut self, marker: &Marker) -> Result<()> {
        self.line(&serde_json::to_string(marker).map_err(Error::internal)?)
    }

    pub fn line(&mut self, json: &str) -> Result<()> {
        if json.len() as u64 >= MAX_LINE_BYTES {
            return Err(Error::limit(format!("a row is larger than {} MiB", MAX_LINE_BYTES >> 20)));
        }
        writeln!(self.0, "{json}").map_err(write_error)
    }

    pub fn finish(mut self, rows: u64) -> Result<()> {
        self.marker(&Marker::End { rows })?;
        let encoder = self.0.into_inner().map_err(|failed| write_error(failed.into_error()))?;
        encoder.finish().and_then(|output| output.flush()).map_err(write_error)
    }
}

fn write_error(cause: io::Error) -> Error {
    Error::new(Code::Unavailable, format!("cannot write the export: {cause}"))
}

pub struct Reader<'a> {
    input: BufReader<MultiGzDecoder<&'a mut dyn Read>>,
    pub line_number: u64,
}

impl<'a> Reader<'a> {
    pub fn start(input: &'a mut dyn Read) -> Result<(Self, Header)> {
        let mut reader = Self {
            input: BufReader::with_capacity(1 << 16, MultiGzDecoder::new(input)),
            line_number: 0,
        };
        let first = reader.line().ok().and_then(|line| serde_json::from_str::<Value>(&line).ok());
        let Some(first) = first.filter(|first| first["format"] == FORMAT) else {
            return Err(invalid_file(
                "the file is not a Bailiwick export, or is cut off at its start",
            ));
        };
        // The version is checked before the rest of the header, whose shape another version may
        // have changed.
        let version = &first["formatVersion"];
        if version.as_u64() != Some(FORMAT_VERSION) {
            return Err(invalid_file(format!(
                "the file has format version {version}; upgrade Bailiwick to read it"
            )));
        }
        let header = serde_json::from_value(first)
            .map_err(|_| reader.error_at_line("the header is incomplete"))?;
        Ok((reader, header))
    }

    pub fn marker(&mut self) -> Result<Marker> {
        serde_json::from_str(&self.line()?)
            .map_err(|_| self.error_at_line("expected a table or the end"))
    }

    pub fn row(&mut self, width: usize) -> Result<String> {
        let line = self.line()?;
        match serde_json::from_str::<Vec<IgnoredAny>>(&line) {
            Ok(values) if values.len() == width => Ok(line),
            _ => Err(self.error_at_line(format_args!("expected a row of {width} values"))),
        }
    }

    /// Reading to the very end is what makes gzip check its checksum.
    pub fn finish(mut self) -> Result<()> {
        match self.input.fill_buf().map(<[u8]>::is_empty) {
            Ok(true) => Ok(()),
            Ok(false) => Err(self.error_at_line("there is more after the end")),
            Err(cause) => Err(self.read_error(&cause)),
        }
    }

    pub fn error_at_line(&self, what: impl Display) -> Error {
        invalid_file(format!("line {} of the export: {what}", self.line_number))
    }

    fn line(&mut self) -> Result<String> {
        let mut line = String::new();
        self.line_number += 1;
        match self.input.by_ref().take(MAX_LINE_BYTES).read_line(&mut line) {
            Ok(_) if line.ends_with('\n') => Ok(line),
            Ok(length) if length as u64 == MAX_LINE_BYTES => {
                Err(self
                    .error_at_line(format_args!("it is longer than {} MiB", MAX_LINE_BYTES >> 20)))
            }
            Ok(_) => Err(self.read_error(&io::ErrorKind::UnexpectedEof.into())),
            Err(cause) => Err(self.read_error(&cause)),
        }
    }

    fn read_error(&self, cause: &io::Error) -> Error {
        self.error_at_line(format_args!("the file is cut off or damaged ({cause})"))
    }
}

pub fn invalid_file(message: impl Into<String>) -> Error {
    Error::bad_input("file", message)
}
