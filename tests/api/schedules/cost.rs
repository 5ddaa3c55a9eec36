//! How much work a run gives PostgreSQL.

use super::company::*;
use crate::support::*;

/// Records how many rows the foreign keys of each batch's deliveries read other than by their keys.
const WATCH: &str = "
    CREATE TABLE rows_passed (count bigint);
    CREATE FUNCTION watch() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
    DECLARE
        so_far bigint := sum(pg_stat_get_xact_tuples_returned(name::regclass))
            FROM unnest('{report_runs, report_runs_history, delivery_files}'::text[]) name;
    BEGIN
        INSERT INTO rows_passed VALUES (CASE TG_WHEN WHEN 'BEFORE' THEN -so_far ELSE so_far END);
        RETURN NULL;
    END $$;
    CREATE TRIGGER watch_before BEFORE INSERT ON deliveries EXECUTE FUNCTION watch();
    CREATE TRIGGER watch_after AFTER INSERT ON deliveries EXECUTE FUNCTION watch();";

#[tokio::test]
async fn deliveries_find_their_run_and_files_by_key_even_if_the_statistics_show_few() {
    let (app, acme) = open().await;
    let (sql, schedule) = (app.sql().await, acme.schedule(json!({})).await);
    acme.run_now(&schedule).await;
    sql.batch_execute(&format!("ANALYZE report_runs, delivery_files; {WATCH}")).await.unwrap();

    acme.run_now(&schedule).await;
    let passed = sql.query_one("SELECT sum(count)::bigint FROM rows_passed", &[]).await.unwrap();
    assert_eq!(passed.get::<_, Option<i64>>(0), Some(0));
}
