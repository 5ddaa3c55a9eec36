//! The companies of the demo, and how their people sign in.

use crate::auth::{Services, passwords};
use crate::support::error::Result;

pub const GRANITE: Company = Company {
    slug: "granite",
    name: "Granite Ridge Construction",
    administrator: "Dana Whitfield",
};
pub const HARBOR: Company =
    Company { slug: "harbor", name: "Harbor Paving", administrator: "Sam Keller" };
pub const REFERENCE: Company =
    Company { slug: "reference", name: "Reference", administrator: "Admin" };

pub struct Company {
    pub slug: &'static str,
    pub name: &'static str,
    pub administrator: &'static str,
}

impl Company {
    /// Returns a person's e-mail address, which is made from their first name.
    pub fn email_of(&self, person: &str) -> String {
        let first_name = person.split(' ').next().unwrap_or(person);
        format!("{}@{}.example", first_name.to_lowercase(), self.slug)
    }
}

/// Returns a demo user's password. It is made at the first start, and is stored readable so that
/// every start can print it.
pub async fn password_of(services: &Services, email: &str) -> Result<String> {
    services.db.shared_secret(&format!("demo password of {email}"), passwords::generate()).await
}
