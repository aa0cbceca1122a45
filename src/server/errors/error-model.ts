import { type ExecutionResult, GraphQLError } from 'graphql';
import { isAsyncIterable } from 'graphql-yoga';
import { CatchwordError, type CommonCode, isCommonCode } from '../../core/errors.js';
import type { RequestContext } from '../../graphql/context.js';
import type { Plugin } from '../phases.js';
import { errorJson, rootCause, toPublicError } from './public-error.js';

/** How Yoga and the executor mark an error that refuses a request. */
interface HttpExtension {
  status?: number;
  headers?: Record<string, string>;
  /** GraphQL over HTTP wants 200 for this error when the client accepts only `application/json`. */
  spec?: boolean;
}

const CODE_BY_STATUS: Record<number, CommonCode> = {
  405: 'METHOD_NOT_ALLOWED',
  413: 'PAYLOAD_TOO_LARGE',
  415: 'UNSUPPORTED_MEDIA_TYPE',
};

/** A well-formed request that the document or its variables make fail, as the specification has it. */
const DOCUMENT_FAULTS: ReadonlySet<string> = new Set([
  'GRAPHQL_PARSE_FAILED',
  'GRAPHQL_VALIDATION_FAILED',
  'BAD_USER_INPUT',
  'PERSISTED_QUERY_NOT_FOUND',
  'PERSISTED_QUERY_NOT_SUPPORTED',
]);

/** Gives every GraphQL error, wherever it arose, a code, a status and the request's id, and masks the unexpected. */
export function useErrorModel(): Plugin {
  return {
    onRequestParse({ request, requestParser, setRequestParser }) {
      if (requestParser && request.method === 'GET') setRequestParser(refusingBadJson(requestParser));
      // Yoga would answer this with no body.
      if (!requestParser && request.method === 'POST') {
        throw new CatchwordError('UNSUPPORTED_MEDIA_TYPE', 'Send the request as application/json.');
      }
    },
    onResultProcess({ result, setResult, resultProcessor, setResultProcessor, serverContext }) {
      const context = serverContext as RequestContext;
      if (!resultProcessor) {
        setResultProcessor(() => notAcceptable(context), 'application/json');
      } else if (isAsyncIterable(result)) {
        setResult(mapStream(result as AsyncIterableIterator<ExecutionResult>, context));
      } else if ('errors' in result && result.errors) {
        setResult(withPublicErrors(result, context));
      }
    },
  };
}

/** Yoga lets the SyntaxError of a URL's `variables` or `extensions` escape as a fault of the server. */
function refusingBadJson<Parsed>(parse: (request: Request) => Parsed): (request: Request) => Parsed {
  return (request) => {
    try {
      return parse(request);
    } catch {
      throw new CatchwordError('BAD_REQUEST', 'The parameters variables and extensions must be JSON.');
    }
  };
}

function withPublicErrors(result: ExecutionResult, context: RequestContext): ExecutionResult {
  if (!result.errors) return result;
  // One failed batch fails every parent in it with the same error, which is logged once.
  const known = new Map<unknown, CatchwordError>();
  const errors = result.errors.map((error) => {
    const cause = rootCause(error);
    const publicError = known.get(cause) ?? refusalOf(error, cause) ?? toPublicError(cause, context);
    known.set(cause, publicError);
    const { code, status, message, details } = publicError;
    context.errorCodes.push(code);
    const http: HttpExtension = { status, headers: details.headers, spec: DOCUMENT_FAULTS.has(code) };
    const { nodes, source, positions, path } = error;
    const extensions = { code, status, requestId: context.requestId, ...details.extensions };
    // Only an error that leaves no data sets the answer's own status.
    const isRefusal = result.data === undefined;
    return new GraphQLError(message, {
      nodes,
      source,
      positions,
      path,
      extensions: isRefusal ? { ...extensions, http } : extensions,
    });
  });
  return { ...result, errors };
}

/** The error in our terms, if it is the refusal of a request by Yoga, the parser or the validator. */
function refusalOf(error: GraphQLError, cause: Error): CatchwordError | null {
  const http = error.extensions?.http as HttpExtension | undefined;
  if (cause instanceof CatchwordError || !http?.status || http.status >= 500) return null;
  const given = String(error.extensions.code);
  const code = CODE_BY_STATUS[http.status] ?? (isCommonCode(given) ? given : 'BAD_REQUEST');
  return new CatchwordError(code, error.message, { headers: http.headers });
}

/** Not a generator, which could not pass `return` on to its source while it waits for an event. */
function mapStream(
  stream: AsyncIterableIterator<ExecutionResult>,
  context: RequestContext,
): AsyncIterableIterator<ExecutionResult> {
  return {
    async next() {
      const step = await stream.next();
      return step.done ? step : { value: withPublicErrors(step.value, context) };
    },
    return: async () => (await stream.return?.()) ?? { done: true, value: undefined },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}

function notAcceptable(context: RequestContext): Response {
  const error = new CatchwordError(
    'NOT_ACCEPTABLE',
    'Accept application/graphql-response+json or application/json, or text/event-stream to subscribe.',
  );
  context.errorCodes.push(error.code);
  return Response.json({ errors: [errorJson(error, context)] }, { status: error.status });
}
