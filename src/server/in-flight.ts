import { defineService } from '../platform/services.js';

/** How long requests in flight get to finish at shutdown. */
export const DRAIN_TIMEOUT_MS = 10_000;

interface Closable {
  once(event: 'close', listener: () => void): unknown;
  destroy(): unknown;
}

/** The requests that came on no listener of ours, so that closing the app can wait for them. */
class InFlight {
  private readonly open = new Set<Closable>();
  private onEmpty: (() => void) | undefined;

  add(exchange: Closable): void {
    this.open.add(exchange);
    exchange.once('close', () => {
      this.open.delete(exchange);
      if (this.open.size === 0) this.onEmpty?.();
    });
  }

  /** Resolves when all have ended. Those that take too long are cut off. */
  async drain(): Promise<void> {
    if (this.open.size === 0) return;
    const deadline = setTimeout(() => {
      for (const exchange of this.open) exchange.destroy();
    }, DRAIN_TIMEOUT_MS);
    await new Promise<void>((resolve) => {
      this.onEmpty = resolve;
    });
    clearTimeout(deadline);
  }
}

export const inFlight = defineService(() => new InFlight());
