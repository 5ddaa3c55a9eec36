//! The differences that a preview must list in the tables of resources.

use super::model::*;
use crate::proof::model::*;
use crate::proof::run::Run;
use crate::support::*;

pub const CASES: &[&str] = &[
    "a preview in which a scope reaches other units",
    "a preview in which a cell both gains and loses",
    "a preview in which only own changes",
    "a preview in which own changes beside Organization",
];

impl Run {
    /// By type, action and row.
    pub fn resource_differences(&self, after: &World, user: &str) -> Vec<Value> {
        let mut types = Vec::from_iter(&self.world.types);
        types.sort_by_key(|of| of.key);
        let mut lines = Vec::new();
        for of in types {
            let rows = of.rows();
            for &action in &of.actions {
                let cells = rows.iter().map(|&row| Cell { of: of.key, action, row });
                lines.extend(cells.filter_map(|cell| self.difference(after, user, cell)));
            }
        }
        lines
    }

    fn difference(&self, after: &World, user: &str, cell: Cell) -> Option<Value> {
        let [was, is] = [&self.world, after].map(|world| world.access_of(user, cell));
        let (reached, reaches) =
            (self.world.units_in_scope(user, was.scope), after.units_in_scope(user, is.scope));
        let gains = is.scope > was.scope
            || (is.reaches_own() && !was.reaches_own())
            || !reaches.is_subset(&reached);
        let loses = is.scope < was.scope
            || (was.reaches_own() && !is.reaches_own())
            || !reached.is_subset(&reaches);
        let differs = gains || loses;
        self.meet("a preview in which a scope reaches other units", differs && was == is);
        self.meet("a preview in which a cell both gains and loses", gains && loses && was != is);
        self.meet(
            "a preview in which only own changes",
            differs && was != is && was.scope == is.scope,
        );
        self.meet("a preview in which own changes beside Organization", !differs && was != is);
        differs.then(|| {
            json!({
                "kind": if was == is { "REACH" } else { "GRANT" }, "gains": gains, "loses": loses,
                "resourceType": { "key": cell.of }, "resourceAction": { "key": cell.action },
                "resourceKey": cell.row, "itemName": after.resource_type(cell.of).unwrap().name_of(cell.row),
                "before": was.label(), "after": is.label(),
            })
        })
    }
}
