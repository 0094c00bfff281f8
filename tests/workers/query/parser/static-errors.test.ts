import { expect, it } from 'vitest';
import { compileQuery } from '../../../../workers/query/resolve/program.ts';

function errorOf(query) {
  try {
    compileQuery(query);
  } catch (error) {
    return error;
  }
  throw new Error('the query compiled');
}

// The place of each error is between « and ».
it.each([
  ['XPST0003', '1 +«»'],
  ['XPST0003', '«10div» 3'],
  ['XPST0003', '1 = 2 «=» 3'],
  ['XPST0003', '/ * «5»'],
  ['XPST0003', '1 «(:» (: :)'],
  ['XPST0003', '"\r\n«&nbsp;»"'],
  ['XPST0003', '"«\u0001»"'],
  ['XPST0003', '1 + «if» (1) then 2 else 3'],
  ['XPST0003', '<a>«}»</a>'],
  ['XPST0003', '<a b="1"«c»="2"/>'],
  ['XPST0003', '<«a»><b/>'],
  ['XPST0003', '«<!--a--->»'],
  ['XPST0003', '<?«XmL»?>'],
  ['XPST0003', '«namespace::*»'],
  ['XPST0003', 'declare variable $a := 1; «declare namespace» p = "u"; 1'],
  ['XPST0003', '«module namespace p = "u"»;'],
  ['XPST0008', 'declare variable $a := «$a»; 1'],
  ['XPST0008', 'for tumbling window $w in 1 start when «$w» return 1'],
  ['XPST0008', '1 instance of element(a, «xs:nothing»)'],
  ['XPST0008', 'schema-element(«a»)'],
  ['XPST0017', '«xs:NOTATION»(1)'],
  ['XPST0017', '«declare function local:f() external»; 1'],
  ['XPST0051', '1 instance of «xs:NMTOKENS»'],
  ['XPST0080', '1 cast as «xs:anyAtomicType»'],
  ['XPST0081', 'declare namespace xs = ""; «xs:int»(1)'],
  ['XPTY0004', 'processing-instruction(«"a b"»)'],
  ['XQST0009', '«import schema "u"»; 1'],
  ['XQST0022', '<a xmlns="{«1»}"/>'],
  ['XQST0031', '«xquery version "1.0-ml";» 1'],
  ['XQST0032', 'declare base-uri "a"; «declare base-uri "b"»; 1'],
  ['XQST0033', 'declare namespace p = "u"; «declare namespace p = "u"»; 1'],
  ['XQST0034', 'declare function local:f() {}; declare function «local:f»() {}; 1'],
  ['XQST0038', '«declare default collation "u"»; 1'],
  ['XQST0039', 'function($a, «$Q{}a») {}'],
  ['XQST0040', '<a xmlns:p="u" xmlns:q="u" p:b="" «q:b»=""/>'],
  ['XQST0045', 'declare function «f»() {}; 1'],
  ['XQST0045', 'declare %«fn:a» variable $a := 1; 1'],
  ['XQST0047', 'import module "u"; «import module "u"»; 1'],
  ['XQST0049', 'declare variable $a := 1; declare variable «$a» := 1; 1'],
  ['XQST0052', '1 cast as «xs:untyped»'],
  ['XQST0057', '«import schema namespace p = ""»; 1'],
  ['XQST0059', '«import module "u" at "u.xq"»; 1'],
  ['XQST0060', 'declare function «Q{}f»() {}; 1'],
  ['XQST0070', '«declare namespace xml = "u"»; 1'],
  ['XQST0070', '<a «xmlns="http://www.w3.org/2000/xmlns/"»/>'],
  ['XQST0071', '<a xmlns="u" «xmlns="u"»/>'],
  ['XQST0075', '«validate lax { 1 }»'],
  ['XQST0076', 'for $a in 1 order by $a collation «"u"» return 1'],
  ['XQST0079', '«(# a #) {}»'],
  ['XQST0085', '<a «xmlns:p=""»/>'],
  ['XQST0087', '«xquery encoding "8";» 1'],
  ['XQST0088', '«import module ""»; 1'],
  ['XQST0089', 'for $a at «$a» in 1 return 1'],
  ['XQST0090', '"«&#0;»"'],
  ['XQST0094', 'let $a := 1 return for $b in 1 group by «$a» return 1'],
  ['XQST0097', 'declare default decimal-format «zero-digit = "1"»; 1'],
  ['XQST0098', '«declare default decimal-format digit = "7"»; 1'],
  ['XQST0099', 'declare context item external; «declare context item external»; 1'],
  ['XQST0103', 'for tumbling window «$a» in 1 start $a when 1 return 1'],
  ['XQST0106', '«declare %public %private function local:f() {}»; 1'],
  ['XQST0109', 'declare option «output:use-character-maps» ""; 1'],
  ['XQST0110', 'declare option output:indent "no"; «declare option output:indent "no"»; 1'],
  ['XQST0111', 'declare decimal-format a; «declare decimal-format a»; 1'],
  ['XQST0114', 'declare decimal-format a NaN = "a" «NaN = "a"»; 1'],
  ['XQST0116', '«declare %public %public variable $a := 1»; 1'],
  ['XQST0118', '<a></«b»>'],
  ['XQST0125', '«%private function() {}»'],
  ['XQST0134', 'a«/namespace-node()»'],
])('%s for %j', (code, marked) => {
  const { at, ...error } = errorOf(marked.replace(/[«»]/g, ''));
  const { text } = at.module;
  expect([error.code, `${text.slice(0, at.from)}«${text.slice(at.from, at.to)}»${text.slice(at.to)}`]).toEqual([
    code,
    marked,
  ]);
});

