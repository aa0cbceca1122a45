import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sortKey } from '../../src/core/slug.js';
import { columnsWith, kitchen, seedEntry } from '../support/kitchen.js';
import { type SeededPublication, seedPublication } from '../support/seed.js';
import { useServer } from '../support/server.js';

const server = useServer({}, { project: kitchen });

const pageQuery = (
  type: string,
  plural: string,
) => `query ($slug: String!, $first: Int, $after: String, $last: Int, $before: String, $orderBy: ${type}Order, $filter: ${type}Filter) {
  publication(slug: $slug) {
    list: ${plural}(first: $first, after: $after, last: $last, before: $before, orderBy: $orderBy, filter: $filter) {
      totalCount
      edges { cursor node { slug } }
      pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
    }
  }
}`;

const LEVELS = ['EASY', 'MEDIUM', 'HARD'];

// Few distinct values, so that ties are the rule.
const instant = fc.constantFrom(0, 1, 999, 86_400_000).map((ms) => new Date(Date.UTC(2020, 0, 1) + ms));
const content = fc.record({
  title: fc.constantFrom('', 'apple', 'Apple', 'Äpfel', 'zebra', '猫', '😀', 'ｚ'),
  publishedAt: fc.option(instant, { freq: 4 }),
  updatedAt: instant,
  language: fc.constantFrom(null, 'en', 'de', 'de', 'de-AT', 'fr'),
  mentions: fc.integer({ min: 1, max: 3 }),
  minutes: fc.option(fc.constantFrom(1, 2, 10), { freq: 3 }),
  price: fc.option(fc.constantFrom(-1e300, -0.5, 0, 5e-324, 0.1 + 0.2, 0.3, 1e21), { freq: 3 }),
  subtitle: fc.option(fc.constantFrom('~', '~~', 'Äpfel', 'apple', 'APPLE', '猫', '😀', 'x'.repeat(200)), { freq: 3 }),
  testedAt: fc.option(
    instant.map((date) => date.toISOString()),
    { freq: 3 },
  ),
  // A row from before the field was declared has no value, and so has the default.
  level: fc.option(fc.constantFrom(...LEVELS)),
  isFeatured: fc.option(fc.boolean()),
  visibility: fc.constantFrom(...(['PUBLIC', 'PUBLIC', 'PUBLIC', 'MEMBERS'] as const)),
  status: fc.constantFrom(...(['PUBLISHED', 'PUBLISHED', 'PUBLISHED', 'DRAFT'] as const)),
});
const newPost = fc.record({
  content,
  isTagged: fc.constantFrom(true, true, false),
  translates: fc.option(fc.nat(), { freq: 2 }),
});
const write = fc.oneof(
  fc.record({ type: fc.constant('insert' as const), post: newPost }),
  fc.record({ type: fc.constant('update' as const), index: fc.nat(), content }),
  fc.record({ type: fc.constant('delete' as const), index: fc.nat() }),
  fc.record({ type: fc.constant('deleteCursorRow' as const) }),
);

type Content = typeof content extends fc.Arbitrary<infer Value> ? Value : never;
type Model = Content & { id: string; slug: string; isTagged: boolean; translationOf: string | null };

type Seed = Content & { translationOf?: string | null };
type Keys = Record<string, (row: Model) => number | Buffer>;

/** A kind of list: its orders, and how its rows are stored and which of them a visitor gets. */
interface Subject {
  query: string;
  keys: Keys;
  insert(site: SeededPublication, content: Seed, tags: { id: string }[]): Promise<{ id: string; slug: string }>;
  update(id: string, content: Content): Promise<unknown>;
  delete(id: string): Promise<unknown>;
  filter(field: string, byTag: boolean): object;
  shows(row: Model): boolean;
}

const LAST = Number.MAX_VALUE;
const textKey = (text: string | null) => (text === null ? Buffer.of(255) : Buffer.from(sortKey(text)));
const DATE_KEYS: Keys = {
  PUBLISHED_AT: (row) => row.publishedAt?.getTime() ?? LAST,
  UPDATED_AT: (row) => row.updatedAt.getTime(),
};

