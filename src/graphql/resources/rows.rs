//! The rows and cells of a resource type's table in the API.

use super::resource::{owner_of, unit_of};
use crate::access::{CellSource, Node};
use crate::graphql::enums::{GrantState, Scope};
use crate::graphql::groups::Group;
use crate::graphql::list::List;
use crate::graphql::prelude::*;
use crate::graphql::units::BusinessUnit;
use crate::graphql::users::User;
use crate::resources::rows;

pub struct ResourceRow(pub rows::ResourceRow);

/// One row of a resource type's table: All, or a stored resource.
#[Object]
impl ResourceRow {
    /// The resource's key, or "ALL".
    async fn key(&self) -> &str {
        &self.0.resource.key
    }

    /// The row above; null for All.
    async fn parent_key(&self) -> Option<&str> {
        self.0.parent().map(|parent| &*parent.key)
    }

    /// The resource's name.
    async fn name(&self) -> &str {
        self.0.resource.name()
    }

    /// 0 for All.
    async fn depth(&self) -> usize {
        self.0.depth()
    }

    /// The resource's unit.
    async fn business_unit(&self, ctx: &Context<'_>) -> Option<BusinessUnit> {
        unit_of(ctx, &self.0.resource)
    }

    /// The resource's owner.
    async fn owner(&self, ctx: &Context<'_>) -> Option<User> {
        owner_of(ctx, &self.0.resource)
    }

    /// One for each of the type's actions, in their order.
    async fn cells(&self) -> List<ResourceCell<'_>> {
        (0..self.0.table.definition.actions.len())
            .map(|action| ResourceCell { row: &self.0, action })
            .collect()
    }

    /// How many rows directly below show to the caller.
    async fn child_count(&self) -> Result<usize> {
        Box::pin(self.0.child_count()).await
    }

    /// Those rows, by name.
    async fn children(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<ResourceRow>> {
        let page = Box::pin(self.0.children(page_request(ctx, first, after)?)).await?;
        Ok(Connection::of(page, ResourceRow))
    }
}

struct ResourceCell<'a> {
    row: &'a rows::ResourceRow,
    action: usize,
}

/// One action on one row. Any cell of a group can be given a grant of its own.
#[Object]
impl ResourceCell<'_> {
    /// The action's key.
    async fn action(&self) -> &str {
        &self.row.table.definition.actions[self.action].key
    }

    /// Whether the cell is checked, inherits, or has nothing.
    async fn state(&self) -> GrantState {
        self.row.state(self.action).into()
    }

    /// The resolved scope.
    async fn scope(&self) -> Option<Scope> {
        self.row.value(self.action).scope.map(Into::into)
    }

    /// Whether it reaches one's own records in every unit.
    async fn own(&self) -> bool {
        self.row.value(self.action).own
    }

    /// Both in words, such as "Business Unit, and own"; null for nothing.
    async fn label(&self) -> Option<String> {
        self.row.value(self.action).label()
    }

    /// Each group's deciding grant, the winners first.
    async fn sources(&self) -> List<ResourceGrantSource> {
        self.row.sources(self.action).into_iter().map(ResourceGrantSource).collect()
    }
}

pub struct ResourceGrantSource(pub CellSource);

/// The grant that decides a cell for one group: the nearest one at or above it.
#[Object]
impl ResourceGrantSource {
    /// The group that holds it.
    async fn group(&self) -> Group {
        Group(self.0.group.clone())
    }

    /// The checked row's key.
    async fn key(&self) -> &str {
        &self.0.row.key
    }

    /// The checked row's name.
    async fn name(&self) -> &str {
        self.0.row.name()
    }

    /// Its scope.
    async fn scope(&self) -> Option<Scope> {
        self.0.grant.scope.map(Into::into)
    }

    /// Whether it gives own.
    async fn own(&self) -> bool {
        self.0.grant.own
    }

    /// Both in words.
    async fn label(&self) -> String {
        self.0.grant.label().unwrap_or_default()
    }

    /// False if another group's scope reaches all that this grant does, and more.
    async fn wins(&self) -> bool {
        self.0.wins
    }

    /// The same group's grants further up, which this one takes the place of. Nearest first.
    async fn overrides(&self) -> List<OverriddenResourceGrant> {
        let overridden = self.0.overrides.iter().map(|(row, grant)| OverriddenResourceGrant {
            key: row.key.to_string(),
            name: row.name().to_owned(),
            scope: grant.scope.map(Into::into),
            own: grant.own,
            label: grant.label().unwrap_or_default(),
        });
        overridden.collect()
    }
}

/// A grant that does not count for a cell, because its group has a nearer one.
#[derive(SimpleObject)]
struct OverriddenResourceGrant {
    /// The checked row's key.
    key: String,
    /// The checked row's name.
    name: String,
    /// Its scope.
    scope: Option<Scope>,
    /// Whether it gives own.
    own: bool,
    /// Both in words.
    label: String,
}