it.each([
  ['(1, 2', "expected an operator or ')', found the end of the query"],
  ['if (1) then 2', "write 'else ()' for nothing"],
  ['1 == 2', "write '=' or 'eq'"],
  ['“a”', 'straight quotes'],
  ['for $a in 1 RETURN $a', 'lower case'],
  ['"AT&T"', 'write &amp; for an ampersand'],
  ['decendant::a', 'did you mean descendant?'],
  ['string-lenght("a")', 'did you mean string-length()?'],
  ['cuont(1)', 'did you mean count()?'],
  ['sqrt(4)', 'did you mean math:sqrt()?'],
  ['declare function local:total() {}; total()', 'did you mean local:total()?'],
  ['let $price := 1 return $prise', 'did you mean $price?'],
  ['for $a in 1 return 1, $a', "a comma ends a 'return'"],
  ['1 instance of string', 'did you mean xs:string?'],
  ['1 instance of element', 'did you mean element()?'],
  ['substring("a")', 'expected 2 or 3 arguments for substring(), found 1: fn:substring($'],
  ['concat("a")', 'expected 2 or more arguments'],
  ['declare function local:f($a) {}; local:f()', 'expected 1 argument for local:f(), found 0'],
  ['tei:p', 'write declare namespace tei = "…"; before the query, or bind it in `namespaces`'],
  ['db:para', 'write declare namespace db'],
  ['declare option output:ident "yes"; 1', 'did you mean output:indent?'],
])('explains %j', (query, advice) => {
  expect(errorOf(query).message).toContain(advice);
});

const STYLESHEET = '<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>';

it.each([
  ['insert node <a/> into /b', 'XPST0003', /XQuery Update.*editDocument/],
  ['for $a in //a return delete nodes $a', 'XPST0003', /XQuery Update/],
  ['replace value of node a with 1', 'XPST0003', /XQuery Update/],
  ['(rename node a as "b")', 'XPST0003', /XQuery Update/],
  ['copy $a := a modify () return $a', 'XPST0003', /XQuery Update/],
  ['a transform with {}', 'XPST0003', /XQuery Update/],
  ['update insert <a/> into b', 'XPST0003', /XQuery Update/],
  ['declare updating function local:f() {}; 1', 'XPST0003', /XQuery Update/],
  ['declare %updating function local:f() {}; 1', 'XQST0045', /XQuery Update/],
  ['put(a, "b")', 'XPST0017', /XQuery Update/],
  ['//a[. contains text "b"]', 'XPST0003', /XQuery Full Text.*xylem:search\(\)/],
  ['for $a score $s in a return $s', 'XPST0003', /XQuery Full Text/],
  ['let score $s := a return $s', 'XPST0003', /XQuery Full Text/],
  [STYLESHEET, 'XPST0003', /XSLT is not supported/],
  [`<?xml version="1.0"?>\r\n<!-- a -->\r\n${STYLESHEET}`, 'XPST0003', /XSLT is not supported/],
  ['db:get("a")', 'XPST0081', /BaseX.*collection\(\)/],
  ['cts:search(a, "b")', 'XPST0081', /MarkLogic.*xylem:search\(\)/],
  ['declare namespace f = "http://expath.org/ns/file"; f:list(".")', 'XPST0017', /file:.*only the store/],
  ['import module namespace x = "http://exist-db.org/xquery/xmldb"; 1', 'XQST0059', /eXist-db.*collection\(\)/],
])('refuses %j by name', (query, code, message) => {
  expect(errorOf(query)).toMatchObject({ code, message: expect.stringMatching(message) });
});

it('constructs a stylesheet that is in brackets', () => {
  expect(compileQuery(`(${STYLESHEET})`).body.op).toBe('element');
});
