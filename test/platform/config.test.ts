import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { renderConfigurationPage, renderEnvExample } from '../../scripts/configuration-docs.js';
import { loadConfig, settingsOf } from '../../src/app/config.js';
import { BUILT_IN } from '../../src/app/project.js';
import { readEnvironment } from '../../src/platform/config/environment.js';
import { parseSettings } from '../../src/platform/config/parse.js';
import { commaList, defineSettings, origin } from '../../src/platform/config/setting.js';
import { runCli } from '../support/cli.js';
import { temporaryFolder } from './support.js';

const VARIABLES = settingsOf(BUILT_IN).flatMap((group) =>
  Object.values(group.settings).map(({ variable }) => variable),
);

describe('settings', () => {
  test('have defaults, and an empty value is unset', () => {
    expect(loadConfig({})).toMatchObject({
      production: false,
      dataDir: resolve('.catchword'),
      graphiql: true,
      http: { host: '127.0.0.1', port: 4000 },
      database: { url: undefined, poolSize: 10 },
    });
    expect(loadConfig(Object.fromEntries(VARIABLES.map((name) => [name, ' '])))).toEqual({
      ...loadConfig({}),
      environment: expect.any(Function),
    });
  });

  test('turn GraphiQL off in production, unless it is asked for', () => {
    expect(loadConfig({ NODE_ENV: 'production' }).graphiql).toBe(false);
    expect(loadConfig({ NODE_ENV: 'production', CATCHWORD_GRAPHIQL: 'On' }).graphiql).toBe(true);
  });

  test.each(['postgres://u:p%23@db:5432/x?sslmode=require', 'postgresql://u@/x?host=/run/postgresql'])(
    'take %s',
    (url) => {
      expect(loadConfig({ DATABASE_URL: url }).database.url).toBe(url);
    },
  );

  test('name every problem at once, and no value', async () => {
    const env = { NODE_ENV: 'production', PORT: '80a', HOST: 'http://x', DATABASE_URL: 'mysql://u:hunter2@db/x' };
    const { code, stdout, stderr } = await runCli(['migrate'], { env });
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
    expect(stderr.match(/(?<=^ {2})\w+/gm)).toEqual(['HOST', 'PORT', 'DATABASE_URL', 'CATCHWORD_SECRET']);
    expect(stderr).not.toContain('hunter2');
  });

  test('accept or refuse any text, without crashing or quoting it', () => {
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.webUrl()).map((value) => `${value}hunter2`);
    const property = fc.property(fc.constantFrom(...VARIABLES), text, (variable, value) => {
      try {
        loadConfig({ [variable]: value });
      } catch (error: any) {
        expect(error).toMatchObject({ expected: true, message: expect.stringContaining(variable) });
        expect(error.message).not.toContain('hunter2');
      }
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test('may be lists, whose problems name the item', () => {
    const group = defineSettings({
      name: 'a',
      title: '',
      settings: { list: { variable: 'L', description: '', rule: commaList(origin()) } },
    });
    const parse = (env: Record<string, string>): any => parseSettings([group], env);
    expect(parse({}).a.list).toEqual([]);
    expect(parse({ L: 'HTTPS://A.test:443/ , http://b.test,' }).a.list).toEqual(['https://a.test', 'http://b.test']);
    expect(() => parse({ L: 'http://a.test,http://b.test/x' })).toThrow('L item 2 must be an origin');
  });

  test('are all in .env.example and the manual (npm run generate)', () => {
    const page = readFileSync('docs/reference/configuration.md', 'utf8');
    expect(page).toBe(renderConfigurationPage(page));
    expect(readFileSync('.env.example', 'utf8')).toBe(renderEnvExample());
  });
});

describe('.env', () => {
  const clean = 'PORT=5000\nCATCHWORD_DATA_DIR=données\n';

  function read(content: string | Buffer, own = {}) {
    const folder = temporaryFolder();
    writeFileSync(join(folder, '.env'), content);
    return readEnvironment(folder, own);
  }

  test.each(
    Object.entries({
      'a byte-order mark': `\ufeff${clean}`,
      CRLF: clean.replaceAll('\n', '\r\n'),
      'UTF-16LE': Buffer.from(`\ufeff${clean}`, 'utf16le'),
      'UTF-16BE': Buffer.from(`\ufeff${clean}`, 'utf16le').swap16(),
      'UTF-16 without a mark': Buffer.from(clean, 'utf16le'),
      'a comment in Windows-1252': Buffer.concat([Buffer.from('# réglages\n', 'latin1'), Buffer.from(clean)]),
      'quotes, export and comments': `# mine\nexport PORT="5000" # why\n\n catchword_data_dir = 'données'`,
    }),
  )('reads the same with %s', (_, content) => {
    expect(read(content)).toEqual({ PORT: '5000', CATCHWORD_DATA_DIR: 'données' });
  });

  test('yields to the environment, unless that is empty', () => {
    expect(read(clean, { PORT: '6000', CATCHWORD_DATA_DIR: '' })).toEqual({
      PORT: '6000',
      CATCHWORD_DATA_DIR: 'données',
    });
  });

  test('is refused when UTF-16 was appended to UTF-8', () => {
    expect(() => read(Buffer.concat([Buffer.from(clean), Buffer.from('HOST=::1', 'utf16le')]))).toThrow(
      'Save it as UTF-8',
    );
  });

  test('is refused when a value is in a legacy code page', () => {
    expect(() => read(Buffer.from(clean, 'latin1'))).toThrow('not UTF-8 in CATCHWORD_DATA_DIR');
  });

  test('is ignored when it is a folder', () => {
    const folder = temporaryFolder();
    mkdirSync(join(folder, '.env'));
    expect(readEnvironment(folder, {})).toEqual({});
  });
});
