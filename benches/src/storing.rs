//! Filling a new tenant with resources, to see that the last cost no more than the first.

use std::time::Instant;

use anyhow::{Result, ensure};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::documents::{ACTIONS, TYPE};
use crate::http::{Connection, Request};
use crate::product::Product;
use crate::scratch_tenant::ScratchTenant;
use crate::table::{Table, Target, figure};

/// How many resources one call stores in bulk.
pub const BULK: usize = 2_000;
const TENTHS: usize = 10;
const CALLS_IN_A_TENTH: usize = 10;
const SINGLES: usize = 1_000;
const FOLDERS: usize = 200;
const GROUPS: usize = 20;

pub fn define(token: &str) -> Request {
    let actions = ACTIONS.map(|key| json!({ "key": key }));
    let define = "mutation($i: ResourceTypeInput!) { defineResourceType(input: $i) { id } }";
    Request::graphql(
        token,
        define,
        json!({ "i": { "key": TYPE, "name": "Documents", "actions": actions } }),
    )
}

pub fn put(token: &str, resources: Value) -> Request {
    let put = "mutation($type: String!, $all: [ResourceInput!]!) { putResources(type: $type, resources: $all) }";
    Request::graphql(token, put, json!({ "type": TYPE, "all": resources }))
}

pub fn grant(token: &str, group: Uuid, cells: Value) -> Request {
    let grant = "mutation($group: ID!, $cells: [ResourceGrantInput!]) {
        changePermissions(groupId: $group, changes: { setResources: $cells }) { id } }";
    Request::graphql(token, grant, json!({ "group": group, "cells": cells }))
}

pub async fn measure(product: &mut Product, table: &mut Table) -> Result<()> {
    let measured = fill(product, table).await;
    let deleting = Instant::now();
    let deleted = ScratchTenant::delete_all(product).await;
    eprintln!("Deleting the tenant took {:.1?}.", deleting.elapsed());
    measured.and(deleted)
}

async fn fill(product: &mut Product, table: &mut Table) -> Result<()> {
    let tenant = ScratchTenant::create(product).await?;
    let key = product.api_key(&tenant.token, "Storing", "RESOURCES").await?;
    product.restart().await?;
    add_folders(product, &tenant.token).await?;
    let before = product.server.resident_megabytes()?;
    let random = Xoshiro256PlusPlus::seed_from_u64(4);
    let mut filler = Filler { product, tenant: &tenant, key, random, stored: 0, peak: before };

    // A larger scale would pass the limit on a tenant's resources.
    let bulk = (BULK as f64 * product.scale.min(1.0)).ceil() as usize;
    let early = filler.store(SINGLES, 1).await?;
    let mut rates = Vec::new();
    for tenth in 0..TENTHS {
        rates.push(filler.store(CALLS_IN_A_TENTH, bulk).await?);
        eprintln!("Tenth {}: {} resources a second", tenth + 1, figure(rates[tenth]));
    }
    let late = filler.store(SINGLES, 1).await?;
    let Filler { stored, peak, .. } = filler;

    product.restart().await?;
    let count = "query($key: String!) { resourceType(key: $key) { resourceCount } }";
    let loading = Instant::now();
    let count = product.ask(&tenant.token, count, json!({ "key": TYPE })).await?;
    eprintln!("The first request after a restart took {:.1?}.", loading.elapsed());
    ensure!(count["resourceCount"] == FOLDERS + stored, "resources are missing: {count}");

    let in_a_tenth = CALLS_IN_A_TENTH * bulk;
    let seconds: f64 = rates.iter().map(|rate| in_a_tenth as f64 / rate).sum();
    let (first, last, total) = (rates[0], rates[TENTHS - 1], TENTHS * in_a_tenth);
    table.add(
        &format!("Storing {total} resources, {bulk} to a call, in {} s", figure(seconds)),
        format!("the last tenth: {} a second", figure(last)),
        format!("the first tenth: {} a second", figure(first)),
        last / first,
        Target::AtLeast(0.7),
    );
    table.add(
        &format!("Storing {SINGLES} resources, one to a call"),
        format!("after those: {} a second", figure(late)),
        format!("before them: {} a second", figure(early)),
        late / early,
        Target::AtLeast(0.7),
    );
    let reloaded = product.server.resident_megabytes()?;
    table.add(
        "The server's growth meanwhile",
        format!("{} MB at most, and {} MB after a restart", figure(peak), figure(reloaded)),
        format!("{} MB before", figure(before)),
        peak - before,
        Target::NoneInMegabytes,
    );
    Ok(())
}

fn folder(number: usize) -> String {
    format!("folder-{number}")
}

/// Half of the folders have grants, each from one group.
async fn add_folders(product: &Product, admin: &str) -> Result<()> {
    let mut server = Connection::open(&product.server.address).await?;
    server.post(&define(admin)).await?;
    let folders = (0..FOLDERS).map(|number| json!({ "key": folder(number) }));
    server.post(&put(admin, folders.collect())).await?;
    for number in 0..GROUPS {
        let create = "mutation($name: String!) { createGroup(input: { name: $name }) { id } }";
        let name = format!("Group {number}");
        let group = product.create(admin, create, json!({ "name": name })).await?;
        let cells = (number..FOLDERS / 2).step_by(GROUPS).flat_map(|number| {
            ACTIONS.map(|action| json!({ "type": TYPE, "action": action, "key": folder(number), "scope": "BUSINESS_UNIT", "own": true }))
        });
        server.post(&grant(admin, group, cells.collect())).await?;
    }
    Ok(())
}

struct Filler<'a> {
    product: &'a Product,
    tenant: &'a ScratchTenant,
    key: String,
    random: Xoshiro256PlusPlus,
    stored: usize,
    /// This is the most memory that the server has had after a call, in megabytes.
    peak: f64,
}

impl Filler<'_> {
    /// Returns how many resources a second the calls stored.
    async fn store(&mut self, calls: usize, each: usize) -> Result<f64> {
        let (server, mut seconds) = (&self.product.server, 0.0);
        let mut connection = Connection::open(&server.address).await?;
        for _ in 0..calls {
            let resources = (0..each).map(|_| self.resource()).collect();
            let request = put(&self.key, resources);
            let started = Instant::now();
            let changed = connection.ask(&request).await?;
            seconds += started.elapsed().as_secs_f64();
            ensure!(changed == each, "{changed} of {each} resources were stored");
            self.peak = self.peak.max(server.resident_megabytes()?);
        }
        Ok((calls * each) as f64 / seconds)
    }

    /// Keys and names come in no order, which is the harder case for an index.
    fn resource(&mut self) -> Value {
        self.stored += 1;
        let number: u64 = self.random.random();
        json!({
            "key": format!("{number:016x}"),
            "name": format!("Document {}", number % 1_000_000),
            "parentKey": folder(self.random.random_range(0..FOLDERS)),
            "businessUnitId": self.tenant.root,
            "ownerId": self.tenant.admin,
        })
    }
}
