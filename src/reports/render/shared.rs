//! The scan that the recipients of one run share.

use std::sync::Arc;

use chrono::Weekday;

use super::blocking;
use super::render_options::RenderOptions;
use crate::access::Directory;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::reports::Definition;
use crate::reports::scan::Scan;
use crate::reports::selection::Selection;
use crate::support::error::Result;
use crate::support::ids::HistoryId;

const ROWS_ALWAYS_WORTH_READING: u64 = 10_000;

/// Cheap to clone.
#[derive(Clone)]
pub struct SharedScan {
    pub(super) scan: Arc<Scan>,
    revision: i32,
    history: HistoryId,
    first_day_of_week: Weekday,
    unit_numbers: Arc<[i32]>,
}

impl SharedScan {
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
                revision: definition.revision,
            }))
        })
        .await
    }

    /// Returns whether files can still be made from it. Deleting a unit moves its forms to another,
    /// and so changes who may see them.
    pub fn is_current(&self, definition: &Definition, directory: &Directory) -> bool {
        (self.history, self.revision) == (directory.history, definition.revision)
            && self.first_day_of_week == directory.tenant.first_day_of_week
            && self.unit_numbers.iter().all(|number| directory.units().numbered(*number).is_some())
    }

    pub fn bytes(&self) -> u64 {
        self.scan.bytes()
    }
}
