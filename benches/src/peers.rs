//! Cedar and Casbin, each in its fastest known encoding. Everything is built before anything is
//! timed.

use std::collections::HashMap;

use anyhow::Result;
use casbin::{CoreApi, DefaultModel, Enforcer, MemoryAdapter, MgmtApi};
use cedar_policy::{Authorizer, Context, Decision, Entities, EntityUid, PolicySet, Request};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::access::{Grant, ItemKind, PermissionTable, Scope};
use crate::documents::{ACTIONS, Documents, Question};
use crate::reference::{Reference, Sample};

const REPORT_POLICY: &str =
    "permit(principal, action, resource) when { resource in principal.groups };";
const FORM_POLICY: &str = "permit(principal, action, resource) when {
    principal in resource.organization
    || (context.unit in principal.unit && principal in resource.children)
    || (context.unit == principal.unit && principal in resource.unit) };";
/// Sets of numbers are faster here than `in` over entities, and the first test ends most checks.
const DOCUMENT_POLICY: &str = "permit(principal, action, resource) when {
    principal.groups.containsAny(resource.any) && (
        principal.groups.containsAny(resource.organization)
        || (context.unit in principal.unit && principal.groups.containsAny(resource.children))
        || (context.unit == principal.unit && principal.groups.containsAny(resource.unit))
        || (context.owner == principal && principal.groups.containsAny(resource.own))) };";

pub struct Cedar {
    authorizer: Authorizer,
    policy: PolicySet,
    entities: Entities,
    requests: Vec<Request>,
}

fn uid(id: Uuid) -> Value {
    json!({ "type": "E", "id": id })
}

fn link(id: Uuid) -> Value {
    json!({ "__entity": uid(id) })
}

fn entity(id: Uuid, attributes: Value, parents: impl IntoIterator<Item = Uuid>) -> Value {
    json!({ "uid": uid(id), "attrs": attributes, "parents": Vec::from_iter(parents.into_iter().map(uid)) })
}

impl Cedar {
    /// Each group is an ancestor of the rows that it holds.
    pub fn for_reports(reference: &Reference, samples: &[Sample]) -> Result<Self> {
        let grants = reference.grants_by_row(PermissionTable::ReportView);
        let holders = |row| grants.get(&row).into_iter().flatten().map(|grant| grant.group_id);
        let items = reference
            .items
            .iter()
            .filter(|item| matches!(item.kind, ItemKind::Folder | ItemKind::Report));
        let items = items.map(|item| {
            entity(
                item.id,
                json!({}),
                holders(Some(item.id)).chain(holders(None)).chain(item.parent_id),
            )
        });
        let users = reference.users.iter();
        let users = users.map(|user| {
            entity(
                user.id,
                json!({ "groups": Vec::from_iter(user.groups.iter().copied().map(link)) }),
                [],
            )
        });
        Self::new(
            REPORT_POLICY,
            items.chain(users).collect(),
            samples.iter().map(|sample| (sample.user, sample.report, json!({}))),
        )
    }

    /// Overrides are resolved beforehand, into three sets of groups on each template.
    pub fn for_forms(reference: &Reference, samples: &[Sample]) -> Result<Self> {
        let grants = reference.grants_by_row(PermissionTable::FormView);
        let parents: HashMap<_, _> =
            reference.items.iter().map(|item| (item.id, item.parent_id)).collect();
        let templates = reference.items.iter().filter(|item| item.kind == ItemKind::Template).map(|template| {
            let mut nearest = HashMap::new();
            let upwards = std::iter::successors(Some(Some(template.id)), |row| row.map(|item| parents[&item]));
            for grant in upwards.filter_map(|row| grants.get(&row)).flatten() {
                nearest.entry(grant.group_id).or_insert(grant.scope);
            }
            let at = |scope| Vec::from_iter(nearest.iter().filter(|(_, held)| **held == Some(scope)).map(|(group, _)| link(*group)));
            let sets = json!({ "organization": at(Scope::Organization), "children": at(Scope::BusinessUnitAndChildren), "unit": at(Scope::BusinessUnit) });
            entity(template.id, sets, [])
        });
        let units = reference.units.iter().map(|unit| entity(unit.id, json!({}), unit.parent_id));
        let users = reference.users.iter().map(|user| {
            entity(user.id, json!({ "unit": link(user.unit_id) }), user.groups.clone())
        });
        let requests = samples
            .iter()
            .map(|sample| (sample.user, sample.template, json!({ "unit": link(sample.unit) })));
        Self::new(FORM_POLICY, templates.chain(units).chain(users).collect(), requests)
    }

