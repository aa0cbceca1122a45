import { createHash } from 'node:crypto';
import { SEEDS } from './sources.js';

const MAX_RUN_BYTES = 60_000;
const MARKS = [
  ...'<>&"\'[]{}()*_`$\\|#:;,=%/-\n\t \0é😀',
  ...[
    '<![CDATA[',
    ']]>',
    '<!--',
    '-->',
    '{{',
    '}}',
    '{%',
    '%}',
    '---\n',
    '<div>',
    '</p>',
    '&#x1;',
    '&#xD800;',
    '\\ud800',
  ],
  ...[
    'null',
    'true',
    '-1',
    '1e999',
    '99999999999999999999',
    '[]',
    '{}',
    '""',
    '__proto__',
    'constructor',
    '../',
    '%E0',
  ],
].map((mark) => Buffer.from(mark));

type Random = (below: number) => number;

/** The same seed and number always give the same case. */
export async function makeCase(seed: number, number: number) {
  let draws = 0;
  const random: Random = (below) =>
    createHash('sha256').update(`${seed} ${number} ${draws++}`).digest().readUInt32BE() % Math.max(1, below);
  const kinds = Object.entries(SEEDS);
  const [kind, { files: texts, pack, maxRun = MAX_RUN_BYTES }] = kinds[number % kinds.length]!;
  const files = Object.fromEntries(
    Object.entries(texts).map(([name, text]): [string, Buffer] => [name, Buffer.from(text)]),
  );
  const names = Object.keys(files);
  // The first round is left sound, which shows that each seed reaches its reader.
  const isSound = number < kinds.length;
  for (let left = isSound ? 0 : 1 + random(3); left > 0; left--) {
    const name = names[random(names.length)]!;
    files[name] = mutate(files[name]!, random, maxRun);
  }
  if (!pack) return { kind, isSound, files, target: names.length === 1 ? names[0]! : '' };
  const packed = await pack.make(files);
  const content = isSound || random(2) === 0 ? packed : mutate(packed, random, maxRun);
  return { kind, isSound, files: { [pack.name]: content }, target: pack.name };
}

function mutate(bytes: Buffer, random: Random, maxRun: number): Buffer {
  const at = random(bytes.length);
  const piece = bytes.subarray(at, at + 1 + random(random(2) === 0 ? 4 : 60));
  const mark = MARKS[random(MARKS.length)]!;
  const splice = (added: Buffer, removed: number, start = at) =>
    Buffer.concat([bytes.subarray(0, start), added, bytes.subarray(start + removed)]);
  // Long runs find the patterns and parsers whose time is not linear.
  const run = (part: Buffer) => Buffer.concat(Array(random(Math.floor(maxRun / (part.length || 1)))).fill(part));
  const replaceValue = () => {
    const values = [...bytes.toString('latin1').matchAll(/(?<=: ?)(?:"[^"]*"|[\w.-]+)|(?<=>)[^<>\n]+|(?<==")[^"]*/g)];
    const value = values[random(values.length)];
    return value ? splice(mark, value[0].length, value.index) : bytes;
  };
  const changes = [
    () => splice(Buffer.of(random(256)), 1),
    () => splice(Buffer.of(), piece.length),
    () => splice(mark, 0),
    () => splice(piece, 0, random(bytes.length)),
    () => splice(run(piece), 0),
    () => splice(run(mark), 0),
    () => bytes.subarray(0, at),
    replaceValue,
    replaceValue,
  ];
  return changes[random(changes.length)]!();
}
