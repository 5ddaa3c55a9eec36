//! A check as a function call, from ids.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use uuid::Uuid;

use crate::access::{Action, Delta, Directory, Group, Item, Question, Scope, Tenant, Unit, User};
use crate::peers::{Casbin, Cedar};
use crate::reference::{Reference, Sample};
use crate::support::ids::{Id, ItemId};
use crate::table::{Rounds, Table, Target};

/// Too many for a branch predictor to learn.
pub const SAMPLES: usize = 100_000;
/// Few enough that what they read stays in the processor's cache. A power of two.
const CACHED_SAMPLES: usize = 512;
const ROUNDS: usize = 9;
const ROUND: Duration = Duration::from_millis(200);

/// The calls that the server makes for a `check`.
#[inline]
fn check(
    directory: &Directory,
    action: Action,
    user: Uuid,
    item: Uuid,
    unit: Option<Uuid>,
) -> bool {
    let question =
        Question::about_item(directory, action, Id::from_uuid(item), unit.map(Id::from_uuid));
    directory
        .access(Id::from_uuid(user))
        .zip(question)
        .is_some_and(|(access, question)| access.allows(&question))
}

fn report_check(directory: &Directory, sample: &Sample) -> bool {
    check(directory, Action::ViewReport, sample.user, sample.report, None)
}

pub async fn beside_peers(reference: &Reference, table: &mut Table) -> Result<()> {
    let (directory, samples) = (directory(reference), reference.samples(SAMPLES));
    let reports = |sample: usize| report_check(&directory, &samples[sample]);
    let forms = |sample: usize| {
        let Sample { user, template, unit, .. } = samples[sample];
        check(&directory, Action::ViewForms, user, template, Some(unit))
    };
    let cedar = Cedar::for_reports(reference, &samples)?;
    compare(
        table,
        "Report check in process",
        reports,
        "Cedar",
        |sample| cedar.allows(sample),
        Target::AtLeast(50.0),
    )?;
    let cedar = Cedar::for_forms(reference, &samples)?;
    compare(
        table,
        "Form check in process",
        forms,
        "Cedar",
        |sample| cedar.allows(sample),
        Target::AtLeast(50.0),
    )?;
    let casbin = Casbin::for_reports(reference, &samples).await?;
    compare(
        table,
        "Report check in process",
        reports,
        "Casbin",
        |sample| casbin.allows(sample),
        Target::None,
    )
}

pub fn growth(reference: &Reference, larger: &Reference, table: &mut Table) {
    let [(large, many), (small, few)] =
        [larger, reference].map(|reference| (directory(reference), reference.samples(SAMPLES)));
    let cached = format!("the same {CACHED_SAMPLES} checks again and again");
    for (work, mask, target) in [
        ("check in process", usize::MAX, Target::None),
        (&cached, CACHED_SAMPLES - 1, Target::None),
    ] {
        let (large, small) = alternate(
            |sample| report_check(&large, &many[sample & mask]),
            |sample| report_check(&small, &few[sample & mask]),
        );
        let (work, beside) = (
            format!("Ten times the tenant: {work}"),
            format!("at the reference size: {}", small.show("ns")),
        );
        table.add(&work, large.show("ns"), beside, large.median() / small.median(), target);
    }
}

pub fn compare(
    table: &mut Table,
    work: &str,
    ours: impl Fn(usize) -> bool,
    peer: &str,
    theirs: impl Fn(usize) -> bool,
    target: Target,
) -> Result<()> {
    ensure!(
        (0..SAMPLES).all(|sample| ours(sample) == theirs(sample)),
        "{work}: {peer} gives other answers"
    );
    let allowed = (0..SAMPLES).filter(|sample| ours(*sample)).count();
    ensure!(0 < allowed && allowed < SAMPLES, "{work}: every answer is the same");
    let (ours, theirs) = alternate(ours, theirs);
    table.add(
        work,
        ours.show("ns"),
        format!("{peer}: {}", theirs.show("ns")),
        theirs.median() / ours.median(),
        target,
    );
    Ok(())
}

fn alternate(first: impl Fn(usize) -> bool, second: impl Fn(usize) -> bool) -> (Rounds, Rounds) {
    let (firsts, seconds) =
        (0..ROUNDS).map(|_| (nanoseconds(&first), nanoseconds(&second))).unzip();
    (Rounds(firsts), Rounds(seconds))
}

fn nanoseconds(check: &impl Fn(usize) -> bool) -> f64 {
    let (started, mut done) = (Instant::now(), 0);
    while started.elapsed() < ROUND {
        for sample in done..done + 1_000 {
            black_box(check(black_box(sample % SAMPLES)));
        }
        done += 1_000;
    }
    started.elapsed().as_nanos() as f64 / done as f64
}

pub fn directory(reference: &Reference) -> Directory {
    let mut delta = Delta::default();
    for unit in &reference.units {
        let (id, parent, name) =
            (Id::from_uuid(unit.id), unit.parent_id.map(Id::from_uuid), unit.number.to_string());
        let (key, timestamps) = (name.clone().into(), Default::default());
        let (number, external_id) = (unit.number, None);
        delta.units.push(Unit { id, number, parent, key, name, external_id, timestamps });
    }
    let row = |id: Option<Uuid>| id.map_or(ItemId::ALL, Id::from_uuid);
    for item in &reference.items {
        let (id, name, key) = (Id::from_uuid(item.id), item.name.clone(), item.name.to_lowercase());
        delta.items.push(Item {
            id,
            kind: item.kind,
            parent: Some(row(item.parent_id)),
            name,
            key: key.into(),
            template: None,
            timestamps: Default::default(),
        });
    }
    for id in &reference.groups {
        let grants = reference.grants.iter().filter(|grant| grant.group_id == *id);
        let grants = grants.map(|grant| {
            (
                (grant.permission_table, row(grant.item_id)),
                grant.scope.unwrap_or(Scope::Organization),
            )
        });
        delta.groups.push(Group {
            id: Id::from_uuid(*id),
            grants: grants.collect(),
            ..Group::named(id.to_string(), id.to_string())
        });
    }
    delta.users.extend(reference.users.iter().map(|user| User {
        id: Id::from_uuid(user.id),
        name: user.name.clone(),
        key: user.name.to_lowercase().into(),
        email: String::new(),
        email_key: String::new(),
        external_id: None,
        active: true,
        anonymized: false,
        unit: Id::from_uuid(user.unit_id),
        supervisor: None,
        groups: user.groups.iter().copied().map(Id::from_uuid).collect(),
        group_ends: Vec::new(),
        token_epoch: 0,
        ended_sessions: Vec::new(),
        timestamps: Default::default(),
    }));
    let (slug, name, time_zone) = Default::default();
    let id = Id::from_uuid(reference.tenant);
    let tenant = Tenant {
        id,
        slug,
        name,
        time_zone,
        first_day_of_week: chrono::Weekday::Mon,
        suspended: false,
        delivery_retention_days: 1,
        quota_bytes: None,
        version: 0,
        timestamps: Default::default(),
    };
    Directory::empty(tenant, Id::UNKNOWN).with(delta)
}
