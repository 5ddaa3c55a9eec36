//! Authors, units and templates in conditions, where an id or a current name stands for one.

use std::sync::Arc;

use foldhash::HashSet;
use uuid::Uuid;

use super::ValueKind;
use crate::access::{Directory, Item, ItemTree, Node};
use crate::support::text;

struct Named<'a> {
    id: Uuid,
    /// The folded name.
    key: &'a str,
    /// The number by which a form refers to a unit or a template. It refers to its author by id.
    number: Option<i32>,
}

pub fn all_exist(
    kind: ValueKind,
    values: &[String],
    templates: &[Arc<Item>],
    directory: &Directory,
) -> bool {
    let known = if kind == ValueKind::Template {
        of_templates(templates)
    } else {
        all_of_kind(kind, directory)
    };
    let (ids, keys): (HashSet<_>, HashSet<_>) =
        known.iter().map(|named| (named.id, named.key)).unzip();
    values.iter().all(|value| {
        Uuid::try_parse(value).is_ok_and(|id| ids.contains(&id))
            || keys.contains(&*text::fold(value))
    })
}

/// Returns the ids or numbers, as forms hold them, of all that have one of these ids or names.
pub fn equal_to(kind: ValueKind, values: &[String], directory: &Directory) -> Vec<String> {
    let ids: HashSet<_> = values.iter().filter_map(|value| Uuid::try_parse(value).ok()).collect();
    let keys: HashSet<_> = values.iter().map(|value| text::fold(value)).collect();
    select(kind, directory, &|named| ids.contains(&named.id) || keys.contains(named.key))
}

pub fn containing(kind: ValueKind, part: &str, directory: &Directory) -> Vec<String> {
    let part = text::fold(part);
    select(kind, directory, &|named| named.key.contains(&part))
}

fn select(kind: ValueKind, directory: &Directory, wanted: &dyn Fn(&Named) -> bool) -> Vec<String> {
    let held = |named: Named| {
        named.number.map_or_else(|| named.id.to_string(), |number| number.to_string())
    };
    all_of_kind(kind, directory).into_iter().filter(wanted).map(held).collect()
}

fn all_of_kind(kind: ValueKind, directory: &Directory) -> Vec<Named<'_>> {
    let units = directory.units().nodes().iter();
    match kind {
        ValueKind::Author => directory
            .users()
            .map(|user| Named { id: user.id.uuid(), key: user.key.as_str(), number: None })
            .collect(),
        ValueKind::Unit => units
            .map(|unit| Named {
                id: unit.id.uuid(),
                key: unit.key.as_str(),
                number: Some(unit.number),
            })
            .collect(),
        _ => of_templates(directory.items(ItemTree::Templates).nodes()),
    }
}

fn of_templates(items: &[Arc<Item>]) -> Vec<Named<'_>> {
    let named = items.iter().map(|item| Named {
        id: item.id.uuid(),
        key: item.key.as_str(),
        number: item.number(),
    });
    named.filter(|named| named.number.is_some()).collect()
}
