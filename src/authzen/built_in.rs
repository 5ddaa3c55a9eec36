//! The resource types `report`, `template` and `form`, which stand for Bailiwick's own objects.

use crate::access::{Action, Directory, ItemKind};
use crate::support::ids::ItemId;

/// The property that gives the unit for `view_forms`.
pub const UNIT_PROPERTY: &str = "businessUnit";

pub struct BuiltInType {
    key: &'static str,
    /// This is `None` for forms, which are not items.
    kind: Option<ItemKind>,
    pub actions: &'static [(&'static str, Action)],
}

static TYPES: [BuiltInType; 3] = [
    BuiltInType {
        key: "report",
        kind: Some(ItemKind::Report),
        actions: &[("view", Action::ViewReport)],
    },
    BuiltInType {
        key: "template",
        kind: Some(ItemKind::Template),
        actions: &[
            ("view", Action::ViewTemplate),
            ("edit", Action::EditTemplate),
            ("fill", Action::FillForm),
            ("view_forms", Action::ViewForms),
            ("create_alert", Action::CreateAlert),
        ],
    },
    BuiltInType {
        key: "form",
        kind: None,
        actions: &[("view", Action::ViewForm), ("review", Action::ReviewForm)],
    },
];

impl BuiltInType {
    pub fn find(key: &str) -> Option<&'static Self> {
        TYPES.iter().find(|built_in| built_in.key == key)
    }

    pub fn action(&self, name: &str) -> Option<Action> {
        self.actions.iter().find(|(known, _)| *known == name).map(|(_, action)| *action)
    }

    /// Returns the id for a check. A folder is no report and a category no template, so their ids are unknown here.
    pub fn item(&self, directory: &Directory, id: &str) -> ItemId {
        let id = ItemId::parse(id);
        let is_of = |kind: ItemKind| {
            directory.items(kind.tree()).get(id).is_some_and(|item| item.kind == kind)
        };
        if self.kind.is_none_or(is_of) { id } else { ItemId::UNKNOWN }
    }
}
