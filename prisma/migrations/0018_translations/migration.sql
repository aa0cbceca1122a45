-- `translation_of` is the id of a group's source. It is no foreign key, so a group outlives its source, and is whole
-- again when that leaves the trash. `translation_key` is what an import last called the group.
ALTER TABLE posts ADD COLUMN translation_of uuid, ADD COLUMN translation_key text, ADD COLUMN revised_at timestamptz(6);
ALTER TABLE entries ADD COLUMN translation_of uuid, ADD COLUMN translation_key text, ADD COLUMN revised_at timestamptz(6);
ALTER TABLE tags
  ADD COLUMN language text,
  ADD COLUMN translation_of uuid,
  ADD COLUMN translation_key text,
  ADD COLUMN revised_at timestamptz(6);

CREATE INDEX posts_by_source ON posts (translation_of) WHERE translation_of IS NOT NULL;
CREATE INDEX entries_by_source ON entries (translation_of) WHERE translation_of IS NOT NULL;
CREATE INDEX tags_by_source ON tags (translation_of) WHERE translation_of IS NOT NULL;

-- A row without a language has its publication's. It lies under '', so that a change of that rewrites no row.
CREATE INDEX posts_by_language ON posts
  (publication_id, status, kind, split_part(coalesce(language, ''), '-', 1), coalesce(published_at, 'infinity'), id);
CREATE INDEX entries_by_language ON entries
  (publication_id, type, status, split_part(coalesce(language, ''), '-', 1), coalesce(published_at, 'infinity'), id);

-- How much a reader wants a language: lowest is best, and null is not at all. Both are in lower case. A tag that is not
-- named itself comes just after the first that is a wider or a narrower form of it, as `de` and `de-at` are.
CREATE FUNCTION language_rank(tag text, wanted text[]) RETURNS integer LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
  IF tag = ANY (wanted) THEN
    RETURN 2 * array_position(wanted, tag);
  END IF;
  FOR place IN 1 .. cardinality(wanted) LOOP
    IF starts_with(tag, wanted[place] || '-') OR starts_with(wanted[place], tag || '-') THEN
      RETURN 2 * place + 1;
    END IF;
  END LOOP;
  RETURN NULL;
END $$;

-- `revised_at` is when a row's words last changed. `updated_at` will not do, since publishing and pinning move it too.
CREATE FUNCTION mark_revised() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.revised_at := now();
  RETURN NEW;
END $$;

CREATE TRIGGER mark_revised BEFORE UPDATE OF title, custom_excerpt, html, custom, custom_nested ON posts FOR EACH ROW
  WHEN ((OLD.title, OLD.custom_excerpt, OLD.html, OLD.custom, OLD.custom_nested)
    IS DISTINCT FROM (NEW.title, NEW.custom_excerpt, NEW.html, NEW.custom, NEW.custom_nested))
  EXECUTE FUNCTION mark_revised();
CREATE TRIGGER mark_revised BEFORE UPDATE OF custom, custom_nested ON entries FOR EACH ROW
  WHEN ((OLD.custom, OLD.custom_nested) IS DISTINCT FROM (NEW.custom, NEW.custom_nested))
  EXECUTE FUNCTION mark_revised();
CREATE TRIGGER mark_revised BEFORE UPDATE OF name, description, custom, custom_nested ON tags FOR EACH ROW
  WHEN ((OLD.name, OLD.description, OLD.custom, OLD.custom_nested)
    IS DISTINCT FROM (NEW.name, NEW.description, NEW.custom, NEW.custom_nested))
  EXECUTE FUNCTION mark_revised();
