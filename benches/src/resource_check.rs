//! A check of an application's own object as a function call, from keys and ids.

use anyhow::Result;

use crate::access::{
    Cell, Delta, Directory, Group, RecordFacts, Resource, ResourceAction, ResourceQuestion,
    ResourceType,
};
use crate::documents::{ACTIONS, Documents, Question, TYPE};
use crate::in_process::{SAMPLES, compare, directory};
use crate::peers::Cedar;
use crate::reference::Reference;
use crate::support::ids::{Id, ResourceId};
use crate::table::{Table, Target};

pub fn beside_cedar(reference: &Reference, table: &mut Table) -> Result<()> {
    let documents = Documents::draw(reference);
    let directory = with_documents(&directory(reference), &documents);
    let questions = documents.questions(SAMPLES);
    let cedar = Cedar::for_documents(reference, &documents, &questions)?;
    compare(
        table,
        "Resource check in process",
        |sample| check(&directory, &questions[sample]),
        "Cedar",
        |sample| cedar.allows(sample),
        Target::AtLeast(50.0),
    )
}

/// The calls that the server makes for one of `checkResources`.
#[inline]
fn check(directory: &Directory, question: &Question) -> bool {
    let Question { user, action, record, parent_key, .. } = question;
    let facts = RecordFacts {
        key: Some(&record.key),
        parent_key: parent_key.as_deref(),
        unit: parent_key.is_some().then_some(Id::from_uuid(record.unit)),
        owner: parent_key.is_some().then_some(Id::from_uuid(record.owner)),
    };
    // The server learns the type from the request, so the compiler must not know it here.
    let type_key = std::hint::black_box(TYPE);
    let question = ResourceQuestion::new(directory, type_key, ACTIONS[*action], facts).ok();
    directory
        .access(Id::from_uuid(*user))
        .zip(question)
        .is_some_and(|(access, question)| access.allows_resource(&question))
}

fn with_documents(directory: &Directory, documents: &Documents) -> Directory {
    let (type_id, mut delta) = (Id::random(), Delta::default());
    let actions = ACTIONS.map(|key| (Id::random(), key));
    let ids = Vec::from_iter(documents.rows.iter().map(|_| ResourceId::random()));
    let id = |row: Option<usize>| row.map_or(ResourceId::ALL, |row| ids[row]);
    delta.resource_types.push(ResourceType {
        id: type_id,
        key: TYPE.into(),
        name: TYPE.into(),
        name_key: TYPE.to_owned().into(),
        actions: actions
            .map(|(id, key)| ResourceAction { id, key: key.into(), label: key.into() })
            .into(),
        owner_property: "owner".into(),
        unit_property: "businessUnit".into(),
        parent_property: "parent".into(),
        timestamps: Default::default(),
    });
    delta.resources.extend(documents.rows.iter().enumerate().map(|(index, row)| Resource {
        id: ids[index],
        type_id,
        key: row.key.as_str().into(),
        name: None,
        name_key: row.key.clone().into(),
        parent: id(row.parent),
        unit: Some(Id::from_uuid(row.unit)),
        owner: Some(Id::from_uuid(row.owner)),
        timestamps: Default::default(),
    }));
    for group in directory.groups() {
        let grants = documents.grants_of(group.id.uuid()).map(|(action, row, grant)| {
            (Cell { type_id, action: actions[action].0, resource: id(row) }, grant)
        });
        delta.groups.push(Group { resource_grants: grants.collect(), ..Group::clone(group) });
    }
    directory.with(delta)
}
