import { join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import {
  linesOfItems,
  parseDate,
  parseJson,
  type ReadOptions,
  readPostState,
  readText,
} from '../../src/features/transfer/import/text/index.js';
import { allowRefusal, SAVINGS, writeFiles } from './reading.js';

const origin = { file: 'a', line: 1 };

describe('decoding', () => {
  const decode = (content: string | Buffer, options: ReadOptions = {}, folder?: string) =>
    readText(join(writeFiles({ a: content }, folder), 'a'), options, 200_000);

  test.each(SAVINGS)('%s changes nothing', async (_name, save, options) => {
    expect((await decode(save('Café “one”\n\ttwo'), options)).trim()).toBe('Café “one”\n\ttwo');
  });

  test('it does not matter where a chunk ends', async () => {
    const folder = writeFiles({});
    const piece = fc.constantFrom(['é', 'é'], ['😀', '😀'], ['\r\n', '\n'], ['\x1b[32m', ''], ['\0', ''], ['語', '語']);
    const encoding = fc.constantFrom('utf-8', 'utf-16le', 'gb18030');
    const property = fc.asyncProperty(
      fc.array(piece, { minLength: 6 }),
      fc.nat(12),
      encoding,
      async (pieces, back, name) => {
        const start = `語 ${'a'.repeat((name === 'utf-16le' ? 32_768 : 65_536) - 4 - back)}`;
        const bytes = iconv.encode(start + pieces.map(([written]) => written).join(''), name);
        const text = await decode(bytes, { encoding: name }, folder);
        expect(text.slice(start.length)).toBe(pieces.map(([, read]) => read).join(''));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 120 });
  });

  test('an XML declaration names the code page, unless the file was saved anew', async () => {
    const xml = '<?xml version="1.0" encoding="windows-1251"?><a>Привет</a>';
    expect([await decode(iconv.encode(xml, 'windows-1251')), await decode(xml)]).toEqual([xml, xml]);
  });

  test.each([
    [Buffer.concat([Buffer.from('\ufeffone\n'), Buffer.of(0xe9, 0x20)]), /a:2: The file is UTF-8, but this line/],
    [Buffer.concat([Buffer.from('déjà vu\n\n'), Buffer.of(0xe9, 0x20)]), /a:3: The file is UTF-8, but this line/],
    ['a'.repeat(200_001), /limit of 200000 characters/],
  ])('a refusal names its cause (%#)', async (content, message) => {
    await expect(decode(content)).rejects.toThrow(message);
  });

  test.each([
    ['windows-1252', 'Käsekuchen – süß, für 2 €'],
    ['windows-1252', 'L’été à Besançon : « déjà vu »'],
    ['windows-1252', 'Año nuevo, ¿qué pasó?'],
    ['windows-1252', 'Café in São Paulo, Zürich and Tromsø'],
    ['windows-1252', 'It’s “only” £5'],
    ['windows-1250', 'Żurek i pączki z Łodzi'],
    ['windows-1250', 'Příliš žluťoučký kůň'],
    ['windows-1254', 'Çiğ köfte ve ışık'],
    ['windows-1251', 'Новости нашего города'],
    ['windows-1253', 'Τα νέα της πόλης μας για το καλοκαίρι και τις διακοπές'],
    ['Shift_JIS', '今日のパンは、とてもおいしいです。東京のお店で買いました。'],
    ['GB18030', '我们今天在这个城市里发现了一个新的面包店，大家都很高兴。'],
    ['macintosh', 'Käsekuchen und Brötchen für alle'],
    ['cp850', 'Käsekuchen und Brötchen für alle'],
  ])('%s is recognized in "%s", and named', async (encoding, text) => {
    const guesses: unknown[] = [];
    const read = await decode(iconv.encode(`title\n${text}`, encoding), { onGuess: (guess) => guesses.push(guess) });
    expect(read).toBe(`title\n${text}`);
    expect(guesses).toMatchObject([{ origin: { line: 2 }, reason: expect.stringContaining(encoding) }]);
  });

  test('a code page is recognized wherever its first letter stands', async () => {
    const folder = writeFiles({});
    const property = fc.asyncProperty(fc.integer({ min: -25, max: 5 }), async (shift) => {
      const text = `${'a'.repeat(65_536 + shift)} Новости нашего города`;
      expect(await decode(iconv.encode(text, 'windows-1251'), {}, folder)).toBe(text);
    });
    await fc.assert(property, { seed: 14, numRuns: 30 });
  });

  test('an encoding that is named is never overruled by a guess', async () => {
    await expect(decode(iconv.encode('Café noir', 'latin1'), { encoding: 'utf-8' })).rejects.toThrow(/a:1: .*UTF-8/);
  });

  test('any bytes give clean text or a refusal', async () => {
    const folder = writeFiles({});
    const property = fc.asyncProperty(fc.uint8Array({ maxLength: 40 }), async (bytes) => {
      const text = await decode(Buffer.from(bytes), {}, folder).catch(allowRefusal);
      expect(text ?? '').not.toMatch(/[\0\r\ufeff]/);
    });
    await fc.assert(property, { seed: 2, numRuns: 150 });
  });
});

describe('dates', () => {
  const iso = (text: string, options?: ReadOptions) => parseDate(text, origin, options)?.toISOString();

  test.each([
    '2024-03-14T15:09:00Z',
    '2024-03-14 15:09',
    '2024/3/14 3:09 PM',
    '2024-03-14 16:09:00 +0100',
    '2024-03-14T20:39:00.000+05:30',
    'Thu, 14 Mar 2024 11:09:00 EDT',
    'Thu Mar 14 2024 16:09:00 GMT+0100 (Central European Standard Time)',
    'Thu Mar 14 15:09:00 UTC 2024',
    'March 14th, 2024 at 3:09 p.m.',
    '14. März 2024 15:09',
    '14 de marzo de 2024 15:09',
    '14.03.2024 15:09',
    '3/14/24 15:09',
    '２０２４年３月１４日 15:09',
    '20240314T150900Z',
    '1710428940',
    '1710428940000',
  ])('%s is read', (text) => expect(iso(text)).toBe('2024-03-14T15:09:00.000Z'));

  test.each(['', 'soon', '2023-02-29', '2024-13-01', '2024-03-14 24:00', '2024-03-14 10:00 IST', '2024', 'March 2024'])(
    '"%s" is no date',
    (text) => expect(iso(text)).toBeUndefined(),
  );

  test('a short year is not guessed to be a day', () => {
    expect(() => iso('24-01-31')).toThrow('Say which with --date-order dmy or --date-order ymd.');
    const days = [iso('24-01-31', { dateOrder: 'ymd' }), iso('31.01.24'), iso('1/31/24')];
    expect(days).toEqual(Array(3).fill('2024-01-31T00:00:00.000Z'));
  });

  test('day and month are never guessed', () => {
    expect(() => iso('01/02/2024')).toThrow(/a:1: The date "01\/02\/2024" is ambiguous.*--date-order dmy/);
    const days = [iso('01/02/2024', { dateOrder: 'dmy' }), iso('01/02/2024', { dateOrder: 'mdy' }), iso('02/02/2024')];
    expect(days.map((day) => day?.slice(0, 10))).toEqual(['2024-02-01', '2024-01-02', '2024-02-02']);
    expect(iso('13/02/2024', { dateOrder: 'mdy' })).toBeUndefined();
  });

  test.each([
    ['2024-07-01 12:00', '2024-07-01T10:00'],
    ['2024-03-31 02:30', '2024-03-31T01:30'],
    ['2024-10-27 02:30', '2024-10-27T00:30'],
    ['2024-07-01 12:00Z', '2024-07-01T12:00'],
  ])('%s in Paris is %s in UTC', (text, utc) => expect(iso(text, { timeZone: 'Europe/Paris' })).toBe(`${utc}:00.000Z`));

  test('any instant is read back from the ways in which programs print it', () => {
    const seconds = fc.integer({ min: 0, max: 4_000_000_000 });
    const property = fc.property(seconds, (second) => {
      const date = new Date(second * 1000);
      const local = (locale: string) => date.toLocaleString(locale, { timeZone: 'UTC' });
      const read = [
        iso(date.toISOString()),
        iso(date.toUTCString()),
        iso(date.toString()),
        iso(local('en-US'), { dateOrder: 'mdy' }),
        iso(local('de-DE'), { dateOrder: 'dmy' }),
      ];
      expect(new Set(read)).toEqual(new Set([date.toISOString()]));
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });

  test('any text gives a real date, none, or a refusal', () => {
    const unit = fc.constantFrom(...'0129-/:. TZ+', '2024', '12', 'mar', 'pm', '\u2212');
    const property = fc.property(fc.string({ unit, maxLength: 14 }), (text) => {
      try {
        expect(parseDate(text, origin, { timeZone: 'Asia/Tokyo' })?.getTime()).not.toBeNaN();
      } catch (error) {
        allowRefusal(error);
      }
    });
    fc.assert(property, { seed: 4, numRuns: 2000 });
  });
});

describe('JSON', () => {
  test.each([
    ['{\n"password": "hunter2" "b": 1}', /a:2: The JSON is not valid at column 23\.$/],
    ['{"a": 1,\n// hunter2\n"b": 2}', /a:2: .*a comment/],
    ['{"hunter2": 1, "other": [1, 2, 3],\n"b": NaN}', /a:2: .*a word other than/],
    ['{"a": "hunter2', /a:1: .*cut short/],
    ['['.repeat(101), /deeper than the limit of 100/],
  ])('%j is refused by line, and never quoted', (text, message) => {
    expect(() => parseJson(text, origin)).toThrow(message);
    expect(() => parseJson(text, origin)).not.toThrow(/hunter2/);
  });

  test('the items of a list are located whatever their strings hold', () => {
    const items = fc.array(
      fc.record({ a: fc.string({ unit: fc.constantFrom(...'[]{}"\\\n') }), b: fc.constant([{}]) }),
    );
    const property = fc.property(items, (list) => {
      const text = `[\n${list.map((item) => JSON.stringify(item)).join(',\n')}]`;
      expect(linesOfItems(text, 0)).toEqual(list.map((_, index) => index + 2));
    });
    fc.assert(property, { seed: 5 });
  });
});

test('a status or an audience that is not known never publishes', () => {
  const word = fc.string().map((text) => `zz${text}`);
  const property = fc.property(word, fc.constantFrom('status', 'visibility'), (text, claim) => {
    expect(readPostState({ [claim]: text }, origin)).toMatchObject({ status: 'DRAFT', notices: [{ detail: text }] });
  });
  fc.assert(property, { seed: 6 });
  expect(readPostState({ status: 'Ｐｕｂｌｉｓｈｅｄ.' }, origin).status).toBe('PUBLISHED');
});
