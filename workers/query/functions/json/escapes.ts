// Reads the escapes in JSON's strings.

export const ESCAPE_PATTERN = '\\\\(?:["\\\\/bfnrt]|u[0-9a-fA-F]{4})';

const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** The UTF-16 unit that a match of `ESCAPE_PATTERN` stands for. */
export function unescapeUnit(written: string): string {
  const letter = written[1];
  return letter === 'u' ? String.fromCharCode(Number.parseInt(written.slice(2), 16)) : (CONTROLS[letter] ?? letter);
}
