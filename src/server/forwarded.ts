import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { LRUCache } from 'lru-cache';
import { defineService } from '../platform/services.js';
import { type CallerConnection, connectionOf } from './caller-connection.js';
import { edgeSettings } from './settings/edge.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** One machine on a request's way to us. */
interface Hop {
  address: string;
  isTrusted: boolean;
}

export interface Proxies {
  /** The caller's address in its canonical form: that of the last hop which is not a trusted proxy. */
  addressOf(req: IncomingMessage): string;
  /** Whether the caller is known to have used plain HTTP. A trusted proxy that does not say leaves it unknown. */
  isPlainHttp(req: IncomingMessage): boolean;
  /** Whether the other end of the connection is a trusted proxy. */
  isFromProxy(req: IncomingMessage): boolean;
}

/** An IPv6 address with a zone, brackets and a port fits in this. */
const MAX_HOP_LENGTH = 80;

export const proxies = defineService(({ config }) => trustProxies(edgeSettings.of(config).trustedProxies));

export function trustProxies(cidrRanges: string[]): Proxies {
  const ranges = cidrRanges.map(parseRange);
  // Parsing an address takes longer than all else here, and the same few keep coming.
  const known = new LRUCache<string, Hop>({ max: 4096 });

  function hopOf(text: string): Hop | undefined {
    let hop = known.get(text);
    if (hop) return hop;
    const address = parseAddress(text);
    if (!address) return undefined;
    const isTrusted = ranges.some((range) => range[0].kind() === address.kind() && address.match(range));
    hop = { address: address.toString(), isTrusted };
    // A copy, because a slice would keep its whole header in memory.
    known.set(structuredClone(text), hop);
    return hop;
  }

  /** A socket that has closed no longer knows its peer. */
  const peerOf = ({ remoteAddress = '' }: CallerConnection['socket']): Hop =>
    hopOf(remoteAddress) ?? { address: '', isTrusted: false };

  return {
    addressOf(req): string {
      const { socket, headers } = connectionOf(req);
      let hop = peerOf(socket);
      if (!hop.isTrusted) return hop.address;
      // Each proxy appends its own peer, so only the right end is beyond the caller's reach.
      const chain = String(headers['x-forwarded-for'] ?? '').split(',');
      while (hop.isTrusted) {
        const earlier = hopOf(chain.pop()?.trim() ?? '');
        if (!earlier) break;
        hop = earlier;
      }
      return hop.address;
    },
    isFromProxy: (req) => peerOf(connectionOf(req).socket).isTrusted,
    isPlainHttp(req): boolean {
      const { socket, headers, isFromHost } = connectionOf(req);
      if (!peerOf(socket).isTrusted) return !socket.encrypted && !isFromHost;
      // In a list, the first is the outermost proxy's. A caller who forges it only spares itself the redirect.
      return /^http\s*(?:,|$)/i.test(String(headers['x-forwarded-proto']));
    },
  };
}

/** Also reads the forms with a port, which some load balancers write. */
function parseAddress(text: string): Address | null {
  if (text.length > MAX_HOP_LENGTH) return null;
  const [, inBrackets, beforePort] = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/.exec(text) ?? [];
  const bare = (inBrackets ?? beforePort ?? text).replace(/%.*/, '');
  return isIP(bare) !== 0 && ipaddr.isValid(bare) ? ipaddr.process(bare) : null;
}

function parseRange(cidr: string): [Address, number] {
  const [address, bits] = ipaddr.parseCIDR(cidr);
  const isMapped = address instanceof ipaddr.IPv6 && address.isIPv4MappedAddress() && bits >= 96;
  return isMapped ? [address.toIPv4Address(), bits - 96] : [address, bits];
}
