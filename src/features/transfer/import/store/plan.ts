import { slugify } from '../../../../core/slug.js';
import type { EntryType } from '../../../content/entries/entry-type.js';
import { ImportError } from '../import-error.js';
import { assignSlugs } from './assign-slugs.js';
import type { StoreContext } from './context.js';
import { findDeparted, markHiddenTwins } from './hidden-twins.js';
import { digest } from './keys.js';
import type { Translatables } from './link-translations.js';
import { bySource, type Existing, earlierSource, loadExisting, type Match, matchPosts } from './match.js';
import { type Incoming, type Staged, unstage } from './stage.js';
import type { ImportedValues } from './values.js';

export interface SourceOptions {
  path: string;
  format: string;
  /** Where the source lies, which identifies it unless it gives a site address. */
  location: string;
  /** A name for the source, which overrides both. */
  source?: string | undefined;
}

/** What is to become of the posts, or of the entries of one type. */
export interface Plan {
  context: StoreContext;
  source: string;
  /** Those that the publication has some from. */
  sources: string[];
  matches: Match[];
  departed: Existing[];
}

export async function plan(
  context: StoreContext,
  { site }: Staged,
  posts: Incoming[],
  options: SourceOptions,
): Promise<Plan> {
  const existing = await loadExisting(context);
  const source = context.restore ? '' : identifySource({ site, posts }, existing, options);
  const { matches, repeats } = matchPosts(posts, existing, source);
  for (const repeat of repeats) {
    for (const { origin, slug } of await unstage(context, [repeat])) {
      const reason = `Repeats an earlier ${context.entryType ? 'entry' : 'post'} exactly`;
      context.notify({ type: 'skipped', origin, reason, detail: slug });
    }
  }
  const type = context.registry.collections.get(context.entryType ?? '') as EntryType | undefined;
  if (type?.declaration.singleton) matchSingleton(matches, existing, type.entity.name, options.path);
  // A table with neither slugs nor titles has no reason to move anything.
  const fallback = type && !context.restore && slugify(type.eventPrefix);
  for (const match of matches)
    if (match.incoming.slug === fallback && match.existing?.id) match.incoming.slug = match.existing.slug;
  const isForced = context.restore || context.overwrite;
  const isKept = (match: Match): boolean => context.onlyMissing && Boolean(match.existing?.id);
  for (const match of matches) if (match.existing && isKept(match)) match.slug = match.existing.slug;
  assignSlugs(
    matches.filter((match) => !isKept(match)),
    existing.values(),
    isForced,
  );
  const departed = context.restore ? [] : findDeparted(matches, existing.values(), source);
  if (!isForced) await markHiddenTwins(context, matches, departed, { file: options.path });
  return { context, source, sources: [...bySource(existing).keys()], matches, departed };
}

/** The source's one entry continues the publication's, whatever their keys. Its translations go by theirs. */
function matchSingleton(matches: Match[], existing: Map<string, Existing>, type: string, file: string): void {
  const [match] = matches;
  if (!match) return;
  const { translationKey } = match.incoming;
  if (
    matches.length > 1 &&
    !matches.every(({ incoming }) => translationKey && incoming.translationKey === translationKey)
  )
    throw new ImportError({ file }, `${type} is a singleton, but the source has ${matches.length}.`);
  const [only, ...others] = [...existing.values()].filter(({ id }) => id !== null);
  if (!only || matches.some((one) => one.existing?.id)) return;
  if (matches.length > 1 || others.length > 0) {
    const problem = "and no id or slug tells which of the source's translations continues which of this publication's";
    throw new ImportError({ file }, `${type} is a singleton, ${problem}.`);
  }
  Object.assign(match, { id: only.id, key: only.key, existing: only });
}

export function translatablesOf({ context: { entryType, report }, matches }: Plan): Translatables {
  return {
    table: entryType ? 'entries' : 'posts',
    stated: new Map(matches.map(({ id, incoming }) => [id, incoming])),
    tallyOf: (kind) => (entryType && report.entries[entryType]) || (kind === 'PAGE' ? report.pages : report.posts),
  };
}

/** A reference names the slug that the source gives, which may not be the one that its target has here. */
export function offer({ context, matches }: Plan, { targets }: ImportedValues, format: string): void {
  const type = context.entryType ?? 'Post';
  const idOf = ({ id, existing }: Match): string | null =>
    existing?.id === null && !context.restore && !context.overwrite ? null : id;
  for (const match of matches) if (match.slug === match.incoming.slug) targets.add(type, match.slug, idOf(match));
  for (const match of matches) {
    targets.add(type, match.incoming.slug, idOf(match));
    if (idOf(match)) targets.addTitle(type, match.incoming, match.id);
    if (format === 'wordpress') targets.add(type, `#${match.incoming.key}`, idOf(match));
  }
}

/** Gives the prefix of this source's keys. */
function identifySource(
  { site, posts }: Pick<Staged, 'site' | 'posts'>,
  existing: Map<string, Existing>,
  options: SourceOptions,
): string {
  if (options.source !== undefined) return `${digest(['name', options.source], 10)}:`;
  const address = site.url?.replace(/^https?:\/\/(www\.)?|\/$/gi, '').toLowerCase();
  const source = `${digest([options.format, address || options.location], 10)}:`;
  if (bySource(existing).has(source)) return source;
  // Another address says more than another path does, so it takes more to overrule it.
  return earlierSource(posts, existing, { strict: Boolean(address) }) ?? source;
}
