//! Template categories in the API.

use std::sync::Arc;

use chrono::{DateTime, Utc};

use super::prelude::*;
use crate::access::{Item, ItemKind, ItemTree, Privilege};
use crate::directory::{browse, items};

const KIND: ItemKind = ItemKind::Category;
const MANAGER: Guard = Guard::Holds(Privilege::TemplateCategoryAdministrator);

pub struct Category(pub Arc<Item>);

impl Category {
    /// Returns the category that holds an item. Whoever sees the item sees its category too.
    pub fn containing(ctx: &Context<'_>, item: &Item) -> Result<Option<Self>> {
        let directory = ctx.directory()?;
        Ok(item.parent.and_then(|parent| directory.item(KIND, parent)).cloned().map(Self))
    }
}

/// Holds templates and other categories. They inherit what is granted on it.
#[Object]
impl Category {
    /// The category's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was made. Null if that was before such times were recorded.
    async fn created_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.created_at
    }

    /// When its name or parent last changed. Null if that was before such times were recorded.
    async fn updated_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.updated_at
    }

    /// Unique among the categories beside it.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Null directly under All.
    async fn parent(&self, ctx: &Context<'_>) -> Result<Option<Category>> {
        Self::containing(ctx, &self.0)
    }

    /// The names from the top down, such as "All > Safety > Inspections".
    async fn path(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(ctx.directory()?.items(ItemTree::Templates).path_text(self.0.id))
    }

    /// Whether the caller may rename, move and delete it.
    async fn viewer_can_manage(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.holds(items::managing_privilege(KIND)))
    }
}

#[derive(Default)]
pub struct CategoryQuery;

#[Object]
impl CategoryQuery {
    /// One category, if it shows to the caller.
    async fn category(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The category.")] id: ID,
    ) -> Guarded<Category> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let item = browse::find(&viewer, KIND, id.id()).await?;
            Ok(item.map(Category))
        })
        .await
    }

    /// The categories that show to the caller, at any depth, by name.
    async fn categories(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Only names that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(desc = "Without it, by name.")] order_by: Option<RecordOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<Category>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let request = page_request(ctx, first, after)?.ordered_by(order_by);
            let page = browse::list(&viewer, KIND, search.as_deref(), request).await?;
            Ok(Connection::of(page, Category))
        })
        .await
    }
}

#[derive(Default)]
pub struct CategoryMutation;

#[Object]
impl CategoryMutation {
    /// Adds a category, at most 64 levels deep. Takes TEMPLATE_CATEGORY_ADMINISTRATOR.
    async fn create_category(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Unique among the categories beside it.")] name: String,
        #[graphql(desc = "Without it, All.")] parent_id: Option<ID>,
    ) -> Guarded<Category> {
        let parent = parent_id.as_ref().map(ID::id);
        mutation(ctx, MANAGER, |viewer| async move {
            items::create_container(&viewer, KIND, &name, parent).await.map(Category)
        })
        .await
    }

    /// Renames a category. Takes TEMPLATE_CATEGORY_ADMINISTRATOR.
    async fn rename_category(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The category.")] id: ID,
        #[graphql(desc = "Unique among the categories beside it.")] name: String,
    ) -> Guarded<Category> {
        mutation(ctx, MANAGER, |viewer| async move {
            items::rename_container(&viewer, KIND, id.id(), &name).await.map(Category)
        })
        .await
    }

    /// Moves a category with all in it. Explicit grants go along; inherited ones do not. Takes TEMPLATE_CATEGORY_ADMINISTRATOR.
    async fn move_category(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The category.")] id: ID,
        #[graphql(desc = "A category outside its own subtree, or \"ALL\".")] parent_id: ID,
    ) -> Guarded<Category> {
        mutation(ctx, MANAGER, |viewer| async move {
            items::move_to(&viewer, KIND, id.id(), parent_id.id()).await.map(Category)
        })
        .await
    }

    /// Deletes a category with the grants on it, and gives its id. Takes TEMPLATE_CATEGORY_ADMINISTRATOR.
    async fn delete_category(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The category.")] id: ID,
        #[graphql(desc = "A category or \"ALL\"; needed unless it is empty.")]
        move_contents_to: Option<ID>,
    ) -> Guarded<ID> {
        let destination = move_contents_to.as_ref().map(ID::id);
        mutation(ctx, MANAGER, |viewer| async move {
            items::delete_container(&viewer, KIND, id.id(), destination).await.map(|()| id)
        })
        .await
    }
}
