//! The scan that the recipients of one run share.

use std::sync::Arc;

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

/// Cheap to clone.
#[derive(Clone)]
pub struct SharedScan {
    pub(super) scan: Arc<Scan>,
    revision: i32,
    history: HistoryId,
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

            let read = async |tx: Tx| {
                let mut tx = tx.with_setting("plan_cache_mode = force_custom_plan");
                if definition.is_grouped() {
                    // There is a group for each template in each unit, which is many.
                    tx = tx.with_setting("work_mem = '64MB'");
                }
                Scan::read(&mut tx, &selection).await
            };
            let Some(scan) = first.services().db.scan(first.tenant_id(), read).await? else {
                return Ok(None);
            };

            let directory = first.directory();
            let unit_numbers = directory.units().nodes().iter().map(|unit| unit.number).collect();
            Ok(Some(Self {
                scan: scan.into(),
                history: directory.history,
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
            && self.unit_numbers.iter().all(|number| directory.units().numbered(*number).is_some())
    }

    pub fn bytes(&self) -> u64 {
        self.scan.bytes()
    }
}
