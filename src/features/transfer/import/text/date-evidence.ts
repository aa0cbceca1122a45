import type { Notice, Origin } from '../records.js';
import { type CalendarDay, distinctDays } from './calendar-day.js';
import { DATE_ORDERS, type DateOrder } from './read-options.js';

const ORDER_NAMES: Record<DateOrder, string> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/**
 * Lets 31.01.2024 settle the order of 05.03.2024. A first reading of a source gathers the evidence, and a second
 * uses it. Dates with different separators may come from different hands, so they say nothing about each other.
 */
export class DateEvidence {
  /** Whether the first reading has met an ambiguous date, so that what it gives from there on cannot be trusted. */
  needsSecondReading = false;
  #isComplete = false;
  /** By separator: the orders that fit every date, and the date that last narrowed them. */
  readonly #fitting = new Map<string, { orders: readonly DateOrder[]; witness: string }>();

  constructor(private readonly onGuess: (notice: Notice) => void) {}

  endFirstReading(): void {
    this.#isComplete = true;
    this.needsSecondReading = false;
  }

  /** Those of a date's readings that the other dates allow. */
  narrow(text: string, readings: CalendarDay[], { file }: Origin): CalendarDay[] {
    const separator = /^\d\d?(\D)\s*\d\d?\D+\d+\D*$/.exec(text)?.[1];
    if (separator === undefined || readings.length === 0) return readings;
    const known = this.#fitting.get(separator) ?? { orders: DATE_ORDERS, witness: text };
    const allowed = readings.filter(({ order }) => known.orders.includes(order));
    const isAmbiguous = distinctDays(readings).length > 1;

    if (!this.#isComplete) {
      if (allowed.length < known.orders.length) {
        this.#fitting.set(separator, { orders: allowed.map(({ order }) => order), witness: text });
      }
      this.needsSecondReading ||= isAmbiguous;
      return readings.slice(0, 1);
    }
    const [day, other] = distinctDays(allowed);
    if (!isAmbiguous || day === undefined || other !== undefined) return readings;
    const reason = `Ambiguous dates were read ${ORDER_NAMES[day.order]}, as another date requires`;
    this.onGuess({ type: 'warning', origin: { file }, reason, detail: known.witness });
    return [day];
  }
}
