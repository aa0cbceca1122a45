import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { text } from '../../../core/validation.js';

type Network = [address: ipaddr.IPv4 | ipaddr.IPv6, prefixLength: number];

const MAPPED_PREFIX_LENGTH = 96;

/** An IPv4 address in IPv6 form, as a socket that takes both reports it, is read as IPv4. */
function parseNetwork(notation: string): Network | null {
  const [address = '', length, ...rest] = notation.split('/');
  // Node's check comes first, because ipaddr.js also reads `10.1` and octal as addresses.
  const version = isIP(address);
  if (version === 0 || !ipaddr.isValid(address) || rest.length > 0 || !/^\d{1,3}$/.test(length ?? '0')) return null;
  const bits = version === 4 ? 32 : 128;
  const prefixLength = Number(length ?? bits);
  if (prefixLength > bits) return null;
  const parsed = ipaddr.process(address);
  if (version === 4 || parsed.kind() === 'ipv6') return [parsed, prefixLength];
  return prefixLength < MAPPED_PREFIX_LENGTH ? null : [parsed, prefixLength - MAPPED_PREFIX_LENGTH];
}

export const network = text(60)
  .trim()
  .refine((notation) => parseNetwork(notation) !== null, 'Must be an IP address or a range such as 203.0.113.0/24');

/** A test of whether an address, or a whole range, lies in one of these networks. */
export function within(networks: readonly string[]): (notation: string) => boolean {
  const outers = networks.map(parseNetwork).filter((outer) => outer !== null);
  return (notation) => {
    const [address, length = 0] = parseNetwork(notation) ?? [];
    return outers.some(
      ([outer, outerLength]) =>
        address?.kind() === outer.kind() && length >= outerLength && address.match(outer, outerLength),
    );
  };
}
