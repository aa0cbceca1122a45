// What docs/guides/filters.md says of the kitchen's types, in memory. It shares no code with the server.

export const CALLERS = ['anonymous', 'reader', 'author', 'owner'] as const;
export type CallerName = (typeof CALLERS)[number];

/** A post or an entry, with its values under their input names. */
export type Item = Record<string, any> & { id: string; type: string; isAuthors: boolean };
type Filter = Record<string, any>;

const edits = (caller: CallerName, row: Item) => caller === 'owner' || (caller === 'author' && row.isAuthors);
const isOpen = (caller: CallerName, row: Item) => caller !== 'anonymous' || row.visibility === 'PUBLIC';

export function sees(caller: CallerName, row: Item): boolean {
  const isListed = row.type !== 'Recipe' || isOpen(caller, row);
  return !row.isDeleted && isListed && (row.status === 'PUBLISHED' || edits(caller, row));
}

/** In which rows a caller reads each guarded field, and who reads it in none. A reader holds `members:read` for itself. */
const GUARDS: Record<string, { reads: typeof edits; refused: CallerName[] }> = {
  'Recipe.cost': { reads: edits, refused: ['anonymous', 'reader'] },
  'Post.fee': { reads: edits, refused: ['anonymous'] },
  'Cook.secret': { reads: isOpen, refused: [] },
};

const OPERATORS: Record<string, (value: any, wanted: any) => boolean> = {
  eq: (value, wanted) => value === wanted,
  in: (value, wanted) => wanted.includes(value),
  gt: (value, wanted) => value > wanted,
  gte: (value, wanted) => value >= wanted,
  lt: (value, wanted) => value < wanted,
  lte: (value, wanted) => value <= wanted,
  startsWith: (value, wanted) => value.startsWith(wanted),
  any: (value, wanted) => wanted.some((one: unknown) => value.includes(one)),
  all: (value, wanted) => wanted.every((one: unknown) => value.includes(one)),
  none: (value, wanted) => !OPERATORS.any!(value, wanted),
};

const DEFAULTS: Filter = { level: 'EASY', isFeatured: false, keywords: [] };

const given = (filter: Filter) => Object.entries(filter).filter(([, value]) => value != null);

function fieldsIn(filter: Filter): string[] {
  return given(filter).flatMap(([name, value]) => {
    if (['and', 'or', 'not', 'custom'].includes(name)) return [value].flat().flatMap(fieldsIn);
    return given(value).length > 0 ? name : [];
  });
}

/** The rows of a list that meet a filter, or the code with which it is refused. */
export function modelAnswer(
  caller: CallerName,
  type: string,
  listed: Item[],
  filter: Filter,
  all: Item[],
): Item[] | string {
  const guards = fieldsIn(filter).flatMap((name) => GUARDS[`${type}.${name}`] ?? []);
  if (guards.some(({ refused }) => refused.includes(caller)))
    return caller === 'anonymous' ? 'UNAUTHENTICATED' : 'FORBIDDEN';
  const target = (id: string) => all.find((row) => row.id === id && sees(caller, row));

  function valueIn(row: Item, name: string): unknown {
    if (name === 'story' || name === 'cook') return target(row[`${name}Id`])?.id;
    if (name === 'related') return (row.relatedIds ?? []).filter(target);
    return row[name === 'time' ? 'minutes' : name] ?? DEFAULTS[name];
  }

  function compares(value: any, operators: Filter): boolean {
    return given(operators).every(([operator, wanted]) => {
      if (operator === 'isNull') return (value == null) === wanted;
      if (value == null) return false;
      return operator === 'slug' ? target(value)!.slug === wanted : OPERATORS[operator]!(value, wanted);
    });
  }

  function meets(row: Item, part: Filter): boolean {
    return given(part).every(([name, value]) => {
      const special: Record<string, () => boolean> = {
        and: () => value.every((inner: Filter) => meets(row, inner)),
        or: () => value.some((inner: Filter) => meets(row, inner)),
        not: () => isEmpty(value) || !meets(row, value),
        custom: () => meets(row, value),
        excludeIds: () => !value.includes(row.id),
        visibility: () => row.visibility === value,
        tag: () => row.tags.includes(value),
        publishedAfter: () => compares(row.publishedAt, { gt: value }),
        publishedBefore: () => compares(row.publishedAt, { lt: value }),
      };
      return special[name]?.() ?? compares(valueIn(row, name), value);
    });
  }

  return listed.filter((row) => guards.every(({ reads }) => reads(caller, row)) && meets(row, filter));
}

function isEmpty(value: any): boolean {
  return value == null || (value.constructor === Object && Object.values(value).every(isEmpty));
}
