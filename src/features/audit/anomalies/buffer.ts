import type { Platform } from '../../../platform/platform.js';
import { accountSettings } from '../../identity/settings.js';

/** Callers choose their own addresses, so there must be a bound. */
const MAX_SOURCES = 10_000;

/** What requests note in memory, by source, to be examined now and then and when the platform closes. */
export class SourceBuffer<Note> {
  private notes = new Map<string, Note>();
  private turn: Promise<void> = Promise.resolve();

  /** `examine` deletes each note that it is done with. If it fails, the rest are kept for the next time. */
  constructor(
    private readonly platform: Platform,
    private readonly examine: (notes: Map<string, Note>) => Promise<void>,
  ) {
    const timer = setInterval(() => this.flush(), accountSettings.of(platform.config).keyUsageSeconds * 1000).unref();
    platform.services.onClose(() => {
      clearInterval(timer);
      return this.flush();
    });
  }

  /** The note on a source, to add to. When there is no room, it is not kept. */
  on(source: string, create: () => Note): Note {
    const note = this.notes.get(source) ?? create();
    if (this.notes.size < MAX_SOURCES) this.notes.set(source, note);
    return note;
  }

  flush(): Promise<void> {
    this.turn = this.turn.then(async () => {
      const taken = this.notes;
      if (taken.size === 0) return;
      this.notes = new Map();
      try {
        await this.examine(taken);
      } catch (error) {
        for (const [source, note] of taken) this.on(source, () => note);
        this.platform.log.warn({ err: error }, 'Could not check for anomalies');
      }
    });
    return this.turn;
  }
}
