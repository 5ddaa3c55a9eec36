//! Makes up changes, most of them allowed and some not.

use chrono::{DateTime, TimeDelta, Utc};

use super::change::Change::{self, *};
use super::dice::Dice;
use super::model::Kind::{Category, Folder, Report, Template, Unit};
use super::model::*;
use crate::support::MADE_UP_ID;

/// The first user and group build the trees. No change names them, so every kind of change stays
/// possible.
const SPARED: usize = 1;

pub struct Imagination<'a> {
    pub dice: &'a Dice,
    pub world: &'a World,
}

pub type Inventor = fn(&Imagination) -> Change;

/// What is listed more than once matters more.
pub const INVENTORS: &[Inventor] = &[
    |it| it.create(Unit),
    |it| it.create(Category),
    |it| it.create(Template),
    |it| it.create(Folder),
    |it| it.create(Report),
    |it| it.rename(it.dice.pick(&[Unit, Category, Template])),
    |it| it.rename(it.dice.pick(&[Folder, Report])),
    |it| it.move_one(Unit),
    |it| it.move_one(Unit),
    |it| it.move_one(Category),
    |it| it.move_one(Category),
    |it| it.move_one(Template),
    |it| it.move_one(Template),
    |it| it.move_one(Folder),
    |it| it.move_one(Report),
    |it| it.delete(Unit),
    |it| it.delete(Category),
    |it| it.delete(Template),
    |it| it.delete(Folder),
    |it| it.delete(Report),
    |it| Publish(it.node(Template)),
    |it| SetArchived(it.node(Template), it.dice.percent(50)),
    |it| SetFillers { template: it.node(Template), users: it.users(3), groups: it.groups(2) },
    |it| CreateUser {
        name: format!("User {}", it.world.users.len()),
        unit: it.node(Unit),
        groups: it.groups(2),
    },
    |it| MoveUser { user: it.user(), unit: it.node(Unit) },
    |it| MoveUser { user: it.user(), unit: it.node(Unit) },
    |it| SetGroups { user: it.user(), groups: vec![it.group(), it.group()] },
    |it| SetActive(it.user(), false),
    |it| SetActive(it.inactive_user(), true),
    |it| CreateGroup { name: it.name(), members: it.users(3), privileges: it.privileges(2) },
    |it| CopyGroup { group: it.group(), name: it.name() },
    |it| DeleteGroup(it.group()),
    |it| Members { group: it.group(), add: it.users(3), remove: it.users(2), until: None },
    |it| Members { group: it.group(), add: it.users(3), remove: it.users(1), until: it.end() },
    |it| Members { group: it.group(), add: it.users(4), remove: vec![], until: it.end() },
    |it| it.permissions(),
    |it| it.permissions(),
    |it| it.permissions(),
    |it| it.permissions(),
    |it| it.permissions(),
    |it| SaveDraft { template: it.node(Template) },
    |it| it.submit(None),
    |it| it.submit(None),
    |it| it.submit(None),
    |it| it.submit(Some(it.form(&["DRAFT"]))),
    |it| it.submit(Some(it.form(&["DRAFT", "REJECTED"]))),
    |it| Approve(it.form(&["PENDING"])),
    |it| Approve(it.form(&["PENDING"])),
    |it| Reject(it.form(&["PENDING"])),
    |it| Recall(it.form(&["PENDING"])),
    |it| Void(it.form(&["COMPLETED"])),
    |it| Void(it.form(&["APPROVED"])),
    |it| DeleteDraft(it.form(&["DRAFT"])),
];

/// Who makes the next change, and what it is.
pub fn next(dice: &Dice, world: &World, inventor: Inventor) -> (Id, Change) {
    if dice.percent(75) {
        return allowed(dice, world, inventor);
    }
    let (anyone, change) = (dice.pick(&world.users).id, inventor(&Imagination { dice, world }));
    let entitled =
        change.privileges().iter().flat_map(|privilege| world.holders(privilege)).collect();
    (dice.shuffled(entitled).pop().filter(|_| dice.percent(70)).unwrap_or(anyone), change)
}

/// Gives up, and gives one that is refused, where the tenant's state allows few of the kind or
/// none.
pub fn allowed(dice: &Dice, world: &World, inventor: Inventor) -> (Id, Change) {
    for _ in 0..30 {
        let change = inventor(&Imagination { dice, world });
        let mut actors = dice.shuffled(world.user_ids(|_| true)).into_iter();
        if let Some(actor) = actors.find(|actor| world.refusals(actor, &change).is_empty()) {
            return (actor, change);
        }
    }
    (dice.pick(&world.users).id, inventor(&Imagination { dice, world }))
}

