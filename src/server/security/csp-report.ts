import { z } from 'zod';
import { CatchwordError } from '../../core/errors.js';
import type { Platform } from '../../platform/platform.js';
import type { Route } from '../routes.js';
import { CSP_REPORT_PATH } from '../routes.js';

const MAX_REPORT_BYTES = 16 * 1024;
const MAX_LOGGED_A_MINUTE = 60;

/** Only the origin, or a keyword such as `inline`: the rest of a URL may hold a secret. */
const source = z.string().transform((text) => {
  if (URL.canParse(text)) return new URL(text).origin.slice(0, 200);
  return /^[a-z-]{1,30}$/.test(text) ? text : undefined;
});

const REPORT = z.object({
  'csp-report': z.object({
    'effective-directive': z.string().regex(/^[a-z-]{1,30}$/),
    'blocked-uri': source.optional(),
    disposition: z.enum(['enforce', 'report']).optional(),
  }),
});

/** Logs what browsers report against the policy. Anyone can post here, so size, rate and content are all bounded. */
export function cspReportRoute({ log, clock }: Platform): Route {
  let minute = 0;
  let logged = 0;
  return {
    method: 'POST',
    path: CSP_REPORT_PATH,
    async handle(request, { requestId }): Promise<Response> {
      const report = parseReport(await readBody(request));
      const now = Math.floor(clock.now().getTime() / 60_000);
      logged = now === minute ? logged + 1 : 1;
      minute = now;
      if (logged <= MAX_LOGGED_A_MINUTE) {
        const { 'effective-directive': directive, 'blocked-uri': blocked, disposition } = report;
        log.warn({ requestId, directive, blocked, disposition }, 'A browser reported a breach of the CSP');
      }
      return new Response(null, { status: 204 });
    },
  };
}

/** Node passes on no more than the stated length, and browsers always state it. */
function readBody(request: Request): Promise<string> {
  const length = request.headers.get('Content-Length');
  if (length === null) throw new CatchwordError('BAD_REQUEST', 'A report needs a Content-Length.');
  if (Number(length) > MAX_REPORT_BYTES) {
    throw new CatchwordError('PAYLOAD_TOO_LARGE', `The report has ${length} bytes. The limit is ${MAX_REPORT_BYTES}.`);
  }
  return request.text();
}

function parseReport(body: string): z.output<typeof REPORT>['csp-report'] {
  try {
    return REPORT.parse(JSON.parse(body))['csp-report'];
  } catch {
    throw new CatchwordError('BAD_REQUEST', 'The body is not a CSP report.');
  }
}
