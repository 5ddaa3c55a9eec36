//! Finds users by the names that other systems know them by.

use super::User;
use super::persistent_map::PersistentMap;
use crate::support::ids::UserId;

#[derive(Clone, Default)]
pub(super) struct UserNames {
    pub by_external_id: PersistentMap<Box<str>, UserId>,
    pub by_email_key: PersistentMap<Box<str>, UserId>,
}

impl UserNames {
    pub fn add(&mut self, user: &User) {
        self.by_email_key.insert(user.email_key.as_str().into(), user.id);
        if let Some(external_id) = &user.external_id {
            self.by_external_id.insert(external_id.as_str().into(), user.id);
        }
    }

    pub fn remove(&mut self, user: &User) {
        let names = [
            (&mut self.by_email_key, Some(user.email_key.as_str())),
            (&mut self.by_external_id, user.external_id.as_deref()),
        ];
        for (index, name) in names {
            // Another user of the same delta may have taken the name already.
            if let Some(name) = name.filter(|name| index.get(*name) == Some(&user.id)) {
                index.remove(name);
            }
        }
    }
}
