/** A code that a caller can meet. It joins the schema's `ErrorCode` enum once a feature lists it in `errors`. */
export interface ErrorKind {
  code: string;
  status: number;
  description: string;
  /** It asks for a step that every honest client takes now and then, so it counts as no failure. */
  isRoutine?: boolean;
}

/** The errors that belong to no feature. They can be named by their code alone. */
const COMMON = {
  BAD_REQUEST: { status: 400, description: 'The HTTP request is not a well-formed GraphQL request.' },
  GRAPHQL_PARSE_FAILED: { status: 400, description: 'The document is not valid GraphQL syntax.' },
  GRAPHQL_VALIDATION_FAILED: { status: 400, description: 'The document does not fit the schema.' },
  BAD_USER_INPUT: { status: 400, description: 'Arguments or variables break a rule. `issues` lists every problem.' },
  INVALID_CURSOR: { status: 400, description: 'The cursor is damaged, or belongs to another list or order.' },
  UNAUTHENTICATED: { status: 401, description: 'A credential is needed, or the one given is not valid.' },
  TOKEN_EXPIRED: {
    status: 401,
    isRoutine: true,
    description: 'The credential has expired. Refresh or replace it, then try again.',
  },

  STEP_UP_REQUIRED: {
    status: 401,
    isRoutine: true,
    description: 'This needs a sign-in from the last `maxAge` seconds. Use `stepUp`.',
  },
  SECOND_FACTOR_SETUP_REQUIRED: {
    status: 403,
    description: 'The publication requires a second factor, and the user has not set one up.',
  },
  FORBIDDEN: { status: 403, description: 'The caller is known but may not do this.' },
  NOT_FOUND: { status: 404, description: 'The object does not exist, or the caller may not see it.' },

  METHOD_NOT_ALLOWED: { status: 405, description: 'The HTTP method is wrong, such as a mutation sent by GET.' },
  NOT_ACCEPTABLE: { status: 406, description: 'The `Accept` header admits no format that the server writes.' },
  CONFLICT: { status: 409, description: 'The change clashes with what is stored, such as a slug that is taken.' },

  PAYLOAD_TOO_LARGE: { status: 413, description: 'The request body is over the size limit.' },
  UNSUPPORTED_MEDIA_TYPE: { status: 415, description: 'The server does not read this `Content-Type`.' },

  INTERNAL_SERVER_ERROR: { status: 500, description: 'A fault of the server, logged under `requestId`.' },

  UNAVAILABLE: { status: 503, description: 'The server cannot answer right now. Try again shortly.' },
} satisfies Record<string, Omit<ErrorKind, 'code'>>;

export type CommonCode = keyof typeof COMMON;

export const COMMON_ERRORS: readonly ErrorKind[] = Object.entries(COMMON).map(([code, kind]) => ({ code, ...kind }));

export function isCommonCode(code: string): code is CommonCode {
  return Object.hasOwn(COMMON, code);
}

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

  readonly kind: ErrorKind;
  readonly code: string;
  readonly status: number;

  constructor(
    kind: CommonCode | ErrorKind,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message, { cause: details.cause });
    this.kind = typeof kind === 'string' ? { code: kind, ...COMMON[kind] } : kind;
    this.code = this.kind.code;
    this.status = this.kind.status;
  }
}

export function badInput(issues: Issue[], kind: CommonCode | ErrorKind = 'BAD_USER_INPUT'): CatchwordError {
  const lines = issues.map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message));
  return new CatchwordError(kind, lines.join('; '), { extensions: { issues } });
}

export function notFound(what: string): CatchwordError {
  return new CatchwordError('NOT_FOUND', `No such ${what}.`);
}
