import { primaryOf } from '../language.js';

/** The languages that have an order of their own in ICU 60 and later. All others share its root order. */
export const TAILORED =
  `af am ar as az be bg bn bo br bs chr cs cy da dsb dz ee el eo es et fa fi fil fo gl gu ha haw he
  hi hr hsb hu hy ig is ja ka kk kl km kn ko kok ky lkt ln lo lt lv mk ml mn mr mt my nb ne nn om or pa pl ps ro ru se si
  sk sl smn sq sr sv ta te th to tr ug uk ur uz vi wae yi yo zh`.split(/\s+/);

/** The locale of the collation for a valid tag. It comes from the lists here, so it is safe in SQL. */
export function collationOf(tag: string): string {
  const { baseName, script } = new Intl.Locale(tag).maximize();
  const language = primaryOf(baseName);
  if (tag.toLowerCase().startsWith('und')) return 'und';
  if (language === 'no') return 'nb';
  if (['zh-Hant', 'sr-Latn'].includes(`${language}-${script}`)) return `${language}-${script}`;
  return TAILORED.find((known) => known === language) ?? 'und';
}

/** Short enough for an index entry and a cursor. ICU puts U+FFFF after all else, so it stands for no value. */
export function collatedKey(text: string, collation: string): string {
  return `(coalesce(left(${text}, 100), chr(65535)) COLLATE "${collation}-x-icu")`;
}
