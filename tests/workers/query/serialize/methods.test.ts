// What each output method writes, and refuses.

import { describe, expect, it } from 'vitest';
import { xquery, xqueryError } from '../../../support/xquery.ts';

const XHTML = 'http://www.w3.org/1999/xhtml';
const SVG = 'http://www.w3.org/2000/svg';
const META = '<meta http-equiv="Content-Type" content="text/html; charset=UTF-8">';
const CONTROL_IN_XML_11 = { xml: '<?xml version="1.1"?><a xmlns:p="urn:p">&#1;<b xmlns:p=""/></a>' };

const prolog = (options) =>
  Object.entries(options)
    .map(([name, value]) => `declare option output:${name} "${value}";`)
    .join('');

/** Each case is the output declarations, the query's body, and the output or an error code. */
function check(method, cases) {
  it.each(cases)('%j %s', (options, body, expected, context) => {
    const run = /^[A-Z]{4}\d{4}$/.test(expected) ? xqueryError : xquery;
    expect(run(prolog({ method, ...options }) + body, context)).toBe(expected);
  });
}

describe('xml', () =>
  check('xml', [
    [{}, '1, "a", <b/>, "", "c", [2, [text {"d"}]], document {"e", <f/>}', '1 a<b/> c 2de<f/>'],
    [{ 'item-separator': '&lt;' }, '<a/>, [], [1, 2], comment {"c"}', '<a/>&lt;1&lt;2&lt;<!--c-->'],
    [
      {},
      `<a b="&lt;&quot;'&#9;&#10;">&amp;&gt;"&#13;&#x85;&#x2028;é</a>`,
      `<a b="&lt;&quot;'&#x9;&#xA;">&amp;&gt;"&#xD;&#x85;&#x2028;é</a>`,
    ],
    [{}, '<a xmlns="urn:a"><b xmlns=""/><c/></a>', '<a xmlns="urn:a"><b xmlns=""/><c/></a>'],
    [{}, '<a b=""/>/@b', 'SENR0001'],
    [{}, 'map {}', 'SENR0001'],
    [{}, '.', 'SERE0006', CONTROL_IN_XML_11],
    [
      { version: '1.1' },
      '.',
      '<?xml version="1.1" encoding="UTF-8"?><a xmlns:p="urn:p">&#x1;<b/></a>',
      CONTROL_IN_XML_11,
    ],
    [
      { version: '1.1', 'undeclare-prefixes': 'yes', 'omit-xml-declaration': 'yes' },
      '.',
      '<a xmlns:p="urn:p">&#x1;<b xmlns:p=""/></a>',
      CONTROL_IN_XML_11,
    ],
    [{ version: '1.1' }, 'comment {"&#x80;"}', 'SERE0006'],
    [{ standalone: 'yes' }, '<a/>', '<?xml version="1.0" encoding="UTF-8" standalone="yes"?><a/>'],
    [{ standalone: 'no' }, '<a/>, <b/>', 'SEPM0004'],
    [
      { 'doctype-system': 'a&quot;.dtd', 'doctype-public': 'p' },
      '<!--c-->, <a/>',
      `<!--c--><!DOCTYPE a PUBLIC "p" 'a".dtd'><a/>`,
    ],
    [{ 'doctype-system': 'a.dtd' }, '<a/>, "text"', 'SEPM0004'],
    [
      { encoding: 'ISO-8859-1' },
      '<é a="€">é𠮷</é>',
      '<?xml version="1.0" encoding="ISO-8859-1"?><é a="&#x20AC;">é&#x20BB7;</é>',
    ],
    [{ encoding: 'US-ASCII' }, '.', '<a>&#xE9;</a>', { xml: '<a>é</a>' }],
    [{ encoding: 'US-ASCII' }, '<é/>', 'SERE0008'],
    [{ encoding: 'US-ASCII' }, '<!--é-->', 'SERE0008'],
    [
      { 'cdata-section-elements': 'a', encoding: 'US-ASCII' },
      '<a>{"]]"}{">&lt;é&#13;"}<b>&lt;</b></a>',
      '<a><![CDATA[]]]]><![CDATA[><]]>&#xE9;&#xD;<b>&lt;</b></a>',
    ],
    [{ 'normalization-form': 'NFC' }, '<a>{"e"}{"&#x301;"}</a>, text {"e"}, text {"&#x301;"}', '<a>\xe9</a>\xe9'],
    [{ 'normalization-form': 'fully-normalized' }, '<a>&#x301;</a>', 'SERE0012'],
  ]));

