//! The warning about recipients who hold no Form View on any of a report's templates.
//!
//! Only grants are read, and only a count is shown: a Report Administrator learns no name, scope or
//! row from it.

use foldhash::{HashMap, HashSet};

use crate::access::{Directory, PermissionTable};
use crate::scheduler::audience::Audience;
use crate::support::ids::{GroupId, ItemId};

pub struct EmptyFileCheck<'a> {
    directory: &'a Directory,
    /// At most this many people are checked for one schedule.
    limit: usize,
    /// This caches whether a group holds Form View on one of a report's templates.
    gives_view: HashMap<(ItemId, GroupId), bool>,
}

impl<'a> EmptyFileCheck<'a> {
    pub fn new(directory: &'a Directory, limit: usize) -> Self {
        Self { directory, limit, gives_view: HashMap::default() }
    }

    pub fn warning(&mut self, audience: &Audience, templates: &[ItemId]) -> Option<String> {
        let directory = self.directory;
        let mut gives_view = |group: &GroupId| {
            *self.gives_view.entry((audience.report, *group)).or_insert_with(|| {
                let Some(permissions) = directory.group_permissions(*group) else { return false };
                templates.iter().any(|id| permissions.has(PermissionTable::FormView, *id))
            })
        };
        // The members of a group that gives Form View need not be checked.
        let groups: Vec<_> = audience.groups.iter().filter(|group| !gives_view(group)).collect();
        let members = groups.into_iter().flat_map(|group| directory.members(*group));
        let mut named = audience.users.iter().chain(members);
        let without_view: HashSet<_> = (named.by_ref().take(self.limit))
            .filter_map(|user| directory.access(*user))
            .filter(|person| !person.user().groups.iter().any(&mut gives_view))
            .filter(|person| audience.skip_reason(*person).is_none())
            .map(|person| person.user().id)
            .collect();

        let at_least = if named.next().is_some() { "At least " } else { "" };
        let (who, files) = match without_view.len() {
            0 => return None,
            1 => ("1 recipient has".to_owned(), "file"),
            count => (format!("{count} recipients have"), "files"),
        };
        Some(format!(
            "{at_least}{who} no Form View on the report's templates, so their {files} will be empty."
        ))
    }
}
