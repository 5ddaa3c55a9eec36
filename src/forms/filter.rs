//! The filter that a caller puts on a list of forms, and its conditions in SQL.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use foldhash::HashSet;

use super::FormStatus;
use crate::access::{Directory, Item, ItemTree};
use crate::auth::Viewer;
use crate::conditions::{Condition, ConditionSpec, sources};
use crate::db::Sql;
use crate::support::error::{Error, Result};
use crate::support::ids::{ItemId, UnitId, UserId};
use crate::templates::form_groups::{self, FormGroupId};

/// A form must pass every part that is given. An empty list, or an unknown id, matches no form.
#[derive(Clone, Default)]
pub struct FormFilter {
    pub templates: Option<Vec<ItemId>>,
    /// A category includes everything below it.
    pub categories: Option<Vec<ItemId>>,
    pub units: Option<Vec<UnitId>>,
    pub authors: Option<Vec<UserId>>,
    pub statuses: Option<Vec<FormStatus>>,
    pub since: Option<DateTime<Utc>>,
    pub until: Option<DateTime<Utc>>,
    pub answer_conditions: Vec<Condition>,
}

impl FormFilter {
    /// Adds conditions on the answers of the filter's templates.
    pub async fn add_conditions(
        &mut self,
        viewer: &Viewer,
        specs: Vec<ConditionSpec>,
    ) -> Result<()> {
        if specs.is_empty() {
            return Ok(());
        }
        let Some(templates) = &self.templates else {
            let message = "Conditions are about the fields of templates, so name those templates.";
            return Err(Error::bad_input("templateIds", message));
        };
        let sources = sources::for_form_filter(viewer, templates).await?;
        self.answer_conditions = Condition::check_all(specs, &sources, viewer.directory())?;
        Ok(())
    }

    /// Narrows the filter to the templates of these form groups and their subgroups.
    pub async fn narrow_to_form_groups(
        &mut self,
        viewer: &Viewer,
        groups: &[FormGroupId],
    ) -> Result<()> {
        let groups = form_groups::load(viewer).await?.with_subgroups(groups);
        let named: Option<HashSet<ItemId>> = self.templates.take().map(HashSet::from_iter);
        let matches = |item: &&Arc<Item>| {
            let group = item.template.as_ref().and_then(|facts| facts.form_group_id);
            group.is_some_and(|group| groups.contains(&group))
                && named.as_ref().is_none_or(|named| named.contains(&item.id))
        };
        let items = viewer.directory().items(ItemTree::Templates).nodes().iter();
        self.templates = Some(items.filter(matches).map(|item| item.id).collect());
        Ok(())
    }

    pub(super) fn is_about_templates_only(&self) -> bool {
        matches!(
            self,
            Self { units: None, authors: None, statuses: None, since: None, until: None, .. }
        ) && self.answer_conditions.is_empty()
    }

    /// Voided forms are listed only if this is true.
    pub(super) fn names_voided(&self) -> bool {
        self.statuses.iter().flatten().any(|status| *status == FormStatus::Voided)
            || self.answer_conditions.iter().any(Condition::names_voided)
    }

    /// Returns the templates that pass, or `None` if the filter names neither templates nor
    /// categories.
    pub(super) fn matching_templates(&self, directory: &Directory) -> Option<Vec<ItemId>> {
        let Some(categories) = &self.categories else { return self.templates.clone() };
        let tree = directory.items(ItemTree::Templates);
        let mut inside = vec![false; tree.nodes().len()];
        let positions = categories.iter().filter_map(|id| tree.position(*id));
        for category in positions.filter(|row| !tree.at(*row).kind.is_leaf()) {
            if !inside[category as usize] {
                tree.subtree(category).for_each(|row| inside[row as usize] = true);
            }
        }
        let all = || tree.nodes().iter().map(|item| item.id).collect();
        let mut matching: Vec<ItemId> = self.templates.clone().unwrap_or_else(all);
        matching.retain(|id| tree.position(*id).is_some_and(|row| inside[row as usize]));
        Some(matching)
    }

    /// Binds the filter, and returns its conditions on `forms f`. Each starts with AND.
    pub(super) fn conditions(&self, directory: &Directory, statement: &mut Sql) -> String {
        let mut conditions = String::new();
        if let Some(templates) = self.matching_templates(directory) {
            let tree = directory.items(ItemTree::Templates);
            let number = |id: &ItemId| Some(tree.get(*id)?.template.as_ref()?.number);
            let numbers = statement.param(Vec::from_iter(templates.iter().filter_map(number)));
            conditions += &format!(" AND f.template_no = ANY ({numbers})");
        }
        if !self.names_voided() {
            conditions += " AND f.status <> 'VOIDED'";
        }
        conditions + &self.conditions_except_templates(directory, statement)
    }

    pub(super) fn conditions_except_templates(
        &self,
        directory: &Directory,
        statement: &mut Sql,
    ) -> String {
        let mut conditions = String::new();
        if let Some(units) = &self.units {
            let numbers: Vec<i32> =
                units.iter().filter_map(|id| Some(directory.unit(*id)?.number)).collect();
            conditions += &format!(" AND f.unit_no = ANY ({})", statement.param(numbers));
        }
        if let Some(authors) = &self.authors {
            conditions += &format!(" AND f.author_id = ANY ({})", statement.param(authors.clone()));
        }
        if let Some(statuses) = &self.statuses {
            conditions += &format!(" AND f.status = ANY ({})", statement.param(statuses.clone()));
        }
        if let Some(since) = self.since {
            conditions += &format!(" AND f.submitted_at >= {}", statement.param(since));
        }
        if let Some(until) = self.until {
            conditions += &format!(" AND f.submitted_at < {}", statement.param(until));
        }
        if !self.answer_conditions.is_empty() {
            let met = Condition::all_to_sql(&self.answer_conditions, directory, statement);
            conditions += &format!(" AND {met}");
        }
        conditions
    }
}
