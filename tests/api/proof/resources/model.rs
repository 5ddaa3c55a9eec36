//! A tenant's resource types, resources and grants on them.

use crate::proof::model::*;

#[derive(Clone, Debug)]
pub struct ResourceType {
    pub key: Word,
    pub actions: Vec<Word>,
    /// What an AuthZEN request calls the parent, the unit and the owner.
    pub properties: [Word; 3],
    pub resources: Vec<Resource>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Resource {
    pub key: Word,
    pub name: Option<String>,
    pub parent: Word,
    pub unit: Option<Id>,
    pub owner: Option<Id>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    pub of: Word,
    pub action: Word,
    /// A resource's key, or All.
    pub row: Word,
}

/// What a cell holds. The default is an empty cell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Access {
    pub scope: Option<Given>,
    pub own: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct ResourceGrant {
    pub cell: Cell,
    pub access: Access,
}

/// What a check asks about. Any part may name something that does not exist.
#[derive(Clone, Debug)]
pub struct Question {
    pub of: Word,
    pub action: Word,
    pub key: Option<Word>,
    pub parent: Option<Word>,
    pub unit: Option<Id>,
    pub owner: Option<Id>,
}

impl Access {
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    pub fn label(self) -> Option<String> {
        match (self.scope.map(|scope| scope.label("FORM_VIEW")), self.own) {
            (Some(scope), true) => Some(format!("{scope}, and own")),
            (None, true) => Some("Own".to_owned()),
            (scope, false) => scope.map(str::to_owned),
        }
    }
}

impl ResourceType {
    pub fn get(&self, key: &str) -> Option<&Resource> {
        self.resources.iter().find(|resource| resource.key == key)
    }

    pub fn is_row(&self, key: &str) -> bool {
        key == ALL || self.get(key).is_some()
    }

    pub fn name_of(&self, row: Word) -> &str {
        self.get(row).map_or("All", |resource| resource.name.as_deref().unwrap_or(row))
    }

    /// The row, then each one above it. It ends with All, unless it meets a cycle or a gap.
    pub fn upwards(&self, row: Word) -> Vec<Word> {
        std::iter::successors(Some(row), |row| Some(self.get(row)?.parent))
            .take(self.resources.len() + 2)
            .collect()
    }

    /// By name.
    pub fn children(&self, row: Word) -> Vec<Word> {
        let inside = self.resources.iter().filter(|resource| resource.parent == row);
        let mut children: Vec<_> = inside.map(|resource| resource.key).collect();
        children.sort_by_key(|child| folded(self.name_of(child)));
        children
    }

    /// Depth first from All.
    pub fn rows(&self) -> Vec<Word> {
        let (mut rows, mut waiting) = (Vec::new(), vec![ALL]);
        while let Some(row) = waiting.pop() {
            waiting.extend(self.children(row).into_iter().rev());
            rows.push(row);
        }
        rows
    }
}

impl World {
    pub fn resource_type(&self, key: &str) -> Option<&ResourceType> {
        self.types.iter().find(|of| of.key == key)
    }

    pub fn is_column(&self, of: Word, action: Word) -> bool {
        self.resource_type(of).is_some_and(|of| of.actions.contains(&action))
    }

    pub fn is_user(&self, id: &str) -> bool {
        self.users.iter().any(|user| user.id == id)
    }

    /// Whether each of the two exists, if it is given.
    pub fn knows(&self, unit: &Option<Id>, owner: &Option<Id>) -> bool {
        unit.as_ref().is_none_or(|unit| self.find(Kind::Unit, unit).is_some())
            && owner.as_ref().is_none_or(|owner| self.is_user(owner))
    }

    pub fn has_resources_in(&self, unit: &str) -> bool {
        self.types.iter().flat_map(|of| &of.resources).any(|it| it.unit.as_deref() == Some(unit))
    }

    pub fn resource_grants(&self) -> impl Iterator<Item = &ResourceGrant> {
        self.groups.iter().flat_map(|group| &group.resource_grants)
    }
}
