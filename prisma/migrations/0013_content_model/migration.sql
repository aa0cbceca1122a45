-- Each content model that has opened the database, and the keys that its fields were given.
CREATE TABLE content_models (
  id integer PRIMARY KEY,
  hash text,
  last_start integer NOT NULL
);

CREATE UNIQUE INDEX content_models_hash_key ON content_models (hash);

CREATE TABLE content_fields (
  model_id integer NOT NULL REFERENCES content_models ON DELETE CASCADE ON UPDATE CASCADE,
  path text NOT NULL,
  name text NOT NULL,
  shape jsonb NOT NULL,
  is_purged boolean NOT NULL DEFAULT false,
  PRIMARY KEY (model_id, path)
);

-- Like `value #- keys`, but it goes through lists. If the last key is a kind of block, those blocks go whole.
CREATE FUNCTION without_field(value jsonb, keys text[], is_block boolean) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
  IF jsonb_typeof(value) = 'array' THEN
    RETURN (
      SELECT coalesce(jsonb_agg(without_field(item, keys, is_block) ORDER BY place), '[]')
      FROM jsonb_array_elements(value) WITH ORDINALITY items (item, place)
      WHERE NOT (is_block AND cardinality(keys) = 1 AND item ? keys[1])
    );
  ELSIF jsonb_typeof(value) <> 'object' OR NOT value ? keys[1] THEN
    RETURN value;
  ELSIF cardinality(keys) = 1 THEN
    RETURN value - keys[1];
  END IF;
  RETURN jsonb_set(value, keys[1:1], without_field(value -> keys[1], keys[2:], is_block));
END $$;
