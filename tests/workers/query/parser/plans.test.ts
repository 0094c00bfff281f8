import { describe, expect, it } from 'vitest';
import { compileQuery } from '../../../../workers/query/resolve/program.ts';
import { outline } from './outline.ts';

const becomes = (query, plan) => expect(outline(compileQuery(query).body)).toBe(plan);
const textOf = ({ module, from, to }) => module.text.slice(from, to);

describe('operators', () => {
  it.each([
    ['1 - 2 + 3 * 4', '+(-(1, 2), *(3, 4))'],
    ['1 or 2 and 3 eq 4 || 5 to 6', 'or(1, and(2, =(3, fn:concat(4, range(5, 6)))))'],
    ['. | . except . ! 1', 'union(., except(., simpleMap(., 1)))'],
    ['- - + 1, -1.50', 'sequence(+(1), -(1.5))'],
    ['-1 => abs() cast as xs:int instance of item()', 'instanceOf(cast(fn:abs(-(1)), int), item())'],
    ['4 treat as item() + - 5', '-(treat(4, item()+), 5)'],
    ['div div div', 'div(path(., element(div)), path(., element(div)))'],
    ['element div 2', 'div(path(., element(element)), 2)'],
    ['* * *', '*(path(., element()), path(., element()))'],
    ['\ufeff(: a (: nested :) comment :) 1', '1'],
  ])('%s', becomes);
});

describe('paths', () => {
  it.each([
    ['/', '/'],
    ['/a//b[1]/@*:c', 'path(/, element(a), //element(b)[1], attribute::attribute(*:c))'],
    ['(a/b)[1]/..', 'path(filter(path(., element(a), element(b)), 1), parent::node())'],
    ['(a/b)/c', 'path(path(., element(a), element(b)), element(c))'],
    ['a/(b)', 'slash(path(., element(a)), path(., element(b)))'],
    ['a//1/b', 'path(slash(path(., element(a), descendant-or-self::node()), 1), element(b))'],
    ['attribute(a)', 'path(., attribute::attribute(a))'],
    ['declare default element namespace "u"; a/@b', 'path(., element(Q{u}a), attribute::attribute(b))'],
    ['Q{ u&amp;  v }*', 'path(., element(Q{u& v}*))'],
  ])('%s', becomes);
});

describe('syntax that the plan says in other words', () => {
  it.each([
    ['some $a in 1 satisfies $a', 'fn:exists(flwor(for $a 1, where $a, true))'],
    ['every $a in 1 satisfies $a', 'fn:empty(flwor(for $a 1, where fn:not($a), true))'],
    [
      'typeswitch (1) case $a as text() | comment() return $a default $b return $b',
      'flwor(let $a=1, if(or(instanceOf($a, text()), instanceOf($a, comment())), $a, $a))',
    ],
    ['concat(?, 1, ?)', 'dynamicCall(concat#3, 1, ?0, ?2)'],
    ['1 => (.)(2)', 'dynamicCall(., 1, 2)'],
    ['?a?*', 'lookup(lookup(., "a"))'],
    ['map { .?a:b, .?*:c }', 'map(lookup(., "a"), path(., element(b)), lookup(.), path(., element(c)))'],
    ['xs:date(1)', 'cast(1, date)'],
    ['``[a&`{1}`\r\n]``', 'fn:concat("a&", fn:string-join(1, " "), "\\n")'],
    ['(# local:unknown (: #) { unordered { 1 } }', '1'],
    ['let $a as item() := 1 let $a := $a return $a', "flwor(let $a=treat(1, item()), let $a'=$a, $a')"],
    ['for $a in 1 group by $k := $a return ($k, $a)', "flwor(for $a 1, group $k=$a with $a'=$a, sequence($k, $a'))"],
    [
      'for $a in 1 group by $k as xs:int := 2, $a := $k return $a',
      "flwor(for $a 1, let $k=treat(fn:data(2), xs:int), let $a'=$k, group $k'=$k $a''=$a' with , $a'')",
    ],
  ])('%s', becomes);
});

