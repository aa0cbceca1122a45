import type { z } from 'zod';
import { StartupError } from '../startup-error.js';
import type { Problem, Setting, SettingGroup, Source } from './setting.js';

export type Environment = Record<string, string | undefined>;

/** Adds the values of every group to `base`, or throws one error that names every problem. */
export function parseSettings(groups: readonly SettingGroup[], env: Environment, base: object = {}): object {
  const textOf = (setting: Setting): string | undefined => env[setting.variable]?.trim() || undefined;
  const parse = <Value>(setting: Setting<Value>): z.ZodSafeParseResult<Value> =>
    setting.rule.safeParse(textOf(setting) ?? setting.default);
  const source: Source = { value: (setting) => parse(setting).data, isSet: (setting) => textOf(setting) !== undefined };

  const problems: Problem[] = [];
  const parsed: Record<string, unknown> = { ...base };
  for (const { name, settings, check } of groups) {
    const values: Record<string, unknown> = {};
    for (const [key, setting] of Object.entries(settings)) {
      const { data, error } = parse(setting);
      values[key] = data;
      for (const { path, message } of error?.issues ?? []) {
        const item = typeof path[0] === 'number' ? `item ${path[0] + 1} ` : '';
        problems.push({ variable: setting.variable, message: item + message });
      }
    }
    problems.push(...(check?.(source) ?? []));
    Object.assign(parsed, name ? { [name]: { ...(parsed[name] as object), ...values } } : values);
  }
  if (problems.length > 0) {
    const lines = problems.map(({ variable, message }) => `  ${variable} ${message}`);
    throw new StartupError(['The configuration is not valid:', ...lines].join('\n'));
  }
  return parsed;
}
