//! Which changes are refused, and with what.

use chrono::{DateTime, Utc};

use super::change::Change::{self, *};
use super::model::*;

/// `Err` ends the search: what is unknown or hidden gets no other answer.
type Faults = Result<Vec<Word>, Word>;

fn faults(cases: &[(bool, Word)]) -> Faults {
    Ok(cases.iter().filter(|(applies, _)| *applies).map(|(_, code)| *code).collect())
}

fn known<T>(found: Option<T>) -> Result<T, Word> {
    found.ok_or("NOT_FOUND")
}

impl World {
    /// Any one of these codes is a right answer. With none, the change must be made.
    pub fn refusals(&self, actor: &str, change: &Change) -> Vec<Word> {
        let needed = change.privileges();
        if !self.user(actor).active {
            return vec!["UNAUTHENTICATED"];
        }
        if !needed.is_empty() && !needed.iter().any(|privilege| self.holds(actor, privilege)) {
            return vec!["FORBIDDEN"];
        }
        let codes = self.faults_of(actor, change).unwrap_or_else(|code| vec![code]);
        let loses_last_administrator = || {
            self.foreseen(actor, change)
                .at(DateTime::<Utc>::MAX_UTC)
                .holders(ADMINISTRATOR)
                .is_empty()
        };
        if codes.is_empty() && needed == [ADMINISTRATOR] && loses_last_administrator() {
            vec!["CONFLICT"]
        } else {
            codes
        }
    }

    fn faults_of(&self, actor: &str, change: &Change) -> Faults {
        let form = |id: &str| known(self.form(id).filter(|form| self.sees_form(actor, form)));
        let may_not_edit =
            |node: &Node| (node.kind == Kind::Template && !self.edits(actor, node), "FORBIDDEN");
        let is_group_name =
            |name: &str| self.groups.iter().any(|group| folded(&group.name) == folded(name));
        match change {
            Create(node, _) => {
                self.place(node.kind, &node.parent)?;
                faults(&[(self.is_taken(node, &node.parent, &node.name, ""), "CONFLICT")])
            }
            Rename { kind, id, name } => {
                let node = self.seen(actor, *kind, id)?;
                faults(&[
                    may_not_edit(node),
                    (self.is_taken(node, &node.parent, name, id), "CONFLICT"),
                ])
            }
            Move { kind, id, to } => {
                let node = self.seen(actor, *kind, id)?;
                self.place(*kind, to)?;
                faults(&[(
                    self.is_within(to, id) || self.is_taken(node, to, &node.name, id),
                    "CONFLICT",
                )])
            }
            Delete { kind, id, heir } => {
                let node = self.seen(actor, *kind, id)?;
                let is_stuck = match heir {
                    None => self.has_contents(node),
                    Some(heir) => {
                        self.place(*kind, heir)?;
                        let clashes = |child: &&Node| self.is_taken(child, heir, &child.name, id);
                        self.is_within(heir, id) || self.children(*kind, id).iter().any(clashes)
                    }
                };
                faults(&[may_not_edit(node), (is_stuck || node.parent.is_empty(), "CONFLICT")])
            }
            Publish(template) | SetArchived(template, _) | SetFillers { template, .. } => {
                faults(&[may_not_edit(self.seen(actor, Kind::Template, template)?)])
            }
            CreateUser { unit, .. } | MoveUser { unit, .. } => {
                self.place(Kind::Unit, unit).map(|()| vec![])
            }
            SetGroups { groups, .. } => {
                faults(&[(groups.iter().any(|id| self.group(id).is_none()), "NOT_FOUND")])
            }
            SetActive(..) => Ok(vec![]),
            CreateGroup { name, .. } => faults(&[(is_group_name(name), "CONFLICT")]),
            CopyGroup { group, name } => {
                known(self.group(group)).and(faults(&[(is_group_name(name), "CONFLICT")]))
            }
            DeleteGroup(group) => known(self.group(group)).map(|_| vec![]),
            Members { group, add, remove, until } => {
                known(self.group(group))?;
                faults(&[
                    (add.iter().any(|user| remove.contains(user)), "BAD_USER_INPUT"),
                    (until.is_some_and(|until| until < self.now), "BAD_USER_INPUT"),
                ])
            }
            Permissions { group, clear, set, .. } => {
                self.faults_of_rows(known(self.group(group))?, clear, set)
            }
            SaveDraft { template } => faults(&[(
                !self.fills(actor, self.seen(actor, Kind::Template, template)?),
                "FORBIDDEN",
            )]),
            Submit { form: continued, template, approvers } => {
                let continued = continued.as_deref().map(form).transpose()?;
                let template = self.seen(actor, Kind::Template, template)?;
                let is_unfit =
                    |approver: &Id| approver == actor || !self.holds(approver, "FORM_APPROVE");
                faults(&[
                    (
                        !self.fills(actor, template)
                            || continued.is_some_and(|form| form.author != actor),
                        "FORBIDDEN",
                    ),
                    (
                        continued.is_some_and(|form| !["DRAFT", "REJECTED"].contains(&form.status)),
                        "CONFLICT",
                    ),
                    (template.needs_approval == approvers.is_empty(), "BAD_USER_INPUT"),
                    (approvers.iter().any(is_unfit), "BAD_USER_INPUT"),
                ])
            }
            Approve(id) | Reject(id) => {
                let (form, is_early_or_late) = (form(id)?, !self.reviews(actor, form(id)?));
                faults(&[(
                    is_early_or_late,
                    if form.has_reached(actor) { "CONFLICT" } else { "FORBIDDEN" },
                )])
            }
            Void(id) => {
                let form = form(id)?;
                let is_final = ["COMPLETED", "APPROVED"].contains(&form.status);
                let code = if is_final { "FORBIDDEN" } else { "CONFLICT" };
                faults(&[(!self.voids(actor, form), code)])
            }
            Recall(id) | DeleteDraft(id) => {
                let (form, needed) =
                    (form(id)?, if matches!(change, Recall(_)) { "PENDING" } else { "DRAFT" });
                faults(&[(form.author != actor, "FORBIDDEN"), (form.status != needed, "CONFLICT")])
            }
            Resources(edit) => Ok(self.faults_of_edit(edit).iter().map(|fault| fault.1).collect()),
        }
    }

