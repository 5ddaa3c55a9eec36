-- Finds an event by its id alone, for `node`.
CREATE INDEX audit_events_by_id ON audit_events (tenant_id, id);

-- The server sorts alerts itself, as it does every list of names.
DROP INDEX alerts_by_name;

-- Spells a folded text as `support::search` does, whose comments name these characters. Only UTF-8 can be normalized.
DO $$
BEGIN
    IF current_setting('server_encoding') = 'UTF8' THEN
        CREATE FUNCTION without_accents(folded text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $body$
            SELECT normalize(lower(
                replace(replace(replace(
                    translate(
                        regexp_replace(normalize(folded, NFKD), '[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u064b-\u065f]', '', 'g'),
                        E'\u0131\u00f8\u0142\u0111\u00f0\u0127\u2018\u2019\u02bb\u02bc', $to$iolddh''''$to$),
                    E'\u00e6', 'ae'), E'\u0153', 'oe'), E'\u00fe', 'th')
                COLLATE "C"), NFC)
        $body$;
    ELSE
        CREATE FUNCTION without_accents(folded text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS 'SELECT folded';
    END IF;
END $$;

-- Null for a row in plain ASCII, which `folded` serves as it is. Being generated, it is there for old exports too.
ALTER TABLE data_rows ADD unaccented text COLLATE "C" GENERATED ALWAYS AS (
    CASE WHEN octet_length(folded) <> char_length(folded) THEN without_accents(folded) END
) STORED;
