//! The access review: who holds what, through which group, as CSV.

use std::sync::Arc;

use chrono::SecondsFormat;
use foldhash::HashMap;

use crate::access::{Directory, Group, Privilege, User};
use crate::auth::Viewer;
use crate::directory::resource_grants;
use crate::spreadsheets::{BYTE_ORDER_MARK, could_run_as_formula};
use crate::support::error::Result;
use crate::support::ids::GroupId;

const HEADER: &str = "Name,Email,Active,Business unit,Group,Permission,Item,Value,Until\r\n";
const CHUNK_BYTES: usize = 64 * 1024;

/// An iterator over the chunks of the file, which all come from one state of the tenant.
pub struct AccessReview {
    directory: Arc<Directory>,
    users: std::vec::IntoIter<Arc<User>>,
    /// For each group, this caches the second halves of the lines that it gives its members.
    group_cells: HashMap<GroupId, Vec<Vec<u8>>>,
    chunk: Vec<u8>,
}

impl AccessReview {
    pub fn new(viewer: &Viewer) -> Result<Self> {
        viewer.require(Privilege::TenantAdministrator)?;
        let directory = viewer.directory().clone();
        let mut users: Vec<_> = directory.users().cloned().collect();
        users.sort_unstable_by(|a, b| (&a.key, &a.email_key).cmp(&(&b.key, &b.email_key)));
        let chunk = [BYTE_ORDER_MARK, HEADER].concat().into_bytes();
        Ok(Self { directory, users: users.into_iter(), group_cells: HashMap::default(), chunk })
    }

    fn write_user(&mut self, user: &User) {
        let Self { directory, group_cells, chunk, .. } = self;
        let active = if user.active { "yes" } else { "no" };
        let person =
            cells([&user.name, &user.email, active, &directory.units().path_text(user.unit)]);
        let mut line = |permission: &[u8], until: &str| {
            chunk.extend([&person, &b","[..], permission, b",", until.as_bytes(), b"\r\n"].concat())
        };

        let mut groups: Vec<_> = user.groups.iter().filter_map(|id| directory.group(*id)).collect();
        groups.sort_unstable_by_key(|group| &group.key);
        if groups.is_empty() {
            line(b",,,", "");
        }
        for group in groups {
            let permissions =
                group_cells.entry(group.id).or_insert_with(|| permission_cells(directory, group));
            let until = user.membership_end(group.id);
            let until = until
                .map(|until| until.to_rfc3339_opts(SecondsFormat::AutoSi, true))
                .unwrap_or_default();
            permissions.iter().for_each(|permission| line(permission, &until));
        }
    }
}

impl Iterator for AccessReview {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        while self.chunk.len() < CHUNK_BYTES
            && let Some(user) = self.users.next()
        {
            self.write_user(&user);
        }
        Some(std::mem::take(&mut self.chunk)).filter(|chunk| !chunk.is_empty())
    }
}

/// Returns half a line for each of a group's privileges, then for its grants in each table's own
/// order. A group that holds nothing still gets a line.
fn permission_cells(directory: &Directory, group: &Group) -> Vec<Vec<u8>> {
    let privileges = group
        .privileges
        .iter()
        .map(|privilege| cells([&group.name, privilege.as_str(), "", "Held"]));
    let mut grants: Vec<_> = group.grants.iter().collect();
    grants
        .sort_by_key(|((table, item), _)| (*table, directory.items(table.tree()).position(*item)));
    let grants = grants.into_iter().map(|((table, item), scope)| {
        let path = directory.items(table.tree()).path_text(*item);
        cells([&group.name, table.as_str(), &path, table.label(*scope)])
    });
    let on_resources = resource_grants::describe(directory, group.resource_grants.clone());
    let on_resources = on_resources.into_iter().map(|described| {
        let permission = format!("{}: {}", described.table.definition.key, described.action.key);
        cells([
            &group.name,
            &permission,
            &described.path,
            &described.grant.label().unwrap_or_default(),
        ])
    });
    let lines: Vec<_> = privileges.chain(grants).chain(on_resources).collect();
    if lines.is_empty() { vec![cells([&group.name, "", "", ""])] } else { lines }
}

/// Encodes half a line, with no line end.
fn cells(texts: [&str; 4]) -> Vec<u8> {
    let escaped = texts
        .map(|text| if could_run_as_formula(text) { format!("'{text}") } else { text.to_owned() });
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    // Writing to memory cannot fail.
    let written = writer.write_record(&escaped).ok().and_then(|()| writer.into_inner().ok());
    let mut bytes = written.unwrap_or_default();
    bytes.pop();
    bytes
}
