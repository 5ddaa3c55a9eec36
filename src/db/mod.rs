pub mod private;
pub mod tls;
