//! The scan that the recipients of one run share.

use std::sync::Arc;

use chrono::Weekday;

use super::background::{self, Task};
use super::blocking;
use super::render_options::{RenderOptions, Rendered};
use super::report_file::ReportFile;
use crate::access::Directory;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::reports::Definition;
use crate::reports::scan::Scan;
use crate::reports::selection::Selection;
use crate::support::error::Result;
use crate::support::ids::HistoryId;

const ROWS_ALWAYS_WORTH_READING: u64 = 10_000;
const VIEWERS_WORTH_PARALLEL_WORKERS: usize = 100;

/// A file in the making. It comes to `None` if its reader needs a statement of their own.
pub type SharedFile = Task<Option<Rendered>>;

pub struct SharedScan {
    scan: Arc<Scan>,
    definition: Definition,
    options: RenderOptions,
    history: HistoryId,
    first_day_of_week: Weekday,
    unit_numbers: Arc<[i32]>,
}

impl SharedScan {
    /// Beginning this many files ahead keeps every thread busy.
    pub const FILES_AT_ONCE: usize = background::MAX_THREADS + 2;

    /// Reads the forms of all the viewers. Returns `None` if there are no viewers, or too many forms.
    pub async fn read(
        viewers: Vec<Viewer>,
        definition: &Definition,
        options: RenderOptions,
    ) -> Result<Option<Self>> {
        let definition = definition.clone();
        blocking::run(async move || {
            let Some((first, others)) = viewers.split_first() else { return Ok(None) };
            let selection = Selection::new(first, &definition, options.zone, options.at)?;
            let mut selection = selection.submitted_in(options.submitted);
            others.iter().try_for_each(|viewer| selection.widen_for(viewer))?;

            // Files of single forms are cut at their limit, where the viewers' own statements would stop.
            let in_all_files =
                viewers.len() as u64 * options.format.max_rows_under(&first.services().settings);
            let max_rows =
                (!definition.is_grouped()).then_some(in_all_files.max(ROWS_ALWAYS_WORTH_READING));
            let read = async |tx: Tx| {
                let mut tx = tx.with_setting("plan_cache_mode = force_custom_plan");
                if definition.is_grouped() {
                    // There is a group for each template in each unit, which is many.
                    tx = tx.with_setting("work_mem = '64MB'");
                }
                // Statistics mix all tenants, so a small scan can look large. Starting workers for it
                // takes longer than the rest of a small run.
                if viewers.len() < VIEWERS_WORTH_PARALLEL_WORKERS {
                    tx = tx.with_setting("max_parallel_workers_per_gather = 0");
                }
                Scan::read(&mut tx, &selection, max_rows).await
            };
            let Some(scan) = first.services().db.scan(first.tenant_id(), read).await? else {
                return Ok(None);
            };

            let directory = first.directory();
            let unit_numbers = directory.units().nodes().iter().map(|unit| unit.number).collect();
            Ok(Some(Self {
                scan: scan.into(),
                history: directory.history,
                first_day_of_week: directory.tenant.first_day_of_week,
                unit_numbers,
                definition: definition.clone(),
                options,
            }))
        })
        .await
    }

    /// Begins the viewer's file on another thread.
    pub fn begin_file(&self, viewer: &Viewer) -> Result<SharedFile> {
        let (scan, definition, options) =
            (self.scan.clone(), self.definition.clone(), self.options);
        let viewer = viewer.clone();
        Task::start(move || {
            let selection = Selection::new(&viewer, &definition, options.zone, options.at)?;
            let selection = selection.submitted_in(options.submitted);
            let mut file = ReportFile::start(&viewer, &selection, options)?;
            let Some(folded) = scan.fold(&selection, &mut |cells| file.row(cells))? else {
                return Ok(None);
            };
            if file.wants_totals() {
                file.totals(folded.totals)?;
            }
            file.finish(folded.provenance).map(Some)
        })
    }

    /// Returns whether files can still be made from it. Deleting a unit moves its forms to another,
    /// and so changes who may see them.
    pub fn is_current(&self, definition: &Definition, directory: &Directory) -> bool {
        (self.history, self.definition.revision) == (directory.history, definition.revision)
            && self.first_day_of_week == directory.tenant.first_day_of_week
            && self.unit_numbers.iter().all(|number| directory.units().numbered(*number).is_some())
    }

    pub fn bytes(&self) -> u64 {
        self.scan.bytes()
    }
}
