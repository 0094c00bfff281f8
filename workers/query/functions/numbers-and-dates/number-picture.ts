// The picture of fn:format-number: https://www.w3.org/TR/xpath-functions-31/#syntax-of-picture-string

import { quoted } from '../../../datatypes/value.ts';
import { fail } from '../../errors.ts';
import type { DecimalFormat } from '../../plan/context.ts';
import { type DigitLayout, intervalOf } from './digits.ts';

/** How to write numbers of one sign. */
export interface SubPicture {
  prefix: string;
  suffix: string;
  /** 100 for a percentage, 1000 for per-mille, and otherwise 1. */
  multiplier: bigint;
  wholeLayout: DigitLayout;
  fractionLayout: DigitLayout;
  minWholeDigits: number;
  minFractionDigits: number;
  maxFractionDigits: number;
  /** Zero if there is no exponent. */
  minExponentDigits: number;
  /** Where there is an exponent, the number of digits before the mantissa's decimal point. */
  scalingFactor: number;
}

export interface NumberPicture {
  positive: SubPicture;
  negative: SubPicture;
}

const PASSIVE = ' ';

/** The characters' roles, each spelled as in the default format, so that one set of rules serves every format. */
function rolesOf(characters: string[], format: DecimalFormat, zero: number): string {
  const roles = characters.map((character): string => {
    const offset = (character.codePointAt(0) as number) - zero;
    if (offset >= 0 && offset <= 9) return '0';
    if (character === format.digit) return '#';
    if (character === format['decimal-separator']) return '.';
    return character === format['grouping-separator'] ? ',' : PASSIVE;
  });
  // The exponent sign is plain text unless it stands between active characters.
  const last = roles.findLastIndex((role) => role !== PASSIVE);
  for (let index = roles.findIndex((role) => role !== PASSIVE) + 1; index < last; index++)
    if (characters[index] === format['exponent-separator']) roles[index] = 'e';
  return roles.join('');
}

/** Each rule on the active characters, with what to say if they break it. */
const FAULTS: [RegExp, string][] = [
  [/^[^0#e]*(?:e|$)/, 'has no digit'],
  [/ /, 'has text among its digits'],
  [/\.[^.]*\./, 'has more than one decimal separator'],
  [/e(?!0+$)/, 'must have only digits after its exponent separator'],
  [/,[,.]|\.,|^[^.]*,(?:e|$)/, 'has a grouping separator with no digit beside it'],
  [/^[^.0]*0[^.#]*#/, 'has an optional digit after a mandatory one in its whole part'],
  [/\.[^#]*#[^0e]*0/, 'has a mandatory digit after an optional one in its fraction'],
];

const countOf = (roles: string, role: string): number => roles.split(role).length - 1;

/** `groups` starts at the decimal point. */
function separatorsBetween(groups: string[], separator: string): Map<number, string> {
  let position = 0;
  return new Map(
    groups.slice(0, -1).map((group) => {
      position += group.length;
      return [position, separator];
    }),
  );
}

function parseSubPicture(picture: string, format: DecimalFormat): SubPicture {
  const refuse = (fault: string): never => fail('FODF1310', `the picture ${quoted(picture)} ${fault}`);
  const zero = format['zero-digit'].codePointAt(0) as number;
  const characters = [...picture];
  const roles = rolesOf(characters, format, zero);
  const active = roles.trim();
  for (const [pattern, fault] of FAULTS) if (pattern.test(active)) refuse(fault);

  const [mantissa, exponent = ''] = active.split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  const scales = characters.filter((character) => character === format.percent || character === format['per-mille']);
  if (scales.length > 1) refuse('has more than one percent or per-mille sign');
  if (scales.length > 0 && exponent) refuse('has both an exponent and a percent or per-mille sign');

  const start = roles.length - roles.trimStart().length;
  const separators = separatorsBetween(whole.split(',').reverse(), format['grouping-separator']);
  return withVisibleDigits(whole.includes('#'), {
    prefix: characters.slice(0, start).join(''),
    suffix: characters.slice(start + active.length).join(''),
    multiplier: scales.length === 0 ? 1n : scales[0] === format.percent ? 100n : 1000n,
    wholeLayout: { zero, separators, interval: intervalOf(separators, whole.length - separators.size) },
    fractionLayout: { zero, separators: separatorsBetween(fraction.split(','), format['grouping-separator']) },
    minWholeDigits: countOf(whole, '0'),
    minFractionDigits: countOf(fraction, '0'),
    maxFractionDigits: fraction.length - countOf(fraction, ','),
    minExponentDigits: exponent.length,
    scalingFactor: countOf(whole, '0'),
  });
}

/** The adjustments by which every number shows at least one digit, even with a picture such as `#.#`. */
function withVisibleDigits(hasOptionalWholeDigit: boolean, picture: SubPicture): SubPicture {
  let { minWholeDigits, minFractionDigits, maxFractionDigits } = picture;
  const hasExponent = picture.minExponentDigits > 0;
  if (minWholeDigits === 0 && maxFractionDigits === 0) {
    if (hasExponent) [minFractionDigits, maxFractionDigits] = [1, 1];
    else minWholeDigits = 1;
  }
  if (hasExponent && minWholeDigits === 0 && hasOptionalWholeDigit) minWholeDigits = 1;
  if (minWholeDigits === 0 && minFractionDigits === 0) minFractionDigits = 1;
  return { ...picture, minWholeDigits, minFractionDigits, maxFractionDigits };
}

export function parseNumberPicture(picture: string, format: DecimalFormat): NumberPicture {
  const parts = picture.split(format['pattern-separator'], 3);
  if (parts.length > 2) fail('FODF1310', `the picture ${quoted(picture)} has more than one pattern separator`);
  const [positive, negative] = parts.map((part) => parseSubPicture(part, format));
  return { positive, negative: negative ?? { ...positive, prefix: format['minus-sign'] + positive.prefix } };
}
