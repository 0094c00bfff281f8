import { describe, expect, it } from 'vitest';
import { failureOf } from '../../support/in-memory.ts';
import { ruleSetOf, SCHEMATRON, schematron, verdictOn } from '../../support/rules.ts';

const XML = `<shop xmlns:x="urn:x" open="yes"><!--note--><?sort up?>
<shelf id="s1"><item n="1" kind="a">3</item><item n="2" kind="b">10</item></shelf>
<shelf id="s2"><box><item n="3" kind="a">2</item></box><x:item n="4">word</x:item></shelf></shop>`;

const pattern = (context, content) => `<pattern><rule context="${context}">${content}</rule></pattern>`;
const say = (select) => `<report test="true()"><value-of select="${select}"/></report>`;
const check = (content, { files = {}, attributes, ...options } = {}) =>
  verdictOn(
    XML,
    ruleSetOf({ 'main.sch': schematron(`<ns prefix="x" uri="urn:x"/>${content}`, attributes), ...files }),
    options,
  );
const messages = (content, options) => check(content, options).violations.map(({ message }) => message);

describe('a context', () => {
  it.each([
    ['item', '1 2 3'],
    ['shelf/item', '1 2'],
    ['/shop/shelf//item', '1 2 3'],
    ['/item', ''],
    ['*:item', '1 2 3 4'],
    ['x:*', '4'],
    ['item[1]', '1 3'],
    ['item[last()]', '2 3'],
    ["shelf[@id = 's2']//item | item[. = 10]", '2 3'],
    ["(shelf | box)/item[@kind = 'a']", '1 3'],
    ['//(box | x:item)', 'box 4'],
    ['shop//*[@id][2]/*', 'box 4'],
    ['shop/*[@id]//item', '1 2 3'],
    ['shelf/descendant::item[1]', '1 3'],
    ['shelf/* except shelf/box', '1 2 4'],
    ['item[@n = current()/../item[1]/@n]', '1 3'],
    ["key('kind', 'a')", '1 3'],
    ['*:item[xs:integer(.) gt 2]', '1 2'],
    ['*:item[xs:integer(.) gt 2][1]', '1'],
    ['@open | comment() | processing-instruction()', 'open ? sort'],
    ['x:item/node()', '?'],
    ['document-node()', '?'],
  ])('%s matches %s', (context, expected) => {
    const content = `<xsl:key name="kind" match="item" use="@kind"/>${pattern(context, say("(@n, name()[.], '?')[1]"))}`;
    expect(messages(content).join(' ')).toBe(expected);
  });

  it('takes a node from the later rules of its pattern, and not from other patterns', () => {
    const rules = `<rule context="item[@kind = 'a']">${say("'a'")}</rule><rule context="item">${say("'other'")}</rule>`;
    expect(messages(`<pattern>${rules}</pattern>${pattern('box/item', say("'boxed'"))}`)).toEqual([
      'a',
      'other',
      'a',
      'boxed',
    ]);
  });
});

it('gives the id, message, path and place, and tells warnings apart', () => {
  const content = `<diagnostics><diagnostic id="d">It is on <value-of select="../@id"/>.</diagnostic></diagnostics>${pattern(
    'item',
    `<assert id="small" test=". &lt; 5" diagnostics="d">An <name/> is
       <emph>too large</emph>.</assert><report test="@n = 3" role="INFO" subject="@kind"/>`,
  )}`;
  expect(check(content)).toEqual({
    violations: [
      {
        rule: 'small',
        message: 'An item is too large. It is on s1.',
        path: '/shop/shelf[1]/item[2]',
        line: 2,
        column: 45,
        expected: [],
      },
    ],
    warnings: [{ message: 'found @n = 3', path: '/shop/shelf[2]/box/item/@kind', line: 3, column: 33, expected: [] }],
  });
});

it('reports a test that raises an error at its node, and goes on', () => {
  const [first, second] = check(pattern('x:item', `<assert test=". > 1" role="warning"/>${say('@n')}`)).violations;
  expect(first.message).toMatch(/^the test cannot be evaluated: .*FORG0001.*main.sch, line 1/);
  expect(second.message).toBe('4');
});

it('instantiates abstract patterns and rules from other files, each with its own variables', () => {
  const files = {
    'parts/limit.sch': `<pattern ${SCHEMATRON} abstract="true" id="limit"><let name="most" value="$max"/>
      <rule abstract="true" id="r"><assert test=". &lt;= $most"><value-of select="$most"/></assert></rule>
      <rule context="$max-of"><extends rule="r"/></rule></pattern>`,
  };
  const instance = (of, max) =>
    `<pattern is-a="limit"><param name="max-of" value="${of}"/><param name="max" value="${max}"/></pattern>`;
  expect(
    messages(`<include href="parts/limit.sch"/>${instance('shelf/item', 9)}${instance('box/item', 1)}`, { files }),
  ).toEqual(['9', '1']);
});

