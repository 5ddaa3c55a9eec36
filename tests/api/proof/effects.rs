//! What a change that is not refused does.

use chrono::{DateTime, Utc};

use super::change::Change::{self, *};
use super::model::*;

impl World {
    pub fn foreseen(&self, actor: &str, change: &Change) -> Self {
        let mut after = self.clone();
        after.apply(actor, change, "new".to_owned(), None);
        after
    }

    /// The world at a later time, if nobody changes anything.
    pub fn at(&self, now: DateTime<Utc>) -> Self {
        let mut later = Self { now, ..self.clone() };
        for Group { members, ends, .. } in &mut later.groups {
            members.retain(|member| !ends.iter().any(|(user, end)| user == member && *end <= now));
            ends.retain(|(_, end)| *end > now);
        }
        later
    }

    /// The id of what is new, and the time of a submission, are all that comes from the server.
    pub fn apply(&mut self, actor: &str, change: &Change, new_id: Id, now: Option<DateTime<Utc>>) {
        match change.clone() {
            Create(node, _) => {
                self.nodes.push(Node { id: new_id, creator: actor.to_owned(), ..node })
            }
            Rename { id, name, .. } => self.node_mut(&id).name = name,
            Move { id, to, .. } => self.node_mut(&id).parent = to,
            Delete { id, heir, .. } => self.delete(id, heir),
            Publish(id) => self.node_mut(&id).published = true,
            SetArchived(id, archived) => self.node_mut(&id).archived = archived,
            SetFillers { template, users, groups } => {
                let template = self.node_mut(&template);
                (template.filler_users, template.filler_groups) = (users, groups);
            }
            CreateUser { name, unit, groups } => {
                self.set_groups(&new_id, &groups);
                self.users.push(User { id: new_id, name, unit, active: true });
            }
            MoveUser { user, unit } => self.user_mut(&user).unit = unit,
            SetGroups { user, groups } => self.set_groups(&user, &groups),
            SetActive(user, active) => self.user_mut(&user).active = active,
            CreateGroup { name, members, privileges } => {
                let privileges = privileges.into_iter().collect();
                self.groups.push(Group {
                    id: new_id,
                    name,
                    members,
                    privileges,
                    ..Group::default()
                });
            }
            CopyGroup { group, name } => {
                let original = self.group_mut(&group).clone();
                self.groups.push(Group {
                    id: new_id,
                    name,
                    members: vec![],
                    ends: vec![],
                    ..original
                });
            }
            DeleteGroup(id) => {
                self.groups.retain(|group| group.id != id);
                self.deleted.push(id);
            }
            Members { group, add, remove, until } => {
                let Group { members, ends, .. } = self.group_mut(&group);
                let is_untouched = |user: &Id| !remove.contains(user) && !add.contains(user);
                members.retain(is_untouched);
                ends.retain(|(user, _)| is_untouched(user));
                ends.extend(add.iter().filter_map(|user| Some((user.clone(), until?))));
                members.extend(add);
            }
            Permissions { group, revoke, grant, clear, set } => {
                let group = self.group_mut(&group);
                group.privileges.retain(|privilege| !revoke.contains(privilege));
                group.privileges.extend(grant);
                group.grants.retain(|old| !clear.contains(&(old.table, old.item.clone())));
                for new in set {
                    group.grants.retain(|old| (old.table, &old.item) != (new.table, &new.item));
                    group.grants.push(new);
                }
            }
            SaveDraft { template } => {
                self.forms.push(Form {
                    id: new_id,
                    template,
                    author: actor.into(),
                    status: "DRAFT",
                    ..Form::default()
                });
            }
            Submit { form, template, approvers } => {
                if form.is_none() {
                    self.apply(actor, &SaveDraft { template }, new_id.clone(), None);
                }
                let home = self.user(actor).unit.clone();
                let is_continued = form.is_some();
                let form = self.form_mut(&form.unwrap_or(new_id));
                form.changes += usize::from(is_continued);
                form.unit.get_or_insert(home);
                form.status = if approvers.is_empty() { "COMPLETED" } else { "PENDING" };
                (form.approvers, form.approvals, form.submitted_at) = (approvers, 0, now);
            }
            Approve(id) => {
                let form = self.form_mut(&id);
                form.approvals += 1;
                if form.approvals == form.approvers.len() {
                    form.move_to("APPROVED");
                }
            }
            Reject(id) => self.form_mut(&id).move_to("REJECTED"),
            Recall(id) => self.form_mut(&id).move_to("DRAFT"),
            Void(id) => self.form_mut(&id).move_to("VOIDED"),
            DeleteDraft(id) => {
                self.forms.retain(|form| form.id != id);
                self.deleted.push(id);
            }
            Resources(edit) => self.apply_edit(edit),
        }
    }

    fn delete(&mut self, id: Id, heir: Option<Id>) {
        let parents = self.nodes.iter_mut().map(|node| &mut node.parent);
        let homes = self.users.iter_mut().map(|user| &mut user.unit);
        let resources = self.types.iter_mut().flat_map(|of| &mut of.resources);
        let places = parents
            .chain(homes)
            .chain(self.forms.iter_mut().filter_map(|form| form.unit.as_mut()))
            .chain(resources.filter_map(|resource| resource.unit.as_mut()));
        places.filter(|place| **place == id).for_each(|place| *place = heir.clone().unwrap());
        self.groups.iter_mut().for_each(|group| group.grants.retain(|grant| grant.item != id));
        self.nodes.retain(|node| node.id != id);
        self.deleted.push(id);
    }

    fn set_groups(&mut self, user: &Id, groups: &[Id]) {
        for group in &mut self.groups {
            group.members.retain(|member| member != user);
            group.members.extend(groups.contains(&group.id).then(|| user.clone()));
            group.ends.retain(|(member, _)| group.members.contains(member));
        }
    }

    fn node_mut(&mut self, id: &str) -> &mut Node {
        self.nodes.iter_mut().find(|node| node.id == id).unwrap()
    }

    fn user_mut(&mut self, id: &str) -> &mut User {
        self.users.iter_mut().find(|user| user.id == id).unwrap()
    }

    pub fn group_mut(&mut self, id: &str) -> &mut Group {
        self.groups.iter_mut().find(|group| group.id == id).unwrap()
    }

    fn form_mut(&mut self, id: &str) -> &mut Form {
        self.forms.iter_mut().find(|form| form.id == id).unwrap()
    }
}

impl Form {
    fn move_to(&mut self, status: Word) {
        (self.status, self.changes) = (status, self.changes + 1);
    }
}
