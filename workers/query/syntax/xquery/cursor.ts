// The parser's place in a module's text. Every grammar rule is a function that takes one of these and moves it on.

import { XylemError } from '../../../protocol/errors.ts';
import { fail, type ModuleText, type Span } from '../../errors.ts';
import { adviceOnSyntax } from './foreign-syntax.ts';
import { expandReferences, withLineFeeds, withSpaceCollapsed } from './literal-text.ts';
import { quoted, shortened, type Token, tokenAt } from './tokens.ts';
import type { NameSyntax } from './type-tree.ts';

/** XPath 3.1 is XQuery less its constructors and most of its clauses, and `&` is an ordinary character in it. */
export type Language = 'xquery' | 'xpath';

export class Cursor {
  readonly module: ModuleText;
  readonly language: Language;
  /** Where what has been taken ends. */
  position: number;
  private readonly maxDepth: number;
  private depth = 0;
  private previous: Token | undefined;
  private upcoming: Token | undefined;
  private following: Token | undefined;

  constructor(module: ModuleText, language: Language, maxDepth: number) {
    this.module = module;
    this.language = language;
    this.maxDepth = maxDepth;
    this.position = module.text.startsWith('\ufeff') ? 1 : 0;
  }

  /** Read only when asked for, because what comes next may not be a token at all. */
  get next(): Token {
    this.upcoming ??= tokenAt(this.module, this.position);
    return this.upcoming;
  }

  /** The token after the next. */
  get second(): Token {
    this.following ??= this.after(this.next);
    return this.following;
  }

  after(token: Token): Token {
    return tokenAt(this.module, token.to);
  }

  advance(): Token {
    const token = this.next;
    this.position = token.to;
    this.previous = token;
    this.upcoming = this.following;
    this.following = undefined;
    return token;
  }

  moveTo(position: number): void {
    this.position = position;
    this.previous = undefined;
    this.upcoming = undefined;
    this.following = undefined;
  }

  sees(text: string, secondText?: string): boolean {
    return this.next.text === text && (secondText === undefined || this.second.text === secondText);
  }

  /** Takes one token, or two, if they are as given. */
  take(text: string, secondText?: string): boolean {
    if (!this.sees(text, secondText)) return false;
    this.advance();
    if (secondText !== undefined) this.advance();
    return true;
  }

  /** Where no wildcard can stand, the `*` of `*:a` is a token of its own, as in `map { $m?*:a }`. */
  takeStar(): boolean {
    if (this.next.text[0] !== '*') return false;
    this.moveTo(this.next.from + 1);
    return true;
  }

  expect(text: string, expected?: string): void {
    if (!this.take(text)) this.fail(expected ?? `'${text}'`);
  }

  oneOf<Word extends string>(words: readonly Word[]): Word {
    if (!words.includes(this.next.text as Word)) this.fail(alternatives(words.map(quoted)));
    return this.advance().text as Word;
  }

  /** One or more, with commas between them. */
  list<T>(parseOne: (cursor: this) => T): T[] {
    const items = [parseOne(this)];
    while (this.take(',')) items.push(parseOne(this));
    return items;
  }

  /** None or more between brackets, with commas between them. */
  bracketedList<T>(opening: string, closing: string, parseOne: (cursor: this) => T): T[] {
    this.open(opening);
    const items = this.sees(closing) ? [] : this.list(parseOne);
    this.close(closing, `',' or '${closing}'`);
    return items;
  }

  open(bracket: string): void {
    this.expect(bracket);
    this.enterLevel();
  }

  close(bracket: string, expected?: string): void {
    this.expect(bracket, expected);
    this.leaveLevel();
  }

  enterLevel(): void {
    if (++this.depth > this.maxDepth)
      throw new XylemError('LIMIT_EXCEEDED', `a query can nest at most ${this.maxDepth} deep (--max-xpath-depth)`);
  }

  leaveLevel(): void {
    this.depth--;
  }

  /** By default it ends with what has been taken. */
  span(from: number, to = this.position): Span {
    return { module: this.module, from, to };
  }

  /** A syntax error at the next token. */
  fail(expected: string, advice = adviceOnSyntax(this.module, this.previous, this.next)): never {
    const { type, text, from, to } = this.next;
    const found = type === 'end' ? 'the end of the query' : type === 'string' ? shortened(text) : quoted(text);
    return fail('XPST0003', `expected ${expected}, found ${found}${advice ? `; ${advice}` : ''}`, this.span(from, to));
  }

  name(expected: string): NameSyntax {
    if (this.next.type !== 'name') this.fail(expected);
    return this.nameIn(this.advance());
  }

  /** The parts of a name or a wildcard. */
  nameIn({ text, from, to }: Pick<Token, 'text' | 'from' | 'to'>): NameSyntax {
    const at = this.span(from, to);
    if (!text.startsWith('Q{')) {
      const colon = text.indexOf(':');
      return { at, prefix: colon < 0 ? '' : text.slice(0, colon), uri: undefined, localName: text.slice(colon + 1) };
    }
    const brace = text.indexOf('}');
    const uri = withSpaceCollapsed(this.literalText(from + 2, from + brace, withLineFeeds));
    return { at, prefix: '', uri, localName: text.slice(brace + 1) };
  }

  unprefixedName(expected: string): string {
    if (!isUnprefixedName(this.next)) this.fail(expected);
    return this.advance().text;
  }

  string(expected = 'a string in quotes'): string {
    if (this.next.type !== 'string') this.fail(expected);
    const { text, from, to } = this.advance();
    const [quote] = text;
    return this.literalText(from + 1, to - 1, (written) => withLineFeeds(written).replaceAll(quote + quote, quote));
  }

  uri(expected = 'a URI in quotes'): string {
    return withSpaceCollapsed(this.string(expected));
  }

  private literalText(from: number, to: number, convert: (written: string) => string): string {
    if (this.language === 'xpath') return convert(this.module.text.slice(from, to));
    return expandReferences(this.span(from, to), convert);
  }
}

export const isUnprefixedName = ({ type, text }: Token): boolean => type === 'name' && !/[:{]/.test(text);

/** 'a, b or c' */
export const alternatives = (choices: readonly (string | number)[]): string =>
  choices.length > 1 ? `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}` : `${choices[0]}`;