it('runs one phase, and writes SVRL', () => {
  const content = `<phase id="p"><let name="v" value="7"/><active pattern="one"/></phase><phase id="q"><active pattern="two"/></phase>
    <pattern id="one"><rule context="x:item"><assert id="i" flag="fatal" test="$v &lt; 1">a &amp; b</assert></rule></pattern>
    <pattern id="two"><rule context="shop">${say('2')}</rule></pattern>`;
  const attributes = 'queryBinding="xslt3" defaultPhase="q"';
  expect(messages(content, { attributes })).toEqual(['2']);
  expect(check(content, { attributes, phase: 'p', wantsSvrl: true }).svrl).toBe(
    `<svrl:schematron-output xmlns:svrl="http://purl.oclc.org/dsdl/svrl" phase="p">
  <svrl:ns-prefix-in-attribute-values prefix="x" uri="urn:x"/>
  <svrl:active-pattern id="one"/>
  <svrl:fired-rule context="x:item"/>
  <svrl:failed-assert test="$v &lt; 1" location="/shop/shelf[2]/Q{urn:x}item[1]" id="i" flag="fatal"><svrl:text>a &amp; b</svrl:text></svrl:failed-assert>
</svrl:schematron-output>\n`,
  );
  expect(failureOf(() => check(content, { attributes, phase: 'z' })).message).toContain('there are: p, q, #ALL');
});

it("reads the rule set's own files, and nothing else", () => {
  const files = { 'lists/kinds.xml': '<kinds><kind id="a">apple</kind></kinds>' };
  const read = (address) =>
    messages(
      `<xsl:key name="k" match="kind" use="@id"/>${pattern('box/item', say(`key('k', @kind, document('${address}'))`))}`,
      { files },
    );
  expect(read('lists/kinds.xml')).toEqual(['apple']);
  expect(read('../package.json')[0]).toContain('the rule set has no file ../package.json');
});

it.each([
  ['//item', '3'],
  ['//item/@n + 1', '2'],
  ["//item[2] &lt; '9'", 'false'],
  ['//x:item > 1', 'false'],
  ['1 div 0', 'Infinity'],
  ['sum(//item) * 100000', '1500000'],
  ['concat($nodes, $number, $none, $number + $nodes)', '358'],
  ["count(key('n', 2))", '1'],
  ['count(//item[generate-id() = generate-id(current()//item)])', '1'],
])('in the xslt binding, %s is %s', (select, expected) => {
  const lets = '<let name="nodes" value="//item"/><let name="number" value="5"/><let name="none" value="/none"/>';
  expect(
    messages(`<xsl:key name="n" match="item" use="@n"/>${lets}${pattern('/', say(select))}`, { attributes: '' }),
  ).toEqual([expected]);
});

it.each([
  ['<xsl:variable name="v"><b>1</b><b>2</b></xsl:variable><xsl:value-of select="$v/b" separator="+"/>', '1+2'],
  [
    '<xsl:variable name="v" as="xs:integer" select="$s//item[@n = 2]"/><xsl:sequence select="$v instance of xs:integer"/>',
    'true',
  ],
  [
    '<xsl:for-each select="$s//item"><xsl:sort select="." data-type="number" order="descending"/><xsl:sequence select="position() || current()/@n"/></xsl:for-each>',
    '12 21 33',
  ],
  [
    '<xsl:for-each-group select="$s//item" group-by="@kind"><xsl:sequence select="position() || current-grouping-key() || sum(current-group())"/></xsl:for-each-group>',
    '1a5 2b10',
  ],
  [
    '<xsl:for-each-group select="1, 3, 2, 5" group-adjacent=". mod 2"><xsl:sequence select="sum(current-group())"/></xsl:for-each-group>',
    '4 2 5',
  ],
  [
    '<xsl:for-each-group select="$s//item" group-starting-with="*[@kind = \'a\']"><xsl:sequence select="count(current-group())"/></xsl:for-each-group>',
    '2 1',
  ],
  [
    '<xsl:analyze-string select="\'a12b\'" regex="(\\d)\\d{{1}}"><xsl:matching-substring><xsl:sequence select="regex-group(1)"/></xsl:matching-substring><xsl:non-matching-substring><xsl:sequence select="upper-case(.)"/></xsl:non-matching-substring></xsl:analyze-string>',
    'A 1 B',
  ],
  [
    '<xsl:choose><xsl:when test="$s/none">1</xsl:when><xsl:otherwise><xsl:call-template name="twice"><xsl:with-param name="n" select="4"/></xsl:call-template></xsl:otherwise></xsl:choose>',
    '8',
  ],
  [
    '<xsl:variable name="v"><xsl:apply-templates select="$s//box" mode="m"/></xsl:variable><xsl:sequence select="serialize($v)"/>',
    '<box><item n="3" kind="z">2</item></box>',
  ],
  [
    '<xsl:variable name="v" as="element()"><xsl:element name="e{1 + 1}" namespace=""><xsl:copy-of select="$s/@open"/></xsl:element></xsl:variable><xsl:sequence select="serialize($v)"/>',
    '<e2 open="yes"/>',
  ],
])('a function with %s gives %s', (body, expected) => {
  const declarations = `<xsl:function name="x:f"><xsl:param name="s"/>${body.replaceAll('<b>', '<b xmlns="">')}</xsl:function>
    <xsl:template name="twice"><xsl:param name="n"/><xsl:param name="by" select="2"/><xsl:sequence select="$n * $by"/></xsl:template>
    <xsl:template match="item" mode="m"><xsl:copy copy-namespaces="no"><xsl:copy-of select="@*"/><xsl:attribute name="kind">z</xsl:attribute><xsl:apply-templates mode="#current"/></xsl:copy></xsl:template>
    <xsl:template match="*" mode="m"><xsl:copy copy-namespaces="no"><xsl:apply-templates mode="m"/></xsl:copy></xsl:template>`;
  expect(messages(declarations + pattern('shop', say('x:f(.)')))).toEqual([expected]);
});

