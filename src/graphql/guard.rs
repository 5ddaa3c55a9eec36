//! Field guards. They refuse a caller early, and the feature function behind the field checks
//! again.
//!
//! When a resolver or one of async-graphql's own guards fails, the library nulls the field's
//! *parent*. An error inside an `Option` nulls the field alone, so every nullable field that can
//! fail returns `Guarded<T>`.

use async_graphql::{Context, ErrorExtensionValues, Value};

use super::session::SessionContext;
use crate::access::Privilege;
use crate::auth::{Caller, Operator, Viewer};
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;

pub type Guarded<T> = Option<Result<T>>;

#[derive(Clone, Copy)]
pub enum Guard {
    SignedIn,
    Holds(Privilege),
    HoldsAny(&'static [Privilege]),
    SelfOrAdministrator(UserId),
}

impl Guard {
    pub const ADMINISTRATOR: Self = Self::Holds(Privilege::TenantAdministrator);

    fn admit(self, ctx: &Context<'_>) -> Result<Viewer> {
        let viewer = ctx.viewer()?;
        match self {
            Self::SignedIn => {}
            Self::Holds(privilege) => viewer.require(privilege)?,
            Self::HoldsAny(privileges) => viewer.require_any(privileges)?,
            Self::SelfOrAdministrator(user) => viewer.require_self_or_administrator(user)?,
        }
        Ok(viewer)
    }
}

/// Resolves a field from memory, if the guard admits the caller. The body returns a `T` or an
/// `Option<T>`.
pub fn guarded_now<T, R: Into<Option<T>>>(
    ctx: &Context<'_>,
    guard: Guard,
    body: impl FnOnce(&Viewer) -> Result<R>,
) -> Guarded<T> {
    guard.admit(ctx).and_then(|viewer| body(&viewer)).map(R::into).transpose()
}

/// Resolves a field with an asynchronous body, if the guard admits the caller.
pub async fn guarded<T, R: Into<Option<T>>, F: Future<Output = Result<R>>>(
    ctx: &Context<'_>,
    guard: Guard,
    body: impl FnOnce(Viewer) -> F,
) -> Guarded<T> {
    match guard.admit(ctx) {
        // The body is boxed, because a type's resolvers share one future, which is as large as the
        // largest of them.
        Ok(viewer) => Box::pin(body(viewer)).await.map(R::into).transpose(),
        Err(refusal) => Some(Err(refusal)),
    }
}

/// Works like `guarded`, and then lets the rest of the request see what the mutation changed.
pub async fn mutation<T, R: Into<Option<T>>, F: Future<Output = Result<R>>>(
    ctx: &Context<'_>,
    guard: Guard,
    body: impl FnOnce(Viewer) -> F,
) -> Guarded<T> {
    let outcome = guarded(ctx, guard, body).await;
    if let (Ok(session), Ok(viewer)) = (ctx.session(), ctx.viewer()) {
        session.set_caller(Ok(Caller::User(viewer.after_own_changes())));
    }
    outcome
}

/// Resolves a field that only the operator may use.
pub async fn as_operator<T, R: Into<Option<T>>, F: Future<Output = Result<R>>>(
    ctx: &Context<'_>,
    body: impl FnOnce(Operator) -> F,
) -> Guarded<T> {
    match ctx.operator() {
        Ok(operator) => Box::pin(body(operator)).await.map(R::into).transpose(),
        Err(refusal) => Some(Err(refusal)),
    }
}

impl From<Error> for async_graphql::Error {
    fn from(error: Error) -> Self {
        let mut extensions = ErrorExtensionValues::default();
        extensions.set("code", error.code.as_str());
        if let Some(field) = error.field {
            extensions.set("field", field);
        }
        if !error.problems.is_empty() {
            let problems = error
                .problems
                .iter()
                .map(|problem| async_graphql::value!({ "field": &problem.field, "message": &problem.message }));
            extensions.set("problems", Value::List(problems.collect()));
        }
        Self { message: error.message, source: None, extensions: Some(extensions) }
    }
}
