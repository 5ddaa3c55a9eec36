use async_graphql::{Request, Variables};
use axum::extract::State;
use axum::http::HeaderMap;
use axum::routing::post;
use axum::{Json, Router};
use serde::Deserialize;

use super::caller::bearer;
use crate::app::App;
use crate::auth::authenticate;
use crate::graphql::json::from_json;
use crate::graphql::{Session, schema};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Body {
    query: String,
    operation_name: Option<String>,
    #[serde(default)]
    variables: serde_json::Value,
}

pub fn routes() -> Router<App> {
    let schema = schema();
    let handler = move |State(app): State<App>, headers: HeaderMap, Json(body): Json<Body>| async move {
        let caller = authenticate(&app, bearer(&headers)).await;
        let mut request = Request::new(body.query).variables(Variables::from_value(from_json(body.variables)));
        request.operation_name = body.operation_name;
        Json(schema.execute(request.data(Session::new(app, caller))).await)
    };
    Router::new().route("/graphql", post(handler))
}