    fn faults_of_rows(&self, group: &Group, clear: &[(Word, Id)], set: &[Grant]) -> Faults {
        let mut cleared = group.clone();
        cleared.grants.retain(|grant| !clear.contains(&(grant.table, grant.item.clone())));
        let inherits = |new: &Grant| {
            self.deciding(&cleared, new.table, &new.item).is_some_and(|old| old.item != new.item)
        };
        faults(&[
            (clear.iter().any(|(table, item)| !self.is_row(table, item)), "NOT_FOUND"),
            (set.iter().any(|grant| !self.is_row(grant.table, &grant.item)), "NOT_FOUND"),
            (
                set.iter().any(|grant| (grant.table == "FORM_VIEW") == (grant.given == Given::On)),
                "BAD_USER_INPUT",
            ),
            (set.iter().any(|grant| grant.table != "FORM_VIEW" && inherits(grant)), "CONFLICT"),
        ])
    }

    fn seen(&self, actor: &str, kind: Kind, id: &str) -> Result<&Node, Word> {
        known(self.find(kind, id).filter(|_| self.shows(actor, id)))
    }

    fn place(&self, kind: Kind, id: &str) -> Result<(), Word> {
        known(
            ((id == ALL && kind != Kind::Unit) || self.find(kind.container(), id).is_some())
                .then_some(()),
        )
    }

    /// Whether something of the node's kind in `parent`, other than `except`, has the name.
    fn is_taken(&self, node: &Node, parent: &str, name: &str, except: &str) -> bool {
        let mut siblings =
            self.nodes.iter().filter(|other| other.kind == node.kind && other.parent == parent);
        siblings.any(|other| other.id != except && folded(&other.name) == folded(name))
    }

    fn has_contents(&self, node: &Node) -> bool {
        self.nodes.iter().any(|child| child.parent == node.id)
            || self.users.iter().any(|user| user.unit == node.id)
            || self.has_resources_in(&node.id)
            || self
                .forms
                .iter()
                .any(|form| form.template == node.id || form.unit.as_ref() == Some(&node.id))
    }
}
