import { describe, expect, it } from 'vitest';
import { xquery, xqueryError } from '../../../support/xquery.ts';

it.each([
  ['round(2.5), round(-2.5), round(-0.4e0), floor(-0.5), ceiling(xs:float(-0.5)), abs(-3)', '3 -2 -0 -1 -0 3'],
  ['round(35.425e0, 2), round(0.125e0, 2), round(-0.125e0, 2), round(-0.001e0, 2)', '35.42 0.13 -0.12 -0'],
  ['round-half-to-even(2.5e0), round-half-to-even(0.125e0, 2), round-half-to-even(250, -2)', '2 0.12 200'],
  ['round(1.5, 99999999999), round(15, -99999999999), round(1.5e0, -99999999999)', '1.5 0 0'],
  ['number(" 1e2 "), number("x"), number(true()), number(xs:anyURI("1")), number(())', '100 NaN 1 NaN NaN'],
  ['sum((0.1e0, 0.2e0, 0.3e0)), sum((0.1, 0.2)), sum(()), count(sum((), ()))', '0.6000000000000001 0.3 0 0'],
  ['avg((1, 2)), avg((xs:dayTimeDuration("PT1H"), xs:dayTimeDuration("PT2H")))', '1.5 PT1H30M'],
  ['max((3, 2e0)) instance of xs:double, min((1, xs:float("NaN"), 0)), max((<a>9</a>, <a>10</a>))', 'true NaN 10'],
  ['max(("a", xs:anyURI("b"))) instance of xs:string', 'true'],
  ['max(("a", "B")), max(("a", "B"), "http://www.w3.org/2013/collation/UCA")', 'a B'],
  ['math:pow(-1, 9007199254740993), math:pow(1, xs:double("NaN")), math:exp10(308)', '-1 1 1.0E308'],
  ['adjust-date-to-timezone(xs:date("2002-03-07-07:00"), xs:dayTimeDuration("-PT10H"))', '2002-03-06-10:00'],
  ['xs:time("10:00:00-07:00") ! (adjust-time-to-timezone(.), adjust-time-to-timezone(., ()))', '17:00:00Z 10:00:00'],
  ['xs:duration("-P1DT25H1.5S") ! (days-from-duration(.), seconds-from-duration(.))', '-2 -1.5'],
  ['dateTime(current-date(), current-time()) eq current-dateTime(), implicit-timezone()', 'true PT0S'],
  ['parse-ietf-date("Wed, 6 Jun 94 07:29:35 EDT")', '1994-06-06T07:29:35-04:00'],
  ['parse-ietf-date("sun nov  6 8:49 +0530 (GMT) 2005")', '2005-11-06T08:49:00+05:30'],
  [
    'declare decimal-format local:de decimal-separator="," grouping-separator="."; format-number(1234.5, "#.##0,00", "local:de")',
    '1.234,50',
  ],
])('%s gives %s', (query, result) => {
  expect(xquery(query)).toBe(result);
});

it.each([
  ['sum((1, xs:dayTimeDuration("PT1S")))', 'FORG0006'],
  ['max((1, "a"))', 'FORG0006'],
  ['min(xs:duration("P1D"))', 'FORG0006'],
  ['dateTime(xs:date("2001-01-01Z"), xs:time("00:00:00+01:00"))', 'FORG0008'],
  ['adjust-time-to-timezone(current-time(), xs:dayTimeDuration("PT1M1S"))', 'FODT0003'],
  ['parse-ietf-date("31 Jun 1994 07:29")', 'FORG0010'],
  ['format-number(1, "0", "missing")', 'FODF1280'],
  ['format-number(1, "0#")', 'FODF1310'],
  ['format-number(1, "0,")', 'FODF1310'],
  ['format-integer(1, "0,,0")', 'FODF1310'],
  ['format-date(current-date(), "[H]")', 'FOFD1350'],
  ['format-date(current-date(), "[Y")', 'FOFD1340'],
  ['format-date(current-date(), "[Y,99999999999]")', 'FOFD1340'],
  ['format-date(current-date(), "[Y]", "en", "ZODIAC", ())', 'FOFD1340'],
])('%s fails with %s', (query, code) => {
  expect(xqueryError(query)).toBe(code);
});

