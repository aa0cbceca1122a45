import ipaddr from 'ipaddr.js';
import type { RequestContext } from '../../graphql/context.js';
import { limitSettings } from './settings.js';
import type { Bucket } from './stores/store.js';

/** All the keys of one user together get this many times the budget of one. */
const KEYS_AT_FULL_RATE = 3;
const MAPPED_IPV4 = /^::ffff:(\d+\.\d+\.\d+\.\d+)$/;

/** An IPv4 address, or the /56 of an IPv6 address: providers hand a whole one to a single customer. */
export function networkOf(address: string): string {
  if (!address.includes(':')) return address;
  const mapped = MAPPED_IPV4.exec(address)?.[1];
  if (mapped) return mapped;
  if (!ipaddr.isValid(address)) return address;
  const parsed = ipaddr.process(address);
  if (parsed.kind() === 'ipv4') return parsed.toString();
  return `${Buffer.from(parsed.toByteArray().slice(0, 7)).toString('hex')}/56`;
}

/** Whom a request is counted against: the user, by whichever credential, or else the network. */
export function callerOf({ actor, address }: RequestContext): string {
  return actor.userId === null ? `address:${networkOf(address)}` : `user:${actor.userId}`;
}

/** The buckets that a request draws on, the caller's own first. */
export function bucketsOf(context: RequestContext): [Bucket, ...Bucket[]] {
  const { credential, userId } = context.actor;
  const { anonymousBudget, userBudget, keyBudget } = limitSettings.of(context.platform.config);
  if (credential?.kind !== 'key') {
    return [{ key: callerOf(context), capacity: userId === null ? anonymousBudget : userBudget }];
  }
  const capacity = credential.rateLimit ?? keyBudget;
  const own = { key: `key:${credential.id}`, capacity };
  if (credential.sharedBudget) return [own, credential.sharedBudget];
  // Keys that were granted more share a bucket of their own size, which the ordinary keys cannot drain or shrink.
  const tier = Math.max(capacity, keyBudget);
  return [own, { key: `keys:${userId}:${tier}`, capacity: tier * KEYS_AT_FULL_RATE }];
}
