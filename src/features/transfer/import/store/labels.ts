import { v7 as uuid } from 'uuid';
import type { FieldMap } from '../../../../core/field.js';
import { columnsOf } from '../../../../core/field-storage.js';
import { slugify, sortKey } from '../../../../core/slug.js';
import { raw, sql } from '../../../../platform/postgres/sql.js';
import { authorFields } from '../../../content/authors/fields.js';
import { upperFirst } from '../../../content/model/content-type.js';
import { tagFields } from '../../../content/tags/fields.js';
import type { AuthorRecord, Origin, StatedValues, TagRecord, Translated } from '../records.js';
import { loadBaselines, saveBaselines } from './baselines.js';
import { type Cleaner, storableSlug, withSuffix } from './clean.js';
import { Conflicts, reportDeleted } from './conflicts.js';
import type { StoreContext } from './context.js';
import { type Alias, type Details, type Label, type LabelBaseline, LabelIndex } from './label-index.js';
import { type Claim, claimOf, joinClaims } from './places/claims.js';
import type { ImportedValues } from './values.js';

const FIELDS = { tags: tagFields, authors: authorFields };
const ROWS_PER_STATEMENT = 2000;
/** The version of a label that is not stored yet. */
const NEW = 0;

type Table = keyof typeof FIELDS;
type Row = NonNullable<Label['row']>;

/** The tags or the authors of a publication, gathered in memory while the source is read. */
export class Labels {
  private readonly byId = new Map<string, Label>();
  private readonly index = new LabelIndex();
  private readonly lastSuffix = new Map<string, number>();
  /** What the source says of each label that it names. Its first word on each column stands. */
  private readonly given = new Map<Label, Details>();
  private readonly values = new Map<string, StatedValues>();
  private readonly claims = new Map<string, Claim>();
  /** What an export says of each tag's group, by id. */
  readonly translations = new Map<string, Translated>();
  private readonly type: 'tag' | 'author';
  /** All fields but the slug and the name, which identify a label, and the path, which is settled with all others. */
  private readonly details: FieldMap;

  private constructor(
    private readonly context: StoreContext,
    private readonly table: Table,
  ) {
    this.type = table === 'tags' ? 'tag' : 'author';
    const { slug, name, path, ...details }: FieldMap = FIELDS[table];
    this.details = details;
  }

  static async load(context: StoreContext, table: Table): Promise<Labels> {
    const labels = new Labels(context, table);
    const details = raw(
      Object.values(columnsOf(labels.details))
        .map((column) => `'${column}', ${column}`)
        .join(', '),
    );
    const rows = await context.db.query<Row & { id: string }>(sql`
      SELECT id, slug, name, version, json_build_object(${details}) AS details
      FROM ${raw(table)} WHERE publication_id = ${context.publicationId} ORDER BY id`);
    const baselines = await loadBaselines<LabelBaseline>(context, table);
    for (const { id, ...row } of rows) labels.remember({ id, row, baseline: baselines.get(id) ?? { aliases: [] } });
    for (const [id, baseline] of baselines) if (!labels.byId.has(id)) labels.remember({ id, baseline });
    return labels;
  }

  /** Gives the id, which may be that of a deleted label, or null for a record with neither name nor slug. */
  add(record: TagRecord | AuthorRecord, clean: Cleaner): string | null {
    const { restore, overwrite } = this.context;
    const slug = storableSlug(record.slug) || undefined;
    const name = clean.line(record.name, 'name', FIELDS[this.table].name.max) ?? undefined;
    if (!slug && !name) return null;
    const alias = { slug, name: slug && name && this.isReference(slug, name) ? undefined : name };
    const found = restore && slug ? this.index.withSlug(slug) : this.index.find(alias);
    const label = found && (found.row || !overwrite) ? found : this.create(alias, clean, found);
    if (!restore) this.index.claim(label, alias);

    if (record.values) this.values.set(label.id, record.values);
    const claim = record.type === 'tag' && claimOf(record, clean);
    if (claim) this.claims.set(label.id, joinClaims(this.claims.get(label.id), claim));
    if (restore && record.type === 'tag' && !this.given.has(label)) {
      this.translations.set(label.id, { translationKey: record.translationKey, isOutdated: record.isOutdated });
    }
    const given = this.given.get(label) ?? {};
    this.given.set(label, given);
    // Without a slug, the name is what the label was found by.
    const newName = restore ? name : slug || overwrite ? alias.name : undefined;
    for (const [column, value] of Object.entries({
      name: newName ?? null,
      ...clean.columns(this.details, { ...record }),
    })) {
      const clears = restore && column !== 'name';
      if (!(column in given) && (value !== null || clears)) given[column] = structuredClone(value);
    }
    return label.id;
  }

  /** Those that the source names, and that were not deleted here. */
  named(): { id: string; slug: string; claim: Claim | undefined }[] {
    return [...this.given.keys()].flatMap(({ id, row }) =>
      row ? { id, slug: row.slug, claim: this.claims.get(id) } : [],
    );
  }

  /** By the slug that the source gives it. */
  idOf(given: string): string | undefined {
    const slug = storableSlug(given);
    const label = this.context.restore ? this.index.withSlug(slug) : this.index.find({ slug });
    return label?.row && label.id;
  }

  exists(id: string): boolean {
    return this.byId.get(id)?.row !== undefined;
  }

  /** Whether the label was edited here and the source does not name it, perhaps because it was renamed past finding. */
  isStray(id: string): boolean {
    const label = this.byId.get(id);
    return label !== undefined && (label.row?.version ?? NEW) > 1 && !this.given.has(label);
  }

