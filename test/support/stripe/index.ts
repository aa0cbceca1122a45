import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import Stripe from 'stripe';
import { afterAll, beforeAll } from 'vitest';
import type { ServerOptions } from '../../../src/index.js';
import { startServer, type TestServer } from '../server.js';
import { Account, newId, type Part } from './account.js';
import { API, Refusal } from './api.js';

const SECRET_KEY = 'sk_test_stand_in';
const WEBHOOK_SECRET = 'whsec_stand_in';
const THIN_WEBHOOK_SECRET = 'whsec_thin_stand_in';
export const RETURN_ORIGIN = 'https://app.example.com';

/** `fail` is a 500, `limit` a 429, and `hang` does the work and then never answers. */
export type Fault = 'fail' | 'limit' | 'hang';

type ObjectOf<Type> = Part<Extract<Stripe.Event, { type: Type }>['data']['object']>;

/** Stripe, on loopback, for the real SDK to call. */
export class StandIn extends Account {
  /** Every request so far, as `POST /v1/customers`, with the fault that it met. */
  readonly requests: { route: string; fault?: Fault; body: string }[] = [];
  /** Asked once for each request. */
  faultFor: (route: string) => Fault | undefined = () => undefined;
  /** Awaited between making an answer and sending it. */
  beforeAnswer: (route: string) => unknown = () => {};
  private readonly server = createServer((req, res) => void this.answer(req, res));

  async listen() {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return this;
  }

  /** The settings that point a server at this stand-in. */
  get env() {
    return {
      STRIPE_SECRET_KEY: SECRET_KEY,
      STRIPE_WEBHOOK_SECRET: WEBHOOK_SECRET,
      STRIPE_THIN_WEBHOOK_SECRET: THIN_WEBHOOK_SECRET,
      STRIPE_API_URL: `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`,
      CATCHWORD_BILLING_RETURN_ORIGINS: RETURN_ORIGIN,
    };
  }

  close() {
    this.server.close().closeAllConnections();
  }

  /** An event's body, which holds the object as it is at this moment. Stripe indents it, as no parser would again. */
  event<Type extends Stripe.Event.Type>(type: Type, object: ObjectOf<Type>) {
    return JSON.stringify({ id: newId('evt'), object: 'event', type, created: this.now, data: { object } }, null, 2);
  }

  /** Sends a thin event, without its data and under the secret of its own destination. */
  deliverThin(server: TestServer, fields: Part<Stripe.V2.Core.Event>) {
    const event = { id: newId('evt'), object: 'v2.core.event' as const, ...fields };
    this.thinEvents.push(event);
    const body = JSON.stringify({ ...event, data: undefined });
    return this.deliver(server, body, this.sign(body, { secret: THIN_WEBHOOK_SECRET }));
  }

  sign(payload: string, { secret = WEBHOOK_SECRET, timestamp = this.now } = {}) {
    return Stripe.webhooks.generateTestHeaderString({ payload, secret, timestamp });
  }

  deliver({ origin }: TestServer, body: string, signature = this.sign(body)) {
    const headers = { 'Content-Type': 'application/json; charset=utf-8', 'Stripe-Signature': signature };
    return fetch(`${origin}/webhooks/stripe`, { method: 'POST', headers, body });
  }

  private async answer(req: IncomingMessage, res: ServerResponse) {
    const { pathname, search } = new URL(req.url!, 'http://stand-in');
    const body = await text(req).catch(() => '');
    const id = /\/((?:price|mtr|cus|cs|sub|evt)_\w+)/.exec(pathname)?.[1];
    const route = `${req.method} ${id ? pathname.replace(id, '*') : pathname}`;
    const fault = this.faultFor(route);
    this.requests.push({ route, fault, body });
    this.expireSessions();
    let json: string;
    try {
      if (req.headers.authorization !== `Bearer ${SECRET_KEY}`) throw new Refusal(401, 'Invalid API key.');
      if (fault === 'fail') throw new Refusal(500, 'Something went wrong.');
      if (fault === 'limit') throw new Refusal(429, 'Too many requests.', 'rate_limit');
      const handler = API[route];
      if (!handler) throw new Refusal(404, `Unrecognized request URL (${route}).`);
      json = JSON.stringify(handler(this, Object.fromEntries(new URLSearchParams(body || search)), id ?? ''));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const { status, message, code } = error;
      res.statusCode = status;
      json = JSON.stringify({ error: { type: status >= 500 ? 'api_error' : 'invalid_request_error', message, code } });
    }
    await this.beforeAnswer(route);
    if (fault !== 'hang') res.setHeader('Content-Type', 'application/json').end(json);
  }
}

export function startStandIn(clock = { now: () => new Date() }) {
  return new StandIn(clock).listen();
}

export type BilledServer = TestServer & { stripe: StandIn };

/** As `useServer`, with billing on against a stand-in that keeps the same time. */
export function useBilledServer(env: Record<string, string> = {}, options: ServerOptions = {}): BilledServer {
  const server = {} as BilledServer;
  beforeAll(async () => {
    server.stripe = await startStandIn(options.clock);
    Object.assign(server, await startServer({ ...server.stripe.env, ...env }, options));
  });
  afterAll(async () => {
    await server.close?.();
    server.stripe?.close();
  });
  return server;
}
