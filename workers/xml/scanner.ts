import { type ErrorCode, type Place, placeAfter, XylemError } from '../protocol/errors.ts';
import {
  APOSTROPHE,
  codePointLabel,
  HASH,
  isControlOf11,
  isName,
  isNameToken,
  isNcName,
  isQualifiedName,
  isSpace,
  isXmlCharacter,
  mayStartForbiddenCharacter,
  NAME_BYTE,
  QUOTE,
  SEMICOLON,
  SPACE,
} from './characters.ts';
import { causeInMarkup, withCause } from './error-hints.ts';
import { normaliseLineEnds } from './escapes.ts';
import { findLiteralControl, withLineEndsMasked } from './version-11.ts';
import type { XmlVersion } from './xml-version.ts';

/** The reference that an entity's replacement text came from. Errors in that text are reported at the reference. */
export interface TextOrigin {
  scanner: Scanner;
  from: number;
  to: number;
}

/** A cursor in valid UTF-8, with the small grammar productions that all parts of the parser share. */
export class Scanner {
  /** The bytes to scan for markup. In XML 1.1 some line ends are masked as CR here, so read characters with `text`. */
  bytes: Buffer;
  /** Set when the bytes are an entity's replacement text. */
  readonly origin: TextOrigin | undefined;
  version: XmlVersion;
  at = 0;
  private readonly written: Buffer;

  constructor(bytes: Buffer, origin?: TextOrigin) {
    this.bytes = bytes;
    this.written = bytes;
    this.origin = origin;
    this.version = origin?.scanner.version ?? '1.0';
  }

  /** Switches to the rules of this XML version for the rest of the document. */
  useVersion(version: XmlVersion): void {
    this.version = version;
    if (version === '1.0') return;
    const control = findLiteralControl(this.written);
    if (control) this.fail(control.cause, control.at);
    this.bytes = withLineEndsMasked(this.written);
  }

  /** Whether a range has a line end that only XML 1.1 recognises, so that decoding it as XML 1.0 would be wrong. */
  hasLineEndOf11(from: number, to: number): boolean {
    return this.bytes !== this.written && this.bytes.compare(this.written, from, to, from, to) !== 0;
  }

  get ended(): boolean {
    return this.at >= this.bytes.length;
  }

  /** The byte `ahead` bytes after the current position, or -1 past the end. */
  peek(ahead = 0): number {
    return this.at + ahead < this.bytes.length ? this.bytes[this.at + ahead] : -1;
  }

  /** Whether `literal` comes next. Each of its characters is compared with one byte. */
  sees(literal: string): boolean {
    for (let index = 0; index < literal.length; index++) {
      if (this.peek(index) !== literal.charCodeAt(index)) return false;
    }
    return true;
  }

  take(literal: string): boolean {
    if (!this.sees(literal)) return false;
    this.at += literal.length;
    return true;
  }

  expect(literal: string, where = ''): void {
    if (!this.take(literal)) this.failExpecting(`'${literal}'${where && ` ${where}`}`);
  }

  skipSpace(): boolean {
    const from = this.at;
    while (isSpace(this.peek())) this.at++;
    return this.at > from;
  }

  expectSpace(where: string): void {
    if (!this.skipSpace()) this.failExpecting(`a space ${where}`);
  }

  skipNameBytes(): void {
    const { bytes } = this;
    let { at } = this;
    while (at < bytes.length && NAME_BYTE[bytes[at]] === 1) at++;
    this.at = at;
  }

  name(what: string): string {
    return this.token(what, isName);
  }

  nameToken(what: string): string {
    return this.token(what, isNameToken);
  }

  /**
   * Reads a name without a colon, as Namespaces in XML requires for entities, notations and processing instructions.
   */
  ncName(what: string): string {
    return this.token(what, isNcName);
  }

  qualifiedName(what: string): string {
    return this.token(what, isQualifiedName);
  }

  private token(what: string, isValid: (text: string) => boolean): string {
    const from = this.at;
    this.skipNameBytes();
    if (this.at === from) this.failExpecting(what);
    const text = this.bytes.toString('utf8', from, this.at);
    if (isValid(text)) return text;
    const cause = causeInMarkup(this.bytes, from + Buffer.byteLength(text.split('\u00a0')[0]));
    this.fail(withCause(`'${abridge(text)}' is not allowed as ${what}`, cause), from);
  }

