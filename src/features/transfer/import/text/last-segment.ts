/** The slug at the end of a post's address. A pattern such as `/:year/:title` or a bare host has none. */
export function lastSegment(address: string | undefined): string | undefined {
  const path = address?.replace(/^(?:https?:)?\/\/[^/]*/i, '').replace(/[?#].*/s, '');
  if (path === undefined || path.includes(':')) return undefined;
  return path
    .replace(/(?:\/index)?\.html?$/, '')
    .split('/')
    .findLast((segment) => segment !== '');
}
