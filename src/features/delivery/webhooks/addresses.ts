import ipaddr from 'ipaddr.js';

const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');
const LOCAL_NAME = /^[^.]*\.?$|\.(localhost|local|localdomain|internal|home\.arpa)\.?$/;

export const NOT_PUBLIC = 'is not public, and CATCHWORD_WEBHOOK_ALLOW_HOSTS does not list it';

/** Whether an IP address is public or listed. IPv6 forms that embed an IPv4 address are never public. */
export function mayConnect(address: string, allowHosts: readonly string[]): boolean {
  const parsed = ipaddr.parse(address);
  const isIpv4 = parsed.kind() === 'ipv4';
  if (parsed.range() === 'unicast' && (isIpv4 || parsed.match(GLOBAL_IPV6))) return true;
  return allowHosts.includes(isIpv4 ? parsed.toString() : `[${parsed}]`);
}

/** The IP address that a URL holds in the place of a name. Parsing has already made `0x7f.1` and the like plain. */
export function literalAddressOf({ hostname }: URL): string | undefined {
  if (hostname.startsWith('[')) return hostname.slice(1, -1);
  return ipaddr.IPv4.isValidFourPartDecimal(hostname) ? hostname : undefined;
}

/** Why a URL can be refused without a look-up. What a name resolves to is checked on each connection instead. */
export function plainRefusalOf(url: URL, allowHosts: readonly string[]): string | undefined {
  if (url.username || url.password) return 'Must not hold a user name or password; verify the signature instead';
  if (allowHosts.includes(url.hostname)) return undefined;
  const address = literalAddressOf(url);
  const isRefused = address ? !mayConnect(address, allowHosts) : LOCAL_NAME.test(url.hostname);
  return isRefused ? `The host ${NOT_PUBLIC}` : undefined;
}
