//! Clients that keep working through every fault, and write down what they were told.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};
use tokio::task::JoinSet;
use tokio::time::sleep;

use crate::company::Company;
use crate::support::{Client, Tenant, Value, each, eventually, json, text};

const SUBMITTERS: usize = 4;
/// Each check asks about this many of the latest revocations, which are the ones that a failover
/// could undo.
const LATEST_REVOCATIONS: usize = 30;
const BETWEEN_REQUESTS: Duration = Duration::from_millis(20);
const BETWEEN_WRITES: Duration = Duration::from_millis(150);
/// The traffic ends by itself after this, whatever becomes of the cluster.
const LONGEST_RUN: Duration = Duration::from_secs(14 * 60);

#[derive(Default)]
pub struct Record {
    /// How many of the company's folders, from the first on, have been acknowledged as revoked.
    pub revocations: usize,
    pub checks: usize,
    pub revoked_grants_honoured: usize,
    pub kept_grants_refused: usize,
    /// Counts that were lower than the submissions acknowledged before they were asked for.
    pub low_counts: usize,
    /// The key and the id of each acknowledged form.
    pub forms: Vec<(String, String)>,
    pub deliveries_seen: HashSet<String>,
    /// Each recipient who lost Report View, and when that had been acknowledged.
    pub removed_recipients: Vec<(String, DateTime<Utc>)>,
    pub retries: usize,
    /// Replies with an error other than "unavailable" and the time limit.
    pub surprises: Vec<Value>,
    /// When each server answered a check, and when a submission was acknowledged.
    checked_at: [Vec<Instant>; 2],
    submitted_at: Vec<Instant>,
}

struct Shared {
    company: Arc<Company>,
    record: Mutex<Record>,
    began: Instant,
    is_stopped: AtomicBool,
}

pub struct Traffic {
    shared: Arc<Shared>,
    clients: JoinSet<()>,
}

impl Traffic {
    pub fn start(company: &Arc<Company>) -> Self {
        let (record, is_stopped) = Default::default();
        let shared = Arc::new(Shared {
            company: company.clone(),
            record,
            began: Instant::now(),
            is_stopped,
        });
        let mut clients = JoinSet::new();
        clients.spawn(shared.clone().revoke());
        clients.spawn(shared.clone().read_inbox());
        for server in 0..2 {
            clients.spawn(shared.clone().check(server));
            clients.spawn(shared.clone().count(server));
        }
        for submitter in 0..SUBMITTERS {
            clients.spawn(shared.clone().submit(submitter));
        }
        Self { shared, clients }
    }

    pub async fn remove_recipient(&self, number: usize) {
        let company = &self.shared.company;
        let remove = "mutation($group: ID!, $user: ID!) { changeMembers(groupId: $group, remove: [$user]) { id } }";
        let user = &company.recipients[number].id;
        self.shared
            .insist(
                &company.admin,
                number,
                remove,
                json!({ "group": company.readers, "user": user }),
            )
            .await;
        self.shared.record().removed_recipients.push((user.clone(), Utc::now()));
    }

    /// Until both servers have answered a check, and a submission has gone through.
    pub async fn wait_until_served(&self) {
        let now = Instant::now();
        let is_served = async || {
            let record = self.shared.record();
            let mut all = record.checked_at.iter().chain([&record.submitted_at]);
            all.all(|times| times.last() > Some(&now)).then_some(())
        };
        eventually("the servers work again", is_served).await;
    }

    /// The longest that either server went without answering a check, and both without storing a
    /// form.
    pub fn longest_waits(&self, since: Instant) -> (Duration, Duration) {
        let longest = |times: &Vec<Instant>| {
            times
                .windows(2)
                .filter(|pair| pair[1] > since)
                .map(|pair| pair[1] - pair[0])
                .max()
                .unwrap_or_default()
        };
        let record = self.shared.record();
        (
            longest(&record.checked_at[0]).max(longest(&record.checked_at[1])),
            longest(&record.submitted_at),
        )
    }

    pub async fn stop(self) -> Record {
        self.shared.is_stopped.store(true, SeqCst);
        self.clients.join_all().await;
        std::mem::take(&mut self.shared.record())
    }
}

