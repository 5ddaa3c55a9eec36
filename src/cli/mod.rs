//! The commands.

mod bad_value;
mod database;
mod demo;
mod logging;
mod mail;
mod output;
mod people;
mod serve;
mod sign_in;
mod startup;
mod tenant;
mod token;
mod transfer;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::output::{Failure, Outcome, print};
use crate::support::settings::Settings;

/// Who may do what, and where: a multi-tenant authorization server with per-recipient scheduled reports.
#[derive(Parser)]
#[command(name = "bailiwick", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Subcommand)]
enum Command {
    /// Like serve, with a sample company that it loads on first start
    Demo(demo::Arguments),
    /// Migrates the database, then serves and schedules until Ctrl-C or SIGTERM
    Serve,
    /// Prints a token
    Token(token::Arguments),
    /// Manages tenants
    #[command(subcommand)]
    Tenant(tenant::Command),
    /// Imports a tenant's people, and reviews their access
    #[command(subcommand)]
    People(people::Command),
    /// Tries the mail settings
    #[command(subcommand)]
    Mail(mail::Command),
    /// Prints the GraphQL schema
    Schema,
    /// Prints the private PostgreSQL's address, and keeps it running until standard input closes
    Database(database::Arguments),
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => {
            let Some(reason) = bad_value::describe(&error, &Cli::command()) else { error.exit() };
            eprintln!("error: {reason}");
            return ExitCode::from(2);
        }
    };
    if let Err(reason) = logging::start(cli.settings.requests.log_format) {
        eprintln!("error: {reason}");
        return ExitCode::from(2);
    }
    let outcome = tokio::runtime::Runtime::new().map_err(Failure::from).and_then(|runtime| {
        let outcome = runtime.block_on(Box::pin(dispatch(cli)));
        // A read of standard input would otherwise hold up the exit.
        runtime.shutdown_background();
        outcome
    });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure(reason)) => {
            eprintln!("error: {reason}");
            ExitCode::FAILURE
        }
    }
}

async fn dispatch(Cli { command, settings }: Cli) -> Outcome {
    match command {
        Command::Demo(arguments) => demo::run(settings, arguments).await,
        Command::Serve => serve::run(settings).await,
        Command::Token(arguments) => token::run(settings, arguments).await,
        Command::Tenant(command) => tenant::run(settings, command).await,
        Command::People(command) => people::run(settings, command).await,
        Command::Mail(command) => mail::run(settings, command).await,
        Command::Schema => print(crate::graphql::sdl().trim_end()),
        Command::Database(arguments) => database::run(settings, arguments).await,
    }
}
