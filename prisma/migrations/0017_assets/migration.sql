CREATE TABLE stored_files (
  digest text PRIMARY KEY,
  variants text[] NOT NULL DEFAULT '{}',
  held_until timestamptz(3)
);

CREATE TABLE assets (
  id uuid PRIMARY KEY,
  publication_id uuid NOT NULL REFERENCES publications ON DELETE CASCADE ON UPDATE CASCADE,
  owner_id uuid REFERENCES users ON DELETE SET NULL ON UPDATE CASCADE,
  digest text NOT NULL REFERENCES stored_files ON DELETE RESTRICT ON UPDATE CASCADE,
  name text NOT NULL,
  mime_type text NOT NULL,
  size integer NOT NULL,
  width integer,
  height integer,
  is_resizable boolean NOT NULL DEFAULT false,
  placeholder text,
  alt text,
  caption text,
  focus_x integer NOT NULL DEFAULT 50,
  focus_y integer NOT NULL DEFAULT 50,
  is_private boolean NOT NULL DEFAULT false,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  version integer NOT NULL DEFAULT 1
);
CREATE INDEX assets_publication_id_created_at_id_idx ON assets (publication_id, created_at, id);
CREATE INDEX assets_publication_id_size_idx ON assets (publication_id, size);
CREATE INDEX assets_digest_idx ON assets (digest);
CREATE INDEX assets_owner_id_idx ON assets (owner_id);

-- Where assets are used ----------------------------------------------------------------------------------------------

CREATE TYPE asset_place AS ENUM ('CURRENT', 'PENDING_CHANGES', 'REVISION', 'TRASH');

-- No foreign keys: a source lies in one of several tables, and an import can bring a deleted asset back.
CREATE TABLE asset_uses (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  asset_id uuid NOT NULL,
  source_id uuid NOT NULL,
  place asset_place NOT NULL,
  holder_ids text[],
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE UNIQUE INDEX asset_uses_source_id_place_asset_id_key ON asset_uses (source_id, place, asset_id);
CREATE INDEX asset_uses_asset_id_created_at_id_idx ON asset_uses (asset_id, created_at, id);

-- Finds the ids of the publication's assets in a row, as an address or a reference holds them. A trigger sees every
-- writer, bulk imports too. Its arguments are the place, and then the columns to search.
CREATE FUNCTION track_asset_uses() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  holder record := coalesce(NEW, OLD);
  here asset_place := TG_ARGV[0];
  source uuid;
  publication uuid;
  used uuid[] := '{}';
BEGIN
  IF here = 'TRASH' THEN
    source := holder.trash_id;
    publication := (SELECT publication_id FROM trash WHERE id = source AND holder.table_name <> 'comments');
  ELSE
    IF here = 'REVISION' THEN source := holder.subject_id; ELSE source := holder.id; END IF;
    IF TG_TABLE_NAME = 'publications' THEN publication := holder.id; ELSE publication := holder.publication_id; END IF;
  END IF;

  IF TG_OP <> 'DELETE' AND EXISTS (SELECT FROM assets WHERE publication_id = publication) THEN
    -- The lock makes a deletion of the asset wait, and then see this use.
    used := ARRAY(
      SELECT id FROM assets WHERE publication_id = publication AND id = ANY (ARRAY(
        SELECT DISTINCT hit[1]::uuid FROM jsonb_each_text(to_jsonb(NEW)) cell,
          regexp_matches(cell.value, '[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}', 'g') hit
        WHERE cell.key = ANY (TG_ARGV[1:])
      )) ORDER BY id FOR KEY SHARE);
    INSERT INTO asset_uses AS known (asset_id, source_id, place, holder_ids)
    SELECT unnest(used), source, here, ARRAY[NEW.id::text]
    ON CONFLICT (source_id, place, asset_id) DO UPDATE SET holder_ids = known.holder_ids || NEW.id::text
    WHERE NEW.id::text <> ALL (known.holder_ids);
  END IF;

  IF TG_OP <> 'INSERT' THEN
    UPDATE asset_uses SET holder_ids = array_remove(holder_ids, OLD.id::text)
    WHERE source_id = source AND place = here AND OLD.id::text = ANY (holder_ids)
      AND (asset_id <> ALL (used) OR NEW.id <> OLD.id);
    IF FOUND THEN DELETE FROM asset_uses WHERE source_id = source AND place = here AND holder_ids = '{}'; END IF;
  END IF;
  RETURN NULL;
END $$;

DO $$
DECLARE
  tracked record;
BEGIN
  FOR tracked IN SELECT * FROM (VALUES
    ('publications', 'CURRENT', 'logo_url, icon_url, cover_image_url, navigation, footer_navigation, custom, custom_nested'),
    ('posts', 'CURRENT', 'html, cover_image_url, custom, custom_nested'),
    ('entries', 'CURRENT', 'custom, custom_nested'),
    ('tags', 'CURRENT', 'custom, custom_nested'),
    ('authors', 'CURRENT', 'avatar_url, custom, custom_nested'),
    ('menus', 'CURRENT', 'items'),
    ('redirects', 'CURRENT', 'url'),
    ('pending_changes', 'PENDING_CHANGES', 'changes'),
    ('revisions', 'REVISION', 'content'),
    ('trashed_rows', 'TRASH', 'data')
  ) list (name, place, columns) LOOP
    EXECUTE format(
      'CREATE TRIGGER track_asset_uses AFTER INSERT OR DELETE OR UPDATE OF id, %3$s ON %1$I
       FOR EACH ROW EXECUTE FUNCTION track_asset_uses(%2$L, %3$s)',
      tracked.name, tracked.place, tracked.columns);
  END LOOP;
END $$;