  /** Lets references find the labels that are not stored yet. */
  offerTo({ targets }: ImportedValues): void {
    for (const { id, row } of this.given.keys()) if (row) targets.add(upperFirst(this.type), row.slug, id);
  }

  async save(source: string, origin: Origin, values: ImportedValues): Promise<void> {
    const { context } = this;
    for (const label of context.onlyMissing ? [...this.given.keys()] : []) {
      if (label.row?.version === NEW) continue;
      this.given.delete(label);
      context.report[this.table].unchanged++;
    }
    const holders = [...this.given.keys()].flatMap(({ id, row }) =>
      row ? { id, origin, isNew: row.version === NEW, given: this.values.get(id) } : [],
    );
    const merged = await values.merge(upperFirst(this.type), holders);
    const tally = context.report[this.table];
    const created: object[] = [];
    const updated: object[] = [];
    const baselines: { key: string; baseline: LabelBaseline }[] = [];
    for (const [{ id, row, baseline }, given] of this.given) {
      const said = context.restore ? undefined : (baseline.sources?.[source] ?? baseline.inherited);
      baselines.push({
        key: id,
        baseline: { ...baseline, sources: { ...baseline.sources, [source]: { ...said, ...given } } },
      });
      if (!row) {
        reportDeleted(context, origin, `${this.type} ${baseline.aliases[0]?.name ?? baseline.aliases[0]?.slug}`);
      } else if (row.version === NEW) {
        created.push({ id, slug: row.slug, ...withNameKey({ name: row.name, ...given }), ...merged.get(id)?.columns });
      } else {
        const { columns, conflicts = new Conflicts() } = merged.get(id) ?? {};
        const changes = { ...withNameKey(this.merge(row, given, said, conflicts)), ...columns };
        conflicts.report(context, origin, this.type, row.slug);
        if (Object.keys(changes).length > 0) updated.push({ id, ...changes });
        else tally.unchanged++;
      }
    }
    tally.created += created.length;
    tally.updated += updated.length;
    await this.write(created, updated);
    if (!context.restore) await saveBaselines(context, this.table, baselines);
  }

  /** A name that only repeats the slug must not replace a real name. Nor must an author's login, however it is spelled. */
  private isReference(slug: string, name: string): boolean {
    if (name === slug) return true;
    if (this.type !== 'author' || slugify(name) !== slug) return false;
    const realName = this.index.find({ slug })?.claimedAs;
    return realName !== undefined && slugify(realName) !== slug;
  }

  /** The columns to change: those that the source has changed since it `said` them. */
  private merge(row: Row, given: Details, said: Details | undefined, conflicts: Conflicts): Details {
    const isForced = this.context.restore || this.context.overwrite;
    const changes: Details = {};
    for (const [column, value] of Object.entries(given)) {
      const stored = column === 'name' ? row.name : row.details[column];
      if (stored === value || (said?.[column] === value && !isForced)) continue;
      const isBlank = stored === (column === 'name' ? row.slug : null);
      const isEdited = said?.[column] === undefined ? !isBlank || (!said && row.version > 1) : stored !== said[column];
      if (said || isForced || !isEdited) {
        changes[column] = value;
        if (isEdited) conflicts.overwritten.push(column);
      } else conflicts.undecided.push(column);
    }
    return changes;
  }

  private async write(created: object[], updated: object[]): Promise<void> {
    const { db, publicationId } = this.context;
    const table = raw(this.table);
    const columns = raw(
      ['name', 'name_key', 'custom', 'custom_nested', ...Object.values(columnsOf(this.details))].join(', '),
    );
    for (const json of batchesOf(created)) {
      await db.query(sql`
        INSERT INTO ${table} (id, publication_id, slug, ${columns})
        SELECT id, ${publicationId}::uuid, slug, ${columns} FROM json_populate_recordset(NULL::${table}, ${json}::json)`);
    }
    for (const json of batchesOf(updated)) {
      await db.query(sql`
        UPDATE ${table} SET version = version + 1,
          (${columns}) = (SELECT ${columns} FROM json_populate_record(${table}, patch))
        FROM json_array_elements(${json}::json) patch WHERE id = (patch ->> 'id')::uuid`);
    }
  }

  /** A `deleted` label comes back under its old id, which the baselines of its posts still hold. */
  private create({ slug: wanted, name = wanted ?? '' }: Alias, clean: Cleaner, deleted?: Label): Label {
    const slug = this.freeSlug(wanted ?? (slugify(name) || this.type));
    if (wanted && slug !== wanted)
      clean.warn(`Another ${this.type} has the slug, so it got a suffix`, `${name}: ${slug}`);
    const label = deleted ?? { id: uuid(), baseline: { aliases: [] } };
    // A copy, because a string cut from the file keeps its whole chunk in memory.
    label.row = structuredClone({ slug, name, version: NEW, details: {} });
    this.remember(label);
    return label;
  }

  private remember(label: Label): void {
    this.byId.set(label.id, label);
    this.index.add(label);
  }

  private freeSlug(base: string): string {
    let number = this.lastSuffix.get(base) ?? 1;
    let slug = base;
    while (this.index.withSlug(slug)) slug = withSuffix(base, ++number);
    if (number > 1) this.lastSuffix.set(base, number);
    return slug;
  }
}

function* batchesOf(rows: object[]): Iterable<string> {
  for (let start = 0; start < rows.length; start += ROWS_PER_STATEMENT) {
    yield JSON.stringify(rows.slice(start, start + ROWS_PER_STATEMENT));
  }
}

function withNameKey(columns: Details): Details {
  return typeof columns.name === 'string' && columns.name ? { ...columns, name_key: sortKey(columns.name) } : columns;
}
