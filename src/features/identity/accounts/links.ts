import type { Platform } from '../../../platform/platform.js';

/** The lines of a mail that hand over a token: a link to a page of the frontend, if there is one. */
export function instructionFor({ config }: Platform, page: string, token: string): string {
  const { appUrl } = config.accounts;
  // Browsers keep a fragment out of requests, and so out of logs and Referer headers.
  return appUrl ? `Open this link:\n\n${appUrl}/${page}#token=${token}` : `Use this token:\n\n${token}`;
}
