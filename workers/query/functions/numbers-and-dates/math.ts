// https://www.w3.org/TR/xpath-functions-31/#trigonometry

import type { Numeric } from '../../items/atomic.ts';
import { toDouble } from '../../items/numeric/numbers.ts';
import { define, type FunctionDefinition } from '../definition.ts';

/** The engine's power can be a last digit out, which would show in a whole power of ten. */
const exp10 = (exponent: number): number => (Number.isSafeInteger(exponent) ? Number(`1e${exponent}`) : 10 ** exponent);

/** As IEEE 754 has it. JavaScript gives NaN for a base of 1 or -1 where the exponent is not finite. */
function pow(base: number | undefined, exponent: Numeric): number | undefined {
  if (base === undefined) return undefined;
  // A large integer loses its last digit as a double, and with it whether it is odd.
  if (typeof exponent === 'bigint' && (base < 0 || Object.is(base, -0)))
    return (exponent % 2n === 0n ? 1 : -1) * (pow(-base, exponent) as number);
  const power = toDouble(exponent);
  if (base === 1 || (base === -1 && Math.abs(power) === Number.POSITIVE_INFINITY)) return 1;
  return base === 10 ? exp10(power) : base ** power;
}

const { exp, log, log10, sqrt, sin, cos, tan, asin, acos, atan } = Math;

export const MATH_FUNCTIONS: FunctionDefinition[] = [
  define('math:pi() as xs:double', () => Math.PI),
  define('math:pow($base as xs:double?, $exponent as xs:numeric) as xs:double?', pow),
  define('math:atan2($y as xs:double, $x as xs:double) as xs:double', Math.atan2),
  ...Object.entries({ exp, exp10, log, log10, sqrt, sin, cos, tan, asin, acos, atan }).map(([name, compute]) =>
    define(`math:${name}($value as xs:double?) as xs:double?`, (value: number | undefined) =>
      value === undefined ? undefined : compute(value),
    ),
  ),
];
