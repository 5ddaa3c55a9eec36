//! `tenant export`, `tenant import` and `tenant delete`.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tempfile::NamedTempFile;

use super::output::{Failure, Outcome, print};
use crate::auth::Operator;
use crate::directory::tenants;
use crate::support::ids::TenantId;
use crate::transfer::{self, ImportOptions};

const STANDARD_STREAM: &str = "-";

#[derive(Args)]
pub struct Export {
    /// The tenant
    slug: String,
    /// A file that does not exist yet, or - for standard output
    file: PathBuf,
}

#[derive(Args)]
pub struct Import {
    /// A file that `tenant export` wrote, or - for standard input
    file: PathBuf,
    /// A slug in place of the exported one
    #[arg(long)]
    slug: Option<String>,
    /// Leaves the tenant suspended, so that a copy runs no schedules
    #[arg(long)]
    suspended: bool,
}

#[derive(Args)]
pub struct Delete {
    /// The tenant
    slug: String,
    /// Confirms it; there is no way back
    #[arg(long)]
    yes: bool,
}

pub async fn export(operator: &Operator, Export { slug, file }: Export) -> Outcome {
    let tenant = find(operator, &slug).await?;
    let bar = progress_bar(None, "{wide_bar} {human_pos}/{human_len} rows, {eta} left");
    let progress = |done, total| {
        bar.set_length(total);
        bar.set_position(done);
    };
    let summary = if file == Path::new(STANDARD_STREAM) {
        if io::stdout().is_terminal() {
            return Err(Failure("an export is not text; name a file, or pipe it".to_owned()));
        }
        transfer::export(operator, tenant, &mut io::stdout(), &progress).await?
    } else {
        let unwritable =
            |cause: io::Error| Failure(format!("cannot write {}: {cause}", file.display()));
        if file.exists() {
            return Err(Failure(format!("{} exists already", file.display())));
        }
        // Only its owner can read the file, and it gets its name only once it is complete.
        let mut draft =
            NamedTempFile::new_in(file.parent().unwrap_or(Path::new("."))).map_err(unwritable)?;
        let summary = transfer::export(operator, tenant, &mut draft, &progress).await?;
        draft.as_file().sync_all().map_err(unwritable)?;
        draft.persist_noclobber(&file).map_err(|failed| unwritable(failed.error))?;
        summary
    };
    bar.finish_and_clear();
    eprintln!("Exported {}: {} rows", summary.slug, summary.rows);
    Ok(())
}

pub async fn import(operator: &Operator, Import { file, slug, suspended }: Import) -> Outcome {
    let (input, bar): (Box<dyn Read>, _) = if file == Path::new(STANDARD_STREAM) {
        (Box::new(io::stdin()), progress_bar(None, "{spinner} {bytes} read"))
    } else {
        let opened = File::open(&file)
            .map_err(|cause| Failure(format!("cannot read {}: {cause}", file.display())))?;
        let bar = progress_bar(
            Some(opened.metadata()?.len()),
            "{wide_bar} {bytes}/{total_bytes}, {eta} left",
        );
        (Box::new(opened), bar)
    };
    let summary =
        transfer::import(operator, &mut bar.wrap_read(input), ImportOptions { slug, suspended })
            .await?;
    bar.finish_and_clear();
    print(format_args!("Imported {} ({}): {} rows", summary.slug, summary.tenant, summary.rows))
}

pub async fn delete(operator: &Operator, Delete { slug, yes }: Delete) -> Outcome {
    let tenant = find(operator, &slug).await?;
    if !yes {
        return Err(Failure(format!(
            "this deletes {slug} and all its data for good; add --yes to go ahead"
        )));
    }
    transfer::delete(operator, tenant, &slug).await?;
    print(format_args!("Deleted {slug}"))
}

async fn find(operator: &Operator, slug: &str) -> Outcome<TenantId> {
    tenants::id_of_slug(operator.services(), slug)
        .await?
        .ok_or_else(|| Failure(format!("there is no tenant {slug}")))
}

/// The bar is drawn on standard error, and only if that is a terminal.
fn progress_bar(length: Option<u64>, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    length
        .map_or_else(ProgressBar::no_length, ProgressBar::new)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear)
}