  /** Skips an opening quote and returns its byte. */
  openQuote(what: string): number {
    const quote = this.peek();
    if (quote !== QUOTE && quote !== APOSTROPHE) this.failExpecting(`${what} in quotes`);
    this.at++;
    return quote;
  }

  /** Reads a quoted string in which references are not recognised. */
  literal(what: string): string {
    const quote = this.openQuote(what);
    const from = this.at;
    return this.text(from, this.skipPast(String.fromCharCode(quote), what, from - 1));
  }

  /** Checks the characters up to `terminator` and moves past it. Returns the offset at which the terminator starts. */
  skipPast(terminator: string, what: string, openedAt: number): number {
    const to = this.bytes.indexOf(terminator, this.at, 'latin1');
    if (to < 0) this.fail(`${what} is never closed with '${terminator}'`, openedAt);
    for (let at = this.at; at < to; at++) this.checkCharacter(at);
    this.at = to + terminator.length;
    return to;
  }

  checkCharacter(at: number): void {
    const { bytes } = this;
    if (!mayStartForbiddenCharacter(bytes[at])) return;
    const code = bytes[at] < SPACE ? bytes[at] : 0xf000 | ((bytes[at + 1] & 0x3f) << 6) | (bytes[at + 2] & 0x3f);
    // In XML 1.1, `useVersion` has refused literal controls. One in an entity's value came from a reference, and is
    // allowed.
    if (!this.allows(code))
      this.fail(`the character ${codePointLabel(code)} is not allowed in XML ${this.version}`, at);
  }

  private allows(code: number): boolean {
    return isXmlCharacter(code) || (this.version === '1.1' && isControlOf11(code));
  }

  /** Reads the reference at `&`. Returns a character reference's code point, or an entity reference's name. */
  reference(): number | string {
    const from = this.at++;
    const numeric = this.peek() === HASH;
    if (numeric) this.at++;
    const bodyFrom = this.at;
    this.skipNameBytes();
    const body = this.bytes.toString('utf8', bodyFrom, this.at);
    if (this.peek() !== SEMICOLON || !(numeric ? /^(?:[0-9]+|x[0-9a-fA-F]+)$/.test(body) : isNcName(body))) {
      this.fail("'&' must start a reference such as &lt; or &#38; (write &amp; for the character itself)", from);
    }
    this.at++;
    if (!numeric) return body;
    const code = body[0] === 'x' ? Number.parseInt(body.slice(1), 16) : Number(body);
    if (this.allows(code)) return code;
    const cause = isControlOf11(code) ? 'a document that starts with <?xml version="1.1"?> may have it' : undefined;
    this.fail(withCause(`&#${abridge(body)}; names a character that XML ${this.version} does not allow`, cause), from);
  }

  /**
   * Decodes a range, with line ends normalised. Replacement text is normalised already, and a CR in it came from
   * `&#13;`.
   */
  text(from: number, to: number): string {
    const text = this.written.toString('utf8', from, to);
    return this.origin ? text : normaliseLineEnds(text, this.version);
  }

  placeOf(at: number): Place {
    if (this.origin) return this.origin.scanner.placeOf(this.origin.from);
    return placeAfter(this.text(0, at));
  }

  fail(cause: string, at = this.at, code: ErrorCode = 'MALFORMED_XML'): never {
    const { origin } = this;
    const within = origin ? ` (inside ${origin.scanner.bytes.toString('utf8', origin.from, origin.to)})` : '';
    throw XylemError.at(code, this.placeOf(at), cause + within);
  }

  failExpecting(expected: string): never {
    this.fail(withCause(`expected ${expected}, found ${this.describeNext()}`, causeInMarkup(this.bytes, this.at)));
  }

  private describeNext(): string {
    if (this.ended) return this.origin ? 'the end of the entity' : 'the end of the document';
    const [character] = this.bytes.toString('utf8', this.at, this.at + 4);
    if (isSpace(this.peek())) return 'white space';
    return /[\p{C}\p{Z}]/u.test(character) ? codePointLabel(character.codePointAt(0) ?? 0) : `'${character}'`;
  }
}

/** Shortens text from the document for quoting in a message. */
function abridge(text: string): string {
  return text.length > 80 ? `${text.slice(0, 77).toWellFormed()}...` : text;
}
