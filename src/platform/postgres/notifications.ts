import type pg from 'pg';
import type { Platform } from '../platform.js';
import { defineService } from '../services.js';
import { connect } from './connect.js';
import { hears } from './probe.js';

export interface Subscriber {
  /** May be called more than once for one message. */
  onMessage(payload: string): void;
  /** Called when the connection is lost and again when it is back, since messages in between are gone. */
  onGap(): void;
}

const RECONNECT_DELAY_MS = 250;
/** A connection that dies in silence is noticed within two of these. */
const HEARTBEAT_MS = 500;
/** A proxy may answer statements and yet stop passing messages on, so every so many beats one is sent as a test. */
const BEATS_PER_PROBE = 20;

/** Hears, on one connection, what any process on this schema announces. */
class Notifications {
  private readonly subscribers = new Map<string, Set<Subscriber>>();
  private client: pg.Client | null = null;
  private connecting: Promise<void>;
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly platform: Platform) {
    this.connecting = this.open();
    platform.services.onClose(() => this.close());
  }

  /** While this is false, a cache that relies on messages must neither be read nor filled. */
  get isLive(): boolean {
    return this.client !== null;
  }

  /** Resolves when the first attempt to connect has ended. */
  ready(): Promise<void> {
    return this.connecting;
  }

  /** Returns a function that unsubscribes. */
  subscribe(topic: string, subscriber: Subscriber): () => void {
    const ofTopic = this.subscribers.get(topic) ?? new Set();
    this.subscribers.set(topic, ofTopic.add(subscriber));
    return () => void ofTopic.delete(subscriber);
  }

  /** Hands a message, `topic payload`, to this process's subscribers. */
  deliver(message: string): void {
    const split = message.indexOf(' ');
    for (const subscriber of this.subscribers.get(message.slice(0, split)) ?? []) {
      subscriber.onMessage(message.slice(split + 1));
    }
  }

  private async open(): Promise<void> {
    const { db, directDatabaseUrl } = this.platform;
    let client: pg.Client | undefined;
    try {
      client = await connect(directDatabaseUrl);
      client.on('notification', ({ payload }) => this.deliver(payload ?? ''));
      await client.query(`LISTEN ${db.channel}`);
      if (!(await hears(client, db.pool, db.channel))) {
        this.platform.log.warn(
          'The connection that listens for changes hears nothing; caches are bypassed until it does',
        );
        throw new Error('The probe did not arrive');
      }
    } catch {
      await client?.end();
      return this.reconnectSoon();
    }
    const opened = client;
    this.client = opened.once('end', () => this.lose(opened));
    this.reportGap();
    this.beat(opened);
  }

  private beat(client: pg.Client): void {
    let isAnswered = true;
    let beats = 0;
    this.timer = setInterval(() => {
      // Answers that arrived while the event loop was busy are read before this runs.
      if (!isAnswered) return void setImmediate(() => isAnswered || this.lose(client));
      isAnswered = false;
      if (++beats % BEATS_PER_PROBE === 0) void this.probe(client);
      client.query('SELECT').then(
        () => {
          isAnswered = true;
        },
        () => this.lose(client),
      );
    }, HEARTBEAT_MS).unref();
  }

  private async probe(client: pg.Client): Promise<void> {
    const { pool, channel } = this.platform.db;
    // A pool that is too busy to send says nothing about the listener.
    if (!(await hears(client, pool, channel).catch(() => true))) this.lose(client);
  }

  private lose(client: pg.Client): void {
    if (this.client !== client) return;
    this.client = null;
    clearInterval(this.timer);
    void client.end();
    this.platform.log.warn('Lost the connection that listens for changes; caches are bypassed until it is back');
    this.reportGap();
    this.reconnectSoon();
  }

  private reconnectSoon(): void {
    if (this.isClosed) return;
    this.timer = setTimeout(() => {
      this.connecting = this.open();
    }, RECONNECT_DELAY_MS).unref();
  }

  private reportGap(): void {
    for (const ofTopic of this.subscribers.values()) for (const subscriber of ofTopic) subscriber.onGap();
  }

  private async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    await this.connecting;
    clearInterval(this.timer);
    const { client } = this;
    this.client = null;
    await client?.end();
  }
}

export const notifications = defineService((platform) => new Notifications(platform));
