import { fieldName, isMapping, SourceData, textOf } from '../text/index.js';
import type { Site } from './site.js';

const TAG = /^[a-z]{2,3}(?:[-_][a-z\d]{2,8}){0,2}$/i;

/** What a file's name or folder says of its language. */
export interface Translation {
  language?: string | undefined;
  /** Its place without the language, which its translations share. */
  place: string;
  /** Set unless the site serves the language at its root. */
  prefix?: string | undefined;
  /** Whether its slug must differ from that of the same file in the site's own language. */
  needsSuffix?: boolean;
}

/**
 * Gives a function that reads the language of a file from a name such as `hello.de.md`, or a folder such as `de/`. It
 * must be one that the site lists. If it lists none, two files must differ in nothing else, since `it/` may be a topic.
 */
export function languageReader(site: Site, places: string[]): (place: string) => Translation {
  const { config, generator } = site;
  const listed = config.get('languages');
  const names = isMapping(listed) ? Object.keys(listed) : config.list('languages').flatMap((one) => textOf(one) ?? []);
  const isStrict = generator === 'hugo' || generator === 'zola';
  const main =
    config.text('defaultcontentlanguage', 'defaultlanguage', 'defaultlang', 'lang') ?? (isStrict ? 'en' : undefined);
  const declared = names.length > 0 ? [...names, main ?? ''].filter((name) => TAG.test(name)) : [];
  const known = new Set((declared.length > 0 || isStrict ? declared : pairedLanguages(places)).map(fieldName));
  if (known.size === 0) return (place) => ({ place });

  const folders = names.flatMap((language) => {
    const folder = new SourceData(listed).text(`${fieldName(language)}.contentdir`)?.replace(/^content\/?|\/$/g, '');
    return folder ? { language, folder: `${folder}/` } : [];
  });
  function split(place: string): Marked | undefined {
    const own = folders.find(({ folder }) => place.startsWith(folder));
    const rest = place.slice(own?.folder.length);
    const marked = markersIn(rest).find(
      ({ language, isSuffix }) => known.has(fieldName(language)) && (isSuffix || !isStrict),
    );
    return marked ?? (own && { language: own.language, place: rest, isSuffix: false });
  }
  const counts = new Map<string, number>();
  for (const one of places.map((place) => split(place)?.place ?? place)) counts.set(one, (counts.get(one) ?? 0) + 1);

  return (given) => {
    const { language = main, place = given, isSuffix } = split(given) ?? {};
    const isMain = fieldName(language ?? '') === fieldName(main ?? '');
    const hasPrefix = isStrict && (!isMain || config.affirms('defaultcontentlanguageinsubdir'));
    const needsSuffix = !isMain && (isSuffix === true || (counts.get(place) ?? 0) > 1);
    return { language, place, prefix: hasPrefix ? language?.toLowerCase() : undefined, needsSuffix };
  };
}

/** Front matter decides. Jekyll's themes and plugins name a group of translations in `ref`, `lang-ref` or `page_id`. */
export function languageOf(
  fields: SourceData,
  { language, place }: Translation,
): { language?: string; translationKey?: string } {
  const stated = fields.text('language', 'lang', 'locale');
  const named = fields.text('translationkey') ?? (stated && fields.text('ref', 'langref', 'pageid'));
  const ofPlace = language && `markdown:${place.replace(/(?:\/index)?\.\w+$/, '')}`;
  return { language: stated ?? language, translationKey: named ?? ofPlace };
}

interface Marked {
  language: string;
  place: string;
  isSuffix: boolean;
}

function markersIn(place: string): Marked[] {
  const [, stem, suffix = '', extension] = /^(.*)\.([^./]+)(\.\w+)$/.exec(place) ?? [];
  const parts = place.split('/');
  const inFolders = parts
    .slice(0, -1)
    .map((language, index) => ({ language, place: parts.toSpliced(index, 1).join('/'), isSuffix: false }));
  return [{ language: suffix, place: `${stem}${extension}`, isSuffix: true }, ...inFolders].filter(({ language }) =>
    TAG.test(language),
  );
}

function pairedLanguages(places: string[]): string[] {
  const marked = places.flatMap(markersIn).filter(({ language }) => isLanguage(language));
  const counts = new Map(places.map((place) => [place, 1]));
  for (const { place } of marked) counts.set(place, (counts.get(place) ?? 0) + 1);
  // Any two folders may each have an index.
  const isEvidence = ({ place, isSuffix }: Marked): boolean =>
    isSuffix || !/(?:^|\/)(?:_?index|readme)\.\w+$/i.test(place) || place.split('/').length > 2;
  return marked.filter((one) => (counts.get(one.place) ?? 0) > 1 && isEvidence(one)).map(({ language }) => language);
}

function isLanguage(tag: string): boolean {
  return /^..(?:[-_](?:[a-z]{2}|han[st]))?$/i.test(tag) && Intl.Collator.supportedLocalesOf(tag.slice(0, 2)).length > 0;
}
