import { renderBody, sanitizeCommentHtml } from '../../content/html/index.js';
import { asFault, at, Faults, ImportError } from './import-error.js';
import type { ImportRecord, Notice } from './records.js';
import { DateEvidence, type ReadOptions } from './text/index.js';

/** Reads one format. It yields a fault that it can read past, and throws any other. */
export type Reader = (path: string, options: ReadOptions) => AsyncIterable<ImportRecord | ImportError>;

/** A source's records, with a warning for each guess about a whole file. It ends by throwing all the faults that it met. */
export async function* readSource(read: Reader, path: string, options: ReadOptions): AsyncIterable<ImportRecord> {
  const faults = new Faults();
  for await (const record of readWithEvidence(read, path, options)) {
    if (record instanceof ImportError) faults.add(record);
    else if (faults.isEmpty) yield record;
  }
  faults.throwIfAny();
}

/** For an import that has failed. Rendering finds a body past a limit, which reading alone does not. */
export async function checkSource(read: Reader, path: string, options: ReadOptions): Promise<void> {
  const faults = new Faults();
  for await (const record of readWithEvidence(read, path, options)) {
    try {
      if (record instanceof ImportError) throw record;
      if (record.type !== 'post') continue;
      const { origin, title, body, comments } = record;
      at(origin, () => renderBody(body), `"${title}"`);
      for (const { html } of comments) at(origin, () => sanitizeCommentHtml(html), `A comment on "${title}"`);
    } catch (error) {
      faults.add(error);
    }
  }
  faults.throwIfAny();
}

/** Only a source with an ambiguous date is read twice. The second reading takes over where the first met that date. */
async function* readWithEvidence(read: Reader, path: string, options: ReadOptions): ReturnType<Reader> {
  const guesses = new Map<string, Notice>();
  const onGuess = (notice: Notice): void => void guesses.set(notice.reason + notice.origin.file, notice);
  const dateEvidence = new DateEvidence(onGuess);

  async function* readOnce(): ReturnType<Reader> {
    try {
      yield* read(path, { ...options, dateEvidence, onGuess });
    } catch (error) {
      yield asFault(error);
    }
  }

  let given = 0;
  for await (const record of readOnce()) {
    if (dateEvidence.needsSecondReading) continue;
    given++;
    yield record;
  }
  if (dateEvidence.needsSecondReading) {
    dateEvidence.endFirstReading();
    for await (const record of readOnce()) if (given-- <= 0) yield record;
  }
  yield* guesses.values();
}