    /// Each action on each row is an entity, whose overrides are resolved beforehand into sets of
    /// groups. A request names that entity and brings the unit and owner, even of a stored document.
    pub fn for_documents(
        reference: &Reference,
        documents: &Documents,
        questions: &[Question],
    ) -> Result<Self> {
        let cell = |action: usize, row: usize| Uuid::from_u64_pair(action as u64, row as u64);
        let numbers: HashMap<_, _> = reference.groups.iter().zip(0..).collect();
        let rows = 0..documents.rows.len();
        let cells = rows.flat_map(|row| (0..ACTIONS.len()).map(move |action| (action, row)));
        let cells = cells.map(|(action, row)| {
            let nearest = documents.nearest_grants(action, row);
            let holders = |holds: &dyn Fn(&Grant) -> bool| {
                let holders = nearest.iter().filter(|(_, grant)| holds(grant));
                Vec::from_iter(holders.map(|(group, _)| numbers[group]))
            };
            let at = |scope| holders(&|grant| grant.scope == Some(scope));
            let sets = json!({
                "any": holders(&|_| true),
                "organization": at(Scope::Organization),
                "children": at(Scope::BusinessUnitAndChildren),
                "unit": at(Scope::BusinessUnit),
                "own": holders(&|grant| grant.own),
            });
            entity(cell(action, row), sets, [])
        });
        let units = reference.units.iter().map(|unit| entity(unit.id, json!({}), unit.parent_id));
        let users = reference.users.iter().map(|user| {
            let groups = Vec::from_iter(user.groups.iter().map(|group| numbers[group]));
            entity(user.id, json!({ "unit": link(user.unit_id), "groups": groups }), [])
        });
        let requests = questions.iter().map(|Question { user, action, row, record, .. }| {
            let facts = json!({ "unit": link(record.unit), "owner": link(record.owner) });
            (*user, cell(*action, *row), facts)
        });
        Self::new(DOCUMENT_POLICY, cells.chain(units).chain(users).collect(), requests)
    }

    fn new(
        policy: &str,
        entities: Value,
        requests: impl Iterator<Item = (Uuid, Uuid, Value)>,
    ) -> Result<Self> {
        let action: EntityUid = r#"Action::"view""#.parse()?;
        let request = |(user, item, context)| {
            let (principal, resource) =
                (EntityUid::from_json(uid(user))?, EntityUid::from_json(uid(item))?);
            Ok(Request::new(
                principal,
                action.clone(),
                resource,
                Context::from_json_value(context, None)?,
                None,
            )?)
        };
        let (entities, requests) = (
            Entities::from_json_value(entities, None)?,
            requests.map(request).collect::<Result<_>>()?,
        );
        Ok(Self { authorizer: Authorizer::new(), policy: policy.parse()?, entities, requests })
    }

    pub fn allows(&self, sample: usize) -> bool {
        self.authorizer
            .is_authorized(&self.requests[sample], &self.policy, &self.entities)
            .decision()
            == Decision::Allow
    }
}

/// Memberships, grants and folder edges are all role links.
pub struct Casbin {
    enforcer: Enforcer,
    requests: Vec<(String, String)>,
}

impl Casbin {
    pub async fn for_reports(reference: &Reference, samples: &[Sample]) -> Result<Self> {
        let model = "[request_definition]\nr = sub, obj\n[policy_definition]\np = sub, obj\n[role_definition]\ng = _, _\n\
                     [policy_effect]\ne = some(where (p.eft == allow))\n[matchers]\nm = g(r.sub, r.obj)";
        let mut enforcer =
            Enforcer::new(DefaultModel::from_str(model).await?, MemoryAdapter::default()).await?;
        let memberships = reference
            .users
            .iter()
            .flat_map(|user| user.groups.iter().map(|group| (user.id, *group)));
        let grants = reference
            .grants
            .iter()
            .filter(|grant| grant.permission_table == PermissionTable::ReportView);
        let grants = grants.map(|grant| (grant.group_id, grant.item_id.unwrap_or_default()));
        let items = reference
            .items
            .iter()
            .filter(|item| matches!(item.kind, ItemKind::Folder | ItemKind::Report));
        let links = memberships
            .chain(grants)
            .chain(items.map(|item| (item.parent_id.unwrap_or_default(), item.id)));
        enforcer
            .add_grouping_policies(
                links.map(|(from, to)| vec![from.to_string(), to.to_string()]).collect(),
            )
            .await?;
        Ok(Self {
            enforcer,
            requests: samples
                .iter()
                .map(|sample| (sample.user.to_string(), sample.report.to_string()))
                .collect(),
        })
    }

    pub fn allows(&self, sample: usize) -> bool {
        let (user, report) = &self.requests[sample];
        self.enforcer.enforce((user, report)).is_ok_and(|allowed| allowed)
    }
}
