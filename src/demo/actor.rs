//! The sample tenants are made as a client would make them, through the schema.

use async_graphql::{Request, Variables};
use futures_util::StreamExt;
use futures_util::future::BoxFuture;
use serde_json::Value;

use crate::auth::Services;
use crate::auth::{Caller, Viewer};
use crate::files::uploads::{self, Incoming};
use crate::graphql::json::{from_json, to_json};
use crate::graphql::{Schema, Session, schema_builder};
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UserId};

pub struct Stage {
    pub services: Services,
    schema: Schema,
}

#[derive(Clone, Copy)]
pub struct Actor<'a> {
    pub stage: &'a Stage,
    pub tenant: TenantId,
    pub user: UserId,
}

impl Stage {
    pub fn new(services: &Services) -> Self {
        Self { services: services.clone(), schema: schema_builder().finish() }
    }

    /// The user with this address.
    pub async fn actor(&self, tenant: TenantId, email: &str) -> Result<Actor<'_>> {
        let directory = self.services.directories.current(tenant).await?.ok_or_else(|| Error::not_found("tenant"))?;
        let user = directory.users().find(|user| user.email == email).ok_or_else(|| Error::not_found("user"))?;
        Ok(Actor { stage: self, tenant, user: user.id })
    }
}

impl<'a> Actor<'a> {
    pub async fn viewer(self) -> Result<Viewer> {
        Viewer::load(&self.stage.services, self.tenant, self.user).await
    }

    /// Gives the first field of the answer.
    pub fn ask(self, query: impl Into<String>, variables: Value) -> BoxFuture<'a, Result<Value>> {
        let request = Request::new(query).variables(Variables::from_value(from_json(variables)));
        Box::pin(async move {
            let session = Session::new(self.stage.services.clone(), Ok(Caller::User(self.viewer().await?)));
            let response = self.stage.schema.execute(request.data(session)).await;
            if let Some(error) = response.errors.first() {
                return Err(Error::conflict(format!("The demo was refused: {}", error.message)));
            }
            Ok(to_json(response.data)
                .as_object()
                .and_then(|fields| fields.values().next().cloned())
                .unwrap_or_default())
        })
    }

    /// Calls a mutation whose one argument is `input`, and gives the id of its result.
    pub async fn create(self, mutation: &str, input_type: &str, input: Value) -> Result<Value> {
        let query = format!("mutation($input: {input_type}!) {{ {mutation}(input: $input) {{ id }} }}");
        Ok(self.ask(query, serde_json::json!({ "input": input })).await?["id"].take())
    }

    /// Adds a unit, category, folder or form group, and gives its id.
    pub async fn add(self, kind: &str, name: &str, parent: &Value) -> Result<Value> {
        let required = if parent.is_null() { "" } else { "!" };
        let query = format!(
            "mutation($name: String!, $parent: ID{required}) {{ create{kind}(name: $name, parentId: $parent) {{ id }} }}"
        );
        Ok(self.ask(query, serde_json::json!({ "name": name, "parent": parent })).await?["id"].take())
    }

    pub async fn upload(self, name: &str, content_type: &str, content: &'static str) -> Result<Value> {
        let body = futures_util::stream::iter([Ok(bytes::Bytes::from(content))]).boxed();
        let incoming =
            Incoming { name: name.to_owned(), content_type: Some(content_type.to_owned()), size: None, body };
        Ok(Box::pin(uploads::receive(&self.viewer().await?, incoming)).await?.id.to_string().into())
    }
}
