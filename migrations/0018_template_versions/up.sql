-- Null for a version from before this was recorded.
ALTER TABLE template_versions ADD published_at timestamptz;

-- The latest published wording of each choice whose wording is not its value, by field key and then by value.
ALTER TABLE templates ADD choice_labels jsonb NOT NULL DEFAULT '{}';

-- It is not inlined, since a subquery would keep a report from running in parallel.
CREATE FUNCTION list_with_labels(list jsonb, labels jsonb) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1 AS $$
BEGIN
    RETURN (SELECT jsonb_agg(coalesce(labels -> (item #>> '{}'), item) ORDER BY place)
            FROM jsonb_array_elements(list) WITH ORDINALITY AS items (item, place));
END $$;

-- Puts the wording of a choice, or of several, in place of its value.
CREATE FUNCTION answer_with_labels(answer jsonb, labels jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN coalesce(CASE WHEN jsonb_typeof(answer) = 'string' THEN labels -> (answer #>> '{}')
                         WHEN jsonb_typeof(answer -> 0) = 'string' THEN list_with_labels(answer, labels) END,
                    answer);
