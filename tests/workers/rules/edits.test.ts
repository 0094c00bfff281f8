// An edit's check must find every finding that the edit brings, and none that a check of the whole document would not.

import { expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { startTask, workDone } from '../../../workers/budget/task-budget.ts';
import { checkEdited } from '../../../workers/rules/rule-set.ts';
import { EditedDocument } from '../../support/editing.ts';
import { randomEdits } from '../../support/generators/random-edits.ts';
import { newFindingsMissed } from '../../support/generators/rule-edits.ts';
import { ruleSetOf, schematron } from '../../support/rules.ts';

const CONTEXTS = [
  'a',
  'b',
  'a/b',
  'r//c',
  '*',
  '/',
  '/r',
  '@k',
  'text()',
  'a[b = 1]',
  'a[@k]/*',
  'b[1]',
  'c[../b]',
  '*[. = //c]',
  'a[not(c)]//b',
  "key('k', '1')",
  'p:*',
  '* except a',
];
const TESTS = [
  'b',
  '@k = 1',
  '. = 1',
  'count(*) = 2',
  'b/c',
  './/c = 2',
  '../b = .',
  '../../@k',
  'ancestor::a/@k = 1',
  'ancestor::b',
  '//c = .',
  '/r/a[2]/b',
  'following-sibling::*[1]/self::b',
  'preceding-sibling::b = 2',
  'following::c[1] = 1',
  'preceding::*[@k][1]/@k = 2',
  '*[last()]/@k',
  'text()',
  'node()[2] = 1',
  '$own = 1',
  '$all mod 2 = 0',
  "key('k', string(@k))[2]",
  'p:twice(b) = 2',
  'p:depth(.) = 2',
  "name(..) = 'a'",
  'string-length() = 2',
  'deep-equal(*[1], *[2])',
  'some $x in * satisfies $x/@k = $x/b',
  '(b | c)/@k = 2',
  '//(b | c)/@k = 2',
  '//b[. = current()/@k]',
  './/@k/.. = 1',
  'root()/*/c',
  'sum(b[. castable as xs:integer]) > 1',
  'namespace::q',
  'if (@k) then b else ../c',
  'reverse(*)[1] = 1',
  './/../@k = 1',
  "path() = '/Q{}r[1]/Q{}a[2]'",
  '. > 0',
  'map { 1: b }?1/c',
];
const DECLARATIONS = `<ns prefix="p" uri="urn:p"/><xsl:key name="k" match="*[@k]" use="@k"/><let name="all" value="count(//b[c])"/>
  <xsl:function name="p:twice"><xsl:param name="n"/><xsl:sequence select="2 * count($n/c)"/></xsl:function>
  <xsl:function name="p:depth"><xsl:param name="n"/><xsl:sequence select="max((0, $n/* ! (1 + p:depth(.))))"/></xsl:function>`;
const VOCABULARY = {
  values: ['1', '2', 'x', ''],
  fragments: ['<a k="§"><b>§</b></a>', '<b>§</b>', '<c k="§"/>', '<b><c>§</c></b>', '§', '<p:a/>'],
  names: ['a', 'b', 'c', 'p:a'],
  attributes: [['k'], ['j'], ['xmlns:q', ['urn:q']], ['xmlns:p', ['urn:p', 'urn:other']]],
};
const START =
  '<r xmlns:p="urn:p"><a k="1"><b>1</b><c>2</c></a><a><b k="2"><c>1</c></b><b>2</b></a><c k="1">1<!--n--><p:a/></c></r>';

it.each([1, 2, 3, 4, 5, 6])('random edits get the verdict of a full check, seed %i', (seed) => {
  const random = seeded(seed);
  const rule = () =>
    `<rule context="${random.pick(CONTEXTS)}"><let name="own" value="../@k"/>${random
      .times(3, 6, () => `<${random.pick(['assert', 'report'])} test="${random.pick(TESTS)}"/>`)
      .join('')}</rule>`;
  const patterns = random.times(8, 8, () => `<pattern>${random.times(1, 3, rule).join('')}</pattern>`);
  const ruleSets = patterns.map((pattern) => ruleSetOf({ 'main.sch': schematron(DECLARATIONS + pattern) }));
  let brought = 0;
  for (let round = 0; round < 12; round++) {
    const document = new EditedDocument(START);
    for (let step = 0; step < 5; step++) {
      const before = document.xml;
      let splicer;
      try {
        splicer = document.edit(randomEdits(random, document.view, VOCABULARY), { p: 'urn:p' });
      } catch (error) {
        if (error.code === 'INVALID_EDIT') continue;
        throw error;
      }
      for (const ruleSet of splicer.steps.length > 0 ? ruleSets : []) {
        const { missed, invented, count } = newFindingsMissed(ruleSet, splicer.difference());
        expect({ missed, invented }, `${before} became ${document.xml}`).toEqual({ missed: [], invented: [] });
        brought += count;
      }
    }
  }
  expect(brought).toBeGreaterThan(100);
});

it('does work that follows the edit, and not the size of the document', () => {
  const ruleSet = ruleSetOf({
    'main.sch':
      schematron(`<pattern><rule context="line"><assert id="named" test="name != ''"/><assert test="/order/@currency"/></rule>
      <rule context="order"><assert id="total" test="sum(line/price) = @total"/></rule></pattern>`),
  });
  const [few, many] = [20, 2000].map((count) => {
    const document = new EditedDocument(
      `<order currency="EUR" total="${count}">${'<line><name>n</name><price>1</price></line>'.repeat(count)}</order>`,
    );
    const difference = document
      .edit([{ type: 'setValue', target: { xpath: '//line[1]/name' }, value: '' }])
      .difference();
    startTask({ isToldToStop: () => false, maxMemoryBytes: Number.POSITIVE_INFINITY });
    expect(checkEdited([ruleSet], difference).map(({ rule }) => rule)).toEqual(['named']);
    return workDone();
  });
  expect(many).toBeLessThanOrEqual(few);
});