const stateOf = ({ status, visibility, publishedAt, updatedAt, language, translationOf }: Seed) => ({
  language,
  translationOf,
  status,
  visibility,
  publishedAt,
  updatedAt,
});

function postColumns(content: Seed) {
  const { title, mentions, minutes, subtitle } = content;
  return {
    ...stateOf(content),
    ...columnsWith(server, 'Post', { rating: minutes, subtitle }),
    // A closed body is not searched.
    visibility: 'PUBLIC' as const,
    title,
    titleKey: sortKey(title),
    html: `<p>${'otter '.repeat(mentions)}</p>`,
  };
}

const POSTS: Subject = {
  query: pageQuery('Post', 'posts'),
  keys: {
    ...DATE_KEYS,
    TITLE: (row) => textKey(row.title),
    RELEVANCE: (row) => row.mentions,
    CUSTOM_RATING: (row) => row.minutes ?? LAST,
    CUSTOM_SUBTITLE: (row) => textKey(row.subtitle),
  },
  insert: (site, content, tags) => site.post({ ...postColumns(content), tags }),
  update: (id, content) => server.prisma.post.update({ where: { id }, data: postColumns(content) }),
  delete: (id) => server.prisma.post.delete({ where: { id } }),
  filter: (field, byTag) => ({ tag: byTag ? 'red' : null, search: field === 'RELEVANCE' ? 'otter' : null }),
  shows: (row) => row.status === 'PUBLISHED',
};

const RECIPES: Subject = {
  query: pageQuery('Recipe', 'recipes'),
  keys: {
    ...DATE_KEYS,
    TITLE: (row) => textKey(row.title),
    MINUTES: (row) => row.minutes ?? LAST,
    PRICE: (row) => row.price ?? LAST,
    TESTED_AT: (row) => (row.testedAt ? Date.parse(row.testedAt) : LAST),
    LEVEL: (row) => LEVELS.indexOf(row.level ?? 'EASY'),
    IS_FEATURED: (row) => Number(row.isFeatured),
  },
  insert: (site, content, tags) =>
    seedEntry(server, site, 'Recipe', { ...content, keywords: tags.map(() => 'red') }, stateOf(content)),
  update: (id, content) =>
    server.prisma.entry.update({
      where: { id },
      data: { ...stateOf(content), custom: columnsWith(server, 'Recipe', content).custom },
    }),
  delete: (id) => server.prisma.entry.delete({ where: { id } }),
  filter: (_field, byTag) => ({ keywords: byTag ? { any: ['red'] } : null }),
  shows: (row) => row.status === 'PUBLISHED' && row.visibility === 'PUBLIC',
};

/** Each `filter.languages`, with the rows' languages in the order that it prefers them. The publication's is `en`. */
const FALLBACKS = [
  { languages: ['de', 'en'], preferred: ['de', 'de-AT', 'en'] },
  { languages: ['de-AT', 'fr', 'en-GB'], preferred: ['de-AT', 'de', 'fr', 'en'] },
  { languages: ['de'], preferred: ['de', 'de-AT'] },
  { languages: ['en'], preferred: ['en'] },
];

/** The best of each group. Of two in one language that is the source, or else the one with the lower id. */
function choose(rows: Model[], preferred: string[]): Model[] {
  const rank = (row: Model) => preferred.indexOf(row.language ?? 'en');
  const standing = (row: Model) => `${rank(row)} ${Number(row.translationOf !== null)} ${row.id}`;
  const worstFirst = rows.filter((row) => rank(row) >= 0).sort((a, b) => (standing(a) < standing(b) ? 1 : -1));
  return [...new Map(worstFirst.map((row) => [row.translationOf ?? row.id, row])).values()];
}

const walks = Object.entries({ posts: POSTS, recipes: RECIPES }).flatMap(([name, subject]) =>
  Object.keys(subject.keys).flatMap((field) =>
    ['ASC', 'DESC'].map((direction) => ({ name, subject, field, direction, hasFallback: false })),
  ),
);
for (const walk of walks.filter(({ field }) => ['PUBLISHED_AT', 'TITLE', 'RELEVANCE'].includes(field))) {
  if (walk.direction === 'DESC') walks.push({ ...walk, name: `${walk.name} with a fallback`, hasFallback: true });
}

