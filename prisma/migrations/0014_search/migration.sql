-- The objects of one type and one language in one publication. `recipe` names the fields that they were indexed by.
CREATE TABLE search_scopes (
  id serial PRIMARY KEY,
  publication_id uuid NOT NULL REFERENCES publications ON DELETE CASCADE ON UPDATE CASCADE,
  type text NOT NULL,
  dictionary text NOT NULL,
  recipe text NOT NULL
);
CREATE UNIQUE INDEX search_scopes_publication_id_type_dictionary_key ON search_scopes (publication_id, type, dictionary);

CREATE TABLE search_documents (
  publication_id uuid NOT NULL,
  id uuid NOT NULL,
  scope_id integer NOT NULL,
  type text NOT NULL,
  words tsvector NOT NULL
) WITH (toast_tuple_target = 8160);
-- A vector stays in its row if it can, since a search reads a thousand. Of its statistics, only the width is used.
ALTER TABLE search_documents ALTER words SET STORAGE MAIN, ALTER words SET STATISTICS 1;

-- Each change adds a row of its own, so that a writer never waits for the indexer.
CREATE TABLE search_queue (
  publication_id uuid NOT NULL,
  id uuid NOT NULL,
  number bigserial,
  type text NOT NULL,
  PRIMARY KEY (publication_id, id, number)
);

-- The words that posts have so far serve until they are indexed again, which the empty recipe asks for ----------------

INSERT INTO search_scopes (publication_id, type, dictionary, recipe)
SELECT id, 'Post', 'english_stem', '' FROM publications WHERE EXISTS (SELECT FROM posts WHERE publication_id = publications.id);

CREATE FUNCTION in_namespace(words tsvector, weight "char", namespace text) RETURNS text LANGUAGE sql STABLE
RETURN replace(' ' || ts_filter(words, ARRAY[weight])::text, ' ''', ' ''' || namespace);

-- A vector near PostgreSQL's limit of 1 MB has no room for the namespaces, so that body waits for the indexer.
INSERT INTO search_documents (publication_id, id, scope_id, type, words)
SELECT post.publication_id, post.id, scope.id, 'Post', concat(
  in_namespace(words, 'A', scope.id || 't:'),
  in_namespace(words, 'B', scope.id || 'e:'),
  CASE WHEN length(words) <= 30000 THEN in_namespace(words, 'D', scope.id || 'b:') END)::tsvector
FROM posts post JOIN search_scopes scope USING (publication_id), coalesce(members_search, public_search) words;

ALTER TABLE posts DROP COLUMN public_search, DROP COLUMN members_search;
DROP FUNCTION in_namespace, search_words;

ALTER TABLE search_documents ADD PRIMARY KEY (id);
-- Its first entries are a random sample.
CREATE INDEX search_documents_shuffled ON search_documents (publication_id, type, uuid_hash(id));
CREATE INDEX search_documents_words_idx ON search_documents USING gin (words);
ANALYZE search_documents;

-- Whatever changes a row queues it ------------------------------------------------------------------------------------

CREATE FUNCTION queue_for_search() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_TABLE_NAME = 'posts' AND TG_LEVEL = 'ROW' THEN
    INSERT INTO search_queue (publication_id, id, type) VALUES (NEW.publication_id, NEW.id, 'Post');
  ELSIF TG_TABLE_NAME = 'posts' THEN
    INSERT INTO search_queue (publication_id, id, type) SELECT publication_id, id, 'Post' FROM changed;
  ELSIF TG_LEVEL = 'ROW' THEN
    INSERT INTO search_queue (publication_id, id, type) VALUES (NEW.publication_id, NEW.id, NEW.type);
  ELSE
    INSERT INTO search_queue (publication_id, id, type) SELECT publication_id, id, type FROM changed;
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER search_inserted AFTER INSERT ON posts REFERENCING NEW TABLE AS changed
  FOR EACH STATEMENT EXECUTE FUNCTION queue_for_search();
CREATE TRIGGER search_deleted AFTER DELETE ON posts REFERENCING OLD TABLE AS changed
  FOR EACH STATEMENT EXECUTE FUNCTION queue_for_search();
CREATE TRIGGER search_updated AFTER UPDATE OF title, custom_excerpt, html, language, custom, custom_nested ON posts
  FOR EACH ROW EXECUTE FUNCTION queue_for_search();

CREATE TRIGGER search_inserted AFTER INSERT ON entries REFERENCING NEW TABLE AS changed
  FOR EACH STATEMENT EXECUTE FUNCTION queue_for_search();
CREATE TRIGGER search_deleted AFTER DELETE ON entries REFERENCING OLD TABLE AS changed
  FOR EACH STATEMENT EXECUTE FUNCTION queue_for_search();
CREATE TRIGGER search_updated AFTER UPDATE OF type, language, custom, custom_nested ON entries
  FOR EACH ROW EXECUTE FUNCTION queue_for_search();

CREATE FUNCTION outdate_search_scopes() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE search_scopes SET recipe = '' WHERE publication_id = NEW.id;
  RETURN NULL;
END $$;

CREATE TRIGGER search_language_changed AFTER UPDATE OF language ON publications
  FOR EACH ROW WHEN (OLD.language IS DISTINCT FROM NEW.language) EXECUTE FUNCTION outdate_search_scopes();
