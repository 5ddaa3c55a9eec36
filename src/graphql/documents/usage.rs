//! Adds up what a request asks for. The operations of a batch share one total.
//!
//! Each amount is added before the work that it measures, so a batch costs no more to refuse than
//! one document does.

use async_graphql::ServerResult;

use super::cost::Cost;
use super::limits::{Limits, too_large};
use super::measure::Size;

const TOKENS_PER_FIELD: usize = 20;
/// With fragments expanded, arguments may take this many times the request's size limit in memory.
const ARGUMENT_GROWTH: usize = 16;
/// Aliases can make one object arbitrarily wide, so values have a limit of their own.
const VALUES_PER_OBJECT: u64 = 5;

pub struct Usage {
    pub limits: Limits,
    /// Errors call what is counted by this name.
    subject: &'static str,
    tokens: usize,
    size: Size,
    cost: Cost,
    is_exceeded: bool,
}

impl Usage {
    pub fn of_document(limits: Limits) -> Self {
        let (tokens, size, cost, is_exceeded) = Default::default();
        Self { limits, subject: "document", tokens, size, cost, is_exceeded }
    }

    pub fn of_batch(limits: Limits) -> Self {
        Self { subject: "batch", ..Self::of_document(limits) }
    }

    pub fn is_exceeded(&self) -> bool {
        self.is_exceeded
    }

    pub fn add_tokens(&mut self, tokens: usize) -> ServerResult<()> {
        self.tokens = self.tokens.saturating_add(tokens);
        let (subject, limit) = (self.subject, self.limits.fields.saturating_mul(TOKENS_PER_FIELD));
        if self.tokens > limit {
            return self.refuse(format!(
                "The {subject} has more than {limit} names and values. Send large inputs as variables."
            ));
        }
        Ok(())
    }

    pub fn add_size(&mut self, size: Size) -> ServerResult<()> {
        self.size.add(size);
        let (subject, Limits { fields, bytes, .. }) = (self.subject, self.limits);
        if self.size.fields > fields {
            return self.refuse(format!(
                "The {subject} has more than {fields} fields once its fragments are expanded."
            ));
        }
        if self.size.argument_bytes > bytes.saturating_mul(ARGUMENT_GROWTH) {
            return self.refuse(format!(
                "The {subject}'s arguments are too large once its fragments are expanded."
            ));
        }
        Ok(())
    }

    pub fn add_cost(&mut self, cost: Cost) -> ServerResult<()> {
        self.cost.add(cost);
        let (Cost { objects, values }, max_objects) = (self.cost, self.limits.objects);
        let max_values = max_objects.saturating_mul(VALUES_PER_OBJECT);
        for (asked, limit, what) in
            [(objects, max_objects, "objects"), (values, max_values, "values")]
        {
            if asked > limit {
                return self.refuse(format!(
                    "With full pages the request comes to {asked} {what}; the limit is {limit}. Ask for smaller pages with `first`."
                ));
            }
        }
        Ok(())
    }

    fn refuse(&mut self, message: String) -> ServerResult<()> {
        self.is_exceeded = true;
        Err(too_large(message))
    }
}
