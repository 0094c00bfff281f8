import { describe, expect, it } from 'vitest';
import { NodeItem } from '../../../../workers/query/items/sequence.ts';
import { ALL_REWRITES } from '../../../../workers/query/plan/rewrites/names.ts';
import { addressOf, setCollectionOf } from '../../../../workers/query/trees/addresses.ts';
import { prepareQuery, XQuery } from '../../../../workers/query/xquery.ts';
import { documentsOf, segmentOf } from '../../../support/in-memory.ts';
import { serialized, xquery, xqueryError } from '../../../support/xquery.ts';

const CASELESS = '"http://www.w3.org/2013/collation/UCA?strength=primary"';

it.each([
  ['string-to-codepoints("a𠮷"), codepoints-to-string((97, 134071))', '97 134071 a𠮷'],
  ['concat((), 1.50, <a>b</a>), string-join(1 to 3, "-")', '1.5b 1-2-3'],
  ['translate("abc", "ab", "x"), translate("abc", "ab", "yz")', 'xc yzc'],
  [
    `substring-after("Die Straße 1", "STRASSE ", ${CASELESS}), compare("a", "B"), compare("a", "B", ${CASELESS})`,
    '1 1 -1',
  ],
  ['contains-token(("a b", "c"), " b "), contains-token("a b", "a b")', 'true false'],
  ['string-join((tokenize(" a&#10; b "), tokenize(",a,", ",")), "|")', 'a|b||a|'],
  ['matches("A", "a"), matches("A", "a", "i"), matches("A", "a")', 'false true false'],
  [
    'analyze-string("xab", "(a(b))(c)?")//*!(local-name() || @nr || "=" || .)',
    'non-match=x match=ab group1=ab group2=b',
  ],
  ['encode-for-uri("a/é!"), iri-to-uri("a/é %"), escape-html-uri("a é")', 'a%2F%C3%A9%21 a/%C3%A9%20% a %C3%A9'],
  [
    'resolve-QName("p:a", <e xmlns:p="u"/>) eq QName("u", "a"), in-scope-prefixes(<a xmlns="u"><b xmlns=""/></a>/*)',
    'true xml',
  ],
  ['<a xml:base="http://h/a/"><b xml:base="../b/">t</b></a>//text()/base-uri()', 'http://h/b/'],
  ['document { <a><b/><c/>t<b x="1"/></a> }//@x/path()', '/Q{}a[1]/Q{}b[2]/@x'],
  ['<a x="1"><b><c/></b></a>!(innermost(.//(., @*)), outermost((.//*, @*)))!name()', 'x c x b'],
  ['document { <a xml:id="x"><b xml:id="x"/><c xml:id="y"/></a> }/id("y x")/name()', 'a c'],
  [
    'deep-equal(<a b="1" c="2">x<!--y--></a>, <a c="2" b="1">x</a>), deep-equal(<a><b/><b/></a>, <a><b><b/></b></a>)',
    'true false',
  ],
  [
    `deep-equal([map { 1: "a" }], [map { 1e0: "A" }], ${CASELESS}), deep-equal(map { 1: () }, map { 2: () })`,
    'true false',
  ],
  ['distinct-values((1, 1e0, "1", <a>1</a>)), index-of((1, "1", 1e0), 1), index-of(0 div 0e0, 0 div 0e0)', '1 1 1 3'],
  ['insert-before(1 to 2, 9, 0), remove(1 to 3, 2), subsequence(1 to 5, 1.5, 2)', '1 2 0 1 3 2 3'],
  ['sort((10, 9e0, -1 div 0e0)), sort((<a>9</a>, <a>10</a>))!string(), sort((2, 0 div 0e0))', '-INF 9 10 10 9 NaN 2'],
  ['sort((9007199254740993, 9007199254740992))', '9007199254740992 9007199254740993'],
  ['sort(("bb", "c", "aa"), (), string-length#1), array:sort([(2, 1), 2, ()])?*', 'c bb aa 2 2 1'],
  [
    'fold-right(1 to 3, "", concat#2), for-each-pair(1 to 3, ("a", "b"), concat#2), filter(1 to 2, [false(), true()])',
    '123 1a 2b 2',
  ],
  ['map:find([map { 1: map { 1: "in" } }, map { 1: "last" }], 1)?(2, 3)', 'in last'],
  [
    'array:size(array:append([], (1, 2))), array:flatten([1, [(2, [3])], 4]), array:remove([1, 2, 3], (3, 1))?*',
    '1 1 2 3 4 2',
  ],
  ['try { error(QName("u", "p:a"), "why", (1, 2)) } catch Q{u}a { $err:description, $err:value }', 'why 1 2'],
  ['unparsed-text-available("a.txt"), environment-variable("PATH"), available-environment-variables()', 'false'],
])('%s', (query, result) => {
  expect(xquery(query)).toBe(result);
});

