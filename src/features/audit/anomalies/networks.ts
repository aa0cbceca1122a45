import ipaddr from 'ipaddr.js';
import type { Context } from '../../../core/context.js';
import { systemContext } from '../../../core/context.js';
import { type Change, write } from '../../../core/write.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { defineService } from '../../../platform/services.js';
import type { Grant } from '../../../server/authenticator.js';
import type { KnownKey } from '../../identity/keys/look-up.js';
import { SourceBuffer } from './buffer.js';
import { reportAnomaly } from './report.js';

/** How many networks are remembered for a key. The oldest make room. */
const MAX_NETWORKS = 100;

/** The first request from each network that a key was not known to be used from. */
type FirstRequests = Map<string, { address: string; requestId: string }>;

/** Wide enough that a provider which changes a customer's address mostly stays within it. */
function rangeOf(address: string): string {
  if (!address.includes(':')) return `${address.slice(0, address.lastIndexOf('.'))}.0/24`;
  return `${ipaddr.IPv6.networkAddressFromCIDR(`${address}/48`)}/48`;
}

/** Has the networks noted from which a key's requests are accepted. */
export function watchNetworks(_context: Context, grant: Grant): void {
  const { key, admit } = grant;
  if (!key) return;
  const watch = networkWatch(key);
  grant.admit = (context, now) => {
    admit?.(context, now);
    watch(context);
  };
}

/** A repeated address costs one comparison. */
function networkWatch({ id, seenNetworks }: KnownKey): (context: RequestContext) => void {
  const seen = new Set(seenNetworks);
  let lastAddress = '';
  return ({ platform, address, requestId }) => {
    if (address === lastAddress || address === '') return;
    lastAddress = address;
    const network = rangeOf(address);
    if (seen.has(network)) return;
    if (seen.size < 2 * MAX_NETWORKS) seen.add(network);
    const visits = newNetworks(platform).on(id, () => new Map());
    if (visits.size < MAX_NETWORKS && !visits.has(network)) visits.set(network, { address, requestId });
  };
}

export const newNetworks = defineService(
  (platform) => new SourceBuffer<FirstRequests>(platform, (notes) => examine(platform, notes)),
);

async function examine(platform: Platform, notes: Map<string, FirstRequests>): Promise<void> {
  for (const [keyId, visits] of notes) {
    await write(systemContext(platform), (change) => remember(change, keyId, visits));
    notes.delete(keyId);
  }
}

async function remember(change: Change, id: string, visits: FirstRequests): Promise<void> {
  const [key] = await change.db.query<{ userId: string; confinedTo: string | null; seen: string[] }>(sql`
    SELECT user_id AS "userId", publication_id AS "confinedTo", seen_networks AS seen
    FROM api_keys WHERE id = ${id}::uuid FOR NO KEY UPDATE`);
  const fresh = [...visits.keys()].filter((network) => !key?.seen.includes(network));
  if (!key || fresh.length === 0) return;
  const { seen, ...owner } = key;
  await change.prisma.apiKey.update({
    where: { id },
    data: { seenNetworks: [...seen, ...fresh].slice(-MAX_NETWORKS) },
  });

  // A key's first network is its home.
  const [network, ...others] = seen.length === 0 ? fresh.slice(1) : fresh;
  if (!network) return;
  const reason = `First used from ${network}${others.length > 0 ? ` and ${others.length} more` : ''}`;
  await reportAnomaly(
    { ...change, context: { ...change.context, ...visits.get(network) } },
    { type: 'security.key_new_network', source: id, ...owner, subject: { typename: 'ApiKey', id }, reason },
  );
}
