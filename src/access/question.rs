//! Decides whether a user may take an action on an item or a form.

use super::{Access, Directory, FormFacts, Item, ItemTree, PermissionTable, Position, Scope};
use crate::support::ids::{ItemId, UnitId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    ViewForms,
    ViewForm,
    FillForm,
    ReviewForm,
    ViewTemplate,
    EditTemplate,
    ViewReport,
    CreateAlert,
}

impl Action {
    pub fn is_about_a_form(self) -> bool {
        matches!(self, Self::ViewForm | Self::ReviewForm)
    }

    /// Returns the table whose grants affect the action, if there is one.
    pub fn table(self) -> Option<PermissionTable> {
        match self {
            Self::ViewForms | Self::ViewForm => Some(PermissionTable::FormView),
            Self::ViewReport => Some(PermissionTable::ReportView),
            Self::CreateAlert => Some(PermissionTable::AlertCreate),
            Self::FillForm | Self::ReviewForm | Self::ViewTemplate | Self::EditTemplate => None,
        }
    }

    pub fn tree(self) -> ItemTree {
        self.table().map_or(ItemTree::Templates, PermissionTable::tree)
    }
}

/// An action on something that exists. Its positions are valid only in the directory that it was
/// built from.
#[derive(Clone)]
pub struct Question {
    pub action: Action,
    /// This is the position of the item, or of the form's template.
    pub row: Position,
    /// This is the position of the unit that was asked about, or of the form's unit.
    pub unit: Option<Position>,
    pub form: Option<Box<FormFacts>>,
}

impl Question {
    /// Returns `None` if the item or the unit is unknown, or if the action does not apply to the
    /// item.
    #[inline]
    pub fn about_item(
        directory: &Directory,
        action: Action,
        item: ItemId,
        unit: Option<UnitId>,
    ) -> Option<Self> {
        let tree = directory.items(action.tree());
        let row = tree.position(item)?;
        let requires_template = action.table().is_none();
        if action.is_about_a_form() || (requires_template && tree.at(row).template.is_none()) {
            return None;
        }
        let unit = match unit.filter(|_| action == Action::ViewForms) {
            Some(unit) => Some(directory.units().position(unit)?),
            None => None,
        };
        Some(Self { action, row, unit, form: None })
    }

    /// Returns `None` if the form's template is unknown.
    pub fn about_form(directory: &Directory, action: Action, form: FormFacts) -> Option<Self> {
        let row = directory.items(ItemTree::Templates).position_of_number(form.template_no)?;
        let unit = form.unit_no.and_then(|number| directory.units().position_of_number(number));
        Some(Self { action, row, unit, form: Some(Box::new(form)) })
    }

    pub(super) fn item<'a>(&self, directory: &'a Directory) -> &'a Item {
        directory.items(self.action.tree()).at(self.row)
    }
}

impl Access<'_> {
    #[inline]
    pub fn allows(&self, question: &Question) -> bool {
        let item = || question.item(self.directory());
        match question.action {
            Action::ViewForms => {
                let needed =
                    question.unit.map_or(Scope::BusinessUnit, |unit| self.scope_needed(unit));
                self.scope_at(PermissionTable::FormView, question.row) >= Some(needed)
            }
            Action::ViewReport => {
                self.scope_at(PermissionTable::ReportView, question.row).is_some()
            }
            Action::CreateAlert => {
                self.scope_at(PermissionTable::AlertCreate, question.row).is_some()
            }
            Action::FillForm => self.can_fill(item()),
            Action::ViewTemplate => self.can_read_template(item()),
            Action::EditTemplate => self.can_edit_template(item()),
            Action::ViewForm => question.form.as_ref().is_some_and(|form| self.can_view_form(form)),
            Action::ReviewForm => {
                question.form.as_ref().is_some_and(|form| self.can_review_form(form))
            }
        }
    }

    /// Returns the user's FORM_VIEW scope on the item, if the question is about seeing forms.
    pub fn scope_for(&self, question: &Question) -> Option<Scope> {
        let table = question.action.table()?;
        table.shown_scope(self.scope_at(table, question.row)?)
    }
}