it.each([
  ['use-first', '1 0 100'],
  ['use-last', '0 1 100'],
  ['combine', '1 0 0 1 100'],
])('merges a small map and a large one with %s', (duplicates, result) => {
  const query = `
    let $large := map:merge((1 to 100)!map { .: . }), $small := map { 1: 0 }, $options := map { "duplicates": "${duplicates}" }
    return (map:merge(($large, $small), $options)?1, map:merge(($small, $large), $options)!(?1, map:size(.)))`;
  expect(xquery(query)).toBe(result);
});

it('leaves an array as it was when others are appended to it', () => {
  const query = `
    let $a := array:append([1], 2), $b := array:append($a, 3), $c := array:append($a, 4)
    return ($b, $a, $c, array:append($b, 5), $b)!string-join(?*)`;
  expect(xquery(query)).toBe('123 12 124 1235 123');
});

it('leaves a long range unmade', () => {
  const query =
    'let $r := 1 to 10000000000 return (count(tail($r)), head(reverse($r)), subsequence(reverse($r), 3, 2))';
  expect(xquery(query)).toBe('9999999999 10000000000 9999999998 9999999997');
});

it('goes through arrays that are nested deeper than the stack', () => {
  const query = `
    let $deep := fold-left(1 to 30000, map { 1: 2 }, function($inner, $_) { [$inner] })
    return (deep-equal($deep, $deep), array:flatten($deep)?1, map:find($deep, 1)?*)`;
  expect(xquery(query)).toBe('true 2 2');
});

it.each([
  ['codepoints-to-string(0)', 'FOCH0001'],
  ['contains("", "", "urn:none")', 'FOCH0002'],
  ['normalize-unicode("", "NFX")', 'FOCH0003'],
  ['matches("", "", "g")', 'FORX0001'],
  ['tokenize("", "a?")', 'FORX0003'],
  ['replace("", "a", "$")', 'FORX0004'],
  ['resolve-uri("a", "b/c")', 'FORG0002'],
  ['resolve-QName("p:a", <a/>)', 'FONS0004'],
  ['id("a", <a/>)', 'FODC0001'],
  ['doc("none/a.xml")', 'FODC0002'],
  ['collection("none")', 'FODC0002'],
  ['unparsed-text("a.txt")', 'FOUT1170'],
  ['transform(map {})', 'FOXT0004'],
  ['load-xquery-module("urn:m")', 'FOQM0006'],
  ['deep-equal(abs#1, abs#1)', 'FOTY0015'],
  ['sort((1, "a"))', 'XPTY0004'],
  ['apply(abs#1, [])', 'FOAP0001'],
  ['map:merge((map { 1: 1 }, map { 1.0: 2 }), map { "duplicates": "reject" })', 'FOJS0003'],
  ['map:merge((), map { "duplicates": "keep" })', 'FOJS0005'],
  ['array:subarray([1], 1, -1)', 'FOAY0002'],
])('%s fails with %s', (query, code) => {
  expect(xqueryError(query)).toBe(code);
});

describe('on stored documents', () => {
  const DTD = '<!DOCTYPE r [<!ATTLIST a id ID #IMPLIED><!ATTLIST b to IDREF #IMPLIED all IDREFS #IMPLIED>]>';
  const segment = segmentOf([
    `${DTD}<r xml:lang="de-CH"><a id="x"/><c id="y" to="x"/><b to="x"/><b all="y x" href="000001"/></r>`,
    `${DTD}<r xml:base="sub/"><b to="x"/><a id="y"/><a id="x"/></r>`,
  ]);
  setCollectionOf(segment, 'books');
  const documents = Array.from(segment.documentNodes.starts, (node) => new NodeItem(segment, node));
  const store = {
    collection: (name) => (name === 'books' ? documentsOf(segment) : undefined),
    document: (address) => documents.find(({ node }) => addressOf(segment, node) === address),
  };

  it.each([
    ['collection("books")!id("x y")!path()', '/Q{}r[1]/Q{}a[1] /Q{}r[1]/Q{}a[1] /Q{}r[1]/Q{}a[2]'],
    ['collection("books")!string-join(idref("x")!(name(..) || "@" || name()), ",")', 'b@to,b@all b@to'],
    ['uri-collection("books"), collection("books")/*/base-uri()', 'books/000000 books/000001 books/000000 books/sub/'],
    ['doc("books/000000")//@href/doc(resolve-uri(., base-uri()))/document-uri()', 'books/000001'],
    ['doc-available("books/000001"), doc-available("books/2")', 'true false'],
    ['collection("books")/*/*[1]/lang("DE")', 'true false'],
    ['count(distinct-values((collection("books")/*, <r/>, doc("books/000000")/*)!generate-id()))', '3'],
    ['doc("books/000000")!deep-equal(., document { * })', 'true'],
  ])('%s', (text, result) => {
    const prepared = prepareQuery(text, { namespaces: [], variableNames: [], modulesFor: () => [] }, ALL_REWRITES);
    expect(serialized(new XQuery(prepared, { store, variables: [], now: 0, strategy: 'AUTO' }))).toBe(result);
  });
});
