-- A record's times are those of its transactions, so a new record's two are equal however many statements made it.
CREATE FUNCTION mark_updated() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.updated_at := greatest(now(), OLD.updated_at);
    RETURN NEW;
END $$;

-- Gives a table both times, which stay null in the rows that are there. `updated_at` moves when one of `watched` changes.
CREATE PROCEDURE add_timestamps(name regclass, VARIADIC watched text[]) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('ALTER TABLE %s ADD created_at timestamptz, ADD updated_at timestamptz', name);
    EXECUTE format('ALTER TABLE %s ALTER created_at SET DEFAULT now(), ALTER updated_at SET DEFAULT now()', name);
    EXECUTE format('CREATE TRIGGER update_time BEFORE UPDATE OF %s ON %s FOR EACH ROW
                    WHEN ((OLD.%s) IS DISTINCT FROM (NEW.%s)) EXECUTE FUNCTION mark_updated()',
                   array_to_string(watched, ', '), name,
                   array_to_string(watched, ', OLD.'), array_to_string(watched, ', NEW.'));
END $$;

CALL add_timestamps('tenants', 'name', 'time_zone', 'first_day_of_week', 'suspended', 'delivery_retention_days',
                    'quota_bytes');
CALL add_timestamps('units', 'name', 'parent_id');
CALL add_timestamps('users', 'name', 'email', 'active', 'unit_id', 'supervisor_id');
CALL add_timestamps('groups', 'version');
CALL add_timestamps('items', 'name', 'parent_id');
CALL add_timestamps('form_groups', 'name', 'parent_id');
CALL add_timestamps('data_sources', 'name', 'loaded_at');

-- An alert's recipients are replaced whenever it is saved, so every save counts.
ALTER TABLE alerts ADD created_at timestamptz, ADD updated_at timestamptz;
ALTER TABLE alerts ALTER created_at SET DEFAULT now(), ALTER updated_at SET DEFAULT now();
CREATE TRIGGER update_time BEFORE UPDATE ON alerts FOR EACH ROW EXECUTE FUNCTION mark_updated();

-- A template's and a report's times are in `items`, with their names.
CREATE FUNCTION mark_item_updated() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE items SET updated_at = now()
    WHERE tenant_id = NEW.tenant_id AND id = NEW.id AND coalesce(updated_at < now(), true);
    RETURN NULL;
END $$;
CREATE TRIGGER update_time AFTER UPDATE ON templates FOR EACH ROW
    WHEN ((OLD.revision, OLD.form_group_id) IS DISTINCT FROM (NEW.revision, NEW.form_group_id))
    EXECUTE FUNCTION mark_item_updated();
CREATE TRIGGER update_time AFTER UPDATE ON reports FOR EACH ROW WHEN (OLD.revision <> NEW.revision)
    EXECUTE FUNCTION mark_item_updated();

-- Triggers fire in the order of their names, so this one sees what `raise_revision` did.
ALTER TABLE forms ADD updated_at timestamptz;
ALTER TABLE forms ALTER updated_at SET DEFAULT now();
CREATE TRIGGER update_time BEFORE UPDATE OF status, answers, revision, unit_no ON forms FOR EACH ROW
    WHEN ((OLD.revision, OLD.unit_no) IS DISTINCT FROM (NEW.revision, NEW.unit_no)) EXECUTE FUNCTION mark_updated();

-- A run changes its schedule's row too, but none of the settings.
ALTER TABLE report_schedules ADD updated_at timestamptz;
ALTER TABLE report_schedules ALTER updated_at SET DEFAULT now();
CREATE TRIGGER update_time BEFORE UPDATE OF user_ids, group_ids, cron, time_zone, every_weeks, weeks_from, format,
                                            csv_style, mail_when_empty, paused, window_start
    ON report_schedules FOR EACH ROW
    WHEN ((OLD.user_ids, OLD.group_ids, OLD.cron, OLD.time_zone, OLD.every_weeks, OLD.weeks_from, OLD.format,
           OLD.csv_style, OLD.mail_when_empty, OLD.paused, OLD.window_start IS NULL)
          IS DISTINCT FROM
          (NEW.user_ids, NEW.group_ids, NEW.cron, NEW.time_zone, NEW.every_weeks, NEW.weeks_from, NEW.format,
           NEW.csv_style, NEW.mail_when_empty, NEW.paused, NEW.window_start IS NULL))
    EXECUTE FUNCTION mark_updated();

-- Null for a session from before these were recorded.
ALTER TABLE sessions ADD created_at timestamptz, ADD address text, ADD user_agent text;
