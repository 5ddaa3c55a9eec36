//! What a tenant holds.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};

use super::resources::model::{ResourceGrant, ResourceType};

pub type Id = String;
/// A value of one of the schema's enums.
pub type Word = &'static str;

pub const ALL: &str = "ALL";
pub const ADMINISTRATOR: Word = "TENANT_ADMINISTRATOR";
pub const TABLES: [Word; 3] = ["FORM_VIEW", "REPORT_VIEW", "ALERT_CREATE"];
pub const PRIVILEGES: [Word; 11] = [
    ADMINISTRATOR,
    "DATA_CONNECTION_ADMINISTRATOR",
    "TEMPLATE_CATEGORY_ADMINISTRATOR",
    "TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR",
    "REPORT_ADMINISTRATOR",
    "SUPERVISOR",
    "TEMPLATE_VIEW",
    "TEMPLATE_CREATE",
    "TEMPLATE_EDIT",
    "FORM_CREATE",
    "FORM_APPROVE",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    #[default]
    Unit,
    Category,
    Template,
    Folder,
    Report,
}

/// What a checked row gives: a scope in FORM_VIEW, narrowest first, and `On` elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Given {
    OwnUnit,
    WithChildren,
    Organization,
    On,
}

/// A unit or an item.
#[derive(Clone, Debug, Default)]
pub struct Node {
    pub id: Id,
    pub kind: Kind,
    /// Empty for the root unit.
    pub parent: Id,
    pub name: String,
    pub creator: Id,
    pub published: bool,
    pub archived: bool,
    pub needs_approval: bool,
    pub filler_users: Vec<Id>,
    pub filler_groups: Vec<Id>,
}

#[derive(Clone)]
pub struct User {
    pub id: Id,
    pub name: String,
    pub unit: Id,
    pub active: bool,
}

#[derive(Clone, Debug)]
pub struct Grant {
    pub table: Word,
    pub item: Id,
    pub given: Given,
}

#[derive(Clone, Default)]
pub struct Group {
    pub id: Id,
    pub name: String,
    pub members: Vec<Id>,
    /// The members whose membership has an end.
    pub ends: Vec<(Id, DateTime<Utc>)>,
    pub privileges: BTreeSet<Word>,
    pub grants: Vec<Grant>,
    pub resource_grants: Vec<ResourceGrant>,
}

#[derive(Clone, Default)]
pub struct Form {
    pub id: Id,
    pub template: Id,
    pub author: Id,
    pub unit: Option<Id>,
    pub status: Word,
    pub submitted_at: Option<DateTime<Utc>>,
    pub approvers: Vec<Id>,
    pub approvals: usize,
    /// How often its status has changed since it was first stored. No answer ever changes here.
    pub changes: usize,
}

/// Each list is in order of creation, so that a seed picks the same things whatever ids they get.
#[derive(Clone, Default)]
pub struct World {
    pub nodes: Vec<Node>,
    pub users: Vec<User>,
    pub groups: Vec<Group>,
    pub forms: Vec<Form>,
    pub types: Vec<ResourceType>,
    pub deleted: Vec<Id>,
    /// The database's clock is at most a few minutes later.
    pub now: DateTime<Utc>,
}

impl Kind {
    pub fn container(self) -> Self {
        match self {
            Self::Template => Self::Category,
            Self::Report => Self::Folder,
            other => other,
        }
    }

    pub fn container_in(table: Word) -> Self {
        if table == "REPORT_VIEW" { Self::Folder } else { Self::Category }
    }
}

impl Given {
    pub const SCOPES: [Self; 3] = [Self::OwnUnit, Self::WithChildren, Self::Organization];

    pub fn scope(self) -> Option<Word> {
        ["BUSINESS_UNIT", "BUSINESS_UNIT_AND_CHILDREN", "ORGANIZATION"].get(self as usize).copied()
    }

    pub fn label(self, table: Word) -> &'static str {
        let on = if table == "REPORT_VIEW" { "View" } else { "Create" };
        ["Business Unit", "Business Unit and Child Business Units", "Organization", on]
            [self as usize]
    }
}

pub fn folded(name: &str) -> String {
    name.trim().to_lowercase()
}

impl World {
    pub fn node(&self, id: &str) -> Option<&Node> {
        self.nodes.iter().find(|node| node.id == id)
    }

    pub fn find(&self, kind: Kind, id: &str) -> Option<&Node> {
        self.node(id).filter(|node| node.kind == kind)
    }

    pub fn ids(&self, kind: Kind) -> Vec<Id> {
        self.nodes.iter().filter(|node| node.kind == kind).map(|node| node.id.clone()).collect()
    }

    pub fn user(&self, id: &str) -> &User {
        self.users.iter().find(|user| user.id == id).unwrap()
    }

    pub fn user_ids(&self, wanted: impl Fn(&User) -> bool) -> Vec<Id> {
        self.users.iter().filter(|user| wanted(user)).map(|user| user.id.clone()).collect()
    }

    pub fn group(&self, id: &str) -> Option<&Group> {
        self.groups.iter().find(|group| group.id == id)
    }

    pub fn group_ids(&self) -> Vec<Id> {
        self.groups.iter().map(|group| group.id.clone()).collect()
    }

    pub fn form(&self, id: &str) -> Option<&Form> {
        self.forms.iter().find(|form| form.id == id)
    }

    /// The node, then each one above it, ending with All or the root unit.
    pub fn upwards<'a>(&'a self, id: &'a str) -> Vec<&'a str> {
        let parent =
            |id: &&'a str| Some(self.node(id)?.parent.as_str()).filter(|parent| !parent.is_empty());
        std::iter::successors(Some(id), parent).collect()
    }

    pub fn is_within(&self, id: &str, top: &str) -> bool {
        self.upwards(id).contains(&top)
    }

    /// Containers first, then by name.
    pub fn children(&self, container: Kind, parent: &str) -> Vec<&Node> {
        let mut children: Vec<_> = self
            .nodes
            .iter()
            .filter(|node| node.parent == parent && node.kind.container() == container)
            .collect();
        // "Érable" is the only name here with an accent.
        children.sort_by_key(|node| (node.kind, folded(&node.name).replace('é', "e")));
        children
    }

    /// Depth first from All.
    pub fn rows(&self, table: Word) -> Vec<Id> {
        let (mut rows, mut waiting) = (Vec::new(), vec![ALL.to_owned()]);
        while let Some(row) = waiting.pop() {
            waiting.extend(
                self.children(Kind::container_in(table), &row)
                    .iter()
                    .rev()
                    .map(|node| node.id.clone()),
            );
            rows.push(row);
        }
        rows
    }
}
