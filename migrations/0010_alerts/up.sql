CREATE TABLE alerts (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    template_id uuid NOT NULL,
    name text NOT NULL,
    name_key text COLLATE "C" NOT NULL,
    event text NOT NULL CHECK (event IN ('SUBMITTED', 'APPROVED', 'REJECTED')),
    conditions jsonb NOT NULL,
    created_by uuid NOT NULL,
    PRIMARY KEY (tenant_id, id),
    FOREIGN KEY (tenant_id, template_id) REFERENCES templates ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, created_by) REFERENCES users
);
CREATE INDEX alerts_by_template ON alerts (tenant_id, template_id, event);
CREATE INDEX alerts_by_name ON alerts (tenant_id, name_key, id);
CALL wall_tenant_table('alerts');

-- Each row names a user or a group.
CREATE TABLE alert_recipients (
    tenant_id uuid NOT NULL,
    alert_id uuid NOT NULL,
    user_id uuid,
    group_id uuid,
    CHECK ((user_id IS NULL) <> (group_id IS NULL)),
    UNIQUE NULLS NOT DISTINCT (tenant_id, alert_id, user_id, group_id),
    FOREIGN KEY (tenant_id, alert_id) REFERENCES alerts ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, user_id) REFERENCES users ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, group_id) REFERENCES groups ON DELETE CASCADE
);
CREATE INDEX alert_recipients_by_group ON alert_recipients (tenant_id, group_id) WHERE group_id IS NOT NULL;
CALL wall_tenant_table('alert_recipients');
