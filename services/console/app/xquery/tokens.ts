// Splits XQuery into tokens, for highlighting and completion. It accepts any text, since most of what it sees is half
// typed. CodeMirror's own mode for XQuery knows only version 1.0, and takes every `<` for the start of a tag.

import { StreamLanguage, StringStream } from '@codemirror/language';

/** CodeMirror's names for what is highlighted. `name` is a name test in a path. */
export type TokenKind =
  | 'keyword'
  | 'variableName'
  | 'variableName.function'
  | 'typeName'
  | 'name'
  | 'number'
  | 'string'
  | 'comment'
  | 'meta'
  | 'operator'
  | 'tagName'
  | 'attributeName'
  | 'attributeValue'
  | 'content';

export interface Token {
  kind: TokenKind;
  text: string;
  from: number;
}

/** Text that runs to a fixed end, by what starts it. */
const SPANS = {
  '"': { end: '"', kind: 'string' },
  "'": { end: "'", kind: 'string' },
  '(#': { end: '#)', kind: 'meta' },
  '<!--': { end: '-->', kind: 'comment' },
  '<![CDATA[': { end: ']]>', kind: 'content' },
  '<?': { end: '?>', kind: 'meta' },
} as const;

type Mode = keyof typeof SPANS | 'code' | 'comment' | 'tag' | 'value"' | "value'" | 'content' | 'stringConstructor';

export interface ScanState {
  /** What is open, the innermost last. */
  modes: Mode[];
  /** XQuery reserves no words. After an operand `<` compares and `div` divides; before one they start an element. */
  isAfterOperand: boolean;
  /** Whether only a name can follow, as after `/` or `@`. */
  isInStep: boolean;
}

export const NAME = String.raw`[\p{L}_][\p{L}\p{N}\p{M}_.-]*`;
export const QUALIFIED_NAME = String.raw`(?:Q\{[^{}]*\}|${NAME}:(?=[\p{L}_]))?${NAME}`;
const atStart = (pattern: string): RegExp => new RegExp(`^(?:${pattern})`, 'u');
const VARIABLE = atStart(String.raw`\$(?:${QUALIFIED_NAME})?`);
const ANNOTATION = atStart(`%${QUALIFIED_NAME}`);
const AXIS = atStart(`${NAME}::`);
const WILDCARD = atStart(String.raw`(?:Q\{[^{}]*\}|${NAME}:)\*|\*:${NAME}`);
const WORD = atStart(QUALIFIED_NAME);
const START_TAG = atStart(`<${QUALIFIED_NAME}`);

const words = (text: string): Set<string> => new Set(text.split(/\s+/));
/** These are taken for keywords wherever they stand outside a path. */
const JOINING_WORDS = words('by case else external in return satisfies then where');
/** Before `(`, any other word names a function. */
const WORDS_BEFORE_BRACKET = words('function if switch typeswitch');
export const KEYWORDS =
  words(`allowing and array as ascending at attribute base-uri boundary-space by case cast castable
  catch collation comment construction context copy-namespaces count decimal-format declare default descending div
  document element else empty encoding end eq every except external for function ge greatest group gt idiv if import in
  instance intersect is item le least let lt map mod module namespace ne next of only option or order ordered ordering
  previous processing-instruction return satisfies sliding some stable start switch text then to treat try tumbling
  typeswitch union unordered variable version when where window xquery`);

