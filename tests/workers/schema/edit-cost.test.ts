// Once a stored document's tables are built, checking an edit takes work that does not grow with the document.

import { describe, expect, it } from 'vitest';
import { State } from '../../../workers/schema/content/automaton.ts';
import { CheckedDocument } from './edit-support.ts';
import { workOf } from './work.ts';
import { xsd } from './xsd-support.ts';

const CHILDREN = 100_000;
/** Reads of a node's field, and steps of a content model. A scan takes several for each child. */
const MAX_WORK = CHILDREN / 20;

const items = (make) => Array.from({ length: CHILDREN }, (_, n) => make(n)).join('');
const item = (n) => ({ xpath: `/all/list/i[${n}]` });
const insert = (n, xml) => ({ type: 'insert', target: item(n), position: 'BEFORE', xml });
const remove = (n) => ({ type: 'delete', target: item(n) });

/** `all` holds lists, and each list a name and then `content`. */
const listSchema = (content, constraints = '') => ({
  'main.xsd': xsd(`<xs:element name="all"><xs:complexType><xs:sequence>
    <xs:element name="list" maxOccurs="unbounded"><xs:complexType><xs:sequence>
      <xs:element name="name" type="xs:string"/>${content}
    </xs:sequence></xs:complexType></xs:element>
  </xs:sequence></xs:complexType>${constraints}</xs:element>`),
});
const list = (content) => `<all><list><name>a</name>${content}</list></all>`;

/** Each has the edits of a round, with whether they are valid. */
const SUBJECTS = {
  'IDs in a DTD': {
    files: {
      'main.dtd': `<!ELEMENT all (list+)><!ELEMENT list (name, i*)><!ELEMENT name (#PCDATA)><!ELEMENT i EMPTY>
        <!ATTLIST i id ID #REQUIRED to IDREF #IMPLIED>`,
    },
    xml: () => list(items((n) => `<i id="i${n}" to="i${n >> 1}"/>`)),
    round: (n) => [
      [insert(50_000 + n, `<i id="new${n}" to="i${n}"/>`), true],
      [insert(70_000 + n, `<i id="i${n}"/>`), false],
      [insert(1, '<name/>'), false],
      [remove(90_000 + n), true],
      [remove(1000 + n), false],
    ],
  },
  'keys, one of them on the long list itself': {
    files: listSchema(
      `<xs:element name="i" maxOccurs="unbounded"><xs:complexType>
        <xs:attribute name="id" type="xs:int"/><xs:attribute name="to" type="xs:int"/><xs:attribute name="tags" type="xs:NMTOKENS"/>
      </xs:complexType></xs:element>`,
      `<xs:key name="id"><xs:selector xpath=".//i"/><xs:field xpath="@id"/></xs:key>
      <xs:unique name="tags"><xs:selector xpath="list/i"/><xs:field xpath="@tags"/></xs:unique>
      <xs:key name="name"><xs:selector xpath="list"/><xs:field xpath="name"/></xs:key>
      <xs:keyref name="to" refer="id"><xs:selector xpath="list/i"/><xs:field xpath="@to"/></xs:keyref>`,
    ),
    xml: () => list(items((n) => `<i id="${n}" to="${n >> 1}" tags="t ${n}"/>`)),
    round: (n) => [
      [insert(50_000 + n, `<i id="-1${n}" to="0${n}" tags="u ${n}"/>`), true],
      [insert(70_000 + n, `<i id="+${n}"/>`), false],
      [insert(70_000 + n, `<i id="-2${n}" tags="t  ${n}"/>`), false],
      [remove(90_000 + n), true],
      [remove(1000 + n), false],
      [
        { type: 'insert', target: { xpath: '/all' }, position: 'LAST', xml: '<list><name>a</name><i id="-5"/></list>' },
        false,
      ],
    ],
  },
  'a counted group that is nearly used up': {
    files: listSchema(
      `<xs:sequence maxOccurs="${CHILDREN + 100}"><xs:element name="i"/><xs:element name="j" minOccurs="0"/></xs:sequence>`,
    ),
    xml: () => list(items((n) => (n % 2 ? '<i/><j/>' : '<i/>'))),
    round: (n) => [
      [insert(2 + n, '<i/>'), true],
      [insert(50_000, '<j/><j/>'), false],
      [insert(10, '<i/>'.repeat(100 - n)), false],
    ],
  },
};

describe.each(Object.entries(SUBJECTS))('among 100,000 siblings with %s', (_, { files, xml, round }) => {
  it('an edit is checked without reading them', () => {
    const document = new CheckedDocument({ files, xml: xml() });
    const [first, ...later] = [0, 1, 2, 3, 4].map((n) =>
      round(n).map(([edit, isValid]) => {
        const difference = document.differenceOf([edit]);
        return workOf(
          () => expect(document.check(difference).violations.length === 0, edit.xml).toBe(isValid),
          [[State.prototype, 'next']],
        );
      }),
    );
    expect(Math.max(...first)).toBeGreaterThan(CHILDREN);
    expect(Math.max(...later.flat()), `${later.join(' | ')}`).toBeLessThan(MAX_WORK);
  }, 60_000);
});
