//! What a released version stored opens whole. That its schema still holds is tested with
//! graphql-js, in `web/tests`.

mod database;
pub mod release_1;
