/** The hosts whose players may be framed, each with the paths that serve one. */
const EMBED_PATHS: ReadonlyMap<string, RegExp> = new Map([
  ['youtube.com', /^\/embed\//],
  ['youtube-nocookie.com', /^\/embed\//],
  ['player.vimeo.com', /^\//],
  ['dailymotion.com', /^\/embed\//],
  ['geo.dailymotion.com', /^\/player/],
  ['player.twitch.tv', /^\//],
  ['embed.ted.com', /^\//],
  ['loom.com', /^\/embed\//],
  ['videopress.com', /^\/embed\//],
  ['video.wordpress.com', /^\/embed\//],
  ['open.spotify.com', /^\/embed/],
  ['w.soundcloud.com', /^\/player/],
  ['bandcamp.com', /^\/EmbeddedPlayer/],
  ['embed.music.apple.com', /^\//],
  ['embed.podcasts.apple.com', /^\//],
  ['codepen.io', /\/embed\//],
  ['codesandbox.io', /^\/embed\//],
  ['speakerdeck.com', /^\/player\//],
  ['slideshare.net', /^\/slideshow\/embed_code\//],
  ['google.com', /^\/maps\/embed/],
  ['openstreetmap.org', /^\/export\/embed/],
]);

/** The https address of a listed player, or null for any other address. */
export function embedUrl(source: string): string | null {
  const absolute = source.replace(/^(?:http:)?\/\//i, 'https://');
  if (!URL.canParse(absolute)) return null;
  const url = new URL(absolute);
  if (url.protocol !== 'https:' || url.username !== '' || url.password !== '') return null;
  return EMBED_PATHS.get(url.host.replace(/^www\./, ''))?.test(url.pathname) ? url.href : null;
}
