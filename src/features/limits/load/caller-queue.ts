interface Line {
  running: number;
  waiting: (() => void)[];
}

/** Lets each caller run a few things at once. The rest wait in that caller's own line, where they delay nobody else. */
export class CallerQueue {
  private readonly lines = new Map<string, Line>();

  constructor(private readonly atOnce: number) {}

  /** A promise only if the caller has to wait. Each turn must be ended. */
  begin(caller: string): Promise<void> | undefined {
    const line = this.lines.get(caller);
    if (!line) this.lines.set(caller, { running: 1, waiting: [] });
    else if (line.running < this.atOnce) line.running++;
    else return new Promise((resolve) => line.waiting.push(resolve));
    return undefined;
  }

  end(caller: string): void {
    const line = this.lines.get(caller) as Line;
    const next = line.waiting.shift();
    if (next) next();
    else if (--line.running === 0) this.lines.delete(caller);
  }
}
