import type { InputFieldMap } from '@pothos/core';
import type { Builder } from '../../graphql/builder.js';
import { defineType } from '../../graphql/define-type.js';
import type { InputFields } from '../../graphql/mutation.js';
import { nodeRef } from '../../graphql/node.js';
import { publications } from './entity.js';
import { type NavigationItem as Item, MAX_MENU_LENGTH } from './rules.js';

const NavigationItem = defineType((builder) =>
  builder.objectRef<Item>('NavigationItem').implement({
    access: 'inherited',
    description: 'A link in a menu.',
    fields: (t) => ({
      label: t.exposeString('label', { description: 'Plain text.' }),
      url: t.exposeString('url', { description: 'A path on the site, or an http, https or mailto URL.' }),
    }),
  }),
);

const NavigationItemInput = defineType((builder) =>
  builder.inputType('NavigationItemInput', {
    description: 'A link in a menu.',
    fields: (t) => ({
      label: t.string({ required: true, description: 'One line of at most 100 characters.' }),
      url: t.string({ required: true, description: 'An http, https or mailto URL, or a path that starts with `/`.' }),
    }),
  }),
);

/** The input fields for how the site looks and what its menus hold. */
export function siteFields(t: InputFields): InputFieldMap {
  const picture = { description: 'An http or https URL, or a path that starts with `/`.' };
  const menu = `The whole menu, in order: at most ${MAX_MENU_LENGTH} links.`;
  return {
    timeZone: t.string({ description: 'An IANA time zone, such as `Europe/Lisbon`.' }),
    logoUrl: t.string(picture),
    iconUrl: t.string(picture),
    coverImageUrl: t.string(picture),
    accentColor: t.string({ description: '`#` and six hexadecimal digits.' }),
    copyright: t.string({ description: 'One line of at most 500 characters.' }),
    navigation: t.field({ type: [NavigationItemInput(t.builder)], description: menu }),
    footerNavigation: t.field({ type: [NavigationItemInput(t.builder)], description: menu }),
  };
}

export function addPublicationSiteFields(builder: Builder): void {
  builder.objectFields(nodeRef(builder, publications), (t) => ({
    timeZone: t.exposeString('timeZone', { nullable: true, description: 'The IANA zone in which to show dates.' }),
    logoUrl: t.exposeString('logoUrl', {
      nullable: true,
      description: 'The picture that heads the site and its feed.',
    }),
    iconUrl: t.exposeString('iconUrl', { nullable: true, description: "A small square picture, for a browser's tab." }),
    coverImageUrl: t.exposeString('coverImageUrl', {
      nullable: true,
      description: 'The picture for the front page, and for shared links to posts without one.',
    }),
    accentColor: t.exposeString('accentColor', { nullable: true, description: "The site's color, as in `#9a3412`." }),
    copyright: t.exposeString('copyright', {
      nullable: true,
      description: 'A notice for footer and feed: plain text.',
    }),
    navigation: t.expose('navigation', {
      type: [NavigationItem(builder)],
      description: `The main menu, in order: at most ${MAX_MENU_LENGTH} links.`,
    }),
    footerNavigation: t.expose('footerNavigation', {
      type: [NavigationItem(builder)],
      description: `The menu at the foot of a page, in order: at most ${MAX_MENU_LENGTH} links.`,
    }),
  }));
}
