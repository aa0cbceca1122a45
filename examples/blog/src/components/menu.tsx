import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { hrefOf, isRoute } from '../href';

interface Item {
  label: string;
  /** Null for the heading of a submenu. */
  url: string | null;
  children?: Item[];
}

/** Takes the items of a `Menu`, or the flat links of `navigation`. */
export function Menu({ items }: { items: Item[] }): ReactNode {
  return (
    <ul className="menu">
      {items.map(({ label, url, children = [] }, index) => (
        <li key={index}>
          {url === null ? (
            label
          ) : isRoute(url) ? (
            <Link href={hrefOf({ path: url })}>{label}</Link>
          ) : (
            <a href={url}>{label}</a>
          )}
          {children.length > 0 && (
            <details>
              <summary aria-label={`Below ${label}`} />
              <Menu items={children} />
            </details>
          )}
        </li>
      ))}
    </ul>
  );
}
