import { CatchwordError } from '../../../core/errors.js';

/** A fixed supply of something, of which one caller may hold a share, so that there is always some for the others. */
export class ConcurrencyLimiter {
  private readonly byCaller = new Map<string, number>();
  private total = 0;

  constructor(
    private readonly supply: number,
    readonly share = Math.floor(supply / 2),
  ) {}

  take(caller: string, count = 1): 'taken' | 'over share' | 'none left' {
    const held = (this.byCaller.get(caller) ?? 0) + count;
    if (this.total + count > this.supply) return 'none left';
    if (held > this.share) return 'over share';
    this.total += count;
    this.byCaller.set(caller, held);
    return 'taken';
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
