// The picture of fn:format-date and its kin: https://www.w3.org/TR/xpath-functions-31/#date-picture-string

import { quoted } from '../../../datatypes/value.ts';
import { fail } from '../../errors.ts';
import { rememberingPictures } from './digits.ts';
import { isInWords, type Numbering, parseDigitPattern, parseNumbering } from './numbering.ts';

/** The letter of each component, with its default presentation. */
const DEFAULT_TOKENS = {
  Y: '1',
  M: '1',
  D: '1',
  d: '1',
  F: 'n',
  W: '1',
  w: '1',
  H: '1',
  h: '1',
  P: 'n',
  m: '01',
  s: '01',
  f: '1',
  Z: '01:01',
  z: '01:01',
  C: 'n',
  E: 'n',
};

export type Component = keyof typeof DEFAULT_TOKENS;

/** What stands in square brackets, such as `[MNn,3-3]`. */
export interface Marker {
  component: Component;
  /** The first presentation modifier. One that the component does not support has been replaced by its default. */
  token: string;
  /** Undefined if the token asks for a name, or for the letter of a time zone. */
  numbering: Numbering | undefined;
  isOrdinal: boolean;
  isTraditional: boolean;
  width: Width | undefined;
}

export interface Width {
  min: number;
  /** Infinite if there is no limit. */
  max: number;
}

export interface DatePicture {
  parts: (string | Marker)[];
  hasWords: boolean;
}

const MAX_PADDING = 1 << 20;
const PART = /\[\[|\]\]|\[[^\]]*\]|[^[\]]+|[[\]]/g;
const WIDTH = /^(\*|\d+)(?:-(\*|\d+))?$/;

const isComponent = (letter: string): letter is Component => Object.hasOwn(DEFAULT_TOKENS, letter);

function parseWidth(text: string): Width {
  const [, first, second = '*'] = WIDTH.exec(text) ?? [];
  const min = first === '*' ? 1 : Number(first);
  const max = second === '*' ? Number.POSITIVE_INFINITY : Number(second);
  if (!(min >= 1 && min <= max)) fail('FOFD1340', `expected a width such as 2, 2-4 or *-4, but found ${quoted(text)}`);
  if (min > MAX_PADDING) fail('FOFD1340', `a minimum width may be at most ${MAX_PADDING}, but found ${quoted(first)}`);
  return { min, max };
}

/** Parts a presentation such as `1o` or `wo(-er)t` into its first and second modifiers. */
function splitModifiers(presentation: string): [first: string, second: string] {
  // Alone, `a` is the alphabet.
  const letterLength = presentation !== 'a' && /[at]$/.test(presentation) ? 1 : 0;
  const rest = presentation.slice(0, presentation.length - letterLength);
  const kindAt = rest.endsWith(')') ? rest.search(/[co]\(/) : rest.search(/[co]$/);
  const end = kindAt < 0 ? rest.length : kindAt;
  return [presentation.slice(0, end), presentation.slice(end)];
}

/** Undefined if the component cannot be presented like that. */
function presentationOf(component: Component, token: string): Pick<Marker, 'token' | 'numbering'> | undefined {
  const isZone = component === 'Z' || component === 'z';
  const isName = token === 'N' || token === 'n' || token === 'Nn';
  if (isName ? 'MFPCEZz'.includes(component) : isZone && token === 'Z') return { token, numbering: undefined };
  const numbering =
    isZone || component === 'f'
      ? parseDigitPattern(token, 'FOFD1340', component === 'f')
      : parseNumbering(token, 'FOFD1340');
  return numbering && !'PCE'.includes(component) ? { token, numbering } : undefined;
}

function parseMarker(text: string): Marker {
  const marker = text.replace(/[ \t\r\n]+/g, '');
  const component = marker.charAt(0);
  if (!isComponent(component))
    fail('FOFD1340', `expected one of ${Object.keys(DEFAULT_TOKENS).join(' ')} after [, but found ${quoted(text)}`);
  // Earlier commas are grouping separators.
  const comma = marker.lastIndexOf(',');
  const [first, second] = splitModifiers(marker.slice(1, comma < 0 ? undefined : comma));
  const presentation = presentationOf(component, first) ?? presentationOf(component, DEFAULT_TOKENS[component]);
  return {
    component,
    ...(presentation as Pick<Marker, 'token' | 'numbering'>),
    isOrdinal: second[0] === 'o',
    isTraditional: second.endsWith('t'),
    width: comma < 0 ? undefined : parseWidth(marker.slice(comma + 1)),
  };
}

export const parseDatePicture = rememberingPictures((picture): DatePicture => {
  const parts = Array.from(picture.matchAll(PART), ([part]): string | Marker => {
    if (part === '[[' || part === ']]') return part[0];
    if (part === '[' || part === ']')
      fail(
        'FOFD1340',
        `the picture ${quoted(picture)} has a ${part} with no partner; write ${part}${part} for the sign`,
      );
    return part[0] === '[' ? parseMarker(part.slice(1, -1)) : part;
  });
  return { parts, hasWords: parts.some((part) => typeof part !== 'string' && isInWords(part.token)) };
});
