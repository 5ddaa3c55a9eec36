-- This index holds a run's id too. Until the statistics catch up with a backlog, PostgreSQL can prefer it to the primary
-- key, and then reads all of a tenant's runs to find one. The condition keeps it from such statements.
DROP INDEX report_runs_history;
CREATE INDEX report_runs_history ON report_runs (tenant_id, schedule_id, scheduled_for, queued_at, id)
    WHERE schedule_id IS NOT NULL;
