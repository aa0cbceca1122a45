/** Every code that a caller can meet, with its HTTP status. The schema's `ErrorCode` enum is made from this. */
export const ERROR_CODES = {
  BAD_REQUEST: { status: 400, description: 'The HTTP request is not a well-formed GraphQL request.' },
  GRAPHQL_PARSE_FAILED: { status: 400, description: 'The document is not valid GraphQL syntax.' },
  GRAPHQL_VALIDATION_FAILED: { status: 400, description: 'The document does not fit the schema.' },
  BAD_USER_INPUT: { status: 400, description: 'Arguments or variables break a rule. `issues` lists every problem.' },
  INVALID_CURSOR: { status: 400, description: 'The cursor is damaged, or belongs to another list or order.' },
  UNAUTHENTICATED: { status: 401, description: 'A credential is needed, or the one given is not valid.' },
  TOKEN_EXPIRED: { status: 401, description: 'The credential has expired. Refresh or replace it, then try again.' },
  SECOND_FACTOR_REQUIRED: { status: 401, description: 'The account has a second factor. Try again with its `code`.' },
  STEP_UP_REQUIRED: { status: 401, description: 'This needs a sign-in from the last `maxAge` seconds. Use `stepUp`.' },
  SECOND_FACTOR_SETUP_REQUIRED: {
    status: 403,
    description: 'The publication requires a second factor, and the user has not set one up.',
  },
  FORBIDDEN: { status: 403, description: 'The caller is known but may not do this.' },
  NOT_FOUND: { status: 404, description: 'The object does not exist, or the caller may not see it.' },
  PERSISTED_QUERY_NOT_FOUND: { status: 404, description: 'No document has this id. Send its text with the hash.' },
  PERSISTED_QUERY_NOT_SUPPORTED: { status: 400, description: 'Persisted queries are off. Send the text alone.' },
  UNTRUSTED_DOCUMENT: { status: 403, description: 'The server runs only the documents in its manifests.' },
  METHOD_NOT_ALLOWED: { status: 405, description: 'The HTTP method is wrong, such as a mutation sent by GET.' },
  NOT_ACCEPTABLE: { status: 406, description: 'The `Accept` header admits no format that the server writes.' },
  CONFLICT: { status: 409, description: 'The change clashes with what is stored, such as a slug that is taken.' },
  CURSOR_EXPIRED: {
    status: 410,
    description: 'The events after this cursor are no longer kept. Read the content afresh.',
  },
  PAYLOAD_TOO_LARGE: { status: 413, description: 'The request body is over the size limit.' },
  UNSUPPORTED_MEDIA_TYPE: { status: 415, description: 'The server does not read this `Content-Type`.' },
  QUERY_TOO_COMPLEX: { status: 400, description: 'The operation is over a limit, which the message names.' },
  RATE_LIMITED: { status: 429, description: 'The caller is over a rate limit. Wait, then try again.' },
  QUOTA_EXCEEDED: { status: 429, description: "The plan's calls for the month are spent, until `resetsAt`." },
  INTERNAL_SERVER_ERROR: { status: 500, description: 'A fault of the server, logged under `requestId`.' },
  BILLING_NOT_CONFIGURED: {
    status: 501,
    description: 'The server has no Stripe key, or Stripe refuses the key or the request.',
  },
  UNAVAILABLE: { status: 503, description: 'The server cannot answer right now. Try again shortly.' },
} as const;

export type ErrorCode = keyof typeof ERROR_CODES;

export interface Issue {
  path: (string | number)[];
  message: string;
}

export interface ErrorDetails {
  /** Shown to the caller beside the code. */
  extensions?: Record<string, unknown>;
  /** Sent when the error refuses a request as a whole. */
  headers?: Record<string, string>;
  cause?: unknown;
}

/** An error that is meant for the caller. Any other error is masked. */
export class CatchwordError extends Error {
  override readonly name: string = 'CatchwordError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message, { cause: details.cause });
  }

  get status(): number {
    return ERROR_CODES[this.code].status;
  }
}

export function badInput(issues: Issue[], code: ErrorCode = 'BAD_USER_INPUT'): CatchwordError {
  const lines = issues.map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message));
  return new CatchwordError(code, lines.join('; '), { extensions: { issues } });
}

export function notFound(what: string): CatchwordError {
  return new CatchwordError('NOT_FOUND', `No such ${what}.`);
}
