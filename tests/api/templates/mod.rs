mod definitions;
mod details;
mod form_groups;
mod lifecycle;
mod privileges;

use crate::support::*;

const COPY: &str = "mutation($id: ID!) { copyTemplate(id: $id, name: \"Copy\") { id } }";
const ARCHIVE: &str = "mutation($id: ID!) { archiveTemplate(id: $id) { archived } }";
const RESTORE: &str = "mutation($id: ID!) { restoreTemplate(id: $id) { archived } }";
const DELETE: &str = "mutation($id: ID!) { deleteTemplate(id: $id) }";
const MOVE: &str = "mutation($id: ID!) { moveTemplate(id: $id, categoryId: \"ALL\") { id } }";
const EDIT: &str =
    "mutation($id: ID!) { updateTemplate(id: $id, input: { requiresApproval: true }) { id } }";

fn new_template(name: &str) -> Value {
    json!({ "input": { "name": name, "fields": [{ "key": "note", "label": "Note", "type": "TEXT" }] } })
}

/// The names in `templates`, `formLibrary` or either with arguments.
async fn listed(client: &Client, list: &str) -> Vec<String> {
    each(&client.ask(&format!("{{ {list} {{ nodes {{ name }} }} }}"), json!({})).await, "name")
}

async fn read(client: &Client, id: &str, selection: &str) -> Value {
    client
        .ask(
            &format!("query($id: ID!) {{ template(id: $id) {{ {selection} }} }}"),
            json!({ "id": id }),
        )
        .await
}
