//! A resource type's table for a group or a user, as it is shown.

use std::sync::Arc;

use super::{background, lists};
use crate::access::{CellSource, Grant, GrantState, Position, Resource, ResourceTable};
use crate::directory::browse::{ResourcePath, resource_path};
use crate::directory::lookup::find_resource_table;
use crate::directory::tables::PermissionTables;
use crate::support::error::Result;
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;

const LIST: &str = "resource rows";

#[derive(Clone)]
pub struct ResourceRow {
    /// Whoever has these was allowed to read them.
    tables: Arc<PermissionTables>,
    pub table: Arc<ResourceTable>,
    pub resource: Arc<Resource>,
}

impl ResourceRow {
    /// Returns the row All of a type's table.
    pub fn top(tables: &Arc<PermissionTables>, type_key: &str) -> Result<Self> {
        let table = find_resource_table(tables.permissions().directory(), type_key)?.clone();
        Ok(Self { tables: tables.clone(), resource: table.all().clone(), table })
    }

    /// Returns another row of the table, unless it is unknown or hidden from the viewer.
    pub fn find(&self, key: &str) -> Option<Self> {
        self.table.row(key).filter(|row| self.shows(row)).map(|row| self.at(row))
    }

    fn at(&self, resource: &Arc<Resource>) -> Self {
        Self { resource: resource.clone(), ..self.clone() }
    }

    // Only an administrator can have unsaved changes in the table, and they see every row anyway.
    fn shows(&self, row: &Resource) -> bool {
        self.tables.viewer().sees_resource(&self.table, row)
    }

    pub fn parent(&self) -> Option<&Arc<Resource>> {
        self.table.upwards(self.resource.id).nth(1)
    }

    pub fn depth(&self) -> usize {
        self.table.resources.upwards(self.resource.id).count()
    }

    pub fn value(&self, action: usize) -> Grant {
        self.tables.permissions().cell(&self.table, action, &self.resource)
    }

    pub fn state(&self, action: usize) -> GrantState {
        self.tables.permissions().cell_state(&self.table, action, &self.resource)
    }

    pub fn sources(&self, action: usize) -> Vec<CellSource> {
        self.tables.permissions().cell_sources(&self.table, action, &self.resource)
    }

    pub async fn child_count(&self) -> Result<usize> {
        if self.table.resources.children(self.resource.id).next().is_none() {
            return Ok(0);
        }
        self.in_background(|this| {
            Ok(this
                .table
                .resources
                .children(this.resource.id)
                .filter(|child| this.shows(child))
                .count())
        })
        .await
    }

    pub async fn children(&self, request: PageRequest) -> Result<Page<Self>> {
        self.in_background(move |this| {
            let tree = this.table.every_row();
            let children =
                tree.position(this.resource.id).into_iter().flat_map(|row| tree.children(row));
            this.page(
                &Vec::from_iter(children.filter(|child| this.shows(tree.at(*child)))),
                &request,
            )
        })
        .await
    }

    /// Lists, depth first, the table's rows that match and the rows above them.
    pub async fn all_rows(
        &self,
        search: Option<&str>,
        explicit_only: bool,
        request: PageRequest,
    ) -> Result<Page<Self>> {
        let search = Search::new(search)?;
        self.in_background(move |this| {
            let (tree, permissions) = (this.table.every_row(), this.tables.permissions());
            let matches = |row: &Resource| {
                (!explicit_only || permissions.has_explicit_cell(&this.table, row))
                    && lists::is_found(&search, row)
                    && this.shows(row)
            };
            let mut listed = vec![false; tree.nodes().len()];
            for row in tree.subtree(0).rev() {
                if listed[row as usize] || matches(tree.at(row)) {
                    listed[row as usize] = true;
                    listed[tree.parent(row).unwrap_or(0) as usize] = true;
                }
            }
            this.page(
                &Vec::from_iter(tree.subtree(0).filter(|row| listed[*row as usize])),
                &request,
            )
        })
        .await
    }

    /// Returns a page of `rows`, which must ascend. The cursor still works once its row is gone.
    fn page(&self, rows: &[Position], request: &PageRequest) -> Result<Page<Self>> {
        let tree = self.table.every_row();
        let path = |row: &Position| resource_path(tree, *row);
        let after: Option<ResourcePath> = request.after(LIST)?;
        let start = after.map_or(0, |after| rows.partition_point(|row| path(row) <= after));
        let following = rows[start..].iter().copied().take(request.first + 1).collect();
        Ok(request.page(LIST, following, rows.len() as i64, path).map(|row| self.at(tree.at(row))))
    }

    async fn in_background<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let this = self.clone();
        background::read(self.tables.viewer(), &self.table, move |_, _| work(&this)).await
    }
}
