import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PRIMITIVES } from '../../../workers/datatypes/primitives.ts';
import { Fault } from '../../../workers/datatypes/value.ts';
import { xsdTypeKey } from '../../../workers/schema/components.ts';
import { schemaOf } from './xsd-support.ts';

const builtIns = schemaOf('');
const acceptedBy = (datatype, texts) =>
  texts.filter((text) => !(datatype.read(text, () => undefined) instanceof Fault));
const typeOf = (body) => schemaOf(`<xs:simpleType name="t">${body}</xs:simpleType>`).datatype('type:t');

function order(type, a, b) {
  const { parse, compare } = PRIMITIVES[type];
  return Math.sign(compare(parse(a), parse(b))) + 0;
}

describe('built-in types', () => {
  it.each([
    ['boolean', [' true ', '0'], ['TRUE', '']],
    ['decimal', ['+1.', '.5', '-0'], ['.', '1e3', '1,5']],
    ['long', ['9223372036854775807', '-9223372036854775808'], ['9223372036854775808', '1.0']],
    ['unsignedByte', ['0', '0255'], ['256', '-1']],
    ['double', ['-INF', 'NaN', '1E-3'], ['+INF', 'Infinity', '0x1']],
    ['date', ['2024-02-29', '-0044-03-15Z', '12026-01-01+14:00'], ['2100-02-29', '0000-01-01', '2026-01-01+14:01']],
    ['dateTime', ['2026-12-31T24:00:00', '2026-01-01T00:00:00.000001Z'], ['2026-12-31T24:00:01', '2026-01-01']],
    ['gMonthDay', ['--02-29'], ['--04-31']],
    ['duration', ['P1Y', '-PT1.5S', 'P1M2DT3M'], ['P', 'P1YT', 'P1S', 'P1.5Y']],
    ['hexBinary', ['', '0aFF'], ['0', 'zz']],
    ['base64Binary', ['', 'QQ==', 'QU JD\nQUI='], ['QR==', 'QQ=', '=QQQ']],
    ['anyURI', ['', 'a b', 'urn:x#y', '../é'], ['%zz', 'a#b#c', '1:x']],
    ['NMTOKENS', ['a 1\n-'], ['', 'a,b']],
    ['QName', ['a'], ['p:a', 'a:']],
  ])('%s', (type, valid, invalid) => {
    expect(acceptedBy(builtIns.datatype(xsdTypeKey(type)), [...valid, ...invalid])).toEqual(valid);
  });

  it('orders decimals exactly at any size', () => {
    const written = (value) =>
      `${value < 0n ? '-' : ''}${`${value < 0n ? -value : value}`.padStart(21, '0').replace(/.{20}$/, '.$&')}`;
    const exact = fc.property(fc.bigInt(), fc.bigInt({ min: -1000n, max: 1000n }), (value, step) => {
      expect(order('decimal', written(value + step), written(value))).toBe(Math.sign(Number(step)));
    });
    fc.assert(exact, { seed: 4, numRuns: 500 });
  });

  it('orders moments as Date does, whatever their zones', () => {
    const instant = fc.integer({ min: -3e10, max: 2e11 });
    const written = (seconds, hours) =>
      new Date((seconds + hours * 3600) * 1000)
        .toISOString()
        .replace('Z', `${hours < 0 ? '-' : '+'}0${Math.abs(hours)}:00`);
    const hours = fc.integer({ min: -9, max: 9 });
    const agree = fc.property(instant, fc.integer({ min: -2, max: 2 }), hours, hours, (seconds, step, a, b) => {
      expect(order('dateTime', written(seconds + step, a), written(seconds, b))).toBe(Math.sign(step));
    });
    fc.assert(agree, { seed: 4, numRuns: 2000 });
  });

  it.each([
    ['dateTime', '2026-01-01T12:00:00', '2026-01-01T12:00:00Z', Number.NaN],
    ['dateTime', '2026-01-01T12:00:00', '2026-01-02T02:00:01Z', -1],
    ['duration', 'P1M', 'P30D', Number.NaN],
    ['duration', 'P1M', 'P32D', -1],
    ['duration', '-P1Y', '-P364D', -1],
    ['duration', 'PT36H', 'P1DT12H', 0],
  ])('orders the %s values %s and %s only where that is certain', (type, a, b, expected) => {
    expect(order(type, a, b)).toBe(expected);
  });
});

describe('derived types', () => {
  it.each([
    ['decimal', '<xs:totalDigits value="3"/><xs:fractionDigits value="1"/>', ['012.50', '999'], ['1000', '1.25']],
    ['decimal', '<xs:enumeration value="1.0"/>', ['01', '+1.00'], ['1.01']],
    ['string', '<xs:length value="2"/>', ['😀😀', ' a'], ['😀', 'abc']],
    ['token', '<xs:pattern value="a b"/><xs:pattern value="c"/>', [' a\n b ', 'c'], ['ab']],
    ['base64Binary', '<xs:maxLength value="2"/>', ['QUI='], ['QUJD']],
    ['float', '<xs:minExclusive value="0"/>', ['1e-40', 'INF'], ['1e-50', 'NaN']],
  ])('%s with %s', (base, facets, valid, invalid) => {
    const type = typeOf(`<xs:restriction base="xs:${base}">${facets}</xs:restriction>`);
    expect(acceptedBy(type, [...valid, ...invalid])).toEqual(valid);
  });

  it('reads a list of unions', () => {
    const type = typeOf('<xs:list><xs:simpleType><xs:union memberTypes="xs:int xs:date"/></xs:simpleType></xs:list>');
    expect(acceptedBy(type, ['', '1 2026-01-01'])).toHaveLength(2);
    expect(type.read('1 x')).toEqual(new Fault("'x' fits none of the types of its union", ['an integer', 'a date']));
  });
});
