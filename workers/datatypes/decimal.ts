// Decimals as digits, so that they are exact at any size: https://www.w3.org/TR/xmlschema-2/#decimal

/** No zero leads `whole` or trails `fraction`, and zero is not negative. */
export interface Decimal {
  isNegative: boolean;
  whole: string;
  fraction: string;
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;

export function parseDecimal(text: string): Decimal | undefined {
  if (!DECIMAL.test(text)) return undefined;
  const point = text.indexOf('.');
  let from = text[0] === '-' || text[0] === '+' ? 1 : 0;
  while (text[from] === '0') from++;
  const whole = point < 0 ? text.slice(from) : text.slice(from, point);
  const fraction = point < 0 ? '' : withoutTrailingZeros(text.slice(point + 1));
  return { isNegative: text[0] === '-' && (whole !== '' || fraction !== ''), whole, fraction };
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

export function compareOrdered<Value extends string | bigint | number>(a: Value, b: Value): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  if (a.isNegative !== b.isNegative) return a.isNegative ? -1 : 1;
  const order =
    a.whole.length - b.whole.length || compareOrdered(a.whole, b.whole) || compareOrdered(a.fraction, b.fraction);
  return a.isNegative ? -order : order;
}
