import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { mayConnect, plainRefusalOf } from '../../src/features/delivery/webhooks/addresses.js';
import { retryDelayMs } from '../../src/features/delivery/webhooks/retries.js';
import { loadConfig } from '../../src/index.js';

// These are pure functions: nothing here opens a connection or looks up a name.
describe('the address rule', () => {
  const isRefused = (url: string, allowed = '') =>
    plainRefusalOf(new URL(url), loadConfig({ CATCHWORD_WEBHOOK_ALLOW_HOSTS: allowed }).events.webhookAllowHosts) !==
    undefined;

  it('refuses what is not public, however it is spelt', () => {
    const hosts = `127.0.0.1 127.1 2130706433 0x7f.1 0177.0.0.1 127.0.0.1. ①②⑦.0.0.1 0 10.0.0.1 172.16.0.1 192.168.1.1
      169.254.169.254 100.64.0.1 198.18.0.1 224.0.0.1 255.255.255.255 [::] [::1] [::ffff:127.0.0.1] [::127.0.0.1]
      [64:ff9b::10.0.0.1] [2002:7f00:1::] [2001::1] [fd00::1] [fe80::1] [fec0::1] [ff02::1]
      localhost LOCALHOST. app.localhost intranet printer.local metadata.google.internal user:word@example.com`;
    expect(hosts.split(/\s+/).filter((host) => !isRefused(`http://${host}/`))).toEqual([]);
  });

  it('admits public addresses and names', () => {
    const hosts = ['example.com', 'local.example.com:8443', '93.184.215.14', '172.32.0.1', '[2606:4700::1111]'];
    expect(hosts.filter((host) => isRefused(`https://${host}/`))).toEqual([]);
  });

  it('admits the listed hosts and no others', () => {
    const hosts = ['127.0.0.1:9000', '[::1]', 'builder', '127.0.0.2', 'localhost', '[::ffff:127.0.0.1]'];
    expect(hosts.filter((host) => isRefused(`http://${host}/`, '127.0.0.1, ::1, Builder'))).toEqual(hosts.slice(3));
  });

  it('refuses every private address, also inside an IPv6 one', () => {
    const byte = fc.integer({ min: 0, max: 255 });
    const network = fc.oneof(
      fc.tuple(fc.constantFrom(0, 10, 127), byte),
      fc.tuple(fc.constant(172), fc.integer({ min: 16, max: 31 })),
      fc.constantFrom([192, 168], [169, 254]),
    );
    const wrapper = fc.constantFrom('', '::', '::ffff:', '::ffff:0:', '64:ff9b::');
    fc.assert(
      fc.property(wrapper, network, byte, byte, (prefix, start, ...rest) => {
        expect(mayConnect(prefix + [...start, ...rest].join('.'), [])).toBe(false);
      }),
      { seed: 5 },
    );
  });
});

describe('the retry schedule', () => {
  const schedule = loadConfig({}).events.webhookRetrySeconds;
  const now = new Date('2026-01-01T00:00:00Z');
  const delay = (failures: number, retryAfter?: string) => retryDelayMs(schedule, failures, retryAfter, now);

  it('starts within 5 seconds, has jitter, and ends after more than a day', () => {
    const firsts = Array.from({ length: 50 }, () => delay(1)!);
    expect(Math.max(...firsts)).toBeLessThan(5000);
    expect(new Set(firsts).size).toBeGreaterThan(10);
    expect(schedule.reduce((sum, _, index) => sum + delay(index + 1)!, 0)).toBeGreaterThan(86_400_000);
    expect(delay(schedule.length + 1)).toBeNull();
  });

  it('honours Retry-After in either form, up to a day', () => {
    expect(delay(1, '120')).toBe(120_000);
    expect(delay(1, 'Thu, 01 Jan 2026 00:10:00 GMT')).toBe(600_000);
    expect(delay(1, '9'.repeat(400))).toBe(86_400_000);
  });

  it('gives a sane delay for any Retry-After', () => {
    const header = fc.oneof(
      fc.string(),
      fc.string().map((text) => `${text} GMT`),
    );
    fc.assert(
      fc.property(header, (text) => delay(1, text)! >= 3200 && delay(1, text)! <= 86_400_000),
      { seed: 5 },
    );
  });
});
