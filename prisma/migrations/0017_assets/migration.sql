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
