-- The outbox. A row says whom to write to about what; the text is composed at each attempt.
CREATE TABLE mails (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL DEFAULT gen_random_uuid(),
    topic text NOT NULL CHECK (topic IN ('DELIVERY', 'NOTIFICATION', 'LINK')),
    about_id uuid NOT NULL,
    recipient_id uuid NOT NULL,
    status text NOT NULL DEFAULT 'QUEUED' CHECK (status IN ('QUEUED', 'SENT', 'FAILED', 'WITHHELD')),
    attempts integer NOT NULL DEFAULT 0,
    -- While a worker holds the claim, the end of its lease.
    next_attempt_at timestamptz NOT NULL DEFAULT clock_now(),
    claim uuid,
    -- Why the last attempt did not send it, and the mail server's code if it gave one.
    reason text,
    reply_code integer,
    queued_at timestamptz NOT NULL DEFAULT clock_now(),
    finished_at timestamptz,
    PRIMARY KEY (tenant_id, id),
    UNIQUE (tenant_id, topic, about_id),
    FOREIGN KEY (tenant_id, recipient_id) REFERENCES users ON DELETE CASCADE
);
CREATE INDEX mails_due ON mails (tenant_id, next_attempt_at) WHERE status = 'QUEUED';
CREATE INDEX mails_by_recipient ON mails (tenant_id, recipient_id);
CALL wall_tenant_table('mails');
CALL open_across_tenants('mails');

CREATE TABLE notifications (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL DEFAULT gen_random_uuid(),
    user_id uuid NOT NULL,
    at timestamptz NOT NULL DEFAULT clock_now(),
    kind text NOT NULL CHECK (kind IN ('ALERT', 'REVIEW', 'DECISION', 'DELIVERY', 'REPORT_FAILURE')),
    title text NOT NULL,
    form_id uuid,
    -- No foreign key: a notification outlives a delivery that the retention period removes.
    delivery_id uuid,
    read boolean NOT NULL DEFAULT false,
    PRIMARY KEY (tenant_id, id),
    FOREIGN KEY (tenant_id, user_id) REFERENCES users ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, form_id) REFERENCES forms ON DELETE CASCADE
);
CREATE INDEX notifications_newest ON notifications (tenant_id, user_id, at, id);
CREATE INDEX notifications_unread ON notifications (tenant_id, user_id, at, id) WHERE NOT read;
CREATE INDEX notifications_by_form ON notifications (tenant_id, form_id) WHERE form_id IS NOT NULL;
CALL wall_tenant_table('notifications');
