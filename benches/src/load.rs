//! Closed-loop load: each client sends its next request when the last is answered.

use std::cell::Cell;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::http::{Connection, Request};
use crate::table::{Rounds, figure};

pub const CLIENTS: usize = 16;
pub const ROUNDS: usize = 5;
pub const ROUND: Duration = Duration::from_secs(2);

/// Requests for one server, sent in rotation.
pub struct Load {
    address: String,
    requests: Vec<Request>,
    next: Cell<usize>,
    pub clients: usize,
}

/// Rates in requests a second; latencies in milliseconds.
#[derive(Default)]
pub struct Measured {
    pub rate: Rounds,
    pub median: Rounds,
    pub p99: Rounds,
}

impl Measured {
    pub fn add(&mut self, (latencies, elapsed): (Rounds, Duration)) {
        self.rate.0.push(latencies.0.len() as f64 / elapsed.as_secs_f64());
        self.median.0.push(latencies.median());
        self.p99.0.push(latencies.quantile(0.99));
    }

    pub fn show(&self) -> String {
        format!(
            "{}; median {} ms, p99 {} ms",
            self.rate.show("a second"),
            figure(self.median.median()),
            figure(self.p99.median())
        )
    }
}

impl Load {
    pub fn new(address: &str, requests: Vec<Request>) -> Self {
        Self { address: address.to_owned(), requests, next: Cell::new(0), clients: CLIENTS }
    }

    pub async fn run_for(&self, duration: Duration) -> Result<(Rounds, Duration)> {
        let started = Instant::now();
        self.run_while(|| started.elapsed() < duration).await
    }

    pub async fn run_once_through(&self) -> Result<()> {
        let end = self.next.get() + self.requests.len();
        self.run_while(|| self.next.get() < end).await.map(drop)
    }

    pub async fn run_while(&self, go_on: impl Fn() -> bool) -> Result<(Rounds, Duration)> {
        let started = Instant::now();
        let client = async |_| {
            let (mut connection, mut latencies) =
                (Connection::open(&self.address).await?, Vec::new());
            while go_on() {
                let (request, sent) = (self.next.replace(self.next.get() + 1), Instant::now());
                connection.post(&self.requests[request % self.requests.len()]).await?;
                latencies.push(sent.elapsed().as_secs_f64() * 1e3);
            }
            anyhow::Ok(latencies)
        };
        // Unordered, so that a wake-up polls one client and not all of them.
        let clients: futures_util::stream::FuturesUnordered<_> =
            (0..self.clients).map(client).collect();
        let latencies: Vec<Vec<f64>> = futures_util::TryStreamExt::try_collect(clients).await?;
        Ok((Rounds(latencies.concat()), started.elapsed()))
    }
}

/// After a warm-up, the contenders take turns, so that a slow spell of the machine hits them alike.
pub async fn alternate<const N: usize>(
    loads: [&Load; N],
    round: Duration,
) -> Result<[Measured; N]> {
    let mut measured = std::array::from_fn(|_| Measured::default());
    for load in loads {
        load.run_for(round * 2).await?;
    }
    for _ in 0..ROUNDS {
        for (load, measured) in loads.iter().zip(&mut measured) {
            measured.add(load.run_for(round).await?);
        }
    }
    Ok(measured)
}