describe('literal text', () => {
  it.each([
    ['"a""&lt;&#x1F600;\r\n\r&#13;"', '"a\\"<😀\\n\\n\\r"'],
    ['<a> <b/> {1} </a>', 'element(a, element(b), 1)'],
    ['declare boundary-space preserve; <a> {1}</a>', 'element(a, text(" "), 1)'],
    ['<a> &#32;{1} <![CDATA[]]>{2}{{(:\r\n:)}}</a>', 'element(a, text("  "), 1, text(" "), 2, text("{(:\\n:)}"))'],
    ['<a b="\t\r\n&#9;""{1}{}"/>', 'element(a, attribute(b, "  \\t\\"", 1, sequence()))'],
    ['<a b="{p:c}" xmlns:p="u" xmlns="v"/>', 'element(Q{v}a, attribute(b, path(., element(Q{u}c))))'],
    ['<!--a-->, <?b  c ?>', 'sequence(comment("a"), instruction("b", "c "))'],
  ])('%j', becomes);
});

it('gives constructors the declarations of the direct constructors around them', () => {
  const { body } = compileQuery('<a xmlns:p="u" xmlns="v"><b xmlns=""/>{element c {}}</a>');
  const [, nested, computed] = body.operands;
  expect(nested.isNested).toBe(true);
  expect(Object.fromEntries(nested.declarations)).toEqual({ p: 'u', '': '' });
  expect(computed.isNested).toBe(false);
  expect(Object.fromEntries(computed.declarations)).toEqual({ p: 'u', '': 'v' });
});

it('keeps spans as offsets in the text as it was written', () => {
  const { body } = compileQuery('\ufeff"\r\n",\r\n(1 + 2) * count(a//b[1])');
  const [, product] = body.operands;
  expect(textOf(product.at)).toBe('(1 + 2) * count(a//b[1])');
  expect(product.operands[1].operands[0].steps.map(({ at }) => textOf(at))).toEqual(['a', '//b']);
});

it('binds only the error variables that a handler uses', () => {
  const [first, second] = compileQuery('try { 1 } catch err:* | *:a { $err:code } catch * { 2 }').body.catches;
  expect(Object.keys(first.variables)).toEqual(['code']);
  expect(first.codes).toEqual([
    { namespace: 'http://www.w3.org/2005/xqt-errors', localName: null },
    { namespace: null, localName: 'a' },
  ]);
  expect(second).toEqual({ codes: [{ namespace: null, localName: null }], variables: {} });
});

it('applies the settings of the prolog', () => {
  const { body, context, output } = compileQuery(
    `declare base-uri "collation/"; declare default collation "html-ascii-case-insensitive";
     declare default order empty greatest; declare copy-namespaces no-preserve, inherit;
     declare decimal-format local:f zero-digit = "𝟘"; declare option output:indent " yes";
     for $a in 1 order by $a, $a descending empty least collation "codepoint" return $a`,
    { baseUri: 'http://www.w3.org/2005/xpath-functions/' },
  );
  expect(body.clauses[1].keys).toMatchObject([
    { isDescending: false, isEmptyGreatest: true, collation: `${context.baseUri}html-ascii-case-insensitive` },
    { isDescending: true, isEmptyGreatest: false, collation: `${context.baseUri}codepoint` },
  ]);
  expect(context).toMatchObject({ preservesNamespaces: false, inheritsNamespaces: true });
  expect(context.decimalFormats.get('{http://www.w3.org/2005/xquery-local-functions}f')['zero-digit']).toBe('𝟘');
  expect([...output]).toEqual([['indent', ' yes']]);
});

describe('what comes with the request', () => {
  it('binds namespaces, which the prolog may override', () => {
    const namespaces = Object.entries({ '': 'u', p: 'v', q: 'w' });
    const { body } = compileQuery('declare namespace q = "x"; a/p:b/q:c', { namespaces });
    expect(outline(body)).toBe('path(., element(Q{u}a), element(Q{v}b), element(Q{x}c))');
  });

  it('declares the variables that the query does not', () => {
    const { globals, variableNames } = compileQuery(
      'declare namespace p = "u"; declare variable $a as xs:int external := $p:b; $a + $Q{v}c',
      { variableNames: ['a', 'p:b', 'Q{v}c'] },
    );
    expect(globals.map(({ name, isExternal }) => [name.namespace, name.localName, isExternal])).toEqual([
      ['', 'a', true],
      ['u', 'b', true],
      ['v', 'c', true],
    ]);
    expect(variableNames.get('p:b')).toEqual(globals[1].name);
  });

  it.each([
    { namespaces: [['a b', 'u']] },
    { namespaces: [['xml', 'u']] },
    { namespaces: [['p', '']] },
    { variableNames: ['$a'] },
    { variableNames: ['p:a'] },
    { variableNames: ['a', 'Q{}a'] },
  ])('refuses %j', (options) => {
    expect(() => compileQuery('1', options)).toThrow(expect.objectContaining({ code: 'BAD_USER_INPUT' }));
  });
});
