import type { IncomingHttpHeaders } from 'node:http';
import { type ExecutionArgs, type ExecutionResult, GraphQLError, parse } from 'graphql';
import { CloseCode, makeServer, type SubscribePayload } from 'graphql-ws';
import { isAsyncIterable } from 'graphql-yoga';
import { CredentialError } from '../../../core/credential-error.js';
import type { RequestContext } from '../../../graphql/context.js';
import { errorJson } from '../../../server/errors/public-error.js';
import { bodyOf, InnerRequests } from '../inner-requests.js';
import { CLOSE_CODES, type Connection } from './connection.js';
import { credentialIn } from './connection-params.js';
import { runOperation } from './operations.js';

const INIT_TIMEOUT_MS = 3000;
/** graphql-ws wants a document to choose its executor by. The real one is parsed within the request's limits. */
const PLACEHOLDER = parse('subscription { placeholder }');

type Results = AsyncIterableIterator<ExecutionResult>;

/** The library speaks the protocol, and all that it would execute is sent through the request's phases. */
const protocol = makeServer<Record<string, unknown>, Session>({
  connectionInitWaitTimeout: INIT_TIMEOUT_MS,
  onConnect: ({ extra: session, connectionParams }) => session.init(connectionParams),
  async onSubscribe({ extra: session }, _id, payload) {
    const started = await session.start(payload);
    return Array.isArray(started) ? started : ({ document: PLACEHOLDER, rootValue: started } as ExecutionArgs);
  },
  subscribe: ({ rootValue }) => rootValue as Results,
});

/** `identify` learns who the caller is, and may throw to turn it away. */
export function serveGraphql(
  connection: Connection,
  handshake: RequestContext,
  identify: (caller: RequestContext) => void,
): void {
  const { socket } = connection;
  const fail = (error: unknown): void => {
    const { message } = errorJson(error, handshake);
    connection.close(CloseCode.InternalServerError, message);
  };
  // Not the library's adapter for ws, which prints a client's faults to the console and does not bound its traffic.
  const closed = protocol.opened(
    {
      protocol: socket.protocol,
      send: (message) => connection.send(message),
      close: (code, reason) => connection.close(code, reason),
      onMessage: (handle) => socket.on('message', (data) => connection.isOpen && handle(String(data)).catch(fail)),
    },
    new Session(connection, handshake, identify),
  );
  socket.once('close', (code, reason) => closed(code, String(reason)).catch(fail));
}

/** The GraphQL side of one socket: its credential and its operations. */
class Session {
  private readonly requests: InnerRequests;
  private credential: IncomingHttpHeaders = {};
  private reauthenticate: RequestContext['reauthenticate'];

  constructor(
    private readonly connection: Connection,
    private readonly handshake: RequestContext,
    private readonly identify: (caller: RequestContext) => void,
  ) {
    this.requests = new InnerRequests(handshake);
  }

  /** Tells whether the caller may stay. If not, the socket is closed with the reason. */
  async init(params: Readonly<Record<string, unknown>> | undefined): Promise<boolean> {
    const operation = this.connection.startOperation();
    if (!operation) return false;
    const { signal } = operation;
    try {
      this.credential = credentialIn(params);
      const { context, outcome } = await runOperation(this.requests, { credential: this.credential, signal });
      const [refusal] = (outcome as ExecutionResult).errors ?? [];
      if (refusal) return this.refuse(refusal);
      this.identify(context);
      this.reauthenticate = context.reauthenticate;
      // A socket without operations would otherwise count against its user for ever.
      this.connection.onHeartbeat = () => void this.checkCredential();
      return true;
    } catch (error) {
      return !signal.aborted && this.refuse(errorJson(error, this.handshake));
    } finally {
      operation.abort();
    }
  }

  /** The operation's results, or the errors that refuse it. */
  async start(payload: SubscribePayload): Promise<Results | GraphQLError[]> {
    const operation = this.connection.startOperation();
    // Left unanswered, so that the client sends it again on its next connection.
    if (!operation) return new Promise(() => {});
    const { signal } = operation;
    try {
      const { query, operationName, variables, extensions } = payload;
      const body = bodyOf({ query, operationName, variables, extensions });
      const { context, outcome } = await runOperation(this.requests, { body, credential: this.credential, signal });
      // A guard that drops a stalled reader destroys its response. Nothing more could reach this client either.
      context.res.once('close', () => signal.aborted || this.connection.socket.terminate());
      if (isAsyncIterable(outcome)) return this.relay(outcome, operation);
      if (outcome.data !== undefined || !outcome.errors) return this.relay([outcome].values(), operation);
      await this.checkCredential();
      operation.abort();
      return outcome.errors.map(withoutHttp);
    } catch (thrown) {
      if (signal.aborted) return [new GraphQLError('The socket has closed.')];
      operation.abort();
      const { message, extensions } = errorJson(thrown, this.handshake);
      return [new GraphQLError(message, { extensions })];
    }
  }

  /** Not a generator, which could not end the operation while it waits for an event, or before it has started. */
  private relay(results: Results | Iterator<ExecutionResult>, operation: AbortController): Results {
    const end = async (): Promise<IteratorReturnResult<undefined>> => {
      operation.abort();
      return { done: true, value: undefined };
    };
    return {
      next: async () => {
        const step = await Promise.resolve(results.next()).catch((error) => {
          operation.abort();
          throw new Error(errorJson(error, this.handshake).message);
        });
        if (step.done || operation.signal.aborted) return end();
        const { errors } = step.value;
        if (!errors) return step;
        await this.checkCredential();
        return { value: { ...step.value, errors: errors.map(withoutHttp) } };
      },
      return: end,
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }

  /** A socket keeps its credential, so it is closed once that has ended. The client then connects with a new one. */
  private async checkCredential(): Promise<void> {
    try {
      await this.reauthenticate?.();
    } catch (error) {
      if (!(error instanceof CredentialError)) return;
      this.connection.closeWhenIdle(CloseCode.Forbidden, `${error.code}: ${error.message}`);
    }
  }

  private refuse({ message, extensions }: Pick<GraphQLError, 'message' | 'extensions'>): false {
    this.connection.close(closeCodeFor(Number(extensions.status)), `${extensions.code}: ${message}`);
    return false;
  }
}

/** The client tries again after the first two, and gives up after the last. */
function closeCodeFor(status: number): number {
  if (status === 401 || status === 403) return CloseCode.Forbidden;
  if (status === 429 || status >= 500) return CLOSE_CODES.tryAgainLater;
  return CloseCode.BadRequest;
}

/** `extensions.http` is an instruction to Yoga, which removes it from what it writes itself. */
function withoutHttp(error: GraphQLError): GraphQLError {
  const { http: _http, ...extensions } = error.extensions;
  const { nodes, source, positions, path } = error;
  return new GraphQLError(error.message, { nodes, source, positions, path, extensions });
}
