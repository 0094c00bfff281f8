// The work of identity constraints follows the nodes that they select, and not how many constraints there are.

import { describe, expect, it } from 'vitest';
import { ElementLists } from '../../../workers/schema/check/selection.ts';
import { CheckedDocument } from './edit-support.ts';
import { workOf } from './work.ts';
import { xsd } from './xsd-support.ts';

const ELEMENTS = 3000;
const [FEW, MANY] = [10, 300];
const MAY_REPEAT = 'minOccurs="0" maxOccurs="unbounded"';

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');
const constraint = (kind, name, selector, field, refer = '') =>
  `<xs:${kind} name="${name}" ${refer}><xs:selector xpath="${selector}"/><xs:field xpath="${field}"/></xs:${kind}>`;
const item = (name, id) => `<e${name} id="${id}" to="${id}"><v>${id}</v></e${name}>`;

/** The constraints for the elements of one name, and whether each group is their scope rather than the root. */
const FORMS = {
  './/name': [(n) => constraint('key', `k${n}`, `.//e${n}`, '@id')],
  './/name/*': [(n) => constraint('unique', `k${n}`, `.//e${n}/*`, '.')],
  '*/name': [(n) => constraint('key', `k${n}`, `*/e${n}`, '@id')],
  'a union and a deep field': [(n) => constraint('unique', `k${n}`, `.//g/e${n} | .//none`, './/v')],
  keyrefs: [
    (n) =>
      constraint('key', `k${n}`, `.//e${n}`, '@id') + constraint('keyref', `r${n}`, `.//e${n}`, '@to', `refer="k${n}"`),
  ],
  'many small scopes': [(n) => constraint('key', `k${n}`, `.//e${n}`, '@id'), true],
};

/** Whatever the number of names, each element is selected as often, and the names share their values. */
function documentWith(names, [constraintsOf, isGroupScope]) {
  const constraints = repeat(names, constraintsOf);
  const files = {
    'main.xsd': xsd(`<xs:element name="r"><xs:complexType><xs:sequence>
      <xs:element name="g" ${MAY_REPEAT}><xs:complexType><xs:choice ${MAY_REPEAT}>
        ${repeat(names, (n) => `<xs:element name="e${n}" type="E"/>`)}
      </xs:choice></xs:complexType>${isGroupScope ? constraints : ''}</xs:element>
    </xs:sequence></xs:complexType>${isGroupScope ? '' : constraints}</xs:element>
    <xs:complexType name="E"><xs:sequence><xs:element name="v" type="xs:int"/></xs:sequence>
      <xs:attribute name="id" type="xs:int"/><xs:attribute name="to" type="xs:int"/></xs:complexType>`),
  };
  const xml = `<r>${repeat(ELEMENTS, (n) => `<g>${item(n % names, Math.floor(n / names))}</g>`)}</r>`;
  return { document: new CheckedDocument({ files, xml }), xml };
}

const counted = (action) => workOf(action, [[ElementLists.prototype, 'passing']]);

describe.each(Object.entries(FORMS))('thirty times as many constraints with %s', (_, form) => {
  const subjects = [FEW, MANY].map((names) => ({ names, ...documentWith(names, form) }));

  it('take about the same work to validate', () => {
    const [few, many] = subjects.map(({ document, xml }) => counted(() => expect(document.validate(xml)).toEqual([])));
    expect(many).toBeLessThan(few * 1.5);
    const { document, xml } = subjects[1];
    expect(document.validate(xml.replace(item(7, 3), item(7, 3).repeat(2)))).toMatchObject([
      { message: expect.stringContaining("k7 already has '3'") },
    ]);
  });

  it('take about the same work to check an edit, small or large', () => {
    const [few, many] = subjects.map(({ names, document }) => {
      const workToInsert = (xml, violationCount) => {
        const difference = document.differenceOf([
          { type: 'insert', target: { xpath: '/r/g[1]' }, position: 'LAST', xml },
        ]);
        return counted(() => expect(document.check(difference).violations).toHaveLength(violationCount));
      };
      const large = workToInsert(
        repeat(MANY, (n) => item(n % names, -1 - Math.floor(n / names))),
        0,
      );
      return { large, small: workToInsert(item(0, 0), 1) };
    });
    // Where fields of one name share their values, the selected elements are read instead, once for all the edit's rows.
    expect(many.large).toBeLessThan(few.large * 3);
    expect(many.small).toBeLessThan(few.small * 1.5);
  });
});
