//! Writes a file from a statement that reads one reader's rows. It is raw SQL, because its text is
//! built from the report's definition.

use futures_util::TryStreamExt;

use super::render_options::Rendered;
use super::report_file::ReportFile;
use crate::db::{Tx, one_off_sql};
use crate::reports::order::Order;
use crate::reports::provenance::Provenance;
use crate::reports::selection::Selection;
use crate::reports::{decode, prepared, query, totals};
use crate::support::error::Result;

pub async fn write(tx: Tx, selection: &Selection<'_>, mut file: ReportFile) -> Result<Rendered> {
    let (definition, order) = (selection.definition, Order::of(selection.definition));
    let mut statement = one_off_sql("");
    let text = format!(
        "SELECT {}, r.origins, r.unsettled FROM {}{}{} LIMIT {}",
        query::outputs(definition).join(", "),
        query::rows(selection, &mut statement),
        order.joins,
        order.clause(),
        file.max_rows + 1
    );
    // Whether to go by template or by unit depends on the reader.
    let mut tx = tx.with_setting("plan_cache_mode = force_custom_plan");
    let mut rows = tx.stream(prepared::if_common(statement, text)).await?;

    let kinds = Vec::from_iter(definition.columns.iter().map(|column| column.kind()));
    let (is_grouped, mut provenance, mut cells) =
        (definition.is_grouped(), Provenance::default(), Vec::new());
    while let Some(row) = rows.try_next().await? {
        cells.clear();
        for (index, kind) in kinds.iter().enumerate() {
            cells.push(decode::read(*kind, &row, index, selection.directory, selection.zone)?);
        }
        if file.row(&cells)?.is_break() {
            // Reading a statement to its end keeps the connection usable, and this is its last row.
            if file.row_count() == file.max_rows {
                continue;
            }
            break;
        }
        let mut add = |origin| {
            let (template_no, unit_no) = query::unpack_origin(origin);
            provenance.add(template_no, unit_no);
        };
        if is_grouped {
            row.get::<Option<Vec<i64>>>(kinds.len())?.into_iter().flatten().for_each(add);
        } else {
            add(row.get(kinds.len())?);
        }
        let unsettled = row.get::<Option<Vec<u8>>>(kinds.len() + 1)?;
        provenance.unsettled_forms.extend(unsettled.unwrap_or_default());
    }
    drop(rows);
    if file.wants_totals() {
        file.totals(totals::read(&mut tx, selection).await?)?;
    }
    drop(tx);
    file.finish(provenance)
}
