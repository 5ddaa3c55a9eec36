//! The pages of a search. A token wraps the cursor of the list that answers it.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::json::{Object, parse};
use super::request::Entity;
use super::response::{Found, PageFacts, Results};
use crate::support::error::{Code, Error, Result};
use crate::support::paging::{MAX_PAGE_SIZE, Page, PageRequest};

#[derive(Deserialize)]
struct PagedRequest {
    page: Option<Object<PageFields>>,
}

#[derive(Default, Deserialize)]
struct PageFields {
    token: Option<String>,
    limit: Option<u64>,
}

/// A place in one search. It gives no access, so it need not be signed.
#[derive(Deserialize, Serialize)]
pub struct Paging {
    /// This is a hash of the question, so that a token is refused by any other search.
    search: String,
    limit: usize,
    after: Option<String>,
}

impl Paging {
    /// Reads the `page` of a search's body. `action` is `None` in a search for actions.
    pub fn parse(
        body: &str,
        subject: Entity,
        action: Option<&str>,
        resource: Entity,
    ) -> Result<Self> {
        let PagedRequest { page } = parse("body", body)?;
        let PageFields { token, limit } = page.map(|Object(page)| page).unwrap_or_default();
        // A limit is only the most that the client wants, so a larger one gets a full page and a token.
        let limit = limit.map(|limit| limit.min(MAX_PAGE_SIZE as u64) as usize);
        let search = hash(subject, action, resource);
        let Some(token) = token.filter(|token| !token.is_empty()) else {
            return Ok(Self { search, limit: limit.unwrap_or(MAX_PAGE_SIZE), after: None });
        };
        let json = URL_SAFE_NO_PAD.decode(token).map_err(|_| foreign_token())?;
        let paging: Self = serde_json::from_slice(&json).map_err(|_| foreign_token())?;
        if paging.search != search || !(1..=MAX_PAGE_SIZE).contains(&paging.limit) {
            return Err(foreign_token());
        }
        if limit.is_some_and(|limit| limit != 0 && limit != paging.limit) {
            let message = format!("With this token, the page.limit must be {}.", paging.limit);
            return Err(Error::bad_input("page.limit", message));
        }
        Ok(paging)
    }

    pub fn request(&self) -> Result<PageRequest> {
        PageRequest::new(self.limit as i32, self.after.clone())
    }

    /// Turns a list's outcome into results. The standard wants none, and no error, for something unknown.
    pub fn results(self, outcome: Result<Page<Found>>) -> Result<Results> {
        let Page { rows, has_next, total, .. } = match outcome {
            Ok(page) => page,
            Err(error) if error.code == Code::NotFound => Page::empty(),
            Err(error) if error.field.as_deref() == Some("after") => return Err(foreign_token()),
            Err(error) => return Err(error),
        };
        let next = has_next.then(|| match rows.last() {
            Some((cursor, _)) => Self { after: Some(cursor.clone()), ..self },
            // With a limit of 0, a client that follows the tokens would never get further.
            None => Self { limit: MAX_PAGE_SIZE, ..self },
        });
        let json = next.and_then(|next| serde_json::to_vec(&next).ok()).unwrap_or_default();
        let next_token = URL_SAFE_NO_PAD.encode(json);
        let page = PageFacts { next_token, count: rows.len(), total: Some(total) };
        Ok(Results { page, results: rows.into_iter().map(|(_, found)| found).collect() })
    }
}

impl Results {
    pub fn without_total(self) -> Self {
        Self { page: PageFacts { total: None, ..self.page }, ..self }
    }
}

fn hash(subject: Entity, action: Option<&str>, resource: Entity) -> String {
    let facts = Vec::from_iter(resource.facts());
    let question = (subject.type_key, subject.id, action, resource.type_key, resource.id, facts);
    hex::encode(&Sha256::digest(serde_json::to_vec(&question).unwrap_or_default())[..8])
}

fn foreign_token() -> Error {
    let message =
        "The page.token is not from this search. Send the same subject, action and resource.";
    Error::bad_input("page.token", message)
}
