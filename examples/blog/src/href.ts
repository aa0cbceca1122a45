/** The API gives a path decoded, but for characters such as `%2F` that would change its meaning. A link must encode it. */
export function hrefOf({ path }: { path: string }): string {
  return encodeURI(path).replace(/%25(?=[0-9a-f]{2})/gi, '%');
}

/** Whether this app shows an address itself, so that following it needs no new page. */
export function isRoute(url: string): boolean {
  return /^\/(?!\/)/.test(url) && !url.endsWith('.xml');
}
