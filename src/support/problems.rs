//! Collects what is wrong with one input, to report it all at once.

use crate::support::error::{Error, Problem, Result};

const MAX_PROBLEMS: usize = 1_000;

#[derive(Default)]
pub struct Problems(Vec<Problem>);

impl Problems {
    pub fn add(&mut self, field: String, message: impl Into<String>) {
        if self.0.len() < MAX_PROBLEMS {
            self.0.push(Problem { field, message: message.into() });
        }
    }

    pub fn into_result(self) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let sentences: Vec<_> = self
            .0
            .iter()
            .map(|problem| format!("{}: {}", problem.field, problem.message))
            .collect();
        Err(Error { message: sentences.join(" "), ..Error::bad_inputs(self.0) })
    }
}