impl Shared {
    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap()
    }

    async fn goes_on_after(&self, pause: Duration) -> bool {
        sleep(pause).await;
        !self.is_stopped.load(SeqCst) && self.began.elapsed() < LONGEST_RUN
    }

    async fn attempt(&self, client: &Client, query: &str, variables: Value) -> Option<Value> {
        let reply = client.send(query, variables).await;
        if reply.0.get("errors").is_none() {
            return Some(reply.first().clone());
        }
        if reply.code() != "UNAVAILABLE" && !reply.message().contains("time limit") {
            self.record().surprises.push(reply.0);
        }
        None
    }

    /// Sends a write to one server and then the other, until one acknowledges it.
    async fn insist(
        &self,
        person: &[Client; 2],
        first: usize,
        query: &str,
        variables: Value,
    ) -> Value {
        let mut server = first;
        loop {
            if let Some(answer) = self.attempt(&person[server % 2], query, variables.clone()).await
            {
                return answer;
            }
            assert!(self.began.elapsed() < LONGEST_RUN, "no server took {query}");
            self.record().retries += 1;
            server += 1;
            sleep(BETWEEN_WRITES).await;
        }
    }

    async fn revoke(self: Arc<Self>) {
        for (number, folder) in self.company.folders.iter().enumerate() {
            if !self.goes_on_after(BETWEEN_WRITES).await {
                return;
            }
            let changes = json!({ "clear": [{ "table": "REPORT_VIEW", "itemId": folder }] });
            let variables = json!({ "group": self.company.crew, "changes": changes });
            self.insist(&self.company.admin, number, Tenant::CHANGE_PERMISSIONS, variables).await;
            self.record().revocations = number + 1;
        }
    }

    async fn check(self: Arc<Self>, server: usize) {
        while self.goes_on_after(BETWEEN_REQUESTS).await {
            let revoked = self.company.folders[..self.record().revocations]
                .iter()
                .rev()
                .take(LATEST_REVOCATIONS);
            let (query, variables) =
                Company::checks([&self.company.kept_folder].into_iter().chain(revoked));
            let Some(decisions) = self.attempt(&self.company.ann[server], query, variables).await
            else {
                continue;
            };
            let (kept, revoked) = decisions.as_array().unwrap().split_first().unwrap();
            let mut record = self.record();
            record.checks += 1 + revoked.len();
            record.kept_grants_refused += usize::from(kept["allowed"] != true);
            record.revoked_grants_honoured +=
                revoked.iter().filter(|decision| decision["allowed"] != false).count();
            record.checked_at[server].push(Instant::now());
        }
    }

    async fn count(self: Arc<Self>, server: usize) {
        while self.goes_on_after(BETWEEN_WRITES).await {
            let acknowledged = self.record().forms.len() as u64;
            if let Some(forms) =
                self.attempt(&self.company.ann[server], "{ forms { totalCount } }", json!({})).await
            {
                self.record().low_counts +=
                    usize::from(forms["totalCount"].as_u64().unwrap() < acknowledged);
            }
        }
    }

    async fn submit(self: Arc<Self>, submitter: usize) {
        let mut number = 0;
        while self.goes_on_after(BETWEEN_WRITES).await {
            number += 1;
            let key = format!("{submitter}-{number}");
            let answers = json!({ "note": key, "hours": 1 });
            let input = json!({ "templateId": self.company.template, "answers": answers, "idempotencyKey": key });
            let form = self
                .insist(
                    &self.company.ann,
                    submitter,
                    Client::SUBMIT_FORM,
                    json!({ "input": input }),
                )
                .await;
            let mut record = self.record();
            record.forms.push((key, text(&form["id"])));
            record.submitted_at.push(Instant::now());
        }
    }

    async fn read_inbox(self: Arc<Self>) {
        let reader = self.company.recipients.last().unwrap();
        while self.goes_on_after(BETWEEN_WRITES).await {
            if let Some(inbox) =
                self.attempt(reader, "{ myDeliveries(first: 5) { nodes { id } } }", json!({})).await
            {
                self.record().deliveries_seen.extend(each(&inbox, "id"));
            }
        }
    }
}
