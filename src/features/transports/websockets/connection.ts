import { randomBytes } from 'node:crypto';
import type { WebSocket } from 'ws';
import type { Platform } from '../../../platform/platform.js';
import { deliverySettings } from '../../delivery/settings.js';

/** From RFC 6455 and its registry. */
export const CLOSE_CODES = { goingAway: 1001, policyViolation: 1008, tryAgainLater: 1013 } as const;

/** Well within the 60 seconds after which common proxies close a quiet connection. */
const HEARTBEAT_MS = 12_000;
/** Long enough for every subscription to send its last result, and shorter than the wait at shutdown. */
const CLOSING_MS = 6000;
/** Past this, no more messages are read, or their answers would pile up for a client that only writes. */
const MAX_UNSENT_BYTES = 100_000;
const MAX_REASON_LENGTH = 123;
/** Pings and the like cost no points, so all that a client sends has a bound of its own. */
export const TRAFFIC = { windowMs: 10_000, messages: 2000, bytes: 2_000_000 };

/** One open WebSocket: its heartbeat, the bound on what it sends, and its orderly end. */
export class Connection {
  /** Runs at each heartbeat. */
  onHeartbeat: (() => void) | undefined;
  private readonly operations = new Set<AbortController>();
  private traffic = { since: performance.now(), messages: 0, bytes: 0 };
  private unansweredPing: { data: Buffer; sentAt: number } | undefined;
  private closing: { code: number; reason: string; deadline: NodeJS.Timeout } | undefined;

  constructor(
    readonly socket: WebSocket,
    { config, log }: Platform,
  ) {
    const stallMs = deliverySettings.of(config).subscriptionStallMs;
    const heartbeat = setInterval(() => this.beat(stallMs), Math.min(HEARTBEAT_MS, stallMs));
    // ws closes the socket itself, with the code that names the fault.
    socket.on('error', ({ message }) => log.debug({ reason: message }, 'A WebSocket failed'));
    for (const event of ['message', 'ping', 'pong']) socket.on(event, (data: Buffer) => this.countTraffic(data));
    socket.on('pong', (data) => {
      if (this.unansweredPing?.data.equals(data)) this.unansweredPing = undefined;
    });
    socket.once('close', () => {
      clearInterval(heartbeat);
      clearTimeout(this.closing?.deadline);
      for (const operation of this.operations) operation.abort();
    });
  }

  get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  /** Null once the socket is closing. Abort it to end the operation, as the socket's close does. */
  startOperation(): AbortController | null {
    if (this.closing || !this.isOpen) return null;
    const operation = new AbortController();
    this.operations.add(operation);
    operation.signal.addEventListener('abort', () => {
      this.operations.delete(operation);
      // After the operation's last message.
      if (this.closing) setImmediate(() => this.closeIfIdle());
    });
    return operation;
  }

  /** Resolves when the network has taken the message or the socket has closed, which gives a stream backpressure. */
  send(message: string): Promise<void> {
    const { socket } = this;
    return new Promise((resolve) => {
      socket.send(message, () => {
        if (socket.isPaused && socket.bufferedAmount <= MAX_UNSENT_BYTES) socket.resume();
        resolve();
      });
      if (socket.bufferedAmount > MAX_UNSENT_BYTES) socket.pause();
    });
  }

  close(code: number | undefined, reason = ''): void {
    this.socket.close(code, reason.replace(/[^ -~]/g, '?').slice(0, MAX_REASON_LENGTH));
  }

  /** Lets the operations under way send their last results first. */
  closeWhenIdle(code: number, reason: string): void {
    if (!this.isOpen) return;
    this.closing ??= { code, reason, deadline: setTimeout(() => this.close(code, reason), CLOSING_MS) };
    this.closeIfIdle();
  }

  private closeIfIdle(): void {
    if (this.closing && this.operations.size === 0) this.close(this.closing.code, this.closing.reason);
  }

  /** Only a client that has read all before the ping can echo its data. */
  private beat(stallMs: number): void {
    if (!this.unansweredPing) {
      this.unansweredPing = { data: randomBytes(8), sentAt: performance.now() };
      this.socket.ping(this.unansweredPing.data);
    } else if (performance.now() - this.unansweredPing.sentAt > stallMs) {
      this.socket.terminate();
    }
    this.onHeartbeat?.();
  }

  private countTraffic({ length }: Buffer): void {
    const now = performance.now();
    if (now - this.traffic.since > TRAFFIC.windowMs) this.traffic = { since: now, messages: 0, bytes: 0 };
    this.traffic.bytes += length;
    if (++this.traffic.messages <= TRAFFIC.messages && this.traffic.bytes <= TRAFFIC.bytes) return;
    const { messages, bytes, windowMs } = TRAFFIC;
    this.close(CLOSE_CODES.policyViolation, `Over ${messages} messages or ${bytes} bytes in ${windowMs / 1000} s.`);
  }
}
