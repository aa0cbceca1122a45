import { CatchwordError } from '../../../core/errors.js';

/** Limits what is held at once, in all and by one caller, so that no caller can starve the others. */
export class ConcurrencyLimiter {
  private readonly byCaller = new Map<string, number>();
  private total = 0;

  constructor(
    private readonly capacity: number,
    readonly perCaller = Math.floor(capacity / 2),
  ) {}

  tryAcquire(caller: string, count = 1): 'acquired' | 'caller full' | 'server full' {
    const held = (this.byCaller.get(caller) ?? 0) + count;
    if (this.total + count > this.capacity) return 'server full';
    if (held > this.perCaller) return 'caller full';
    this.total += count;
    this.byCaller.set(caller, held);
    return 'acquired';
  }

  release(caller: string, count = 1): void {
    const held = (this.byCaller.get(caller) ?? 0) - count;
    this.total -= count;
    if (held === 0) this.byCaller.delete(caller);
    else this.byCaller.set(caller, held);
  }
}

export function overloaded(message: string): CatchwordError {
  return new CatchwordError('UNAVAILABLE', message, { headers: { 'Retry-After': '1' } });
}
