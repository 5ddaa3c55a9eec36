//! etcd, and two PostgreSQL nodes under Patroni, all on loopback and in a temporary folder.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use crate::support::{Value, eventually, json};

const INSTALL: &str = "on Debian: apt-get install postgresql patroni etcd-server python3-etcd";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// Patroni hands the primary's role over, as for maintenance.
    Switchover,
    /// The primary's processes are killed, and its connections close.
    Crash,
    /// The primary's processes stop, and its connections stay open and silent, as when a machine is
    /// cut off.
    Hang,
}

struct Node {
    postgres_port: u16,
    api_port: u16,
    patroni: Option<Child>,
}

pub struct Cluster {
    nodes: [Node; 2],
    primary: usize,
    etcd: Child,
    is_synchronous: bool,
    password: String,
    folder: TempDir,
}

impl Cluster {
    pub async fn start(is_synchronous: bool) -> Self {
        let folder = TempDir::new().unwrap();
        // PostgreSQL refuses to run as root.
        if rustix::process::geteuid().is_root() {
            chown(folder.path(), Some(id_of_postgres("-u")), Some(id_of_postgres("-g"))).unwrap();
        }
        let [etcd_port, peer_port, first, second, first_api, second_api] = free_ports();
        let (clients, peers) =
            (format!("http://127.0.0.1:{etcd_port}"), format!("http://127.0.0.1:{peer_port}"));
        let etcd = format!(
            "--data-dir etcd --listen-client-urls {clients} --advertise-client-urls {clients} --listen-peer-urls {peers} \
             --initial-advertise-peer-urls {peers} --initial-cluster default={peers}"
        );
        let etcd = spawn(folder.path(), "etcd", &etcd, "etcd.log");
        let nodes = [(first, first_api), (second, second_api)]
            .map(|(postgres_port, api_port)| Node { postgres_port, api_port, patroni: None });
        let password = uuid::Uuid::new_v4().simple().to_string();
        let mut cluster = Self { nodes, primary: 0, etcd, is_synchronous, password, folder };
        (0..2).for_each(|number| cluster.configure(number, etcd_port));

        cluster.start_node(0);
        cluster.wait_for(0, "primary").await;
        let sql = cluster.connect("postgres").await;
        cluster.start_node(1);
        cluster.wait_for_standby().await;
        sql.batch_execute(&format!("CREATE ROLE bailiwick LOGIN PASSWORD '{}'", cluster.password))
            .await
            .unwrap();
        sql.batch_execute("CREATE DATABASE bailiwick OWNER bailiwick").await.unwrap();
        cluster
    }

    /// It names both nodes, and nothing stands in between.
    pub fn url(&self) -> String {
        let [first, second] = self.nodes.each_ref().map(|node| node.postgres_port);
        format!(
            "postgresql://bailiwick:{}@127.0.0.1:{first},127.0.0.1:{second}/bailiwick?connect_timeout=3",
            self.password
        )
    }

    /// A superuser's connection to the primary.
    pub async fn sql(&self) -> tokio_postgres::Client {
        self.connect("bailiwick").await
    }

    /// Returns when the other node is the primary, and the first follows it again.
    pub async fn fail_over(&mut self, fault: Fault) {
        let (old, new) = (self.primary, 1 - self.primary);
        match fault {
            Fault::Switchover => {
                let order =
                    json!({ "leader": format!("node-{old}"), "candidate": format!("node-{new}") });
                let answer = self
                    .api(reqwest::Method::POST, old, "switchover")
                    .json(&order)
                    .send()
                    .await
                    .unwrap();
                assert!(
                    answer.status().is_success(),
                    "Patroni refused: {}",
                    answer.text().await.unwrap()
                );
            }
            Fault::Crash => self.kill_node(old),
            Fault::Hang => self.signal_node(old, Signal::STOP),
        }
        self.wait_for(new, "primary").await;
        self.primary = new;
        if fault != Fault::Switchover {
            self.kill_node(old);
            self.start_node(old);
        }
        self.wait_for_standby().await;
    }

    /// Holds replication up for two seconds, as a slow network would. A switchover would wait for
    /// it, and lose nothing.
    pub async fn let_standby_fall_behind(&self, fault: Fault) {
        if fault != Fault::Switchover {
            let sender = self
                .sql()
                .await
                .query_one("SELECT pid FROM pg_stat_replication", &[])
                .await
                .unwrap();
            kill_process(Pid::from_raw(sender.get(0)).unwrap(), Signal::STOP).unwrap();
            tokio::time::sleep(Duration::from_secs(2)).await;
        }
    }

    fn configure(&self, number: usize, etcd_port: u16) {
        let node = &self.nodes[number];
        let values = [
            ("NUMBER", number.to_string()),
            ("API_PORT", node.api_port.to_string()),
            ("ETCD_PORT", etcd_port.to_string()),
            ("POSTGRES_PORT", node.postgres_port.to_string()),
            ("IS_SYNCHRONOUS", self.is_synchronous.to_string()),
            ("PASSWORD", format!("\"{}\"", self.password)),
            ("PROGRAMS", postgres_programs().display().to_string()),
            ("FOLDER", self.folder.path().display().to_string()),
        ];
        let text =
            values.iter().fold(include_str!("patroni.yml").to_owned(), |text, (name, value)| {
                text.replace(name, value)
            });
        fs::write(self.folder.path().join(format!("node-{number}.yml")), text).unwrap();
    }

