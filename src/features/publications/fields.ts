import { z } from 'zod';
import { column, field } from '../../core/field-kinds.js';
import { isLanguageTag, NOT_A_LANGUAGE } from '../../core/language.js';
import { imageUrl, line, MAX_URL_LENGTH } from '../../core/validation.js';

export const menuUrl = line(MAX_URL_LENGTH).refine(
  (value) => /^mailto:\S+$/i.test(value) || imageUrl.safeParse(value).success,
  'Must be an http, https or mailto URL, or a path that starts with /',
);

const link = field.group(
  {
    label: field.text({ max: 100, required: true, description: 'Plain text.' }),
    url: column.formatted({
      rule: menuUrl,
      bounds: 'an http, https or mailto URL, or a path that starts with `/`',
      required: true,
      description: 'A path on the site, or an http, https or mailto URL.',
    }),
  },
  { type: { name: 'NavigationItem', description: 'A link in a menu.' } },
);

const menu = { max: 50, plural: 'links', input: { summary: 'The whole menu, in order' } };

/** What a publication says of its site. */
export const siteFields = {
  title: field.text({ max: 200, required: true, description: "The site's name, as plain text." }),
  description: field.text({
    max: 1000,
    multiline: true,
    description: 'A tagline, as plain text.',
    input: { summary: 'A tagline' },
  }),
  url: field.url({
    label: 'address',
    description: 'Where readers find the site.',
    input: { summary: 'Where readers find the site' },
  }),
  language: column.formatted({
    rule: line(35).refine(isLanguageTag, NOT_A_LANGUAGE),
    bounds: 'a BCP 47 tag, such as `en` or `pt-BR`',
    description: 'A BCP 47 tag, such as `en` or `pt-BR`.',
  }),
  timeZone: column.formatted({
    rule: line(64).refine(isTimeZone, 'Must be an IANA time zone, such as Europe/Lisbon'),
    bounds: 'an IANA time zone, such as `Europe/Lisbon`',
    description: 'The IANA zone in which to show dates.',
  }),
  logoUrl: field.url({ allowsPath: true, label: 'logo', description: 'The picture that heads the site and its feed.' }),
  iconUrl: field.url({ allowsPath: true, label: 'icon', description: "A small square picture, for a browser's tab." }),
  coverImageUrl: field.url({
    allowsPath: true,
    label: 'cover image',
    description: 'The picture for the front page, and for shared links to posts without one.',
  }),
  accentColor: column.formatted({
    rule: z
      .string()
      .regex(/^#[0-9a-f]{6}$/i, 'Must be # and six hexadecimal digits, such as #9a3412')
      .toLowerCase(),
    bounds: '`#` and six hexadecimal digits',
    label: 'accent colour',
    description: "The site's color, as in `#9a3412`.",
  }),
  copyright: field.text({
    max: 500,
    label: 'copyright line',
    description: 'A notice for footer and feed: plain text.',
  }),
  commenting: field.enum(
    {
      OFF: 'Nobody. Comments that exist stay.',
      USERS: 'Anyone with an account.',
      ANYONE: 'Anonymous callers too.',
    },
    {
      type: { name: 'Commenting', description: 'Who may comment. Comments wait for a moderator either way.' },
      default: 'USERS',
      description: 'Who may comment on its posts.',
      input: { summary: 'Who may comment' },
    },
  ),
  navigation: field.list(link, { ...menu, description: 'The main menu, in order.' }),
  footerNavigation: field.list(link, { ...menu, description: 'The menu at the foot of a page, in order.' }),
};

/** All that can be changed of a publication. An export holds only `siteFields`. */
export const settingFields = {
  ...siteFields,
  protectsLive: field.boolean({
    description:
      "Whether every change to what is published or scheduled needs `posts:publish`, or an entry's own such permission.",
    input: { summary: 'Whether changes to what is live need the permission to publish' },
  }),
};

export const publicationFields = {
  slug: column.slug({
    required: true,
    description: 'Unique on this server.',
    input: { note: 'It cannot be changed.' },
  }),
  ...settingFields,
};

function isTimeZone(timeZone: string): boolean {
  try {
    // Newer runtimes also take an offset such as +01:00, which a reader's older browser would refuse.
    return /^[a-z]/i.test(new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone);
  } catch {
    return false;
  }
}
