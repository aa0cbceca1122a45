import { CatchwordError } from '../../../../core/errors.js';
import { isSecureUrl } from '../settings.js';

const TIMEOUT_MS = 5000;
const MAX_ANSWER_BYTES = 262_144;

export function providerUnavailable(cause?: unknown): CatchwordError {
  const headers = { 'Retry-After': '10' };
  return new CatchwordError('UNAVAILABLE', 'The identity provider gave no usable answer.', { headers, cause });
}

/** Every call to a provider: over TLS or on loopback, without redirects, and bounded in time and size. */
export async function fetchFromProvider(url: string, options: object = {}): Promise<Response> {
  try {
    if (!isSecureUrl(url)) throw new Error(`Expected an https URL, got ${url}`);
    const response = await fetch(url, { ...options, redirect: 'error', signal: AbortSignal.timeout(TIMEOUT_MS) });
    const body = await readBounded(response);
    if (response.status >= 500 || response.status === 429) throw new Error(`${url} answered ${response.status}`);
    return new Response(body.length > 0 ? body : null, { status: response.status, headers: response.headers });
  } catch (error) {
    throw providerUnavailable(error);
  }
}

async function readBounded({ body, url }: Response): Promise<Buffer<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MAX_ANSWER_BYTES) throw new Error(`${url} answered with more than ${MAX_ANSWER_BYTES} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
