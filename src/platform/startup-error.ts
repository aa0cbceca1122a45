/** A reason not to start that the operator can mend. The command prints its message without a stack. */
export class StartupError extends Error {
  override readonly name = 'StartupError';
  readonly expected = true;
}

/** A fault in what a project declares. The command puts the name of the config file before it. */
export class ProjectError extends StartupError {}

export function messageOf(error: unknown): string {
  // A refused connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}

/** The code of a system error, or the SQLSTATE of a PostgreSQL error. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
