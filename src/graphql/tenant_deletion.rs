//! The mutation that deletes a tenant.

use super::prelude::*;
use crate::transfer;

#[derive(Default)]
pub struct TenantDeletionMutation;

#[Object]
impl TenantDeletionMutation {
    /// Suspends a tenant, then deletes it and all its data for good. Gives its id. For the operator only.
    async fn delete_tenant(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The tenant.")] id: ID,
        #[graphql(desc = "Its slug, as a confirmation.")] slug: String,
    ) -> Guarded<ID> {
        as_operator(ctx, |operator| async move {
            transfer::delete(&operator, id.id(), &slug).await.map(|()| id)
        })
        .await
    }
}
