//! A new tenant that one part fills and then deletes.

use anyhow::Result;
use serde_json::json;
use uuid::Uuid;

use crate::product::Product;

pub struct ScratchTenant {
    pub root: Uuid,
    pub admin: Uuid,
    /// This is the administrator's.
    pub token: String,
}

impl ScratchTenant {
    pub async fn create(product: &Product) -> Result<Self> {
        let slug = format!("scratch-{}", Uuid::new_v4().simple());
        let input = json!({ "slug": slug, "name": slug, "adminName": "Admin", "adminEmail": "admin@scratch.example", "adminPassword": product.secret });
        let create = "mutation($i: CreateTenantInput!) { createTenant(input: $i) { id } }";
        let id = product.create(&product.operator_token(), create, json!({ "i": input })).await?;
        let only_user = "SELECT id, unit_id FROM users WHERE tenant_id = $1";
        let only_user = product.sql.query_one(only_user, &[&id]).await?;
        let (admin, root) = (only_user.get(0), only_user.get(1));
        Ok(Self { root, admin, token: product.token_in(id, admin) })
    }

    pub async fn delete_all(product: &Product) -> Result<()> {
        let find = "SELECT id, slug FROM tenants WHERE slug LIKE 'scratch-%'";
        let delete = "mutation($id: ID!, $slug: String!) { deleteTenant(id: $id, slug: $slug) }";
        for tenant in product.sql.query(find, &[]).await? {
            let (id, slug): (Uuid, String) = (tenant.get(0), tenant.get(1));
            let variables = json!({ "id": id, "slug": slug });
            product.ask(&product.operator_token(), delete, variables).await?;
        }
        Ok(())
    }
}
