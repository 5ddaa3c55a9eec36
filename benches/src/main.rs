//! Measures Bailiwick beside its peers and prints one table of ratios. See docs/performance.md.

// The resolver is compiled in from the product's source, which keeps it out of the library's public
// interface.
#[allow(dead_code, unused_imports, reason = "only checks are measured")]
#[path = "../../src/access/mod.rs"]
mod access;
#[path = "../../src/support"]
#[allow(dead_code, unused_imports, reason = "only checks are measured")]
mod support {
    pub mod ids;
    pub mod name_key;
    pub mod timestamps;
}

mod authzen;
mod bulk;
mod cerbos;
mod churn;
mod company;
mod documents;
mod filters;
mod http;
mod in_process;
mod load;
mod memory;
mod peers;
mod postgraphile;
mod process;
mod product;
mod reading;
mod reference;
mod resource_check;
mod schedules;
mod scim;
mod scratch_tenant;
mod storing;
mod table;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use product::Product;
use scratch_tenant::ScratchTenant;
use table::Table;

#[derive(Parser)]
struct Options {
    /// What to measure. Default: everything
    parts: Vec<Part>,
    /// Of the reference tenant
    #[arg(long, default_value_t = 1.0)]
    scale: f64,
    /// A built bailiwick. Unset: the release binary is built
    #[arg(long)]
    binary: Option<PathBuf>,
    /// Where loaded databases are kept between runs
    #[arg(long, default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/target/data"))]
    data: PathBuf,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    InProcess,
    ResourceCheck,
    Http,
    Authzen,
    HardUsers,
    Filters,
    Churn,
    Submit,
    Growth,
    Company,
    Schedules,
    Csv,
    Scim,
    Storing,
    Memory,
}

// One thread makes the load, as `wrk -t1` would.
#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let options = Options::parse();
    let binary = match &options.binary {
        Some(binary) => binary.clone(),
        None => product::build().await?,
    };
    let start = async |scale: f64| {
        Product::start(&binary, &options.data.join(format!("scale-{scale}")), scale).await
    };
    let mut product = start(options.scale).await?;
    // An interrupted benchmark leaves these behind.
    authzen::remove_documents(&product).await?;
    ScratchTenant::delete_all(&product).await?;
    let mut table = Table::default();
    let wanted = |part: &&Part| options.parts.is_empty() || options.parts.contains(part);
    for part in Part::value_variants().iter().filter(wanted) {
        match part {
            Part::InProcess => in_process::beside_peers(&product.reference, &mut table).await?,
            Part::ResourceCheck => resource_check::beside_cedar(&product.reference, &mut table)?,
            Part::Http => reading::beside_postgraphile(&product, &mut table).await?,
            Part::Authzen => authzen::beside_cerbos(&product, &mut table).await?,
            Part::HardUsers => reading::hard_users(&product, &mut table).await?,
            Part::Filters => filters::measure(&product, &mut table).await?,
            Part::Churn => churn::measure(&product, &mut table).await?,
            Part::Submit => bulk::submit(&product, &mut table).await?,
            Part::Growth => {
                let larger = start(options.scale * 10.0).await?;
                reading::growth(&product, &larger, &mut table).await?;
                larger.stop().await?;
            }
            Part::Company => company::measure(&mut product, &mut table).await?,
            Part::Schedules => schedules::measure(&product, &mut table).await?,
            Part::Csv => bulk::csv(&mut product, &mut table).await?,
            Part::Scim => scim::measure(&product, &mut table).await?,
            Part::Storing => storing::measure(&mut product, &mut table).await?,
            Part::Memory => memory::measure(&mut product, &mut table).await?,
        }
    }
    product.stop().await?;
    table.print();
    Ok(())
}
