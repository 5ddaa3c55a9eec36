//! Everything that can change who may do what.

use chrono::{DateTime, Utc};

use super::model::*;
use super::resources::edit::Edit;

#[derive(Clone, Debug)]
pub enum Change {
    /// A report is on the template given beside it.
    Create(Node, Id),
    Rename {
        kind: Kind,
        id: Id,
        name: String,
    },
    Move {
        kind: Kind,
        id: Id,
        to: Id,
    },
    Delete {
        kind: Kind,
        id: Id,
        heir: Option<Id>,
    },

    Publish(Id),
    SetArchived(Id, bool),
    SetFillers {
        template: Id,
        users: Vec<Id>,
        groups: Vec<Id>,
    },

    CreateUser {
        name: String,
        unit: Id,
        groups: Vec<Id>,
    },
    MoveUser {
        user: Id,
        unit: Id,
    },
    SetGroups {
        user: Id,
        groups: Vec<Id>,
    },
    SetActive(Id, bool),

    CreateGroup {
        name: String,
        members: Vec<Id>,
        privileges: Vec<Word>,
    },
    CopyGroup {
        group: Id,
        name: String,
    },
    DeleteGroup(Id),
    Members {
        group: Id,
        add: Vec<Id>,
        remove: Vec<Id>,
        until: Option<DateTime<Utc>>,
    },
    Permissions {
        group: Id,
        revoke: Vec<Word>,
        grant: Vec<Word>,
        clear: Vec<(Word, Id)>,
        set: Vec<Grant>,
    },

    SaveDraft {
        template: Id,
    },
    Submit {
        form: Option<Id>,
        template: Id,
        approvers: Vec<Id>,
    },
    Approve(Id),
    Reject(Id),
    Recall(Id),
    Void(Id),
    DeleteDraft(Id),

    Resources(Edit),
}

impl Change {
    /// The stored form that it acts on, if it can name the revision that it expects.
    pub fn form(&self) -> Option<&Id> {
        match self {
            Self::Submit { form, .. } => form.as_ref(),
            Self::Approve(id) | Self::Reject(id) | Self::Recall(id) | Self::DeleteDraft(id) => {
                Some(id)
            }
            _ => None,
        }
    }

    /// It takes one of these, if there are any.
    pub fn privileges(&self) -> &'static [Word] {
        use Change::*;
        const EDITORS: &[Word] = &["TEMPLATE_EDIT", "TEMPLATE_CREATE"];
        match self {
            Create(Node { kind, .. }, _)
            | Rename { kind, .. }
            | Move { kind, .. }
            | Delete { kind, .. } => match (kind, self) {
                (Kind::Unit, _) => &[ADMINISTRATOR],
                (Kind::Category, _) => &["TEMPLATE_CATEGORY_ADMINISTRATOR"],
                (Kind::Folder | Kind::Report, _) => &["REPORT_ADMINISTRATOR"],
                (Kind::Template, Create(..)) => &["TEMPLATE_CREATE"],
                (Kind::Template, Move { .. }) => &["TEMPLATE_EDIT"],
                (Kind::Template, _) => EDITORS,
            },
            Publish(_) | SetFillers { .. } => EDITORS,
            SetArchived(..) => &["TEMPLATE_EDIT"],
            SaveDraft { .. } | Submit { .. } => &["FORM_CREATE"],
            Approve(_) | Reject(_) => &["FORM_APPROVE"],
            Recall(_) | Void(_) | DeleteDraft(_) => &[],
            _ => &[ADMINISTRATOR],
        }
    }
}