it.each([
  ['1234567.895', '#,##0.00', '1,234,567.90'],
  ['1234567', '#,##,##0', '12,34,567'],
  ['-0.256e0', '0.0%;(0.0%)', '(25.6%)'],
  ['12345.6789012', '#.#,##,#', '12345.6,78,9'],
  ['45.125', '.0,', '45.1'],
  ['0.00012345', '00.0e00', '12.3e-05'],
  ['0', '#.#', '.0'],
  ['xs:float(0.1)', '0.0000000000', '0.1000000000'],
  ['-1e0 div 0', '0 each', '-Infinity each'],
])('formats the number %s by %s as %s', (value, picture, result) => {
  expect(xquery(`format-number(${value}, "${picture}")`)).toBe(result);
});

it.each([
  [1234567, '#,##0', 'en', '1,234,567'],
  [42, '٠٠٠', 'en', '٠٤٢'],
  [112, '1;o', 'en', '112th'],
  [3, '1;o', 'de', '3.'],
  [1021, 'Ww;o', 'en', 'One Thousand and Twenty-First'],
  [-40, 'w', 'en', '-forty'],
  [1994, 'I', 'en', 'MCMXCIV'],
  [0, 'I', 'en', '0'],
  [703, 'a', 'en', 'aaa'],
  [2015, '一', 'en', '二千十五'],
  [21, '①', 'en', '㉑'],
])('formats the integer %s by %s in %s as %s', (value, picture, language, result) => {
  expect(xquery(`format-integer(${value}, "${picture}", "${language}")`)).toBe(result);
});

it.each([
  ['[FNn], [D1o] [MNn] [Y] [EN]', 'en', '', '', 'Friday, 1st February 2013 AD'],
  ['[[[Y01]-[M01]]] [MN,*-3] [YI] [d] [W] [w]', '', '', '', '[13-02] FEB MMXIII 32 5 5'],
  ['[h]:[m]:[s].[f01] [PN] [f] [f,5]', '', '', '', '3:04:05.12 PM 129 12900'],
  ['[Z] [Z0] [Z0000] [z] [ZZ] [ZN]', '', '', 'us', '-05:00 -5 -0500 GMT-05:00 R EST'],
  ['[H]:[m] [ZN]', '', '', 'Europe/Paris', '21:04 CET'],
  ['[H]:[m] [Z]', '', '', 'Nowhere/Special', '15:04 -05:00'],
  ['[FNn], [D1o] [MNn]', 'de', '', '', 'Freitag, 1. Februar'],
  ['[Dwo] [MNn]', 'de', '', '', '[Language: en]first February'],
  ['[MNn]', 'not a tag', 'CB', '', '[Calendar: AD][Language: en]February'],
])('formats a date by %s with "%s", "%s" and "%s" as %s', (picture, language, calendar, place, result) => {
  const value = 'xs:dateTime("2013-02-01T15:04:05.129-05:00")';
  expect(xquery(`format-dateTime(${value}, "${picture}", "${language}", "${calendar}", "${place}")`)).toBe(result);
});

describe('random-number-generator', () => {
  it('permutes by its seed alone', () => {
    const [first, again, other] = [1, 1, 2].map((seed) => xquery(`random-number-generator(${seed})?permute(1 to 50)`));
    expect(again).toBe(first);
    expect(other).not.toBe(first);
    expect(xquery('deep-equal(sort(random-number-generator(1)?permute(1 to 50)), 1 to 50)')).toBe('true');
  });

  it.each([
    ['neighbouring seeds', '(1 to 2000) ! random-number-generator(.)'],
    ['one seed', 'fold-left(1 to 1999, random-number-generator(1), function($all, $_) { $all[1]?next(), $all })'],
  ])('spreads the numbers of %s evenly', (_, generators) => {
    const counts = xquery(`for $g in ${generators} group by $tenth := floor($g?number * 10) return count($g)`).split(
      ' ',
    );
    expect(counts).toHaveLength(10);
    for (const count of counts) expect(Math.abs(Number(count) - 200)).toBeLessThan(50);
  });
});