function isKeyword(word: string, stream: StringStream, { isAfterOperand, isInStep }: ScanState): boolean {
  if (isInStep || !KEYWORDS.has(word)) return false;
  if (isAfterOperand || JOINING_WORDS.has(word)) return true;
  if (stream.match(/^\s*\(/, false)) return WORDS_BEFORE_BRACKET.has(word);
  return Boolean(stream.match(/^\s*[${"'%]|^\s+[\p{L}_]/u, false));
}

function open(state: ScanState, mode: Mode, kind: TokenKind): TokenKind {
  state.modes.push(mode);
  if (mode === 'code') state.isAfterOperand = false;
  return kind;
}

function close(state: ScanState, kind: TokenKind): TokenKind {
  state.modes.pop();
  state.isAfterOperand = true;
  return kind;
}

function openMarkup(stream: StringStream, state: ScanState): TokenKind | undefined {
  if (stream.match(START_TAG)) return open(state, 'tag', 'tagName');
  const start = (['<!--', '<![CDATA[', '<?'] as const).find((text) => stream.match(text));
  return start && open(state, start, SPANS[start].kind);
}

function scanWord(stream: StringStream, state: ScanState): TokenKind | undefined {
  if (stream.match(VARIABLE)) return 'variableName';
  if (stream.match(/^(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/i)) return 'number';
  if (stream.match(ANNOTATION)) return 'meta';
  if (stream.match(AXIS)) return 'operator';
  if (stream.match(WILDCARD) || (!state.isAfterOperand && stream.eat('*'))) return 'name';
  if (!stream.match(WORD)) return undefined;
  const word = stream.current();
  if (isKeyword(word, stream, state)) return 'keyword';
  if (word.startsWith('xs:')) return 'typeName';
  return stream.match(/^\s*\((?!:)|^#\d/, false) ? 'variableName.function' : 'name';
}

function scanCode(stream: StringStream, state: ScanState): TokenKind | null {
  if (stream.eatSpace()) return null;
  if (stream.match('(:')) return open(state, 'comment', 'comment');
  const before = { ...state };
  state.isInStep = false;
  const start = (['"', "'", '(#'] as const).find((text) => stream.match(text));
  if (start) return open(state, start, SPANS[start].kind);
  if (stream.match('``[')) return open(state, 'stringConstructor', 'string');
  if (stream.eat('{')) return open(state, 'code', 'operator');
  if (state.modes.length > 1 && stream.match(/^\}`?/)) return close(state, 'operator');
  const markup = before.isAfterOperand ? undefined : openMarkup(stream, state);
  if (markup) return markup;

  const kind = scanWord(stream, before) ?? 'operator';
  if (stream.current() === '') stream.match(/^(?:\/\/|:=|\.\.|=>|<<|>>|\|\||[!<>]=|.)/su);
  const text = stream.current();
  state.isAfterOperand = kind === 'operator' ? /^(?:[)\]]|\.\.?)$/.test(text) : kind !== 'keyword' && kind !== 'meta';
  // A `?` before a space ends a type, and is no lookup.
  state.isInStep = /^(?:\/\/?|@)$|::$/.test(text) || (text === '?' && stream.peek() !== ' ');
  return kind;
}

function scanTag(stream: StringStream, state: ScanState): TokenKind | null {
  if (stream.match('/>')) return close(state, 'tagName');
  if (stream.eat('>')) {
    state.modes.pop();
    return open(state, 'content', 'tagName');
  }
  if (stream.match(WORD)) return 'attributeName';
  const character = stream.next();
  return character === '"' || character === "'" ? open(state, `value${character}`, 'attributeValue') : null;
}

/** An element's content or an attribute's value, in which braces enclose code unless they are doubled. */
function scanEnclosing(stream: StringStream, state: ScanState, kind: TokenKind): TokenKind {
  if (stream.match('{{')) return kind;
  if (stream.eat('{')) return open(state, 'code', 'operator');
  stream.next();
  stream.eatWhile(/[^{<"']/);
  return kind;
}

function scan(stream: StringStream, state: ScanState): TokenKind | null {
  const mode = state.modes.at(-1) as Mode;
  switch (mode) {
    case 'code':
      return scanCode(stream, state);
    case 'tag':
      return scanTag(stream, state);
    case 'comment':
      if (stream.match('(:')) state.modes.push('comment');
      else if (stream.match(':)')) state.modes.pop();
      else stream.match(/^.[^(:]*/su);
      return 'comment';
    case 'content':
      if (stream.match(/^<\/[^>]*>?/)) return close(state, 'tagName');
      return openMarkup(stream, state) ?? scanEnclosing(stream, state, 'content');
    case 'value"':
    case "value'":
      if (stream.match(mode.slice(-1).repeat(2))) return 'attributeValue';
      return stream.eat(mode.slice(-1))
        ? close(state, 'attributeValue')
        : scanEnclosing(stream, state, 'attributeValue');
    case 'stringConstructor':
      if (stream.match(']``')) return close(state, 'string');
      if (stream.match('`{')) return open(state, 'code', 'operator');
      stream.match(/^.[^`\]]*/su);
      return 'string';
    default: {
      // A doubled quote ends one string and starts the next, which looks the same.
      const { end, kind } = SPANS[mode];
      if (stream.skipTo(end) && stream.match(end)) return close(state, kind);
      stream.skipToEnd();
      return kind;
    }
  }
}

const startState = (): ScanState => ({ modes: ['code'], isAfterOperand: false, isInStep: false });

export const XQUERY = StreamLanguage.define<ScanState>({
  name: 'xquery',
  startState,
  token: scan,
  languageData: { commentTokens: { block: { open: '(:', close: ':)' } }, closeBrackets: { brackets: [...'([{"'] } },
});

/** The tokens of a text whose lines end in line feeds, and the state at its end. */
export function tokenise(text: string): { tokens: Token[]; state: ScanState } {
  const state = startState();
  const tokens: Token[] = [];
  let lineStart = 0;
  for (const line of text.split('\n')) {
    for (const stream = new StringStream(line, 2, 2); !stream.eol(); stream.start = stream.pos) {
      const kind = scan(stream, state);
      if (kind) tokens.push({ kind, text: stream.current(), from: lineStart + stream.start });
    }
    lineStart += line.length + 1;
  }
  return { tokens, state };
}
