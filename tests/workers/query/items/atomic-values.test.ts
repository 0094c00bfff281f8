// Casts, arithmetic and comparisons of atomic values, as a query sees them.

import { expect, it } from 'vitest';
import { xquery, xqueryError } from '../../../support/xquery.ts';

it.each([
  ['0.1 + 0.2, 9007199254740993 * 10, -7 idiv 2, -7.5 mod 2', '0.3 90071992547409930 -3 -1.5'],
  // The precision of a quotient is Saxon's.
  ['2 div 3, 1 div 300, 1 div 300.0', '0.666666666666666667 0.003333333333333333 0.00333333333333333333'],
  ['1 div 3000000000', '0.000000000333333333333333333'],
  ['xs:dayTimeDuration("PT2S") div xs:dayTimeDuration("PT3S")', '0.66666666666666666667'],
  ['1e6, 999999e0, 1e-7, -0e0, 1e0 div 0, 4.9e-324', '1.0E6 999999 1.0E-7 -0 INF 4.9E-324'],
  ['xs:float(0.1), xs:float(16777217), xs:float(1.4e-45)', '0.1 1.6777216E7 1.4E-45'],
  ['xs:decimal(xs:float(0.1)), xs:integer(-2.9e0)', '0.100000001490116119384765625 -2'],
  ['(xs:float(1) + 1.5) instance of xs:float, (xs:byte(1) + xs:byte(1)) instance of xs:byte', 'true false'],
  ['xs:numeric(xs:byte(1)) instance of xs:byte, xs:numeric("1") instance of xs:double', 'true true'],
  ['xs:token(" a \t b "), xs:NMTOKENS(" c d "), xs:hexBinary(xs:base64Binary("Y Q=="))', 'a b c d 61'],
  ['xs:dateTime("1999-12-31T24:00:00-00:00"), xs:time("24:00:00")', '2000-01-01T00:00:00Z 00:00:00'],
  ['xs:gMonthDay(xs:dateTime("2024-02-29T01:02:03.40+05:30"))', '--02-29+05:30'],
  ['xs:duration("-P13MT36H0.50S"), xs:yearMonthDuration(xs:duration("P1D"))', '-P1Y1M1DT12H0.5S P0M'],
  ['xs:date("2024-01-31") + xs:yearMonthDuration("P1M")', '2024-02-29'],
  ['xs:date("0001-01-01") - xs:dayTimeDuration("P1D")', '-0001-12-31'],
  ['xs:date("0001-01-01") - xs:yearMonthDuration("P1M")', '-0001-12-01'],
  ['xs:dateTime("2147483647-12-31T23:59:58") + xs:dayTimeDuration("PT1S")', '2147483647-12-31T23:59:59'],
  [
    'xs:time("23:00:00") + xs:dayTimeDuration("P3DT2H"), xs:time("12:00:00+01:00") - xs:time("12:00:00")',
    '01:00:00 -PT1H',
  ],
  ['xs:dayTimeDuration("PT10S") * 0.1e0, xs:yearMonthDuration("P5M") div -2', 'PT1S -P2M'],
  ['0.1 eq 0.1e0, xs:float(0.1) eq 0.1e0, xs:float(0.1) eq 0.1', 'true false true'],
  ['<a>1.0</a> = 1, <a>1.0</a> = "1", <a> 2001-01-01Z </a> = xs:date("2001-01-01")', 'true false true'],
  [
    'xs:yearMonthDuration("P0M") eq xs:dayTimeDuration("PT0S"), xs:hexBinary("01") lt xs:hexBinary("0100")',
    'true true',
  ],
])('%s gives %s', (query, result) => {
  expect(xquery(query)).toBe(result);
});

it.each([
  ['1 div 0', 'FOAR0001'],
  ['1e0 idiv 0', 'FOAR0001'],
  ['xs:double("INF") idiv 1', 'FOAR0002'],
  ['"1" + 1', 'XPTY0004'],
  ['<a>one</a> + 1', 'FORG0001'],
  ['xs:byte(128)', 'FORG0001'],
  ['xs:integer(xs:double("NaN"))', 'FOCA0002'],
  ['xs:date("2023-02-29")', 'FORG0001'],
  ['xs:date("2147483648-01-01")', 'FODT0001'],
  ['xs:date(xs:time("12:00:00"))', 'XPTY0004'],
  ['xs:dateTimeStamp("2001-01-01T00:00:00")', 'FORG0001'],
  ['xs:dayTimeDuration("P1M")', 'FORG0001'],
  ['xs:numeric(xs:anyURI("1"))', 'FORG0001'],
  ['xs:QName("undeclared:a")', 'FONS0004'],
  ['xs:yearMonthDuration("P1Y") * 1e300', 'FODT0002'],
  ['xs:yearMonthDuration("P1Y") * xs:double("NaN")', 'FOCA0005'],
  ['xs:duration("P1Y") + xs:duration("P1Y")', 'XPTY0004'],
  ['xs:gYear("2001") lt xs:gYear("2002")', 'XPTY0004'],
])('%s fails with %s', (query, code) => {
  expect(xqueryError(query)).toBe(code);
});
