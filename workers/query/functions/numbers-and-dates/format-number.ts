// https://www.w3.org/TR/xpath-functions-31/#formatting-the-number

import { reserveText } from '../../../budget/task-budget.ts';
import { quoted } from '../../../datatypes/value.ts';
import { expandedName } from '../../../nodes/expanded-names.ts';
import { fail } from '../../errors.ts';
import type { Numeric } from '../../items/atomic.ts';
import { calculate } from '../../items/numeric/arithmetic.ts';
import { charged, Decimal } from '../../items/numeric/decimal.ts';
import { isNaNValue, toDouble, toShortestDecimal } from '../../items/numeric/numbers.ts';
import { DEFAULT_DECIMAL_FORMAT, type DecimalFormat, type StaticContext } from '../../plan/context.ts';
import { type CallContext, defineWithContext, type FunctionDefinition } from '../definition.ts';
import { rememberingPictures, writeDigits } from './digits.ts';
import { parseNameArgument } from './name-argument.ts';
import { type NumberPicture, parseNumberPicture, type SubPicture } from './number-picture.ts';

const analysers = new WeakMap<DecimalFormat, (picture: string) => NumberPicture>();

function analysePicture(picture: string, format: DecimalFormat): NumberPicture {
  let analyse = analysers.get(format);
  if (!analyse) {
    analyse = rememberingPictures((text) => parseNumberPicture(text, format));
    analysers.set(format, analyse);
  }
  return analyse(picture);
}

function decimalFormatNamed(text: string | undefined, context: StaticContext): DecimalFormat {
  if (text === undefined) return context.decimalFormats.get('') ?? DEFAULT_DECIMAL_FORMAT;
  const name = parseNameArgument(text, context);
  const format = name && context.decimalFormats.get(expandedName(name.namespace, name.localName));
  return format ?? fail('FODF1280', `no decimal format is declared with the name ${quoted(text)}`);
}

function hasMinusSign(value: Numeric): boolean {
  if (value instanceof Decimal) return value.sign < 0;
  const double = toDouble(value);
  return double < 0 || Object.is(double, -0);
}

function writeMantissa(size: Decimal, picture: SubPicture, format: DecimalFormat): string {
  const [whole, fraction = ''] = size.rounded(picture.maxFractionDigits, 'half-even').toString().split('.');
  const wholeDigits = (whole === '0' ? '' : whole).padStart(picture.minWholeDigits, '0');
  const fractionDigits = fraction.padEnd(picture.minFractionDigits, '0');
  return (
    writeDigits(wholeDigits, picture.wholeLayout) +
    (fractionDigits && format['decimal-separator'] + writeDigits(fractionDigits, picture.fractionLayout, true))
  );
}

function writeWithExponent(size: Decimal, picture: SubPicture, format: DecimalFormat): string {
  const wholeDigits = charged(size.unscaled).toString().length - size.scale;
  const exponent = size.sign === 0 ? 0 : wholeDigits - picture.scalingFactor;
  const digits = `${Math.abs(exponent)}`.padStart(picture.minExponentDigits, '0');
  return (
    writeMantissa(size.shifted(-exponent), picture, format) +
    format['exponent-separator'] +
    (exponent < 0 ? format['minus-sign'] : '') +
    writeDigits(digits, { zero: picture.wholeLayout.zero, separators: new Map() })
  );
}

function formatNumber(context: CallContext, value: Numeric | undefined, text: string, formatName?: string): string {
  const format = decimalFormatNamed(formatName, context.static);
  const { positive, negative } = analysePicture(text, format);
  if (value === undefined || isNaNValue(value)) return format.NaN;
  reserveText(text.length);
  const picture = hasMinusSign(value) ? negative : positive;
  const scaled = picture.multiplier === 1n ? value : (calculate('*', value, picture.multiplier) as Numeric);
  const size = toShortestDecimal(scaled)?.abs();
  const write = picture.minExponentDigits > 0 ? writeWithExponent : writeMantissa;
  return picture.prefix + (size ? write(size, picture, format) : format.infinity) + picture.suffix;
}

export const FORMAT_NUMBER: FunctionDefinition = defineWithContext(
  'fn:format-number($value as xs:numeric?, $picture as xs:string, $decimal-format as xs:string?) as xs:string',
  formatNumber,
  { minArity: 2 },
);
