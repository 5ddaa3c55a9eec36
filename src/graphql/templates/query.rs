//! The queries that find and list templates.

use super::Template;
use crate::access::ItemKind;
use crate::directory::browse;
use crate::graphql::prelude::*;
use crate::templates::reading::{self, Filter};

#[derive(Default)]
pub struct TemplateQuery;

#[Object]
impl TemplateQuery {
    /// One template, if its name shows to the caller. Its fields have their own guards.
    async fn template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The template.")] id: ID,
    ) -> Guarded<Template> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            Ok(browse::find(&viewer, ItemKind::Template, id.id()).await?.map(Template))
        })
        .await
    }

    /// By name: every template with TEMPLATE_VIEW or TEMPLATE_EDIT, and one's own with TEMPLATE_CREATE.
    async fn templates(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Only names that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(desc = "Only those in this category, at any depth.")] category_id: Option<ID>,
        #[graphql(desc = "Only those in this form group or its subgroups.")] form_group_id: Option<
            ID,
        >,
        #[graphql(
            default_with = "Some(false)",
            desc = "Archived ones, or the others. Null gives both."
        )]
        archived: Option<bool>,
        #[graphql(desc = "Without it, by name.")] order_by: Option<RecordOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<Template>> {
        let filter = Filter { archived, ..filter(search, category_id, form_group_id) };
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let request = page_request(ctx, first, after)?.ordered_by(order_by);
            Ok(Connection::of(reading::readable(&viewer, filter, request).await?, Template))
        })
        .await
    }

    /// The published templates that the caller may fill out, by name.
    async fn form_library(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Only names that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(desc = "Only those in this category, at any depth.")] category_id: Option<ID>,
        #[graphql(desc = "Only those in this form group or its subgroups.")] form_group_id: Option<
            ID,
        >,
        #[graphql(desc = "Without it, by name.")] order_by: Option<RecordOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<Template>> {
        let filter = filter(search, category_id, form_group_id);
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let request = page_request(ctx, first, after)?.ordered_by(order_by);
            Ok(Connection::of(reading::fillable(&viewer, filter, request).await?, Template))
        })
        .await
    }
}

fn filter(search: Option<String>, category: Option<ID>, form_group: Option<ID>) -> Filter {
    Filter {
        search,
        category: category.as_ref().map(ID::id),
        form_group: form_group.as_ref().map(ID::id),
        archived: None,
    }
}