    fn start_node(&mut self, number: usize) {
        let (configuration, log) = (format!("node-{number}.yml"), format!("node-{number}.log"));
        self.nodes[number].patroni =
            Some(spawn(self.folder.path(), "patroni", &configuration, &log));
    }

    fn kill_node(&mut self, number: usize) {
        // Stopped first, so that no process sees another die and tidies up.
        self.signal_node(number, Signal::STOP);
        self.signal_node(number, Signal::KILL);
        if let Some(mut patroni) = self.nodes[number].patroni.take() {
            patroni.wait().unwrap();
        }
        // As after a restart of the machine, when no process has these ids.
        fs::remove_file(self.folder.path().join(format!("node-{number}/postmaster.pid"))).ok();
    }

    /// Signals the node's Patroni, its postmaster and that one's children.
    fn signal_node(&self, number: usize, signal: Signal) {
        let Some(patroni) = &self.nodes[number].patroni else { return };
        let send = |pid: &str| {
            pid.parse().ok().and_then(Pid::from_raw).map(|pid| kill_process(pid, signal))
        };
        send(&patroni.id().to_string());
        let pid_file =
            fs::read_to_string(self.folder.path().join(format!("node-{number}/postmaster.pid")));
        if let Some(postmaster) = pid_file.unwrap_or_default().lines().next() {
            kill_process(Pid::from_raw(postmaster.parse().unwrap()).unwrap(), Signal::STOP).ok();
            let children =
                fs::read_to_string(format!("/proc/{postmaster}/task/{postmaster}/children"))
                    .unwrap_or_default();
            for pid in children.split_whitespace().chain([postmaster]) {
                send(pid);
            }
        }
    }

    async fn wait_for_standby(&self) {
        self.wait_for(
            1 - self.primary,
            if self.is_synchronous { "synchronous" } else { "replica" },
        )
        .await;
        let streams = async || {
            let state: Value = self
                .api(reqwest::Method::GET, self.primary, "patroni")
                .send()
                .await
                .ok()?
                .json()
                .await
                .ok()?;
            (state["replication"][0]["state"] == "streaming").then_some(())
        };
        eventually("the standby streams", streams).await;
    }

    /// `role` is one of Patroni's health checks.
    async fn wait_for(&self, number: usize, role: &str) {
        let has_role = async || {
            self.api(reqwest::Method::GET, number, role).send().await.ok()?.error_for_status().ok()
        };
        eventually(&format!("node {number} is {role}"), has_role).await;
    }

    fn api(&self, method: reqwest::Method, number: usize, path: &str) -> reqwest::RequestBuilder {
        let node = crate::support::Client::new(&format!(
            "http://127.0.0.1:{}/",
            self.nodes[number].api_port
        ));
        node.http(method, path).timeout(Duration::from_secs(60))
    }

    async fn connect(&self, database: &str) -> tokio_postgres::Client {
        let url = format!(
            "postgresql://postgres:{}@127.0.0.1:{}/{database}",
            self.password, self.nodes[self.primary].postgres_port
        );
        let (client, connection) =
            tokio_postgres::connect(&url, tokio_postgres::NoTls).await.unwrap();
        tokio::spawn(connection);
        client
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        (0..2).for_each(|number| self.kill_node(number));
        self.etcd.kill().and_then(|()| self.etcd.wait()).ok();
        if std::thread::panicking() {
            self.folder.disable_cleanup(true);
            eprintln!("The cluster's logs are in {}", self.folder.path().display());
        }
    }
}

/// Runs a program in the folder, as the folder's owner.
fn spawn(folder: &Path, program: &str, arguments: &str, log: &str) -> Child {
    let (log, owner) = (
        File::options().create(true).append(true).open(folder.join(log)).unwrap(),
        folder.metadata().unwrap(),
    );
    let mut command = Command::new(program);
    command
        .args(arguments.split_whitespace())
        .current_dir(folder)
        .uid(owner.uid())
        .gid(owner.gid());
    command
        .env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap_or_default())
        .env("HOME", folder);
    command.stdout(log.try_clone().unwrap()).stderr(log);
    command.spawn().unwrap_or_else(|cause| panic!("cannot run {program}: {cause}; {INSTALL}"))
}

fn id_of_postgres(which: &str) -> u32 {
    let printed = Command::new("id").args([which, "postgres"]).output().unwrap().stdout;
    String::from_utf8_lossy(&printed)
        .trim()
        .parse()
        .unwrap_or_else(|_| panic!("there is no account postgres; {INSTALL}"))
}

fn postgres_programs() -> PathBuf {
    let installed = fs::read_dir("/usr/lib/postgresql")
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path().join("bin"));
    let newest = installed.filter(|programs| programs.join("initdb").exists()).max();
    let chosen = std::env::var_os("BAILIWICK_POSTGRES_BIN").map(PathBuf::from);
    chosen.or(newest).unwrap_or_else(|| panic!("PostgreSQL is not installed; {INSTALL}"))
}

fn free_ports<const N: usize>() -> [u16; N] {
    let listeners: [_; N] =
        std::array::from_fn(|_| std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    listeners.map(|listener| listener.local_addr().unwrap().port())
}
