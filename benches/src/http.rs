//! A lean HTTP client, since it shares the cores with what it measures.

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::client::conn::http1::{SendRequest, handshake};
use hyper::header::{AUTHORIZATION, CONTENT_TYPE, HOST, HeaderValue};
use serde_json::{Value, json};

#[derive(Clone)]
pub struct Request {
    path: &'static str,
    authorization: Option<HeaderValue>,
    body: Bytes,
}

impl Request {
    pub fn graphql(token: &str, query: &str, variables: Value) -> Self {
        Self::new("/graphql", Some(token), json!({ "query": query, "variables": variables }))
    }

    pub fn evaluation(token: Option<&str>, body: Value) -> Self {
        Self::new("/access/v1/evaluation", token, body)
    }

    fn new(path: &'static str, token: Option<&str>, body: Value) -> Self {
        let authorization =
            token.map(|token| format!("Bearer {token}").parse().expect("a token is ASCII"));
        Self { path, authorization, body: body.to_string().into() }
    }
}

pub struct Connection(SendRequest<Full<Bytes>>);

impl Connection {
    pub async fn open(address: &str) -> Result<Self> {
        let stream = tokio::net::TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        let (sender, connection) = handshake(hyper_util::rt::TokioIo::new(stream)).await?;
        tokio::spawn(connection);
        Ok(Self(sender))
    }

    /// A response with errors is a failure, and ends the run.
    pub async fn post(&mut self, request: &Request) -> Result<Bytes> {
        let post = hyper::Request::post(request.path).header(CONTENT_TYPE, "application/json");
        let mut post = post.header(HOST, "localhost");
        if let Some(authorization) = &request.authorization {
            post = post.header(AUTHORIZATION, authorization.clone());
        }
        self.0.ready().await?;
        let response = self.0.send_request(post.body(Full::new(request.body.clone()))?).await?;
        let (status, body) = (response.status(), response.into_body().collect().await?.to_bytes());
        let has_errors = memchr::memmem::find(&body, b"\"errors\"").is_some();
        ensure!(status.is_success() && !has_errors, "{status}: {}", String::from_utf8_lossy(&body));
        Ok(body)
    }

    /// The first field of the answer.
    pub async fn ask(&mut self, request: &Request) -> Result<Value> {
        let answer: Value = serde_json::from_slice(&self.post(request).await?)?;
        answer["data"].as_object().and_then(|data| data.values().next()).cloned().context("no data")
    }

    /// Sends a request below /scim/v2. A null `body` is none, and an empty answer is null.
    pub async fn scim(
        &mut self,
        method: &str,
        path: &str,
        key: &str,
        body: Value,
    ) -> Result<Value> {
        let request = hyper::Request::builder()
            .method(method)
            .uri(format!("/scim/v2{path}"))
            .header(HOST, "localhost")
            .header(CONTENT_TYPE, "application/scim+json")
            .header(AUTHORIZATION, format!("Bearer {key}"));
        let body = if body.is_null() { Full::default() } else { body.to_string().into() };
        self.0.ready().await?;
        let response = self.0.send_request(request.body(body)?).await?;
        let (status, body) = (response.status(), response.into_body().collect().await?.to_bytes());
        ensure!(status.is_success(), "{status}: {}", String::from_utf8_lossy(&body));
        Ok(if body.is_empty() { Value::Null } else { serde_json::from_slice(&body)? })
    }

    pub async fn get(&mut self, path: &str, token: &str) -> Result<Incoming> {
        let get = hyper::Request::get(path)
            .header(HOST, "localhost")
            .header(AUTHORIZATION, format!("Bearer {token}"));
        let response = self.0.send_request(get.body(Full::default())?).await?;
        ensure!(response.status().is_success(), "{path}: {}", response.status());
        Ok(response.into_body())
    }
}
