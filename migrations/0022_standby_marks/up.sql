-- A server writes a random mark here before a scan, and uses the standby only once the mark has arrived there.
-- Truncation by vacuum would take a lock that holds up the standby's replay.
CREATE TABLE standby_marks (
    id uuid PRIMARY KEY,
    written_at timestamptz NOT NULL DEFAULT now()
) WITH (vacuum_truncate = false);
