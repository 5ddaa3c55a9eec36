//! The tables of resources, of groups and of users, against the model.

use super::edit::Edit;
use super::model::*;
use crate::proof::change::Change;
use crate::proof::model::*;
use crate::proof::run::{Run, sorted};
use crate::support::*;

pub const CASES: &[&str] = &["a table with some rows hidden", "a cell with a source that loses"];

pub const SOURCE: &str = "group { id } key scope own label wins overrides { key scope own }";

/// Each group's deciding grant, with the fields of `SOURCE`.
pub fn sources(world: &World, groups: &[&Group], cell: Cell) -> Value {
    let total = world.access(groups, cell);
    let scope = |grant: &ResourceGrant| grant.access.scope.and_then(Given::scope);
    let source = |group: &&Group| {
        let grants = world.grants_over(group, cell);
        let (nearest, above) = grants.split_first()?;
        let overridden = |it: &ResourceGrant| json!({ "key": it.cell.row, "scope": scope(it), "own": it.access.own });
        Some(json!({
            "group": { "id": group.id }, "key": nearest.cell.row, "scope": scope(nearest),
            "own": nearest.access.own, "label": nearest.access.label(),
            "wins": nearest.access.wins_in(total), "overrides": Value::from_iter(above.iter().map(overridden)),
        }))
    };
    groups.iter().filter_map(source).collect()
}

fn table() -> String {
    format!(
        "resourceTypes {{ key }} resourceRows(type: $type, first: 20) {{ totalCount nodes {{
            key parentKey name depth childCount businessUnit {{ id }} owner {{ id }}
            cells {{ action state scope own label sources {{ {SOURCE} }} }} }} }}"
    )
}

impl Run {
    /// With `edit`, as it would leave the table.
    pub async fn compare_resource_table_of_group(&self, group: &str, edit: Option<&Edit>) {
        let query = format!(
            "query($id: ID!, $type: String!, $changes: PermissionChanges) {{
                group(id: $id) {{ permissions(withChanges: $changes) {{ {} }} }} }}",
            table()
        );
        let (admin, of) = (self.administrator(), self.dice.pick(&self.world.types));
        let changes = edit.map(|edit| edit.call().1["changes"].take());
        let variables = json!({ "id": group, "type": of.key, "changes": changes });
        let answer = self.client(&admin).ask(&query, variables).await;
        let after = edit.map(|edit| self.world.foreseen(&admin, &Change::Resources(edit.clone())));
        let world = after.as_ref().unwrap_or(&self.world);
        self.compare_rows(world, &admin, &[world.group(group).unwrap()], &of, &answer);
    }

    pub async fn compare_resource_table_of_user(&self, viewer: &str, user: &str) {
        let query = format!(
            "query($id: ID!, $type: String!) {{
                user(id: $id) {{ permissions {{ {} }} }}
                resources(type: $type) {{ totalCount nodes {{ key }} }} }}",
            table()
        );
        let (world, of) = (&self.world, self.dice.pick(&self.world.types));
        let reply = self.client(viewer).send(&query, json!({ "id": user, "type": of.key })).await;
        assert!(reply.0.get("errors").is_none(), "{}", reply.0);
        self.compare_rows(world, viewer, &world.groups_of(user), &of, reply.first());

        let mut shown = world.shown_resource_rows(viewer, &of).split_off(1);
        shown.sort_by_key(|row| folded(of.name_of(row)));
        assert_eq!(each(&reply.0["data"]["resources"], "key"), shown, "{} for {viewer}", of.key);
        assert_eq!(reply.0["data"]["resources"]["totalCount"], shown.len());
    }

    /// Compares who holds what from the other side: the groups of one cell.
    pub async fn compare_resource_holders(&self) {
        let (world, of) = (&self.world, self.dice.pick(&self.world.types));
        let cell = Cell {
            of: of.key,
            action: self.dice.pick(&of.actions),
            row: self.dice.pick(&of.rows()),
        };
        let query = format!(
            "query($type: String!, $action: String!, $key: String!) {{
                resourceGrantHolders(type: $type, action: $action, key: $key) {{ nodes {{ {SOURCE} }} }} }}"
        );
        let variables = json!({ "type": cell.of, "action": cell.action, "key": cell.row });
        let answer = self.client(&self.administrator()).ask(&query, variables).await;
        let expected = sources(world, &Vec::from_iter(&world.groups), cell);
        assert_eq!(sorted(&answer["nodes"]), sorted(&expected), "{cell:?}");
    }

    fn compare_rows(
        &self,
        world: &World,
        viewer: &str,
        groups: &[&Group],
        of: &ResourceType,
        holder: &Value,
    ) {
        let names = Vec::from_iter(groups.iter().map(|group| &group.name));
        let context = format!("{} of {names:?}, as {viewer} sees it", of.key);
        let held = || groups.iter().flat_map(|group| &group.resource_grants);
        let granted = world.types.iter().filter(|of| held().any(|it| it.cell.of == of.key));
        let granted: Value = granted.map(|of| json!({ "key": of.key })).collect();
        assert_eq!(sorted(&holder["permissions"]["resourceTypes"]), sorted(&granted), "{context}");

        let (answer, rows) =
            (&holder["permissions"]["resourceRows"], world.shown_resource_rows(viewer, of));
        assert_eq!(each(answer, "key"), rows, "{context}");
        assert_eq!(answer["totalCount"], rows.len(), "{context}");
        self.meet("a table with some rows hidden", (2..of.rows().len()).contains(&rows.len()));
        for (&row, answer) in rows.iter().zip(answer["nodes"].as_array().unwrap()) {
            let (stored, record) = (of.get(row), |id: &Id| json!({ "id": id }));
            let expected = json!({
                "key": row,
                "parentKey": stored.map(|it| it.parent),
                "name": of.name_of(row),
                "depth": of.upwards(row).len() - 1,
                "childCount": of.children(row).iter().filter(|child| rows.contains(child)).count(),
                "businessUnit": stored.and_then(|it| it.unit.as_ref()).map(record),
                "owner": stored.and_then(|it| it.owner.as_ref()).map(record),
                "cells": answer["cells"],
            });
            assert_eq!(answer, &expected, "{context}");
            assert_eq!(each(&answer["cells"], "action"), of.actions, "{context}");
            for (&action, answer) in of.actions.iter().zip(answer["cells"].as_array().unwrap()) {
                self.compare_cell(
                    world,
                    groups,
                    Cell { of: of.key, action, row },
                    answer,
                    &context,
                );
            }
        }
    }

    fn compare_cell(
        &self,
        world: &World,
        groups: &[&Group],
        cell: Cell,
        answer: &Value,
        context: &str,
    ) {
        let (access, sources) = (world.access(groups, cell), sources(world, groups, cell));
        assert_eq!(sorted(&answer["sources"]), sorted(&sources), "{cell:?} in {context}");
        let sources = sources.as_array().unwrap();
        self.meet("a cell with a source that loses", sources.iter().any(|it| it["wins"] == false));
        let is_explicit = sources.iter().any(|it| it["wins"] == true && it["key"] == cell.row);
        let checked = if is_explicit { "EXPLICIT" } else { "INHERITED" };
        let expected = json!({
            "action": cell.action,
            "state": if access.is_empty() { "NONE" } else { checked },
            "scope": access.scope.and_then(Given::scope),
            "own": access.own,
            "label": access.label(),
            "sources": answer["sources"],
        });
        assert_eq!(answer, &expected, "{cell:?} in {context}");
    }
}
