//! An AuthZEN client. `endpoint` is what follows `/access/v1/`.

use reqwest::Method;

use super::{Client, Value, each, json, text};

impl Client {
    /// Returns the status and the body, whatever they are.
    pub async fn authzen_raw(&self, endpoint: &str, body: &Value) -> (u16, String) {
        let request = self.http(Method::POST, &format!("/access/v1/{endpoint}")).json(body);
        let response = request.send().await.unwrap();
        let status = response.status().as_u16();
        assert_eq!(response.headers()["content-type"] == "application/json", status == 200);
        (status, response.text().await.unwrap())
    }

    /// The status must be 200.
    pub async fn authzen(&self, endpoint: &str, body: &Value) -> Value {
        let (status, answer) = self.authzen_raw(endpoint, body).await;
        assert_eq!(status, 200, "{endpoint} {body}\nfailed: {answer}");
        serde_json::from_str(&answer).unwrap()
    }

    pub async fn authzen_decision(&self, body: &Value) -> bool {
        self.authzen("evaluation", body).await["decision"].as_bool().unwrap()
    }

    /// The decisions of a batch.
    pub async fn authzen_decisions(&self, body: &Value) -> Vec<bool> {
        let answer = self.authzen("evaluations", body).await;
        let entries = answer["evaluations"].as_array().unwrap();
        entries.iter().map(|entry| entry["decision"].as_bool().unwrap()).collect()
    }

    /// The ids, or the actions' names, from all pages. `kind` is "subject", "resource" or "action".
    pub async fn authzen_search(&self, kind: &str, body: &Value) -> Vec<String> {
        let (mut body, mut found) = (body.clone(), Vec::new());
        loop {
            let answer = self.authzen(&format!("search/{kind}"), &body).await;
            let (page, results) = (&answer["page"], answer["results"].as_array().unwrap());
            assert_eq!(page["count"], results.len());
            assert!(results.iter().all(|result| result["type"] == body[kind]["type"]), "{answer}");
            found.extend(each(&answer["results"], if kind == "action" { "name" } else { "id" }));
            let token = text(&page["next_token"]);
            if token.is_empty() {
                assert!(page.get("total").is_none_or(|total| *total == found.len()), "{answer}");
                return found;
            }
            body["page"] = json!({ "token": token });
        }
    }
}
