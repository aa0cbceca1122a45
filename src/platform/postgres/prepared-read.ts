import { LRUCache } from 'lru-cache';
import pg from 'pg';
// pg is pinned: this file uses its private utils, and the methods by which its client drives a query.
import pgUtils from 'pg/lib/utils.js';

/** Callers choose a statement's shape, and PostgreSQL keeps each prepared one until it is closed. */
export const MAX_PREPARED_STATEMENTS = 200;

type Row = Record<string, unknown>;

/** One run of a statement. */
export interface Run {
  values: unknown[];
  onRow: ((bytes: number) => void) | undefined;
}

/** A run's rows, or what its `onRow` threw. */
export type Outcome = Row[] | { error: unknown };

interface Prepared {
  name: string;
  columns: { name: string; parse(text: string): unknown }[];
}

/** What one connection has prepared. The pool discards a connection whose read fails, so this cannot go stale. */
class PreparedStatements {
  private count = 0;
  private readonly byText: LRUCache<string, Prepared>;

  constructor(private readonly connection: pg.Connection) {
    this.byText = new LRUCache({
      max: MAX_PREPARED_STATEMENTS,
      dispose: ({ name }) => connection.close({ type: 'S', name }, true),
    });
  }

  of(text: string): Prepared {
    let prepared = this.byText.get(text);
    if (!prepared) {
      prepared = { name: `catchword_${this.count++}`, columns: [] };
      this.byText.set(text, prepared);
      this.connection.parse({ name: prepared.name, text, types: [] }, true);
      this.connection.describe({ type: 'S', name: prepared.name }, true);
    }
    return prepared;
  }
}

export interface ReadOptions {
  timeoutMs?: number;
  /**
   * For a transaction pooler, where nothing outlasts a round trip: a statement that makes the settings. It runs first,
   * and nothing is prepared under a name.
   */
  preamble?: string;
}

const STATEMENTS = new WeakMap<pg.Connection, PreparedStatements>();

function statementsOf(connection: pg.Connection): PreparedStatements {
  let statements = STATEMENTS.get(connection);
  if (!statements) {
    statements = new PreparedStatements(connection);
    STATEMENTS.set(connection, statements);
  }
  return statements;
}

/**
 * A query as pg's client drives it, like those of pg-cursor. pg's own asks for the columns on every run, and never
 * closes a prepared statement. This runs one statement once for each list of values, all in one round trip.
 */
export class PreparedRead implements pg.Submittable {
  /** Set by the client. */
  callback?: (error: Error | null) => void;
  /** Of the runs that have ended, in order. */
  readonly outcomes: Outcome[] = [];
  private readonly parameters: (Buffer | string | null)[][];
  private prepared: Prepared = { name: '', columns: [] };
  /** Null while the preamble runs. */
  private current: Outcome | null = [];
  private readonly preamble: string | undefined;
  /** Read by the client. */
  readonly query_timeout: number | undefined;

  constructor(
    private readonly text: string,
    private readonly runs: readonly Run[],
    { timeoutMs, preamble }: ReadOptions,
  ) {
    this.query_timeout = timeoutMs;
    this.preamble = preamble;
    this.parameters = runs.map(({ values }) => values.map(pgUtils.prepareValue));
  }

  /** Whether a row has arrived, so that a second try would report it twice. */
  get hasAnswered(): boolean {
    const { outcomes, current } = this;
    return outcomes.length > 0 || (current !== null && (!Array.isArray(current) || current.length > 0));
  }

  submit(connection: pg.Connection): void {
    connection.stream.cork();
    if (this.preamble) this.prepareUnnamed(connection, this.preamble);
    else this.prepared = statementsOf(connection).of(this.text);
    for (const values of this.parameters) {
      connection.bind({ statement: this.prepared.name, values }, true);
      connection.execute(null, true);
    }
    connection.sync();
    connection.stream.uncork();
  }

  private prepareUnnamed(connection: pg.Connection, preamble: string): void {
    this.current = null;
    connection.parse({ name: '', text: preamble, types: [] }, true);
    connection.bind({}, true);
    connection.execute(null, true);
    connection.parse({ name: '', text: this.text, types: [] }, true);
    connection.describe({ type: 'S', name: '' }, true);
  }

  handleRowDescription({ fields }: { fields: pg.FieldDef[] }): void {
    this.prepared.columns = fields.map(({ name, dataTypeID }) => ({ name, parse: pg.types.getTypeParser(dataTypeID) }));
  }

  handleDataRow({ fields, length }: { fields: (string | null)[]; length: number }): void {
    const rows = this.current;
    if (!Array.isArray(rows)) return;
    try {
      this.runs[this.outcomes.length]?.onRow?.(length);
    } catch (error) {
      this.current = { error };
      return;
    }
    const row: Row = {};
    let index = 0;
    for (const { name, parse } of this.prepared.columns) {
      const text = fields[index++];
      row[name] = text == null ? null : parse(text);
    }
    rows.push(row);
  }

  handleCommandComplete(): void {
    if (this.current) this.outcomes.push(this.current);
    this.current = [];
  }

  handleReadyForQuery(): void {
    this.callback?.(null);
  }

  handleError(error: Error): void {
    this.callback?.(error);
  }
}