describe.each(walks)('a walk of $name by $field $direction', (walk) => {
  const { subject, field, direction, hasFallback } = walk;
  const orderBy = { field, direction };
  const numRuns = hasFallback || (subject === POSTS && !field.startsWith('CUSTOM_')) ? 6 : 2;

  it.each(['forward', 'backward'])('agrees with the model going %s, between writes', async (way) => {
    const forward = way === 'forward';
    const sign = (orderBy.direction === 'ASC') === forward ? 1 : -1;
    /** Negative if the walk meets `a` before `b`. */
    const compare = (a: Model, b: Model) => {
      const [x, y] = [a, b].map(subject.keys[field]!);
      const byKey = typeof x === 'number' ? x - (y as number) : Buffer.compare(x!, y as Buffer);
      return sign * (byKey || a.id.localeCompare(b.id));
    };

    const property = fc.asyncProperty(
      fc.array(newPost, { minLength: 4, maxLength: 14 }),
      fc.array(fc.array(write, { maxLength: 2 }), { minLength: 3, maxLength: 6 }),
      fc.integer({ min: 1, max: 4 }),
      fc.boolean(),
      hasFallback ? fc.constantFrom(...FALLBACKS) : fc.constant(undefined),
      async (initial, writesByStep, size, byTag, fallback) => {
        const site = await seedPublication(server);
        if (fallback) await server.prisma.publication.update({ where: { id: site.id }, data: { language: 'en' } });
        const tag = await site.tag('Red');
        const model = new Map<string, Model>();
        const insert = async ({ content, isTagged, translates }: (typeof initial)[number]) => {
          const other = translates === null ? undefined : [...model.values()][translates % model.size];
          const seed = { ...content, translationOf: other?.translationOf ?? other?.id ?? null };
          const { id, slug } = await subject.insert(site, seed, isTagged ? [tag] : []);
          model.set(id, { ...seed, id, slug, isTagged });
        };
        for (const post of initial) await insert(post);

        let reached: { post: Model; cursor: string } | undefined;
        for (let step = 0; ; step++) {
          // A post's tag counts before the choice of a language, and an entry's field after it.
          const matches = (row: Model) => row.isTagged || !byTag;
          const shown = [...model.values()].filter((row) => subject.shows(row) && (subject !== POSTS || matches(row)));
          const listed = (fallback ? choose(shown, fallback.preferred) : shown).filter(matches).sort(compare);
          const ahead = listed.filter((post) => !reached || compare(reached.post, post) < 0);
          const expected = ahead.slice(0, size);

          const { list } = (
            await server.data(subject.query, {
              slug: site.slug,
              orderBy,
              filter: { ...subject.filter(field, byTag), languages: fallback?.languages },
              ...(forward ? { first: size, after: reached?.cursor } : { last: size, before: reached?.cursor }),
            })
          ).publication;

          const met = forward ? list.edges : list.edges.toReversed();
          const [goesOn, cameFrom] = [ahead.length > size, listed.length > ahead.length];
          expect(met.map((edge) => edge.node.slug)).toEqual(expected.map((post) => post.slug));
          expect(list.totalCount).toBe(listed.length);
          expect(list.pageInfo).toEqual({
            hasNextPage: forward ? goesOn : cameFrom,
            hasPreviousPage: forward ? cameFrom : goesOn,
            startCursor: list.edges[0]?.cursor ?? null,
            endCursor: list.edges.at(-1)?.cursor ?? null,
          });
          if (expected.length === 0) return;
          reached = { post: expected.at(-1)!, cursor: met.at(-1).cursor };

          for (const change of writesByStep[step] ?? []) {
            const target =
              'index' in change ? [...model.values()][change.index % model.size] : model.get(reached.post.id);
            if (change.type === 'insert') {
              await insert(change.post);
            } else if (target && change.type === 'update') {
              await subject.update(target.id, change.content);
              model.set(target.id, { ...target, ...change.content });
            } else if (target) {
              await subject.delete(target.id);
              model.delete(target.id);
            }
          }
        }
      },
    );
    await fc.assert(property, { seed: 20_260 + walks.indexOf(walk) * 2 + Number(forward), numRuns });
  });
});
