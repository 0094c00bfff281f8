// Inputs that repeat one thing many times. Work in the square of that would take minutes, and count as a hang.

import { expect, it } from 'vitest';
import { ByteBudget } from '../../../workers/budget/byte-budget.ts';
import { dtdFromClassDiagram } from '../../../workers/reshape/diagrams/dtd-writer.ts';
import { documentsFromTables } from '../../../workers/reshape/tables/import.ts';
import { LIMITS, stringOf } from '../../support/in-memory.ts';
import { storeSchema, validateAlone } from '../../support/stored-schemas.ts';
import { xsd } from '../../workers/schema/xsd-support.ts';
import { outcomeOf } from './fuzzer.ts';

const each = (count, make, separator = '') => Array.from({ length: count }, (_, index) => make(index)).join(separator);
const withAttributes = (declarations, content) =>
  `<!DOCTYPE a [<!ELEMENT a ANY><!ELEMENT b EMPTY><!ATTLIST b ${declarations}>]><a>${content}</a>`;
const expectViolations = (dtd, xml, count) => expect(storeSchema({ dtd }).validate(xml)).toHaveLength(count);

it.each([
  [
    'many prefixes for one name',
    'answer',
    () => {
      const tag = (index) => `<p${index}:b xmlns:p${index}="u"/>`;
      expect(stringOf(`<a>${each(45_000, tag)}${tag(44_999).repeat(100_000)}</a>`, 'count(//Q{u}b)')).toBe('145000');
    },
  ],
  [
    'many declared attributes on many elements',
    'answer',
    () => {
      const xml = withAttributes(
        each(50_000, (index) => `a${index} CDATA #IMPLIED `),
        '<b/>'.repeat(200_000),
      );
      expect(validateAlone(xml)).toEqual([]);
    },
  ],
  [
    'many required attributes',
    'answer',
    () => {
      const tag = (count) => `<b ${each(count, (index) => `a${index}="" `)}/>`;
      const xml = withAttributes(
        each(10_000, (index) => `a${index} CDATA #REQUIRED `),
        tag(10_000).repeat(30) + tag(9999),
      );
      expect(validateAlone(xml).map(({ expected }) => expected)).toEqual([['a9999']]);
    },
  ],
  [
    'a wrong child in wide mixed content',
    'answer',
    () => expectViolations(`<!ELEMENT a (#PCDATA | ${each(50_000, (index) => `n${index}`, '|')})*>`, '<a><x/></a>', 1),
  ],
  [
    'a missing child after a wide choice',
    'answer',
    () => expectViolations(`<!ELEMENT a ((${each(4999, (index) => `n${index}`, '|')})*, z)>`, '<a/>', 1),
  ],
  [
    'a huge content model',
    'LIMIT_EXCEEDED',
    () => storeSchema({ dtd: `<!ELEMENT a (${each(30_000, () => 'b?', ',')})>` }),
  ],
  [
    'a chain of substitution groups',
    'INVALID_SCHEMA',
    () => {
      const members = each(10_000, (index) => `<xs:element name="e${index + 1}" substitutionGroup="e${index}"/>`);
      storeSchema({ 'main.xsd': xsd(`<xs:element name="e0"/>${members}`) });
    },
  ],
  [
    'many wide classes in a regular expression',
    'INVALID_XPATH',
    () => stringOf('<a/>', `matches('a', '${'\\w'.repeat(20_000)}')`),
  ],
  [
    'a chain of inheritance',
    'INVALID_SCHEMA',
    () =>
      dtdFromClassDiagram(
        each(20_000, (index) => `c${index} <|-- c${index + 1}\n`),
        new ByteBudget(1 << 28),
      ),
  ],
  [
    'many comments in a dump that are never closed',
    'BAD_USER_INPUT',
    () => documentsFromTables(`SELECT ${'/* '.repeat(500_000)}`, LIMITS, 1 << 24),
  ],
  [
    'a long DOCTYPE that many files of a dump share',
    'LIMIT_EXCEEDED',
    () => {
      const dump = `INSERT INTO dtd VALUES (1, 'a', NULL, NULL, '${' '.repeat(1 << 20)}');
        INSERT INTO tag VALUES (1, NULL, 0, NULL, 'a', NULL);
        INSERT INTO file (file_id, uri, dtd_id) VALUES ${each(100, (id) => `(${id}, '${id}', 1)`, ',')};
        INSERT INTO element VALUES ${each(100, (id) => `(${id}, 1, NULL, 1, 1)`, ',')};`;
      documentsFromTables(dump, LIMITS, 1 << 24);
    },
  ],
])('%s gives %s', (_, outcome, action) => {
  expect(outcomeOf(action)).toBe(outcome);
});

it('gives up on files that nothing refers to once very many are at fault', () => {
  const acceptsExtra = (count) => {
    const faulty = Array.from({ length: count }, (_, index) => [
      `f${index}.xsd`,
      xsd(`<xs:element name="e${index}" type="no"/>`),
    ]);
    const files = { 'main.xsd': xsd(''), ...Object.fromEntries(faulty), 'extra.xsd': xsd('<xs:element name="a"/>') };
    return storeSchema(files).validate('<a/>').length === 0;
  };
  expect([acceptsExtra(100), acceptsExtra(101)]).toEqual([true, false]);
});