describe('indented xml', () =>
  check('xml', [
    [
      { indent: 'yes' },
      '., <e/>',
      '<a>\n  <!--c-->\n  <b>\n    <c> </c>\n  </b>\n</a>\n<e/>',
      { xml: '<a> <!--c--><b>\t<c> </c></b></a>' },
    ],
    [{ indent: 'yes' }, '<a><p><b><i/></b>text</p></a>', '<a>\n  <p><b><i/></b>text</p>\n</a>'],
    [{ indent: 'yes', 'suppress-indentation': 'b' }, '<a><b><c><d/></c></b></a>', '<a>\n  <b><c><d/></c></b>\n</a>'],
    [
      { indent: 'yes' },
      '<a xml:space="preserve"><b><c xml:space="default"><d/></c></b></a>',
      '<a xml:space="preserve"><b><c xml:space="default">\n      <d/>\n    </c></b></a>',
    ],
    [
      { indent: 'yes', 'omit-xml-declaration': 'no', 'doctype-system': 's' },
      '<a/>',
      '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE a SYSTEM "s">\n<a/>',
    ],
  ]));

describe('html', () =>
  check('html', [
    [
      {},
      '<html><head><meta charset="latin1"/><title/></head><BR/></html>',
      `<!DOCTYPE html><html><head>${META}<title></title></head><BR></html>`,
    ],
    [
      { version: '4.01', 'include-content-type': 'no' },
      '<html><head/><frame/><wbr/></html>',
      '<html><head></head><frame><wbr></wbr></html>',
    ],
    [{ 'doctype-public': 'p' }, '<p/>', '<!DOCTYPE html PUBLIC "p"><p></p>'],
    [
      {},
      `<h:p xmlns:h="${XHTML}"><s:svg xmlns:s="${SVG}"><s:g/></s:svg><i/></h:p>`,
      `<p xmlns="${XHTML}"><svg xmlns="${SVG}"><g/></svg><i xmlns=""></i></p>`,
    ],
    [
      {},
      '<input checked="CHECKED" value="é&lt;&quot;&amp;&amp;{{" selected="selected"/>',
      '<input checked value="é<&quot;&amp;&{" selected="selected">',
    ],
    [{}, '<a href="e&#x301; &amp;" title="é"/>', '<a href="%C3%A9 &amp;" title="é"></a>'],
    [{ 'escape-uri-attributes': 'no', encoding: 'ascii' }, '<a href="é"/>', '<a href="&#233;"></a>'],
    [{}, '<p><script>a &lt; b &amp;&amp; c</script>&lt;<?pi d?></p>', '<p><script>a < b && c</script>&lt;<?pi d></p>'],
    [{}, '<script>"{"&lt;/SCRIPT>&lt;b>"}"</script>', '<script>"<\\/SCRIPT><b>"</script>'],
    [{}, '<script>"{"&lt;!--&lt;script>"}"</script>', '<script>"<!--\\u003Cscript>"</script>'],
    [{}, 'comment {">&lt;b>"}', '<!-- ><b>-->'],
    [{ encoding: 'ascii' }, '<style>é</style>', 'SERE0008'],
    [{ 'html-version': '4' }, '<p>&#x80;</p>', 'SERE0014'],
    [{}, '<?pi a>b?>', 'SERE0015'],
    [{}, '<input type="URL" value="é"/>', '<input type="URL" value="%C3%A9">'],
    [
      { indent: 'yes' },
      '<div><p><b/><i/></p><pre><p/></pre><b/><p/></div>',
      '<div>\n  <p><b></b><i></i></p>\n  <pre><p></p></pre><b></b><p></p>\n</div>',
    ],
    [
      { indent: 'yes', 'suppress-indentation': 'UL' },
      `<ul xmlns="${XHTML}"><li/></ul>`,
      `<ul xmlns="${XHTML}"><li></li></ul>`,
    ],
  ]));

