//! Who is asking, and their resolved access.

mod authenticate;
mod directories;
pub mod passwords;
mod tokens;
mod viewer;

pub use authenticate::{Caller, Operator, authenticate};
pub use directories::{Directories, catch_up};
pub use tokens::{Identity, Token, Tokens};
pub use viewer::Viewer;
