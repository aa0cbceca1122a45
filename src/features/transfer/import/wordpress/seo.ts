import { htmlToText } from '../../../content/html/index.js';
import type { postDetails } from '../post-details.js';
import type { SiteRecord, Stated } from '../records.js';

/** Yoast writes a variable as %%name%%, and Rank Math as %name%. */
const VARIABLE = /%%([a-z_]+)%%|%([a-z_]{3,})%/g;

/** The fields of Yoast SEO and Rank Math. */
export function seoOf(meta: Map<string, string>, title: string, site: SiteRecord): Stated<typeof postDetails> {
  const values = new Map([
    ['title', title],
    ['sitename', site.title],
    ['sitedesc', site.description],
    ['sep', '-'],
  ]);
  const fill = (template = ''): string =>
    htmlToText(template)
      .replace(VARIABLE, (_all, yoast, rankMath) => values.get(yoast ?? rankMath) ?? '')
      .replace(/ +/g, ' ')
      .trim();
  return {
    seoTitle: fill(meta.get('_yoast_wpseo_title') || meta.get('rank_math_title')),
    seoDescription: fill(meta.get('_yoast_wpseo_metadesc') || meta.get('rank_math_description')),
    canonicalUrl: meta.get('_yoast_wpseo_canonical') || meta.get('rank_math_canonical_url'),
    noIndex:
      meta.get('_yoast_wpseo_meta-robots-noindex') === '1' || /"noindex"/.test(meta.get('rank_math_robots') ?? ''),
  };
}
