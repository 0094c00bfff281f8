import { expect, it } from 'vitest';
import { failureOf, segmentOf } from '../../support/in-memory.ts';

const DECLARATION = '<?xml version="1.0"?>';

it.each([
  [`\r\n${DECLARATION}<a/>`, 'with no blank line or space before it'],
  [`<!-- licence -->\n${DECLARATION}<a/>`, 'move the comment below it'],
  [`${DECLARATION}<a/>\n${DECLARATION}<a/>`, 'two documents joined'],
  [Buffer.from('\n<?xml version="1.0" encoding="windows-1252"?><a>é</a>', 'latin1'), 'with no blank line'],
  [Buffer.from('504b0304ff00', 'hex'), 'a zip archive'],
  [Buffer.from('1f8b0800', 'hex'), 'a gzip file'],
  ['<?xml?><a/>', 'needs a version'],
  [`\ufeff\ufeff${DECLARATION}<a/>`, 'may stand only once'],
  [`ï»¿${DECLARATION}<a/>`, 'read in the wrong encoding'],
  [' \r\n', 'the document is empty'],
  ['&lt;a/&gt;', 'the markup is escaped'],
  ['"<a b=""1""/>"', 'is in quotes'],
  ['{ "error": "not found" }', 'this is JSON'],
  ['```xml\n<a/>\n```', 'Markdown code fence'],
  ['{\\rtf1\\ansi <a/>}', 'save the file as plain text'],
  ['HTTP/1.1 200 OK\r\n\r\n<a/>', 'HTTP headers'],
  ['version https://git-lfs.github.com/spec/v1\n', 'Git LFS pointer'],
  [`${DECLARATION}\n<!ELEMENT a EMPTY>`, 'this is a DTD'],
  ['<?xml version=“1.0”?><a/>', 'straight quotes'],
  ['<a b=“1”/>', 'straight quotes'],
  ['<a\u00a0b="1"/>', 'no-break space'],
  ['<a b="1"\u00a0c="2"/>', 'no-break space'],
  ['<a>\n<<<<<<< HEAD\n</a>', 'merge conflict'],
  ['<a/>\0\0\0', 'padding'],
  ['<a/>\r\n\x1a', 'Ctrl-Z'],
  ['<Title></title>', 'letter case matters'],
  ['<p>a<br>b</p>', 'as <br/>'],
])('names the cause in %j', (xml, cause) => {
  expect(failureOf(() => segmentOf(xml))).toMatchObject({
    code: 'MALFORMED_XML',
    message: expect.stringContaining(cause),
  });
});
