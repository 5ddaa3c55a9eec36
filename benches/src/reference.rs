//! The reference tenant, read back from the database that the product loaded.

use std::collections::HashMap;

use anyhow::{Context, Result};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use serde::Deserialize;
use tokio_postgres::Client;
use uuid::Uuid;

use crate::access::{ItemKind, PermissionTable, Scope};

#[derive(Deserialize)]
pub struct Reference {
    pub tenant: Uuid,
    pub units: Vec<Unit>,
    pub users: Vec<User>,
    pub groups: Vec<Uuid>,
    pub items: Vec<Item>,
    pub grants: Vec<Grant>,
}

#[derive(Deserialize)]
pub struct Unit {
    pub id: Uuid,
    pub number: i32,
    pub parent_id: Option<Uuid>,
}

#[derive(Deserialize)]
pub struct User {
    pub id: Uuid,
    pub name: String,
    pub unit_id: Uuid,
    pub groups: Vec<Uuid>,
}

#[derive(Deserialize)]
pub struct Item {
    pub id: Uuid,
    pub kind: ItemKind,
    pub name: String,
    pub parent_id: Option<Uuid>,
}

#[derive(Deserialize)]
pub struct Grant {
    pub group_id: Uuid,
    pub permission_table: PermissionTable,
    pub item_id: Option<Uuid>,
    pub scope: Option<Scope>,
}

/// A random user, with a random report, template and unit to ask about.
#[derive(Clone, Copy)]
pub struct Sample {
    pub user: Uuid,
    pub report: Uuid,
    pub template: Uuid,
    pub unit: Uuid,
}

impl Reference {
    pub async fn read(sql: &Client) -> Result<Self> {
        let select = "SELECT json_build_object('tenant', t.id,
            'units', (SELECT json_agg(u ORDER BY number) FROM units u WHERE tenant_id = t.id),
            'users', (SELECT json_agg(u ORDER BY id) FROM (
                SELECT id, name, unit_id, ARRAY(SELECT group_id FROM memberships WHERE (tenant_id, user_id) = (t.id, users.id)) AS groups
                FROM users WHERE tenant_id = t.id) u),
            'groups', (SELECT json_agg(id ORDER BY id) FROM groups WHERE tenant_id = t.id),
            'items', (SELECT json_agg(i ORDER BY id) FROM items i WHERE tenant_id = t.id),
            'grants', (SELECT json_agg(g) FROM grants g WHERE tenant_id = t.id))::text
            FROM tenants t WHERE slug = 'reference'";
        Ok(serde_json::from_str(sql.query_one(select, &[]).await?.get(0))?)
    }

    pub fn user(&self, name: &str) -> Result<Uuid> {
        Ok(self
            .users
            .iter()
            .find(|user| user.name == name)
            .with_context(|| format!("no user {name}"))?
            .id)
    }

    pub fn item(&self, name: &str) -> Result<Uuid> {
        Ok(self
            .items
            .iter()
            .find(|item| item.name == name)
            .with_context(|| format!("no item {name}"))?
            .id)
    }

    /// Everyone but the administrator and the hard users.
    pub fn people(&self) -> impl Iterator<Item = &User> {
        self.users.iter().filter(|user| user.name.starts_with("User"))
    }

    pub fn samples(&self, count: usize) -> Vec<Sample> {
        let of_kind = |kind| {
            Vec::from_iter(self.items.iter().filter(|item| item.kind == kind).map(|item| item.id))
        };
        let (reports, templates) = (of_kind(ItemKind::Report), of_kind(ItemKind::Template));
        let users = Vec::from_iter(self.people().map(|user| user.id));
        let units = Vec::from_iter(self.units.iter().map(|unit| unit.id));
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut any = |ids: &[Uuid]| ids.choose(&mut random).copied().unwrap_or_default();
        (0..count)
            .map(|_| Sample {
                user: any(&users),
                report: any(&reports),
                template: any(&templates),
                unit: any(&units),
            })
            .collect()
    }

    /// The grants of one table, by the row that they sit on.
    pub fn grants_by_row(&self, table: PermissionTable) -> HashMap<Option<Uuid>, Vec<&Grant>> {
        let mut by_row: HashMap<_, Vec<_>> = HashMap::new();
        for grant in self.grants.iter().filter(|grant| grant.permission_table == table) {
            by_row.entry(grant.item_id).or_default().push(grant);
        }
        by_row
    }
}
