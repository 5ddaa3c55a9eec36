//! Runs GraphQL as one of a sample tenant's users, so that the samples are made as a client would
//! make them.

use futures_util::StreamExt;
use futures_util::future::BoxFuture;
use serde_json::{Value, json};

use crate::auth::{Caller, Services, Viewer};
use crate::files::uploads::{self, IncomingUpload};
use crate::graphql::{Request, Session, TrustedEngine};
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UserId};

/// What all actors share.
pub struct DemoApi {
    pub services: Services,
    engine: TrustedEngine,
}

/// A user on whose behalf the demo sends requests.
#[derive(Clone, Copy)]
pub struct Actor<'a> {
    pub api: &'a DemoApi,
    pub tenant: TenantId,
    pub user: UserId,
}

impl DemoApi {
    pub fn new(services: &Services) -> Self {
        Self { services: services.clone(), engine: TrustedEngine::default() }
    }

    /// Returns an actor for the user who has this email address.
    pub async fn actor(&self, tenant: TenantId, email: &str) -> Result<Actor<'_>> {
        let directory = self.services.directories.current(tenant).await?;
        let directory = directory.ok_or_else(|| Error::not_found("tenant"))?;
        let user = directory.users().find(|user| user.email == email);
        let user = user.ok_or_else(|| Error::not_found("user"))?;
        Ok(Actor { api: self, tenant, user: user.id })
    }
}

impl<'a> Actor<'a> {
    pub async fn viewer(self) -> Result<Viewer> {
        Viewer::load(&self.api.services, self.tenant, self.user).await
    }

    /// Runs a query or a mutation, and returns the first field of its data.
    pub fn request(
        self,
        query: impl Into<String>,
        variables: Value,
    ) -> BoxFuture<'a, Result<Value>> {
        let request = Request::new(query, variables);
        Box::pin(async move {
            let caller = Caller::User(self.viewer().await?);
            let session = Session::new(self.api.services.clone(), Ok(caller));
            let refused = |message| Error::conflict(format!("The demo was refused: {message}"));
            let data = self.api.engine.execute(request, session).await.map_err(refused)?;
            let first_field = data.as_object().and_then(|fields| fields.values().next());
            Ok(first_field.cloned().unwrap_or_default())
        })
    }

    /// Calls a mutation whose one argument is `input`, and returns the id of its result.
    pub async fn create(self, mutation: &str, input_type: &str, input: Value) -> Result<Value> {
        let query =
            format!("mutation($input: {input_type}!) {{ {mutation}(input: $input) {{ id }} }}");
        Ok(self.request(query, json!({ "input": input })).await?["id"].take())
    }

    /// Adds a unit, category, folder or form group, and returns its id.
    pub async fn add(self, kind: &str, name: &str, parent: &Value) -> Result<Value> {
        let required = if parent.is_null() { "" } else { "!" };
        let query = format!(
            "mutation($name: String!, $parent: ID{required}) {{ create{kind}(name: $name, parentId: $parent) {{ id }} }}"
        );
        Ok(self.request(query, json!({ "name": name, "parent": parent })).await?["id"].take())
    }

    /// Uploads a file, and returns its id.
    pub async fn upload(
        self,
        name: &str,
        content_type: &str,
        content: &'static str,
    ) -> Result<Value> {
        let body = futures_util::stream::iter([Ok(bytes::Bytes::from(content))]).boxed();
        let incoming = IncomingUpload {
            name: name.to_owned(),
            content_type: Some(content_type.to_owned()),
            size: None,
            body,
        };
        let viewer = self.viewer().await?;
        let file = Box::pin(uploads::receive(&viewer, incoming)).await?;
        Ok(file.id.to_string().into())
    }
}
