// Parses SQL values in the forms that Xylem, sqlite3 and pg_dump write.

import type { SqlValue } from './layout.ts';
import type { SqlScanner } from './sql-scanner.ts';

const MAX_NESTING = 8;
const MAX_CODE_POINT = 0x10ffff;
const COPY_ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** An out-of-range code becomes U+0000, which the later check for characters that XML forbids will refuse. */
const characterOf = (code: number): string =>
  Number.isInteger(code) && code >= 0 && code <= MAX_CODE_POINT ? String.fromCodePoint(code) : '\0';

/**
 * The SQL functions that dumps use to write strings. Each returns undefined for arguments that no real dump has, so
 * that a short expression cannot expand into a huge string.
 */
const FUNCTIONS = new Map<string, (...texts: string[]) => string | undefined>([
  ['char', (...codes) => codes.map((code) => characterOf(Number(code))).join('')],
  ['chr', (code) => characterOf(Number(code))],
  ['replace', (text, from, to) => (from && to?.length <= from.length ? text.split(from).join(to) : undefined)],
  [
    'unistr',
    (text) =>
      text.replace(/\\(?:\\|u?([0-9a-fA-F]{4})|\+([0-9a-fA-F]{6})|U([0-9a-fA-F]{8}))/g, (_, four, six, eight) => {
        const digits: string | undefined = four ?? six ?? eight;
        return digits ? characterOf(Number.parseInt(digits, 16)) : '\\';
      }),
  ],
]);

export function readValue(scanner: SqlScanner, depth = 0): SqlValue {
  if (scanner.take('null')) return null;
  const sign = scanner.take('-') ? -1 : 1;
  const { kind, text, at } = scanner.token;
  if (kind === 'number') return sign * Number(scanner.next().text);
  if (kind === 'string' && sign > 0) return scanner.next().text;
  const apply = sign > 0 && depth < MAX_NESTING ? FUNCTIONS.get(text) : undefined;
  if (!apply) scanner.failExpecting('a number, a string or NULL');
  scanner.next();
  const operands = readList(scanner, () => `${readValue(scanner, depth + 1)}`);
  return apply(...operands) ?? scanner.fail(`this use of ${text}() is not one that a dump has`, at);
}

export function readList<Item>(scanner: SqlScanner, readItem: () => Item): Item[] {
  scanner.expect('(');
  const items: Item[] = [];
  do items.push(readItem());
  while (scanner.take(','));
  scanner.expect(')');
  return items;
}

/** https://www.postgresql.org/docs/current/sql-copy.html, "Text Format". COPY TO writes no octal or hex escapes. */
export function copyValues(line: string): SqlValue[] {
  return line
    .split('\t')
    .map((field) =>
      field === '\\N' ? null : field.replace(/\\(.)/g, (_, letter: string) => COPY_ESCAPES[letter] ?? letter),
    );
}
