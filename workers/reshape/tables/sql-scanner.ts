// Splits an SQL dump into tokens. The SQL is never executed, only read for its rows.

import { placeAfter, XylemError } from '../../protocol/errors.ts';

export interface Token {
  kind: 'word' | 'string' | 'number' | 'sign' | 'end';
  /** The token's text without any quotes. Words are in lower case. */
  text: string;
  at: number;
}

/** White space, a comment, or a psql backslash command. */
const SKIPPED = /\s+|--[^\n]*|\/\*[\s\S]*?\*\/|\\[^\n]*/y;
const PLAIN = /([0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?)|([\p{L}_][\p{L}\p{N}_$]*)|(\$\w*\$)/uy;

export class SqlScanner {
  token: Token = { kind: 'end', text: '', at: 0 };
  private readonly sql: string;
  private at = 0;

  constructor(sql: string) {
    this.sql = sql;
    this.next();
  }

  fail(cause: string, at = this.token.at): never {
    throw XylemError.at('BAD_USER_INPUT', placeAfter(this.sql.slice(0, at)), cause);
  }

  failExpecting(what: string): never {
    const { kind, text } = this.token;
    this.fail(`expected ${what}, found ${kind === 'end' ? 'the end of the file' : JSON.stringify(text.slice(0, 40))}`);
  }

  /** Returns the current token and advances to the next. */
  next(): Token {
    const { token } = this;
    this.token = this.scan();
    return token;
  }

  sees(text: string): boolean {
    return this.token.text === text && this.token.kind !== 'string';
  }

  take(text: string): boolean {
    return this.sees(text) && Boolean(this.next());
  }

  expect(text: string): void {
    if (!this.take(text)) this.failExpecting(text.toUpperCase());
  }

  /** Yields the data lines of a COPY statement. The current token must be that statement's semicolon. */
  *copyLines(): Generator<{ line: string; at: number }> {
    const { sql } = this;
    for (let end = sql.indexOf('\n', this.at); end >= 0 && end + 1 < sql.length; ) {
      const at = end + 1;
      end = sql.indexOf('\n', at);
      const line = sql.slice(at, end < 0 ? undefined : end).replace(/\r$/, '');
      if (line === '\\.') {
        this.at = at + line.length;
        this.next();
        return;
      }
      yield { line, at };
    }
    this.fail('the data of this COPY never ends; the file was cut short');
  }

  private scan(): Token {
    const { sql } = this;
    for (SKIPPED.lastIndex = this.at; SKIPPED.test(sql); ) this.at = SKIPPED.lastIndex;
    const { at } = this;
    const first = sql[at];
    if (first === undefined) return { kind: 'end', text: '', at };
    if (sql.startsWith('/*', at)) this.fail('this comment is never closed; the file was cut short', at);
    if (first === "'") return { kind: 'string', text: this.quoted(first), at };
    if (first === '"' || first === '`') return { kind: 'word', text: this.quoted(first).toLowerCase(), at };
    PLAIN.lastIndex = at;
    const [text, number, word, dollars] = PLAIN.exec(sql) ?? [first];
    this.at += text.length;
    if (!dollars) return { kind: number ? 'number' : word ? 'word' : 'sign', text: text.toLowerCase(), at };
    const end = this.endOfQuote(dollars, at);
    this.at = end + dollars.length;
    return { kind: 'string', text: sql.slice(at + dollars.length, end), at };
  }

  private quoted(quote: string): string {
    const openedAt = this.at++;
    do this.at = this.endOfQuote(quote, openedAt) + 1;
    while (this.sql[this.at] === quote && ++this.at);
    return this.sql.slice(openedAt + 1, this.at - 1).replaceAll(quote + quote, quote);
  }

  private endOfQuote(quote: string, openedAt: number): number {
    const end = this.sql.indexOf(quote, this.at);
    return end >= 0 ? end : this.fail('this quote is never closed; the file was cut short', openedAt);
  }
}
