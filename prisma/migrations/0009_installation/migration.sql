CREATE TABLE installation (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  secret_fingerprint text NOT NULL
);

-- Advisory locks belong to the whole database, and a restored copy in another schema has the same publication ids.
CREATE OR REPLACE FUNCTION position_event() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(
    hashtextextended(concat_ws(' ', nullif(TG_TABLE_SCHEMA, 'public'), 'catchword events', NEW.publication_id), 0));
  UPDATE events SET position = nextval('event_positions') WHERE id = NEW.id;
  RETURN NULL;
END $$;
