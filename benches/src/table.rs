//! The table of results, as Markdown.

#[derive(Default)]
pub struct Table(Vec<String>);

pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    UnderMegabytes(f64),
    /// Shown for comparison only.
    None,
    /// As `None`, for a result that is no ratio.
    NoneInMegabytes,
}

/// One figure for each round.
#[derive(Default)]
pub struct Rounds(pub Vec<f64>);

impl Rounds {
    pub fn quantile(&self, share: f64) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        sorted[((sorted.len() - 1) as f64 * share).round() as usize]
    }

    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// The median, then the lowest and the highest round.
    pub fn show(&self, unit: &str) -> String {
        format!(
            "{} {unit} ({}–{})",
            figure(self.median()),
            figure(self.quantile(0.0)),
            figure(self.quantile(1.0))
        )
    }
}

pub fn figure(value: f64) -> String {
    let decimals = [100.0, 10.0].into_iter().filter(|bound| value < *bound).count();
    format!("{value:.decimals$}")
}

impl Table {
    pub fn add(&mut self, work: &str, ours: String, other: String, result: f64, target: Target) {
        let (unit, target, is_met) = match target {
            Target::AtLeast(bound) => ("×", format!("at least {bound}×"), Some(result >= bound)),
            Target::AtMost(bound) => ("×", format!("at most {bound}×"), Some(result <= bound)),
            Target::UnderMegabytes(bound) => {
                (" MB", format!("under {bound} MB"), Some(result < bound))
            }
            Target::None => ("×", "none".to_owned(), None),
            Target::NoneInMegabytes => (" MB", "none".to_owned(), None),
        };
        let verdict = is_met.map_or("", |is_met| if is_met { ", met" } else { ", **missed**" });
        let row =
            format!("| {work} | {ours} | {other} | {target} | {}{unit}{verdict} |", figure(result));
        eprintln!("{row}");
        self.0.push(row);
    }

    pub fn print(&self) {
        println!(
            "| Work | Bailiwick | Beside | Target | Result |\n|---|---|---|---|---|\n{}",
            self.0.join("\n")
        );
    }
}
