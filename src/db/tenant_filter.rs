//! Checks that a builder statement names its tenant for every table that it reads, updates or
//! deletes from.
//!
//! Row-level security would hide other tenants' rows anyway, so a missing filter would show in no
//! result. Debug builds refuse such a statement, which makes the tests fail on it.

/// These tables belong to no tenant.
const SHARED_TABLES: [&str; 2] = ["server_secrets", "sign_in_throttles"];

/// Returns an error that names the first table whose tenant is compared with nothing.
pub(super) fn check(statement: &str) -> Result<(), String> {
    let after_keywords =
        ["FROM ", "JOIN ", "UPDATE "].into_iter().flat_map(|word| statement.split(word).skip(1));
    for rest in after_keywords {
        let Some((table, rest)) = quoted_name(rest.trim_start_matches('(')) else { continue };
        // In `IS DISTINCT FROM "table"."column"`, the keyword introduces no table.
        if rest.starts_with('.') || SHARED_TABLES.contains(&table) {
            continue;
        }
        let name =
            rest.strip_prefix(" AS ").and_then(quoted_name).map_or(table, |(alias, _)| alias);
        let column =
            format!(r#""{name}"."{}""#, if table == "tenants" { "id" } else { "tenant_id" });
        if !statement.contains(&format!("{column} = "))
            && !statement.contains(&format!(" = {column}"))
        {
            return Err(format!("a statement does not name the tenant of {table}: {statement}"));
        }
    }
    Ok(())
}

/// Splits a text that starts with a quoted name into that name and the rest.
fn quoted_name(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix('"')?.split_once('"')
}

#[cfg(test)]
mod tests {
    use diesel::pg::Pg;
    use diesel::prelude::*;
    use diesel::query_builder::QueryFragment;
    use uuid::Uuid;

    use crate::db::schema::{tenants, units, users};

    fn passes(statement: impl QueryFragment<Pg>) -> bool {
        super::check(&diesel::debug_query::<Pg, _>(&statement).to_string()).is_ok()
    }

    #[test]
    fn a_statement_passes_only_if_it_names_the_tenant_of_each_table() {
        let id = Uuid::nil();
        assert!(passes(users::table.find((id, id))));
        assert!(passes(tenants::table.find(id)));
        assert!(!passes(users::table.filter(users::id.eq(id))));
        assert!(!passes(diesel::delete(users::table.filter(users::id.eq(id)))));
        assert!(!passes(diesel::update(users::table).set(users::active.eq(false))));

        let (same_unit, same_tenant) =
            (units::id.eq(users::unit_id), units::tenant_id.eq(users::tenant_id));
        let own_users = users::table.filter(users::tenant_id.eq(id));
        assert!(passes(own_users.inner_join(units::table.on(same_unit.and(same_tenant)))));
        assert!(!passes(own_users.inner_join(units::table.on(same_unit))));
    }
}
