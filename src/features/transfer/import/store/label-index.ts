import { slugify } from '../../../../core/slug.js';
import type { ColumnValue } from './clean.js';

export type Details = Record<string, ColumnValue>;

/** How a source has referred to a label. */
export interface Alias {
  slug?: string;
  name?: string;
}

export interface LabelBaseline {
  aliases: Alias[];
  /** What each source last said. */
  sources?: Record<string, Details>;
  /** What the label held when baselines began, unless it had been edited by then. */
  inherited?: Details;
}

/** A tag or an author. */
export interface Label {
  id: string;
  /** Absent once it has been deleted here. */
  row?: { slug: string; name: string; version: number; details: Details };
  baseline: LabelBaseline;
  /** The name that this import has given it, which no other name may then share. */
  claimedAs?: string;
}

/** Finds the label that a source means, although it may have another name or slug here by now. */
export class LabelIndex {
  private readonly bySlug = new Map<string, Label>();
  private readonly byName = new Map<string, Label>();
  private readonly byAlias = new Map<string, Label>();

  add(label: Label): void {
    const put = (map: Map<string, Label>, key: string): void => {
      if (!map.get(key)?.row) map.set(key, label);
    };
    if (label.row) {
      put(this.bySlug, label.row.slug);
      put(this.byName, identity(label.row.name));
    }
    for (const { slug, name } of label.baseline.aliases) {
      for (const part of [{ slug, name }, { slug }, { name }]) put(this.byAlias, aliasKey(part));
    }
  }

  withSlug(slug: string): Label | undefined {
    return this.bySlug.get(slug);
  }

  find(alias: Alias): Label | undefined {
    const known = this.byAlias.get(aliasKey(alias));
    if (known?.row) return known;
    const { slug, name = '' } = alias;
    const others = slug === undefined ? this.namesakes(name) : this.slugMatches(slug, alias.name);
    const deleted = known ?? (others[0]?.row ? undefined : others[0]);
    // One that was made here takes the place of one that was deleted.
    return deleted ? (others.find(({ row, baseline }) => row && baseline.aliases.length === 0) ?? deleted) : others[0];
  }

  /** Lets the alias find the label from now on. */
  claim(label: Label, alias: Alias): void {
    const { slug, name } = alias;
    // A bare name that spells the slug may be a reference, with the real name still to come.
    if (name !== undefined && (slug !== undefined || identity(name) !== label.row?.slug)) {
      label.claimedAs ??= structuredClone(identity(name));
    }
    if (this.byAlias.get(aliasKey(alias)) === label) return;
    const others = label.baseline.aliases.filter((old) => slug === undefined || old.slug !== slug);
    // A copy, because a string cut from the file keeps its whole chunk in memory.
    label.baseline.aliases = [...others, structuredClone(alias)];
    this.add(label);
  }

  /** The same slug under another name is a renaming, unless the source uses both names or they are like C and C++. */
  private slugMatches(slug: string, name: string | undefined): Label[] {
    const isOther = (taken: string | undefined): boolean =>
      name !== undefined && taken !== undefined && identity(taken) !== identity(name);
    // Its slug was only made up here, of another name.
    const isMadeOfOther = (alias: Alias): boolean =>
      alias.slug === undefined && isOther(alias.name) && identity(alias.name ?? '') !== slug;
    const fits = (label: Label): boolean =>
      !isOther(label.claimedAs) && !label.baseline.aliases.some(isMadeOfOther) && !hasLookalike(label, name ?? slug);
    const holders = present(this.byAlias.get(aliasKey({ slug })), this.bySlug.get(slug));
    // One that found its slug taken has a suffix, and is known by its name.
    return present(...holders.filter(fits), holders[0] && this.byName.get(identity(name ?? slug)));
  }

  /** A name may also spell a slug, unless that slug was made of another name, as `c` is of "C++". */
  private namesakes(name: string): Label[] {
    const spelled = identity(name);
    const isMadeOf = (other: string): boolean =>
      identity(other) !== spelled && [spelled, spelled.replace(/-\d+$/, ''), ''].includes(slugify(other));
    const bySlug = present(this.bySlug.get(spelled)).filter((label) => !namesOf(label).some(isMadeOf));
    // Renamed before baselines began, so only its slug tells what its source calls it.
    const renamed = present(this.byAlias.get(aliasKey({ slug: slugify(name) }))).filter(
      (label) => label.baseline.aliases.every((alias) => alias.name === undefined) && !hasLookalike(label, name),
    );
    return present(this.byName.get(spelled), ...bySlug, ...renamed);
  }
}

function present(...labels: (Label | undefined)[]): Label[] {
  return labels.filter((label) => label !== undefined);
}

function aliasKey({ slug, name }: Alias): string {
  return `${slug ?? ''} ${identity(name ?? '')}`;
}

/** "Static Sites" and "static-sites" name the same thing. "C-" and "C--" do not. */
function identity(name: string): string {
  return name
    .toLowerCase()
    .normalize('NFC')
    .replace(/(?<=[\p{L}\p{M}\p{N}])(?:\s+|[_-])(?=[\p{L}\p{N}])/gu, '-');
}

function namesOf({ row, baseline }: Label): string[] {
  const names = baseline.aliases.flatMap(({ name }) => name ?? []);
  return row && row.name !== row.slug ? [...names, row.name] : names;
}

/** Whether the label has a name that differs from this one only in the symbols that a slug leaves out. */
function hasLookalike(label: Label, name: string): boolean {
  const symbols = (text: string): string => text.replace(/[^\p{S}#*]/gu, '');
  return namesOf(label).some((other) => slugify(other) === slugify(name) && symbols(other) !== symbols(name));
}
