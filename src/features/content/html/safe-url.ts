const SCHEME = /^([a-z][a-z0-9+.-]*):/i;

/** The URL if it is http, https or relative, and so safe in an `href` or `src`. Otherwise null. */
export function safeUrl(text: string): string | null {
  // Browsers skip tabs and line breaks inside a URL, which would hide its scheme from the check.
  const url = text.trim().replace(/[\t\n\r]/g, '');
  if (url === '' || /\p{Cc}/u.test(url)) return null;
  const scheme = SCHEME.exec(url)?.[1];
  if (scheme === undefined) return url;
  return /^https?$/i.test(scheme) && URL.canParse(url) ? url : null;
}