it.each(
  [
    ['<xsl:function name="x:f"><xsl:number/></xsl:function>', 'xsl:number is not supported in xsl:function'],
    ['<xsl:import-schema/>', 'xsl:import-schema is not supported'],
    [
      '<xsl:template name="t"><xsl:param name="p" tunnel="yes"/></xsl:template>',
      'the attribute tunnel of xsl:param is not supported',
    ],
    ['<pattern><rule context="a" visit-each="b"/></pattern>', 'the attribute visit-each of sch:rule is not supported'],
    [pattern('a', '<asert test="b"/>'), 'sch:asert is not supported in sch:rule'],
    [pattern('a', '<assert test="b["/>'), 'in the test of sch:assert, at its end'],
    [pattern('a', '<assert test="x:nope(1)"/>'), 'there is no function x:nope()'],
    [pattern('a', '<assert test="collection()"/>'), 'collection() is not supported'],
    [pattern('a', '<assert test="key(\'k\', 1)"/>'), 'there is no xsl:key named k'],
    [pattern('count(a)', ''), 'must be a pattern that matches nodes'],
    ['<include href="gone.sch"/>', 'needs gone.sch, which is not among the files'],
    [
      '<pattern><rule abstract="true" id="r"><extends rule="r"/></rule><rule context="a"><extends rule="r"/></rule></pattern>',
      'leads back to itself',
    ],
    [pattern('a', '<assert test="b eq 1"/>'), 'set queryBinding="xslt2"', ''],
    ['', 'the query binding stx is not supported', 'queryBinding="stx"'],
  ].map(([content, message, attributes]) => ({ content, message, attributes })),
)('refuses by name: $message', ({ content, message, attributes }) => {
  expect(failureOf(() => check(content, { attributes }))).toMatchObject({
    code: 'INVALID_SCHEMA',
    uri: 'main.sch',
    line: 1,
    message: expect.stringContaining(message),
  });
});

it('keeps nothing of one document for the next', () => {
  const ruleSet = ruleSetOf({
    'main.sch': schematron(
      `<xsl:key name="k" match="b" use="."/><let name="all" value="count(//b)"/>${pattern('b[1]', say("$all, count(key('k', .)), sum(//b)"))}`,
    ),
  });
  const said = ['<a><b>1</b></a>', '<a>\n<b>2</b><b>2</b></a>'].map((xml) =>
    verdictOn(xml, ruleSet).violations.map(({ message }) => message),
  );
  expect(said).toEqual([['1 1 1'], ['2 2 4']]);
});

it('skips an assertion about absent names only where it would hold without an error', () => {
  const tests = [
    'not(none)',
    'count(shelf/none) = 0',
    'none',
    'not(shelf/box)',
    'empty(box | none)',
    'not(.//*:item[. > 1]/none)',
    "none = 'a' or not(item)",
  ];
  const asserts = tests.map((test, index) => `<assert id="${index}" test="${test}"/>`);
  expect(check(pattern('shop', asserts.join(''))).violations.map(({ rule }) => rule)).toEqual(['2', '3', '5']);
});

it('answers from a long code list as from a short one', () => {
  const list = ` ${'filler '.repeat(40)}a `;
  expect(
    messages(pattern('*:item', say(`contains('${list}', concat(' ', @kind, ' ')), contains('${list}', @kind)`))),
  ).toEqual(['true true', 'false false', 'true true', 'false true']);
});
