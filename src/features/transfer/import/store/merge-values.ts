import { isDeepStrictEqual } from 'node:util';
import { keepHiddenValues } from '../../../../core/custom/hidden-values.js';
import { MAX_STORED_LENGTH } from '../../../../core/custom/save.js';
import { isObject, leavesOf, own, type Stored, type StoredMarkdown } from '../../../../core/custom/values.js';
import { type Field, type FieldMap, keyOf } from '../../../../core/field.js';
import { mustBeGiven } from '../../../../core/field-rules.js';
import { renderBody } from '../../../content/html/index.js';
import { at, ImportError } from '../import-error.js';
import type { Origin, StatedValues, Target } from '../records.js';
import { Conflicts } from './conflicts.js';
import { lossReporter, type StoreContext } from './context.js';
import { digest, PART_LENGTH } from './keys.js';
import type { FindTarget } from './targets.js';
import { type TrashedIds, withoutTrashed } from './trashed.js';

/** By key, a digest of what the source last said and, if that differs, one of what was stored for it. */
export type ValuesSnapshot = Record<string, [said: string, expected?: string]>;

export interface Holder {
  id: string;
  origin: Origin;
  isNew: boolean;
  given: StatedValues | undefined;
  /** Absent when nothing tells which side has changed. */
  base?: ValuesSnapshot | undefined;
}

/** A three-way merge of one object's declared fields, as `PostMerge` is of a post's columns. */
export class ValuesMerge {
  readonly after: Stored;
  readonly next: ValuesSnapshot;
  readonly conflicts = new Conflicts();
  /** The keys whose values are replaced, and the references in those values. */
  readonly changed: string[] = [];
  readonly references: { keys: string[]; id: string }[] = [];
  private readonly problems: string[] = [];

  constructor(
    private readonly context: StoreContext,
    type: string,
    readonly holder: Holder,
    readonly before: Stored | null,
    private readonly find: FindTarget,
    private readonly trashed: TrashedIds,
  ) {
    const fields = context.registry.fields.get(type) ?? {};
    const names = new Map(Object.entries(fields).map(([name, field]) => [keyOf(field, name), name]));
    this.after = { ...before };
    this.next = { ...holder.base };
    for (const [key, said] of Object.entries(holder.given?.stored ?? {})) {
      const name = names.get(key);
      this.mergeValue(name === undefined ? undefined : fields[name], key, name ?? key, said);
    }
    if (this.problems.length === 0) this.complete(type, fields);
    if (this.problems.length > 0) context.faults.add(new ImportError(holder.origin, this.problems.join('; ')));
  }

  private mergeValue(field: Field | undefined, key: string, name: string, said: unknown): void {
    const { restore, overwrite } = this.context;
    const { base } = this.holder;
    const [lastSaid = '', expected = lastSaid] = (own(base ?? {}, key) ?? []) as string[];
    const saidNow = digestOf(said);
    if (saidNow === lastSaid && !restore && !overwrite) return;

    const old = own(this.after, key) ?? null;
    const references: ValuesMerge['references'] = [];
    let value: unknown = this.resolve(said, name, [key], references) ?? null;
    if (field && value !== null && !restore) value = keepHiddenValues(field, old, this.render(field, name, value));
    const shown = (one: unknown): string => (isDeepStrictEqual(one, field?.default) ? '' : digestOf(one));
    const [was, willBe] = [shown(old), shown(value)];
    if (said === null) delete this.next[key];
    else this.next[key] = saidNow === willBe ? [saidNow] : [saidNow, willBe];

    if (restore ? isDeepStrictEqual(withoutTrashed(old, this.trashed) ?? null, value) : was === willBe) return;
    // An export may be older than a field that is required.
    if (restore && value === null && field && mustBeGiven(field)) return;
    if (was !== expected) {
      const isDecided = base !== undefined || restore || overwrite;
      this.conflicts[isDecided ? 'overwritten' : 'undecided'].push(name);
      if (!isDecided) return;
    }
    if (value === null) delete this.after[key];
    else this.after[key] = value;
    this.changed.push(key);
    this.references.push(...references);
  }

  /** Puts the id of each target in the place of its stand-in. */
  private resolve(value: unknown, name: string, keys: string[], found: ValuesMerge['references']): unknown {
    if (Array.isArray(value)) {
      return value.map((item) => this.resolve(item, name, keys, found)).filter((item) => item !== undefined);
    }
    if (isObject(value)) {
      const entries = Object.entries(value).map(([key, inner]) => [
        key,
        this.resolve(inner, name, [...keys, key], found),
      ]);
      return Object.fromEntries(entries.filter(([, inner]) => inner !== undefined));
    }
    const { origin, given } = this.holder;
    const target = typeof value === 'string' && (own(given?.references ?? {}, value) as Target | undefined);
    if (!target) return value;
    const id = this.find(target, () => {
      const reason = 'A title fits more than one target, so the one with its slug was taken; write the slug to choose';
      this.context.notify({ type: 'warning', origin, reason, detail: `${name}: ${target.slug}` });
    });
    const detail = `${name}: No ${target.type} ${JSON.stringify(target.slug)} is in the source or the publication`;
    if (id) found.push({ keys, id });
    else if (id === undefined && (this.context.isStrict || this.context.restore)) this.problems.push(detail);
    else {
      const reason = 'A reference to something missing or deleted was left out';
      this.context.notify({ type: 'warning', origin, reason, detail: `${name}: ${target.slug}` });
    }
    return id ?? undefined;
  }

  private render(field: Field, name: string, value: unknown): unknown {
    const { origin } = this.holder;
    for (const leaf of leavesOf({ [name]: field }, { [keyOf(field, name)]: value })) {
      if (leaf.field.kind !== 'markdown') continue;
      const text = leaf.value as StoredMarkdown;
      text.html = at(
        origin,
        () => renderBody({ markdown: text.markdown }, lossReporter(this.context, origin)),
        name,
      ).html;
    }
    return value;
  }

  /** Fills in the defaults of a new object, and checks the whole. */
  private complete(type: string, fields: FieldMap): void {
    const { restore } = this.context;
    const { before, after, changed, problems } = this;
    for (const [name, field] of Object.entries(fields)) {
      const key = keyOf(field, name);
      if (own(after, key) !== undefined || (before && !changed.includes(key))) continue;
      if (!before && !restore && field.default !== undefined) {
        after[key] = field.default;
        changed.push(key);
      }
      // An export leaves out a reference whose target is gone.
      if (mustBeGiven(field) && !(restore && field.kind === 'reference'))
        problems.push(`${type}.${name}: Must have a value`);
    }
    if (changed.length > 0 && JSON.stringify(after).length > MAX_STORED_LENGTH) {
      problems.push(`All values together must be at most ${MAX_STORED_LENGTH} characters, with their HTML`);
    }
  }
}

/** The same whatever the order of keys, which the database does not keep. Empty for no value. */
export function digestOf(value: unknown): string {
  const sorted = (part: unknown): unknown => {
    if (Array.isArray(part)) return part.map(sorted);
    return isObject(part)
      ? Object.fromEntries(
          Object.keys(part)
            .sort()
            .map((key) => [key, sorted(part[key])]),
        )
      : part;
  };
  return value === null ? '' : digest(sorted(value), PART_LENGTH);
}
