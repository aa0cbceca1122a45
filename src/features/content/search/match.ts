import type { Actor } from '../../../core/actor.js';
import { and, FALSE, or, raw, type Sql, sql, TRUE } from '../../../platform/postgres/sql.js';
import { allOf, anyOf, namespaceOf, toPhrase } from './lexemes.js';
import { type Clause, type Term, wantedTerms } from './parse-query.js';
import type { SearchIndex, SearchScope } from './scopes.js';
import type { Searchable, SearchField } from './searchable.js';

/** A query as SQL, on a `doc` of `search_documents` and the row that it belongs to. */
export interface Match {
  type: string;
  /** Decides, by the fields that the actor may read in that row. */
  exact: Sql;
  /** A tsquery that every match meets, and few other documents do. Null if the query only excludes. */
  broad: string | null;
  /** Whether so many documents match that going through them in order finds a page sooner than the index does. */
  isCommon?: boolean;
}

const WEIGHTS: Record<SearchField['role'], number> = { title: 1, summary: 0.4, body: 0.1 };

/** Turns queries into SQL, for one actor and one type in one publication. */
export class Matcher {
  readonly type: string;
  private readonly scopes: SearchScope[];
  private readonly fields: (SearchField & { readable: Sql })[];

  constructor({ scopes }: SearchIndex, { entity, fields }: Searchable, actor: Actor) {
    this.type = entity.name;
    this.scopes = scopes.filter(({ type }) => type === entity.name);
    this.fields = fields
      .map((field) => ({ ...field, readable: field.readableBy(actor) }))
      .filter(({ readable }) => readable !== FALSE);
  }

  match(clauses: Clause[], role?: SearchField['role']): Match {
    return this.matchIn(
      this.fields.filter((field) => !role || field.role === role),
      clauses,
    );
  }

  /** Splits the rows by what may be read in them, so that most can be judged by their document alone. */
  matchByRows(clauses: Clause[]): { rows: Sql; match: Match }[] {
    const open = this.fields.filter(({ readable }) => readable === TRUE);
    const readsAll = and(...this.fields.map(({ readable }) => readable));
    const whole = {
      rows: readsAll,
      match: this.matchIn(
        this.fields.map((field) => ({ ...field, readable: TRUE })),
        clauses,
      ),
    };
    if (readsAll === TRUE) return [whole];
    const rest = this.matchIn(open.length === this.fields.length - 1 ? open : this.fields, clauses);
    return [whole, { rows: sql`(${readsAll}) IS NOT TRUE`, match: rest }];
  }

  private matchIn(fields: Matcher['fields'], clauses: Clause[]): Match {
    const broad = clauses.flatMap((clause) =>
      this.scopesFor(clause).flatMap((scope) => {
        const wanted = wantedTerms([clause]).filter((term) => countsIn(scope, term));
        // Stop words give no phrase where none of the fields is a title, and then nothing in this scope matches.
        return wanted.length === 0 ? [null] : (allOf(wanted.map((term) => phrasesOf(term, [scope], fields))) ?? []);
      }),
    );
    return {
      type: this.type,
      exact: fields.length === 0 ? FALSE : or(...clauses.map((clause) => this.meets(clause, fields))),
      broad: broad.includes(null) ? null : anyOf(broad),
    };
  }

  /** The scopes in whose language a clause has a term that counts. */
  private scopesFor(clause: Clause): SearchScope[] {
    return this.scopes.filter((scope) => clause.some((term) => countsIn(scope, term)));
  }

  private meets(clause: Clause, fields: Matcher['fields']): Sql {
    const scopes = this.scopesFor(clause);
    if (scopes.length === 0) return FALSE;
    const open = fields.filter(({ readable }) => readable === TRUE);
    const guarded = fields.filter(({ readable }) => readable !== TRUE);
    const terms = clause.map((term) => {
      const isIn = (some: SearchField[]): Sql => holds(phrasesOf(term, scopes, some));
      const isFound = or(isIn(open), ...guarded.map((field) => and(isIn([field]), field.readable)));
      if (term.isNegated) return sql`(${isFound}) IS NOT TRUE`;
      return or(isFound, this.isAmong(scopes.filter((scope) => !countsIn(scope, term))));
    });
    return and(this.isAmong(scopes), ...terms);
  }

  private isAmong(scopes: SearchScope[]): Sql {
    if (scopes.length === 0) return FALSE;
    return scopes.length === this.scopes.length ? TRUE : sql`doc.scope_id = ANY(${scopes.map(({ id }) => id)}::int[])`;
  }

  /** Above 0 for any match. It grows with each mention, and more where the words stand together as they were typed. */
  rank(clauses: Clause[]): Sql {
    const terms = wantedTerms(clauses);
    const together = clauses
      .map((clause) => wantedTerms([clause]))
      .filter((wanted) => wanted.length > 1)
      .map((wanted) => ({ words: wanted.flatMap(({ words }) => words), isNegated: false }));
    const scopeIds = this.scopes.map(({ id }) => id);
    // `ts_rank` divides by the query's length, so a document's rank must not be asked with other languages' words.
    const inOwnScope = (some: Term[], field: SearchField): Sql => {
      const queries = this.scopes.map((scope) => anyOf(some.map((term) => phrasesOf(term, [scope], [field]))));
      return sql`(${queries}::tsquery[])[array_position(${scopeIds}::int[], doc.scope_id)]`;
    };
    const words = terms.flatMap((term) => term.words.map((word) => ({ ...term, words: [word] })));
    const sum = this.fields.reduce((total, field) => {
      const mentions = sql`ts_rank('{1,1,1,1}', doc.words, ${inOwnScope(words, field)})`;
      const score =
        together.length > 0 ? sql`(${mentions} + (doc.words @@ ${inOwnScope(together, field)})::int)` : mentions;
      return sql`${total} + coalesce(CASE WHEN ${field.readable} THEN ${raw(String(WEIGHTS[field.role]))} * ${score} END, 0)`;
    }, raw('0.001'));
    return sql`(${sum})::real`;
  }
}

function countsIn({ stems }: SearchScope, { words }: Term): boolean {
  return toPhrase(words, '', stems, true) !== null;
}

function phrasesOf({ words }: Term, scopes: SearchScope[], fields: SearchField[]): string | null {
  return anyOf(
    scopes.flatMap(({ id, stems }) =>
      fields.map(({ key, role }) => toPhrase(words, namespaceOf(id, key), stems, role === 'title')),
    ),
  );
}

export function holds(query: string | null): Sql {
  return query ? sql`doc.words @@ ${query}::tsquery` : FALSE;
}
