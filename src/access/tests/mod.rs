//! Tests of the resolver that need no server. Most compare it with the naive rules in `model`.

mod changes;
mod decisions;
mod examples;
mod model;
mod resources;
mod trees;
mod world;
