//! Who may do what to a resource, and who sees it.

use super::model::*;
use crate::proof::model::*;

/// The cell that decides a question, and the unit and owner that it is held against.
pub struct Facts {
    pub cell: Cell,
    pub unit: Option<Id>,
    pub owner: Option<Id>,
}

impl Access {
    /// Organization reaches everything, so it includes one's own records.
    pub fn reaches_own(self) -> bool {
        self.own || self.scope == Some(Given::Organization)
    }

    /// Whether a group's grant is part of what the user ends up with.
    pub fn wins_in(self, total: Self) -> bool {
        (self.scope.is_some() && self.scope == total.scope)
            || (self.own && total.scope != Some(Given::Organization))
    }
}

impl Question {
    pub fn on_stored(of: Word, action: Word, key: Word) -> Self {
        Self { of, action, key: Some(key), parent: None, unit: None, owner: None }
    }
}

impl World {
    /// A group's grants on the cell and above it. The first is the nearest, and decides.
    pub fn grants_over(&self, group: &Group, cell: Cell) -> Vec<ResourceGrant> {
        let rows = self.resource_type(cell.of).unwrap().upwards(cell.row);
        let on = |row| group.resource_grants.iter().find(|it| it.cell == Cell { row, ..cell });
        rows.into_iter().filter_map(on).copied().collect()
    }

    /// Across groups the widest scope wins, and own holds if any group gives it.
    pub fn access(&self, groups: &[&Group], cell: Cell) -> Access {
        let deciding = |group: &&Group| Some(self.grants_over(group, cell).first()?.access);
        let each: Vec<_> = groups.iter().filter_map(deciding).collect();
        Access {
            scope: each.iter().filter_map(|access| access.scope).max(),
            own: each.iter().any(|access| access.own),
        }
    }

    /// An unknown user is in no group.
    pub fn groups_of_anyone(&self, user: &str) -> Vec<&Group> {
        if self.is_user(user) { self.groups_of(user) } else { vec![] }
    }

    pub fn access_of(&self, user: &str, cell: Cell) -> Access {
        self.access(&self.groups_of_anyone(user), cell)
    }

    pub fn reaches(
        &self,
        user: &str,
        access: Access,
        unit: Option<&Id>,
        owner: Option<&Id>,
    ) -> bool {
        let is_in_scope = match (access.scope, unit) {
            (Some(Given::Organization), _) => true,
            (Some(Given::WithChildren), Some(unit)) => self.is_within(unit, &self.user(user).unit),
            (Some(Given::OwnUnit), Some(unit)) => *unit == self.user(user).unit,
            _ => false,
        };
        is_in_scope || (access.own && owner.is_some_and(|owner| owner == user))
    }

    /// None if the question depends on something unknown.
    pub fn facts(&self, question: &Question) -> Option<Facts> {
        let Question { of, action, key, parent, unit, owner } = question.clone();
        let table = self.resource_type(of).filter(|_| self.is_column(of, action))?;
        let (row, unit, owner) = match key.and_then(|key| table.get(key)) {
            Some(stored) => (stored.key, stored.unit.clone(), stored.owner.clone()),
            None => (parent.unwrap_or(ALL), unit, owner),
        };
        let is_known = table.is_row(row) && self.knows(&unit, &owner);
        is_known.then_some(Facts { cell: Cell { of, action, row }, unit, owner })
    }

    pub fn permits(&self, user: &str, question: &Question) -> bool {
        self.facts(question).is_some_and(|Facts { cell, unit, owner }| {
            self.reaches(user, self.access_of(user, cell), unit.as_ref(), owner.as_ref())
        })
    }

    /// By name.
    pub fn permitted_users(&self, question: &Question) -> Vec<Id> {
        let mut users = self.user_ids(|user| self.permits(&user.id, question));
        users.sort_by_key(|user| folded(&self.user(user).name));
        users
    }

    /// By key.
    pub fn permitted_keys(&self, user: &str, of: Word, action: Word) -> Vec<Id> {
        let stored = self.resource_type(of).into_iter().flat_map(|of| &of.resources);
        let mut keys: Vec<_> = stored
            .filter(|it| self.permits(user, &Question::on_stored(of, action, it.key)))
            .map(|it| it.key.to_owned())
            .collect();
        keys.sort();
        keys
    }

    /// Whether a user's own check is a no that says nothing of its row.
    pub fn hides_the_reason(&self, user: &str, question: &Question) -> bool {
        let Some(Facts { cell, .. }) = self.facts(question) else { return false };
        if self.holds(user, ADMINISTRATOR) || self.permits(user, question) {
            return false;
        }
        let of = self.resource_type(cell.of).unwrap();
        let is_shown = self.shown_resource_rows(user, of).contains(&cell.row);
        match question {
            Question { key: Some(key), .. } if of.get(key).is_some() => !is_shown,
            // A bare key that is not stored reads the same as one that is hidden.
            Question { key: Some(_), parent: None, unit: None, owner: None, .. } => true,
            // Whoever has something in the parent's cell may act on some records inside it.
            _ => !is_shown && self.access_of(user, cell).is_empty(),
        }
    }

    /// The rows whose names show to the user, depth first.
    pub fn shown_resource_rows(&self, user: &str, of: &ResourceType) -> Vec<Word> {
        let concerns_them = |row: &Word| {
            let mut held = self.groups_of(user).into_iter().flat_map(|it| &it.resource_grants);
            let permits =
                |action: &Word| self.permits(user, &Question::on_stored(of.key, action, row));
            self.holds(user, ADMINISTRATOR)
                || of.actions.iter().any(permits)
                || held.any(|grant| (grant.cell.of, grant.cell.row) == (of.key, row))
        };
        let shown: Vec<_> =
            of.rows().into_iter().filter(concerns_them).flat_map(|row| of.upwards(row)).collect();
        of.rows().into_iter().filter(|row| *row == ALL || shown.contains(row)).collect()
    }
}
