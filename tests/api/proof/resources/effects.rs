//! What an edit that is not refused does.

use super::edit::Edit::{self, *};
use super::model::*;
use crate::proof::model::*;

impl ResourceType {
    pub fn put(&mut self, resources: &[Resource]) {
        for new in resources {
            self.resources.retain(|old| old.key != new.key);
            self.resources.push(new.clone());
        }
    }
}

impl World {
    pub fn apply_edit(&mut self, edit: Edit) {
        match edit {
            Define(new) => match self.types.iter_mut().find(|old| old.key == new.key) {
                Some(old) => (old.actions, old.properties) = (new.actions, new.properties),
                None => self.types.push(new),
            },
            DeleteType(key) => self.types.retain(|of| of.key != key),
            Put(of, resources) => self.type_mut(of).put(&resources),
            Move(of, resource) => self.type_mut(of).put(&[resource]),
            Delete(of, keys) => {
                let gone: Vec<_> =
                    keys.into_iter().filter(|key| self.type_mut(of).get(key).is_some()).collect();
                self.type_mut(of).resources.retain(|resource| !gone.contains(&resource.key));
                for Group { resource_grants, .. } in &mut self.groups {
                    resource_grants.retain(|it| it.cell.of != of || !gone.contains(&it.cell.row));
                }
            }
            Cells { group, clear, set } => {
                let grants = &mut self.group_mut(&group).resource_grants;
                grants.retain(|old| !clear.contains(&old.cell));
                for new in set {
                    grants.retain(|old| old.cell != new.cell);
                    grants.push(new);
                }
            }
        }
    }

    /// How many resources the edit changes, for the mutations that answer with that.
    pub fn count_of(&self, edit: &Edit) -> Option<usize> {
        let stored = |of: Word, key: Word| self.resource_type(of)?.get(key);
        match edit {
            Put(of, all) => Some(all.iter().filter(|it| stored(of, it.key) != Some(it)).count()),
            Move(of, resource) => Some(usize::from(stored(of, resource.key) != Some(resource))),
            Delete(of, keys) => Some(keys.iter().filter(|key| stored(of, key).is_some()).count()),
            _ => None,
        }
    }

    fn type_mut(&mut self, key: Word) -> &mut ResourceType {
        self.types.iter_mut().find(|of| of.key == key).unwrap()
    }
}
