import { randomUUID } from 'node:crypto';
import type { Actor, Credential } from '../../../core/actor.js';
import type { Platform } from '../../../platform/platform.js';
import { defineService } from '../../../platform/services.js';
import type { Month } from '../../../platform/time.js';
import { dayOf } from '../../../platform/time.js';
import { billingSettings } from '../settings.js';
import { type Batch, type CallCount, readBilledCalls, saveBatch } from './ledger.js';

/** Counts calls in memory, and saves the counts now and then and when the platform closes. */
class Meter {
  private readonly writerId = randomUUID();
  private batches = 0;
  private tallies: CallCount[] = [];
  private readonly newestByKey = new Map<string, CallCount>();
  /** A failed save may have been committed all the same, so it is repeated unchanged, under its own number. */
  private unconfirmed: Batch | null = null;
  private turn: Promise<unknown> = Promise.resolve();
  private isSaving = false;

  constructor(private readonly platform: Platform) {
    const timer = setInterval(
      () => this.isSaving || this.save(),
      billingSettings.of(platform.config).saveSeconds * 1000,
    ).unref();
    platform.services.onClose(() => {
      clearInterval(timer);
      return this.save();
    });
  }

  count({ userId, publicationId }: Actor, { id: keyId, plan }: Credential, points: number): void {
    const now = this.platform.clock.now();
    const day = dayOf(now);
    let tally = this.newestByKey.get(keyId);
    if (tally?.day !== day || tally.planId !== plan?.id) {
      const terms = { subscriberId: plan?.subscriberId, planId: plan?.id };
      tally = { keyId, userId, publicationId, ...terms, day, firstCallAt: now, calls: 0, points: 0 };
      this.newestByKey.set(keyId, tally);
      this.tallies.push(tally);
    }
    tally.calls++;
    tally.points += points;
  }

  /** Never rejects: what cannot be saved is kept for the next time. */
  async save(): Promise<void> {
    this.isSaving = true;
    try {
      await this.inTurn(() => this.saveAll());
    } catch (error) {
      this.platform.log.warn({ err: error }, 'Could not save the counts of calls');
    }
    this.isSaving = false;
  }

  /**
   * Tells what all processes have saved plus what this one has not. No save runs meanwhile, and `take` is called at
   * once, so no call is missed or seen twice.
   */
  readTotals(subscriberIds: string[], month: Month, take: (totals: Map<string, number>) => void): Promise<void> {
    return this.inTurn(async () => {
      const totals = await readBilledCalls(this.platform.db, subscriberIds, month);
      for (const { subscriberId, day, calls } of [...(this.unconfirmed?.tallies ?? []), ...this.tallies]) {
        if (subscriberId && day >= month.start) totals.set(subscriberId, (totals.get(subscriberId) ?? 0) + calls);
      }
      take(totals);
    });
  }

  private async saveAll(): Promise<void> {
    await this.confirm();
    if (this.tallies.length === 0) return;
    this.unconfirmed = { writerId: this.writerId, number: ++this.batches, tallies: this.tallies };
    this.tallies = [];
    this.newestByKey.clear();
    await this.confirm();
  }

  private async confirm(): Promise<void> {
    if (this.unconfirmed) await saveBatch(this.platform, this.unconfirmed);
    this.unconfirmed = null;
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => {});
    return done;
  }
}

export const meter = defineService((platform) => new Meter(platform));
