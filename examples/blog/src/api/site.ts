import { createContext, useContext } from 'react';
import { graphql } from '../generated';
import type { SiteQuery } from '../generated/graphql';

// A menu has at most four levels.
graphql(`
  fragment MenuItems on Menu {
    id
    items { label url children { label url children { label url children { label url } } } }
  }
`);

export const SITE_QUERY = graphql(`
  query Site($site: String!) {
    viewer { id name }
    publication(slug: $site) {
      id title description language timeZone logoUrl iconUrl accentColor copyright viewerCanCreatePost
      main: menu(slug: "main") { ...MenuItems }
      footer: menu(slug: "footer") { ...MenuItems }
      navigation { label url }
      footerNavigation { label url }
    }
  }
`);

export type Site = NonNullable<SiteQuery['publication']>;

export const SiteContext = createContext<Site | null>(null);

export function useSite(): Site {
  const site = useContext(SiteContext);
  if (!site) throw new Error('useSite must be called inside <Layout>.');
  return site;
}