impl Imagination<'_> {
    /// Time passes in steps of two hours, so an odd hour is never close to the clock.
    pub fn end(&self) -> Option<DateTime<Utc>> {
        Some(self.world.now + TimeDelta::hours(self.dice.pick(&[-1, 1, 1, 1, 3, 3, 5])))
    }

    fn one_of(&self, ids: Vec<Id>) -> Option<Id> {
        (!ids.is_empty()).then(|| self.dice.pick(&ids))
    }

    /// Now and then, the id of something deleted or of another kind.
    pub fn mostly(&self, ids: Vec<Id>) -> Id {
        let ids = match self.dice.below(20) {
            0 => self.world.deleted.clone(),
            1 => self.world.nodes.iter().map(|node| node.id.clone()).collect(),
            _ => ids,
        };
        self.one_of(ids).unwrap_or(MADE_UP_ID.to_owned())
    }

    pub fn node(&self, kind: Kind) -> Id {
        self.mostly(self.world.ids(kind))
    }

    fn place(&self, kind: Kind) -> Id {
        self.mostly([self.world.ids(kind.container()), vec![ALL.to_owned()]].concat())
    }

    /// Rows that hold others come up more often, since they are what is inherited from.
    pub fn row(&self, table: Word) -> Id {
        if self.dice.percent(40) {
            self.place(Kind::container_in(table))
        } else {
            self.mostly(self.world.rows(table))
        }
    }

    /// From few enough that some are taken.
    pub fn name(&self) -> String {
        let name = self.dice.pick(&[
            "Ash", "Birch", "Cedar", "Elm", "Fir", "Oak", "Oak 2", "Pine", "Yew", "Érable",
        ]);
        self.dice.pick(&[name.to_owned(), name.to_uppercase(), format!(" {name} ")])
    }

    pub fn user(&self) -> Id {
        self.dice.pick(&self.world.users[SPARED..]).id
    }

    /// Anyone, if everyone is active.
    pub fn inactive_user(&self) -> Id {
        self.one_of(self.world.user_ids(|user| !user.active)).unwrap_or_else(|| self.user())
    }

    pub fn users(&self, most: usize) -> Vec<Id> {
        self.dice.some(most, self.world.user_ids(|_| true).split_off(SPARED))
    }

    pub fn group(&self) -> Id {
        self.mostly(self.world.group_ids().split_off(SPARED))
    }

    fn groups(&self, most: usize) -> Vec<Id> {
        self.dice.some(most, self.world.group_ids().split_off(SPARED))
    }

    fn privileges(&self, most: usize) -> Vec<Word> {
        self.dice.some(most, PRIVILEGES.to_vec())
    }

    /// Mostly one in these states, else one of the last few.
    pub fn form(&self, statuses: &[Word]) -> Id {
        let any = self.dice.percent(15);
        let forms = self
            .world
            .forms
            .iter()
            .rev()
            .take(40)
            .filter(|form| any || statuses.contains(&form.status));
        self.mostly(forms.map(|form| form.id.clone()).collect())
    }

    pub fn create(&self, kind: Kind) -> Change {
        let mut node =
            Node { kind, name: self.name(), parent: self.place(kind), ..Node::default() };
        if kind == Template {
            (node.filler_users, node.filler_groups) = (self.users(3), self.groups(3));
            node.needs_approval = self.dice.percent(60);
        }
        let published = self.world.nodes.iter().find(|node| node.published);
        Create(node, published.map(|template| template.id.clone()).unwrap_or_default())
    }

    fn rename(&self, kind: Kind) -> Change {
        Rename { kind, id: self.node(kind), name: self.name() }
    }

    pub fn move_one(&self, kind: Kind) -> Change {
        Move { kind, id: self.node(kind), to: self.place(kind) }
    }

    pub fn delete(&self, kind: Kind) -> Change {
        let heir = (kind == kind.container() && self.dice.percent(70)).then(|| self.place(kind));
        Delete { kind, id: self.node(kind), heir }
    }

    pub fn permissions(&self) -> Change {
        let group = self.group();
        let held = self.world.group(&group).cloned().unwrap_or_default();
        let mut clear: Vec<_> =
            self.dice.some(1, held.grants).into_iter().map(|old| (old.table, old.item)).collect();
        clear.extend(
            self.dice.some(1, TABLES.to_vec()).into_iter().map(|table| (table, self.row(table))),
        );
        let grant = |_| {
            let table = self.dice.pick(&[
                "FORM_VIEW",
                "FORM_VIEW",
                "FORM_VIEW",
                "REPORT_VIEW",
                "ALERT_CREATE",
            ]);
            let has_scope = (table == "FORM_VIEW") != self.dice.percent(4);
            let given = if has_scope { self.dice.pick(&Given::SCOPES) } else { Given::On };
            Grant { table, item: self.row(table), given }
        };
        let (set, changes_privileges) =
            ((0..self.dice.below(4)).map(grant).collect(), self.dice.percent(30));
        let most = usize::from(changes_privileges) * 2;
        let revoke = self.dice.some(most, held.privileges.into_iter().collect());
        Permissions { group, revoke, grant: self.privileges(most), clear, set }
    }

    pub fn submit(&self, form: Option<Id>) -> Change {
        let continued = form.as_ref().and_then(|id| self.world.form(id));
        let template = continued.map_or_else(|| self.node(Template), |form| form.template.clone());
        let needs_approval =
            self.world.node(&template).is_some_and(|template| template.needs_approval);
        let candidates =
            if self.dice.percent(85) { self.world.holders("FORM_APPROVE") } else { self.users(3) };
        Submit {
            form,
            template,
            approvers: self.dice.some(if needs_approval { 3 } else { 0 }, candidates),
        }
    }
}
