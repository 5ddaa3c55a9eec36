//! Report folders in the API.

use std::sync::Arc;

use chrono::{DateTime, Utc};

use super::prelude::*;
use crate::access::{Item, ItemKind, ItemTree, Privilege};
use crate::directory::{browse, items};

const KIND: ItemKind = ItemKind::Folder;
const MANAGER: Guard = Guard::Holds(Privilege::ReportAdministrator);

pub struct ReportFolder(pub Arc<Item>);

impl ReportFolder {
    /// Returns the folder that holds an item. Whoever sees the item sees its folder too.
    pub fn containing(ctx: &Context<'_>, item: &Item) -> Result<Option<Self>> {
        let directory = ctx.directory()?;
        Ok(item.parent.and_then(|parent| directory.item(KIND, parent)).cloned().map(Self))
    }
}

/// Holds reports and other folders. They inherit what is granted on it.
#[Object]
impl ReportFolder {
    /// The folder's id.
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

    /// Unique among the folders beside it.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Null directly under All.
    async fn parent(&self, ctx: &Context<'_>) -> Result<Option<ReportFolder>> {
        Self::containing(ctx, &self.0)
    }

    /// The names from the top down, such as "All > Operations > Weekly".
    async fn path(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(ctx.directory()?.items(ItemTree::Reports).path_text(self.0.id))
    }

    /// Whether the caller may rename, move and delete it.
    async fn viewer_can_manage(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.holds(items::managing_privilege(KIND)))
    }
}

#[derive(Default)]
pub struct FolderQuery;

#[Object]
impl FolderQuery {
    /// One folder, if it shows to the caller.
    async fn report_folder(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The folder.")] id: ID,
    ) -> Guarded<ReportFolder> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            Ok(browse::find(&viewer, KIND, id.id()).await?.map(ReportFolder))
        })
        .await
    }

    /// The folders that show to the caller, at any depth, by name.
    async fn report_folders(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Only names that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(desc = "Without it, by name.")] order_by: Option<RecordOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ReportFolder>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let request = page_request(ctx, first, after)?.ordered_by(order_by);
            let page = browse::list(&viewer, KIND, search.as_deref(), request).await?;
            Ok(Connection::of(page, ReportFolder))
        })
        .await
    }
}

#[derive(Default)]
pub struct FolderMutation;

#[Object]
impl FolderMutation {
    /// Adds a folder, at most 64 levels deep. Takes REPORT_ADMINISTRATOR.
    async fn create_report_folder(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Unique among the folders beside it.")] name: String,
        #[graphql(desc = "Without it, All.")] parent_id: Option<ID>,
    ) -> Guarded<ReportFolder> {
        let parent = parent_id.as_ref().map(ID::id);
        mutation(ctx, MANAGER, |viewer| async move {
            items::create_container(&viewer, KIND, &name, parent).await.map(ReportFolder)
        })
        .await
    }

    /// Renames a folder. Takes REPORT_ADMINISTRATOR.
    async fn rename_report_folder(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The folder.")] id: ID,
        #[graphql(desc = "Unique among the folders beside it.")] name: String,
    ) -> Guarded<ReportFolder> {
        mutation(ctx, MANAGER, |viewer| async move {
            items::rename_container(&viewer, KIND, id.id(), &name).await.map(ReportFolder)
        })
        .await
    }

    /// Moves a folder with all in it. Explicit grants go along; inherited ones do not. Takes REPORT_ADMINISTRATOR.
    async fn move_report_folder(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The folder.")] id: ID,
        #[graphql(desc = "A folder outside its own subtree, or \"ALL\".")] parent_id: ID,
    ) -> Guarded<ReportFolder> {
        mutation(ctx, MANAGER, |viewer| async move {
            items::move_to(&viewer, KIND, id.id(), parent_id.id()).await.map(ReportFolder)
        })
        .await
    }

    /// Deletes a folder with the grants on it, and gives its id. Takes REPORT_ADMINISTRATOR.
    async fn delete_report_folder(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The folder.")] id: ID,
        #[graphql(desc = "A folder or \"ALL\"; needed unless it is empty.")]
        move_contents_to: Option<ID>,
    ) -> Guarded<ID> {
        let destination = move_contents_to.as_ref().map(ID::id);
        mutation(ctx, MANAGER, |viewer| async move {
            items::delete_container(&viewer, KIND, id.id(), destination).await.map(|()| id)
        })
        .await
    }
}
