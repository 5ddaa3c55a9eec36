//! Tells a reader whose forms their result is made from. It reads grants, and never forms.

use super::{Definition, require_view};
use crate::access::{ItemTree, PermissionTable, Scope};
use crate::auth::Viewer;
use crate::support::error::Result;

pub fn describe(viewer: &Viewer, definition: &Definition) -> Result<String> {
    require_view(viewer, definition.id)?;
    let (directory, access) = (viewer.directory(), viewer.access());
    let tree = directory.items(ItemTree::Templates);
    let scope_on = |id: &_| access.scope_at(PermissionTable::FormView, tree.position(*id)?);
    let scopes = Vec::from_iter(definition.templates.iter().map(scope_on));
    let unit = directory.unit(viewer.user().unit).map_or("your unit", |unit| &unit.name);
    let places = [
        (Scope::Organization, "the whole organization".to_owned()),
        (Scope::BusinessUnitAndChildren, format!("{unit} and the units below it")),
        (Scope::BusinessUnit, format!("{unit} only")),
    ];

    let mut parts = Vec::new();
    for (scope, place) in places {
        match scopes.iter().filter(|held| **held == Some(scope)).count() {
            0 => {}
            all if all == scopes.len() => parts.push(format!("from {place}")),
            1 => parts.push(format!("from {place} for 1 template")),
            some => parts.push(format!("from {place} for {some} templates")),
        }
    }
    let included = match parts.as_slice() {
        [] => {
            return Ok("Includes no forms, because you have no Form View on its templates.".into());
        }
        [only] => only.clone(),
        [others @ .., last] => format!("{}, and {last}", others.join(", ")),
    };
    // How many templates are hidden from the reader is not theirs to know.
    let hidden =
        scopes.contains(&None).then_some(" Forms of templates that you cannot view are left out.");
    Ok(format!("Includes forms {included}.{}", hidden.unwrap_or_default()))
}
