//! Checks, pages and counts over HTTP.

use std::time::Duration;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::http::{Connection, Request};
use crate::load::{Load, ROUND, alternate};
use crate::postgraphile::PostGraphile;
use crate::product::Product;
use crate::reference::Sample;
use crate::table::{Table, Target};

const SAMPLES: usize = 20_000;
const HARD_USERS: [&str; 3] = ["Nothing", "Rare", "Third"];

pub struct Work {
    name: &'static str,
    ours: &'static str,
    theirs: &'static str,
    /// Whether our answer and theirs say the same.
    agree: fn(&Value, &Value) -> bool,
    /// How many samples must agree before anything is timed.
    compared: usize,
}

pub const CHECK: Work = Work {
    name: "check",
    ours: "query($report: ID!) { check(input: { action: VIEW_REPORT, itemId: $report }) { allowed } }",
    theirs: "query($report: UUID!) { reportByRowId(rowId: $report) { rowId } }",
    agree: |ours, theirs| ours["allowed"] == !theirs.is_null(),
    compared: 2_000,
};

pub const PAGE: Work = Work {
    name: "page of 50 forms",
    ours: "{ forms(first: 50) { nodes { id submittedAt template { name } businessUnit { name } author { name } } } }",
    theirs: "{ allForms(first: 50, orderBy: ROW_ID_DESC) { nodes { id: source submittedAt template: templateByTemplateId { name }
               businessUnit: unitByUnitId { name } author: userByAuthorId { name } } } }",
    agree: |ours, theirs| {
        // The two spell a time differently.
        let untimed = |page: &Value| {
            let forms = page["nodes"].as_array()?.iter();
            Some(Vec::from_iter(forms.map(|form| ["id", "template", "businessUnit", "author"].map(|field| form[field].clone()))))
        };
        untimed(ours).is_some() && untimed(ours) == untimed(theirs)
    },
    compared: 200,
};

pub const COUNT: Work = Work {
    name: "count of forms",
    ours: "{ forms { totalCount } }",
    theirs: "{ allForms { totalCount } }",
    agree: |ours, theirs| ours["totalCount"].is_number() && ours == theirs,
    compared: 200,
};

fn requests(query: &str, samples: &[Sample], token: impl Fn(Uuid) -> String) -> Vec<Request> {
    let variables = |sample: &Sample| {
        if query.contains('$') { json!({ "report": sample.report }) } else { json!({}) }
    };
    samples
        .iter()
        .map(|sample| Request::graphql(&token(sample.user), query, variables(sample)))
        .collect()
}

impl Work {
    /// Rotates over random users.
    pub fn load(&self, product: &Product) -> Load {
        let samples = product.reference.samples(SAMPLES.max(product.reference.users.len()));
        Load::new(
            &product.server.address,
            requests(self.ours, &samples, |user| product.token(user)),
        )
    }
}

pub async fn beside_postgraphile(product: &Product, table: &mut Table) -> Result<()> {
    product.wait_for_form_index().await?;
    let mut peer = PostGraphile::start(product).await?;
    let mut samples = product.reference.samples(SAMPLES);
    for (sample, name) in samples.iter_mut().zip(HARD_USERS) {
        sample.user = product.reference.user(name)?;
    }
    for (work, target) in [(CHECK, 6.0), (PAGE, 8.0), (COUNT, 20.0)] {
        let ours = requests(work.ours, &samples, |user| product.token(user));
        let theirs = requests(work.theirs, &samples, |user| peer.token(product, user));
        let (mut to_us, mut to_them) = (
            Connection::open(&product.server.address).await?,
            Connection::open(&peer.server.address).await?,
        );
        for (ours, theirs) in ours.iter().zip(&theirs).take(work.compared) {
            let (ours, theirs) = (to_us.ask(ours).await?, to_them.ask(theirs).await?);
            ensure!(
                (work.agree)(&ours, &theirs),
                "{}: we say {ours}, and PostGraphile {theirs}",
                work.name
            );
        }

        let [ours, theirs] = [(&product.server, ours), (&peer.server, theirs)]
            .map(|(server, all)| Load::new(&server.address, all[HARD_USERS.len()..].to_vec()));
        let [ours, theirs] = alternate([&ours, &theirs], ROUND).await?;
        let (name, ratio) =
            (format!("A {} over HTTP", work.name), ours.rate.median() / theirs.rate.median());
        table.add(
            &name,
            ours.show(),
            format!("PostGraphile: {}", theirs.show()),
            ratio,
            Target::AtLeast(target),
        );
    }
    peer.server.stop().await
}

pub async fn hard_users(product: &Product, table: &mut Table) -> Result<()> {
    product.wait_for_form_index().await?;
    for work in [PAGE, COUNT] {
        let mut loads = [(); 4].map(|()| work.load(product));
        for (load, name) in loads.iter_mut().zip(HARD_USERS) {
            let request = Request::graphql(
                &product.token(product.reference.user(name)?),
                work.ours,
                json!({}),
            );
            *load = Load::new(&product.server.address, vec![request]);
        }
        loads.iter_mut().for_each(|load| load.clients = 1);
        let [hard @ .., typical] = alternate(loads.each_ref(), Duration::from_millis(300)).await?;
        let each = hard
            .iter()
            .zip(HARD_USERS)
            .map(|(user, name)| format!("{} {}", name.to_lowercase(), user.median.show("ms")));
        let worst = hard.iter().map(|user| user.median.median()).fold(0.0, f64::max)
            / typical.median.median();
        let (ours, beside) = (
            Vec::from_iter(each).join("; "),
            format!("typical user: {}", typical.median.show("ms")),
        );
        table.add(
            &format!("The hard users' {}", work.name),
            ours,
            beside,
            worst,
            Target::AtMost(6.0),
        );
    }
    Ok(())
}

pub async fn growth(product: &Product, larger: &Product, table: &mut Table) -> Result<()> {
    product.wait_for_form_index().await?;
    larger.wait_for_form_index().await?;
    crate::in_process::growth(&product.reference, &larger.reference, table);
    for (work, target) in [(CHECK, 1.5), (PAGE, 2.0)] {
        let [large, small] = alternate([&work.load(larger), &work.load(product)], ROUND).await?;
        let (name, ratio) = (
            format!("Ten times the tenant: {} over HTTP", work.name),
            small.rate.median() / large.rate.median(),
        );
        table.add(
            &name,
            large.show(),
            format!("at the reference size: {}", small.show()),
            ratio,
            Target::AtMost(target),
        );
    }
    Ok(())
}
