ALTER TABLE tenants ADD first_day_of_week text NOT NULL DEFAULT 'MONDAY'
    CHECK (first_day_of_week IN ('MONDAY', 'TUESDAY', 'WEDNESDAY', 'THURSDAY', 'FRIDAY', 'SATURDAY', 'SUNDAY'));

ALTER TABLE reports
    -- The date or time that the period is about, with its label and type. Null stands for the time of submission.
    ADD period_source jsonb,
    ADD shows_totals boolean NOT NULL DEFAULT false;
