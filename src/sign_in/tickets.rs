//! Refresh tokens and the secrets of links. Each is a signed reference to a row, so none is stored.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use uuid::Uuid;

use crate::auth::{Services, confirm_secret};
use crate::support::error::Result;
use crate::support::ids::TenantId;

/// A kind of ticket, known by its prefix. The prefix is signed too, so one kind cannot pass for the
/// other.
#[derive(Clone, Copy)]
pub struct Kind(&'static str);

pub const REFRESH: Kind = Kind("bwr_");
pub const LINK: Kind = Kind("bwl_");

pub struct Ticket {
    pub tenant: TenantId,
    pub row: Uuid,
    pub generation: i32,
}

impl Kind {
    pub fn write(self, services: &Services, ticket: &Ticket) -> Result<String> {
        let (tenant, generation) = (ticket.tenant.uuid(), ticket.generation.to_be_bytes());
        let bytes = [tenant.as_bytes().as_slice(), ticket.row.as_bytes(), &generation].concat();
        services.tokens.seal(&format!("{}{}", self.0, URL_SAFE_NO_PAD.encode(bytes)))
    }

    /// Returns `None` for a text that this database's servers did not sign.
    pub async fn read(self, services: &Services, text: &str) -> Result<Option<Ticket>> {
        confirm_secret(services).await?;
        Ok(self.unseal(services, text))
    }

    fn unseal(self, services: &Services, text: &str) -> Option<Ticket> {
        let bytes =
            URL_SAFE_NO_PAD.decode(services.tokens.unseal(text)?.strip_prefix(self.0)?).ok()?;
        let (tenant, rest) = bytes.split_first_chunk()?;
        let (row, generation) = rest.split_first_chunk()?;
        Some(Ticket {
            tenant: TenantId::from_uuid(Uuid::from_bytes(*tenant)),
            row: Uuid::from_bytes(*row),
            generation: i32::from_be_bytes(generation.try_into().ok()?),
        })
    }
}
