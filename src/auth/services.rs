//! What one server process shares among its requests and workers. It knows no feature.

use std::any::Any;
use std::ops::Deref;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio_util::sync::CancellationToken;

use super::directories::Directories;
use super::oidc::KeySets;
use super::tokens::Tokens;
use crate::db::Db;
use crate::support::error::Result;
use crate::support::limiter::Limiter;
use crate::support::settings::Settings;
use crate::support::traffic::Traffic;

/// A handle on the shared state. Cloning it is cheap.
#[derive(Clone)]
pub struct Services(Arc<Shared>);

pub struct Shared {
    pub settings: Settings,
    pub db: Db,
    pub directories: Directories,
    pub tokens: Arc<Tokens>,
    pub key_sets: KeySets,
    pub limiter: Limiter,
    pub traffic: Traffic,
    /// This token is cancelled when the server starts to shut down.
    pub shutdown: CancellationToken,
    caches: Mutex<Vec<Arc<dyn Any + Send + Sync>>>,
}

impl Services {
    pub async fn new(settings: Settings, db: Db) -> Result<Self> {
        let tokens = Arc::new(Tokens::new(&db, settings.jwt_secret.as_deref()).await?);
        let cache_bytes = settings.cache_mb as usize * 1_000_000;
        Ok(Self(Arc::new(Shared {
            directories: Directories::new(db.clone(), tokens.clone(), cache_bytes),
            key_sets: KeySets::default(),
            limiter: Limiter::new(&settings),
            traffic: Traffic::default(),
            shutdown: CancellationToken::new(),
            caches: Mutex::default(),
            settings,
            db,
            tokens,
        })))
    }

    /// Returns this server's one value of type `T`, and creates it on first use.
    ///
    /// A feature keeps its cache here, so that this module does not have to import the feature.
    pub fn cache<T: Default + Send + Sync + 'static>(&self) -> Arc<T> {
        let mut caches = self.caches.lock();
        let existing = caches.iter().find_map(|cache| cache.clone().downcast().ok());
        existing.unwrap_or_else(|| {
            let cache = Arc::new(T::default());
            caches.push(cache.clone());
            cache
        })
    }
}

impl Deref for Services {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}
