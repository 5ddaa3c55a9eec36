//! Password hashing with Argon2id. It runs on blocking threads and never on all cores, so that it
//! stalls no other request.

use std::sync::LazyLock;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use tokio::sync::Semaphore;

use crate::support::error::{Code, Error, Result};
use crate::support::text;

const MIN_CHARS: usize = 8;
const MAX_BYTES: usize = 1_024;
const MAX_WAITING: usize = 256;

static WAITING: Semaphore = Semaphore::const_new(MAX_WAITING);
static HASHING: LazyLock<Semaphore> = LazyLock::new(|| {
    Semaphore::new(std::thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(2)))
});

/// Checks a new password against the rules, and returns the hash to store.
pub async fn hash(field: &str, password: &str) -> Result<String> {
    text::no_nul(field, password)?;
    if password.chars().count() < MIN_CHARS {
        return Err(Error::bad_input(
            field,
            format!("A password has at least {MIN_CHARS} characters."),
        ));
    }
    if password.len() > MAX_BYTES {
        return Err(Error::limit(format!("A password has at most {MAX_BYTES} bytes.")).at(field));
    }
    let password = password.to_owned();
    let hash = move || Argon2::default().hash_password(password.as_bytes());
    run_blocking(move || hash().map(|hash| hash.to_string())).await?.map_err(Error::internal)
}

/// Checks a password. It takes as long with no stored hash as with one, so timing does not tell
/// which accounts exist.
pub async fn verify(password: &str, stored: Option<String>) -> Result<bool> {
    let password = password.to_owned();
    run_blocking(move || match stored.and_then(|stored| PasswordHash::new(&stored).ok()) {
        Some(stored) => Argon2::default().verify_password(password.as_bytes(), &stored).is_ok(),
        None => {
            std::hint::black_box(Argon2::default().hash_password(password.as_bytes()).is_ok());
            false
        }
    })
    .await
}

async fn run_blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let busy = |_| {
        Error::new(Code::RateLimited, "Too many passwords are being checked. Try again shortly.")
    };
    let _place_in_queue = WAITING.try_acquire().map_err(busy)?;
    let permit = HASHING.acquire().await.map_err(Error::internal)?;
    // The permit is held until the work ends, even if the request has gone by then.
    let work = move || {
        let _permit = permit;
        work()
    };
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)
}

/// Returns a random password of about 79 bits, in letters and digits that are hard to mistake for
/// each other.
pub fn generate() -> String {
    const SYMBOLS: &[u8] = b"abcdefghjkmnpqrstuvwxyz23456789";
    let symbol = |_| char::from(SYMBOLS[rand::random_range(0..SYMBOLS.len())]);
    let word = |_| (0..4).map(symbol).collect::<String>();
    [0; 4].map(word).join("-")
}
