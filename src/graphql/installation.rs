//! The fields that describe how this server is set up, where that affects every tenant.

use async_graphql::Enum;

use super::prelude::*;
use crate::mail;
use crate::support::time_zones;

/// Where a server's time zone rules come from.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(name = "TimeZoneRulesSource", remote = "time_zones::Source")]
enum Source {
    /// They are part of the program.
    Bundled,
    /// The operating system's, which are newer than the program's.
    System,
    /// The folder that the operator named.
    Folder,
}

/// The time zone rules behind schedules, periods, buckets and the times in files.
#[derive(SimpleObject)]
struct TimeZoneRules {
    /// The version of the IANA database, such as 2026f.
    version: &'static str,
    /// Where the server took them from.
    source: Source,
    /// The zones that this source lacks. They follow the rules that are part of the program.
    missing_zones: &'static [String],
}

#[derive(Default)]
pub struct InstallationQuery;

#[Object]
impl InstallationQuery {
    /// The time zone rules of the server that answers.
    async fn time_zone_rules(&self, ctx: &Context<'_>) -> Guarded<TimeZoneRules> {
        let rules = time_zones::rules();
        guarded_now(ctx, Guard::SignedIn, |_| {
            let source = rules.source.into();
            Ok(TimeZoneRules { version: &rules.version, source, missing_zones: &rules.missing })
        })
    }

    /// Whether the server has a mail server. Without one, deliveries and notifications only reach the inbox.
    async fn sends_mail(&self, ctx: &Context<'_>) -> Guarded<bool> {
        guarded_now(ctx, Guard::SignedIn, |viewer| Ok(mail::is_on(viewer.services())))
    }
}
