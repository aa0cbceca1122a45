import { ERROR_CODES } from '../src/core/errors.js';
import { caps as area } from '../src/features/limits/cap-settings.js';
import { CAPS, type Cap, maximumOf } from '../src/features/limits/caps.js';
import { loadConfig } from '../src/platform/config/index.js';

/** Each cap at its default, in the columns of the table of limits. */
export function capRows(): string[][] {
  const config = loadConfig({});
  return Object.entries<Cap>(CAPS).map(([name, cap]) => {
    const { max, holder, counted, code = 'CONFLICT' } = cap;
    return [
      `\`${name}\``,
      `${holder}: ${maximumOf(cap, config).toLocaleString('en-US')} ${counted}`,
      `${ERROR_CODES[code].status} \`${code}\``,
      typeof max === 'number' ? '' : `\`${area.settings[max].variable}\``,
    ];
  });
}
