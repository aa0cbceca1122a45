import pg from 'pg';

/** A piece of SQL whose values travel apart from its text. Pieces nest. */
export class Sql {
  constructor(
    readonly strings: readonly string[],
    readonly values: readonly unknown[],
  ) {}
}

export interface Statement {
  text: string;
  values: unknown[];
}

/** Interpolated values become parameters, and interpolated `Sql` becomes part of the text. */
export function sql(strings: TemplateStringsArray, ...values: unknown[]): Sql {
  return new Sql(strings, values);
}

/** SQL text taken as it stands. Never give it anything that a caller wrote. */
export function raw(text: string): Sql {
  return new Sql([text], []);
}

export const NOTHING = raw('');
export const TRUE = raw('TRUE');
export const FALSE = raw('FALSE');

export function join(parts: readonly Sql[], separator: string): Sql {
  return new Sql([...parts.map((_, index) => (index === 0 ? '' : separator)), ''], parts);
}

/** A condition, or a falsy value in the place of one that does not apply. */
type Optional = Sql | false | null | undefined | '';

export function and(...conditions: Optional[]): Sql {
  return combine(conditions, ' AND ', TRUE, FALSE);
}

export function or(...conditions: Optional[]): Sql {
  return combine(conditions, ' OR ', FALSE, TRUE);
}

function combine(conditions: Optional[], operator: string, neutral: Sql, decisive: Sql): Sql {
  if (conditions.includes(decisive)) return decisive;
  const parts = conditions.filter((condition): condition is Sql => Boolean(condition) && condition !== neutral);
  return parts.length > 1 ? sql`(${join(parts, operator)})` : (parts[0] ?? neutral);
}

export function compile(query: Sql): Statement {
  const statement: Statement = { text: '', values: [] };
  append(query, statement);
  return statement;
}

function append({ strings, values }: Sql, statement: Statement): void {
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    statement.text += strings[index];
    if (value instanceof Sql) append(value, statement);
    else statement.text += `$${statement.values.push(value)}`;
  }
  statement.text += strings[values.length];
}

/** The same SQL without nesting, which compiles faster. `TRUE` and `FALSE` stay themselves. */
export function flatten(query: Sql): Sql {
  if (query.values.length === 0) return query;
  const strings = [''];
  const values: unknown[] = [];
  const visit = (piece: Sql): void => {
    for (const [index, text] of piece.strings.entries()) {
      strings[values.length] += text;
      if (index === piece.values.length) return;
      const value = piece.values[index];
      if (value instanceof Sql) visit(value);
      else strings[values.push(value)] = '';
    }
  };
  visit(query);
  return new Sql(strings, values);
}

/** An enum value written into the text, where the planner can use it for a prepared statement. */
export function enumLiteral(value: string): Sql {
  if (!/^[A-Z_]+$/.test(value)) throw new Error(`Expected an enum value, got ${JSON.stringify(value)}`);
  return raw(`'${value}'`);
}

/** Text from the project's config as an SQL constant, where an index or a prepared plan needs it in the statement. */
export function literal(text: string): string {
  return pg.escapeLiteral(text);
}
