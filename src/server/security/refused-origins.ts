import { generalSettings } from '../../platform/config/general.js';
import { defineService } from '../../platform/services.js';

const MAX_LOGGED_A_MINUTE = 10;
const MAX_ORIGIN_LENGTH = 200;

/**
 * In development, says which setting would let a refused page in, since a browser shows its scripts no reason. Anyone
 * can send an origin, so each is logged once a minute, and only so many.
 */
export const logRefusedOrigin = defineService(({ config, log, clock }) => {
  if (generalSettings.of(config).production) return (): void => {};
  const logged = new Set<string>();
  let since = Number.NEGATIVE_INFINITY;
  return (header: string): void => {
    const now = clock.now().getTime();
    if (now - since >= 60_000) {
      since = now;
      logged.clear();
    }
    // A real origin is ASCII, and JSON would pass some of a terminal's control characters through.
    const origin = header.slice(0, MAX_ORIGIN_LENGTH).replace(/[^ -~]/g, '?');
    if (logged.has(origin) || logged.size >= MAX_LOGGED_A_MINUTE) return;
    logged.add(origin);
    log.warn({ origin }, 'A page of another origin was refused. To allow it, add its origin to CATCHWORD_CORS_ORIGINS');
  };
});