describe('xhtml', () =>
  check('xhtml', [
    [
      { 'media-type': 'text/html' },
      `<html xmlns="${XHTML}"><head/><br/><script>&lt;</script></html>`,
      `<html xmlns="${XHTML}"><head>${META.slice(0, -1)} /></head><br /><script>&lt;</script></html>`,
    ],
    [{}, '<html><br/><a href="é"/></html>', '<html><br></br><a href="%C3%A9"></a></html>'],
    [
      { 'html-version': '5' },
      `<h:html xmlns:h="${XHTML}" h:a=""><h:wbr/></h:html>`,
      `<!DOCTYPE html><html xmlns="${XHTML}" xmlns:h="${XHTML}" h:a=""><wbr /></html>`,
    ],
  ]));

describe('text', () =>
  check('text', [
    [{}, '<a b="c">&lt;<!--d--><e>&amp;</e></a>, 1, 2, <!--f-->, .', '<&1 2gh', { xml: '<a>g<b c="d">h</b></a>' }],
    [{ 'normalization-form': 'NFC' }, '<a>e<b>&#x301;</b></a>', '\xe9'],
    [{ encoding: 'latin1' }, '"€"', 'SERE0008'],
  ]));

describe('json', () =>
  check('json', [
    [
      {},
      'map {"a": [1, 2.50, 1e7, 1e-7, -0e0, true(), ()], 1: <b/>}',
      '{"a":[1,2.5,10000000,1.0E-7,-0,true,null],"1":"<b\\/>"}',
    ],
    [{ encoding: 'ascii' }, `'"\\&#9;&#x7f;𠮷'`, '"\\"\\\\\\t\\u007F\\uD842\\uDFB7"'],
    [{ indent: 'yes' }, 'map {"a": [1, map {}], "b": []}', '{\n  "a": [\n    1,\n    {}\n  ],\n  "b": []\n}'],
    [{ 'json-node-output-method': 'text' }, '<a>b</a>', '"b"'],
    [{ 'allow-duplicate-names': 'yes' }, 'map {1: 1, "1": 2}', '{"1":1,"1":2}'],
    [{}, '()', 'null'],
    [{}, 'xs:float("NaN")', 'SERE0020'],
    [{}, '[abs#1]', 'SERE0021'],
    [{}, 'map {1: 1, "1": 2}', 'SERE0022'],
    [{}, '1, 2', 'SERE0023'],
    [{}, 'map {"a": (1, 2)}', 'SERE0023'],
  ]));

describe('adaptive', () =>
  check('adaptive', [
    [
      {},
      `1, 1.5, -25e-4, -0e0, 'a"', true(), xs:QName("fn:a")`,
      '1\n1.5\n-2.5e-3\n-0.0e0\n"a"""\ntrue()\nQ{http://www.w3.org/2005/xpath-functions}a',
    ],
    [
      { 'item-separator': ' ' },
      'xs:dayTimeDuration("P1D"), xs:float(1), math:pi#0, abs(?)',
      'xs:duration("P1D") xs:float("1") math:pi#0 (anonymous-function)#1',
    ],
    [
      {},
      'map {1: [(), (<a/>, attribute b {"&lt;"}), namespace p {"urn:p"}]}',
      'map{1:[(),(<a/>,b="&lt;"),xmlns:p="urn:p"]}',
    ],
  ]));
