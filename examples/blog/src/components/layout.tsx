import { useQuery } from '@apollo/client/react';
import { type CSSProperties, type ReactNode, useEffect } from 'react';
import { Link, useLocation, useSearch } from 'wouter';
import { useSignOut } from '../api/session';
import { SITE_QUERY, SiteContext } from '../api/site';
import { SITE } from '../site';
import { Menu } from './menu';
import { NotFound, Pending } from './status';

/** The frame of every page. Its name, color and menus all come from the publication. */
export function Layout({ children }: { children: ReactNode }): ReactNode {
  const { data, error } = useQuery(SITE_QUERY, { variables: { site: SITE } });
  const signOut = useSignOut();
  const [path, navigate] = useLocation();
  const query = useSearch();
  useEffect(() => void window.scrollTo(0, 0), [path, query]);

  if (!data) return <Pending error={error} />;
  const { publication: site, viewer } = data;
  if (!site) return <NotFound />;
  const search = (form: FormData): void => navigate(`/archive?${new URLSearchParams({ q: String(form.get('q')) })}`);

  return (
    <div className="site" lang={site.language ?? undefined} style={{ '--accent': site.accentColor } as CSSProperties}>
      {site.iconUrl && <link rel="icon" href={site.iconUrl} />}
      <header>
        <Link href="/" className="brand">
          {site.logoUrl && <img src={site.logoUrl} alt="" />}
          {site.title}
        </Link>
        <nav aria-label="Main">
          <Menu key={path} items={site.main?.items ?? site.navigation} />
          {site.viewerCanCreatePost && <Link href="/write">Write</Link>}
          {viewer ? (
            <button type="button" onClick={signOut}>
              Sign out
            </button>
          ) : (
            <Link href="/sign-in">Sign in</Link>
          )}
        </nav>
        <form action={search}>
          <input type="search" name="q" aria-label="Search" placeholder="Search" />
        </form>
      </header>
      <main>
        <SiteContext value={site}>{children}</SiteContext>
      </main>
      <footer>
        <span>{site.copyright}</span>
        <nav aria-label="Footer">
          <Menu items={site.footer?.items ?? site.footerNavigation} />
        </nav>
      </footer>
    </div>
  );
}
