//! A change as the API takes it.

use super::change::Change::{self, *};
use super::model::*;
use crate::support::{PASSWORD, Value, json};

pub fn email(name: &str) -> String {
    format!("{}@acme.example", folded(name).replace(' ', "."))
}

impl Change {
    pub fn mutation(&self) -> String {
        self.mutation_on(None)
    }

    /// With the revision that its form is expected to have.
    pub fn mutation_on(&self, revision: Option<usize>) -> String {
        let (field, mut arguments) = self.call();
        if let Some(revision) = revision {
            let holder = if matches!(self, Submit { .. }) {
                &mut arguments["input"]
            } else {
                &mut arguments
            };
            holder["expectedRevision"] = json!(revision);
        }
        let selection = match self {
            Delete { .. } | DeleteGroup(_) | DeleteDraft(_) => "",
            Resources(edit) => edit.selection(),
            Submit { .. } => "{ id submittedAt }",
            _ => "{ id }",
        };
        let arguments = literal(&arguments);
        format!("mutation {{ {field}({}) {selection} }}", &arguments[1..arguments.len() - 1])
    }

    /// The `AccessChange`, for those that have one.
    pub fn as_preview(&self) -> Option<Value> {
        Some(match self {
            Move { kind: Kind::Unit, id, to } => {
                json!({ "moveBusinessUnit": { "id": id, "toId": to } })
            }
            Move { id, to, .. } => json!({ "moveItem": { "id": id, "toId": to } }),
            MoveUser { user, unit } => json!({ "moveUser": { "id": user, "toId": unit } }),
            DeleteGroup(group) => json!({ "deleteGroup": group }),
            Members { .. } => json!({ "members": self.call().1 }),
            Permissions { .. } => json!({ "permissions": self.call().1 }),
            Resources(edit) => return edit.as_preview(),
            _ => return None,
        })
    }

    fn call(&self) -> (String, Value) {
        let update_user = |user: &Id, input| ("updateUser", json!({ "id": user, "input": input }));
        let (field, arguments) = match self {
            Create(Node { kind, .. }, _)
            | Rename { kind, .. }
            | Move { kind, .. }
            | Delete { kind, .. } => {
                let noun = ["BusinessUnit", "Category", "Template", "ReportFolder", "Report"]
                    [*kind as usize];
                let (verb, arguments) = self.call_on_a_tree(*kind);
                return (format!("{verb}{noun}"), arguments);
            }
            Publish(id) => ("publishTemplate", json!({ "id": id })),
            SetArchived(id, true) => ("archiveTemplate", json!({ "id": id })),
            SetArchived(id, false) => ("restoreTemplate", json!({ "id": id })),
            SetFillers { template, users, groups } => (
                "updateTemplate",
                json!({ "id": template, "input": { "fillerUserIds": users, "fillerGroupIds": groups } }),
            ),
            CreateUser { name, unit, groups } => {
                let input = json!({
                    "name": name, "email": email(name), "password": PASSWORD, "businessUnitId": unit, "groupIds": groups,
                });
                ("createUser", json!({ "input": input }))
            }
            MoveUser { user, unit } => update_user(user, json!({ "businessUnitId": unit })),
            SetGroups { user, groups } => update_user(user, json!({ "groupIds": groups })),
            SetActive(user, active) => update_user(user, json!({ "active": active })),
            CreateGroup { name, members, privileges } => (
                "createGroup",
                json!({ "input": { "name": name, "memberIds": members, "privileges": privileges } }),
            ),
            CopyGroup { group, name } => ("copyGroup", json!({ "id": group, "name": name })),
            DeleteGroup(group) => ("deleteGroup", json!({ "id": group })),
            Members { group, add, remove, until } => (
                "changeMembers",
                json!({ "groupId": group, "add": add, "remove": remove, "until": until }),
            ),
            Permissions { group, revoke, grant, clear, set } => {
                let row = |(table, item): &(Word, Id)| json!({ "table": table, "itemId": item });
                let checked = |new: &Grant| json!({ "table": new.table, "itemId": new.item, "scope": new.given.scope() });
                let (clear, set): (Value, Value) =
                    (clear.iter().map(row).collect(), set.iter().map(checked).collect());
                let changes =
                    json!({ "revoke": revoke, "grant": grant, "clear": clear, "set": set });
                ("changePermissions", json!({ "groupId": group, "changes": changes }))
            }
            SaveDraft { template } => {
                ("saveDraft", json!({ "input": { "templateId": template, "answers": {} } }))
            }
            Submit { form, template, approvers } => {
                let input = json!({ "id": form, "templateId": template, "answers": {}, "approverIds": approvers });
                ("submitForm", json!({ "input": input }))
            }
            Approve(id) => ("approveForm", json!({ "id": id, "signature": "Signed" })),
            Reject(id) => ("rejectForm", json!({ "id": id, "comment": "Redo" })),
            Recall(id) => ("recallForm", json!({ "id": id })),
            Void(id) => ("voidForm", json!({ "id": id, "reason": "Wrong job" })),
            DeleteDraft(id) => ("deleteDraft", json!({ "id": id })),
            Resources(edit) => edit.call(),
        };
        (field.to_owned(), arguments)
    }

    fn call_on_a_tree(&self, kind: Kind) -> (&str, Value) {
        let place = ["parentId", "parentId", "categoryId", "parentId", "folderId"][kind as usize];
        match (self, kind) {
            (Create(node, _), Kind::Template) => {
                let input = json!({
                    "name": node.name, place: node.parent, "fields": [], "requiresApproval": node.needs_approval,
                    "fillerUserIds": node.filler_users, "fillerGroupIds": node.filler_groups,
                });
                ("create", json!({ "input": input }))
            }
            (Create(node, template), Kind::Report) => {
                let columns = json!([{ "source": "$id" }]);
                let input = json!({ "name": node.name, place: node.parent, "templateIds": [template], "columns": columns });
                ("create", json!({ "input": input }))
            }
            (Create(node, _), _) => ("create", json!({ "name": node.name, place: node.parent })),
            (Rename { id, name, .. }, Kind::Template | Kind::Report) => {
                ("update", json!({ "id": id, "input": { "name": name } }))
            }
            (Rename { id, name, .. }, _) => ("rename", json!({ "id": id, "name": name })),
            (Move { id, to, .. }, _) => ("move", json!({ "id": id, place: to })),
            (Delete { id, heir: None, .. }, _) => ("delete", json!({ "id": id })),
            (Delete { id, heir, .. }, _) => ("delete", json!({ "id": id, "moveContentsTo": heir })),
            _ => panic!("{self:?} changes no tree"),
        }
    }
}

/// GraphQL's notation, so that a failure's log can be pasted into a client.
fn literal(value: &Value) -> String {
    match value {
        Value::Object(fields) => {
            let is_enum =
                |key: &str| ["privileges", "revoke", "grant", "table", "scope"].contains(&key);
            let field = |(key, value): (&String, _)| {
                format!(
                    "{key}: {}",
                    if is_enum(key) { literal(value).replace('"', "") } else { literal(value) }
                )
            };
            format!("{{{}}}", fields.iter().map(field).collect::<Vec<_>>().join(", "))
        }
        Value::Array(entries) => {
            format!("[{}]", entries.iter().map(literal).collect::<Vec<_>>().join(", "))
        }
        scalar => scalar.to_string(),
    }
}
