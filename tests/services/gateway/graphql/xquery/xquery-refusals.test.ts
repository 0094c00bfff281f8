// What a query cannot reach, and the languages that Xylem does not have.

import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { anyStore, scratchPath, useServer } from '../../../../support/server.ts';
import { xqueryClient } from '../../../../support/xquery-api.ts';

const server = useServer(anyStore, { maxDepth: 20, maxAttributes: 16 });
const { text, failure } = xqueryClient(server);

describe.each(['a path', 'a file URL', 'an HTTP URL'])('%s that exists', (kind) => {
  let address;
  beforeAll(async () => {
    const file = scratchPath();
    writeFileSync(file, '<a/>');
    await server.put('default', { 'a.xml': '<a/>' });
    const url = `${server.url}/collections/default/documents/a.xml`;
    address = { 'a path': file, 'a file URL': pathToFileURL(file).href, 'an HTTP URL': url }[kind];
  });

  it.each([
    ['doc("ADDRESS")', 'FODC0002'],
    ['collection("ADDRESS")', 'FODC0002'],
    ['unparsed-text("ADDRESS")', 'FOUT1170'],
    ['unparsed-text-lines("ADDRESS")', 'FOUT1170'],
    ['json-doc("ADDRESS")', 'FOUT1170'],
    [`parse-xml('<!DOCTYPE a [<!ENTITY e SYSTEM "ADDRESS">]><a>&amp;e;</a>')`, 'FODC0006'],
    ['import module namespace m = "urn:m" at "ADDRESS"; 1', 'XQST0059'],
    ['load-xquery-module("urn:m", map { "location-hints": "ADDRESS" })', 'FOQM0006'],
    ['declare option output:parameter-document "ADDRESS"; 1', 'XQST0119'],
  ])('is not read by %s', async (query, errorCode) => {
    expect(await failure(query.replace('ADDRESS', address))).toMatchObject({ errorCode });
  });

  it('is not available', async () => {
    const query = 'doc-available($address), unparsed-text-available($address)';
    expect(await text(query, { variables: { address } })).toBe('false false');
  });
});

it('sees no environment variable', async () => {
  expect(process.env.PATH).toBeTruthy();
  expect(await text('count((environment-variable("PATH"), available-environment-variables()))')).toBe('0');
});

it.each(['parse-xml', 'parse-xml-fragment'])("%s() keeps the server's limits on documents", async (name) => {
  const nested = (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth);
  const query = `try { count(${name}($xml)//*) } catch * { "caught" }`;
  expect(await text(query, { variables: { xml: nested(20) } })).toBe('20');
  for (const [xml, flag] of [
    [nested(21), '--max-depth'],
    [`<a ${Array.from({ length: 17 }, (_, index) => `a${index}=""`).join(' ')}/>`, '--max-attributes'],
  ]) {
    const refusal = { code: 'LIMIT_EXCEEDED', message: expect.stringContaining(flag) };
    expect(await failure(query, { variables: { xml } })).toMatchObject(refusal);
  }
});

const UPDATE = /XQuery Update is not supported: .*editDocument/;
const FULL_TEXT = /Full Text is not supported: .*xylem:search/;
const XSLT = /XSLT.* not supported.*(?:typeswitch|XQuery)/;

it.each([
  ['insert node <a/> into /b', UPDATE],
  ['for $a in //a return delete node $a', UPDATE],
  ['replace value of node /a with "b"', UPDATE],
  ['copy $a := <a/> modify () return $a', UPDATE],
  ['declare updating function local:f() { () }; 1', UPDATE],
  ['put(<a/>, "a.xml")', UPDATE],
  ['//a[. contains text "tea"]', FULL_TEXT],
  ['for $a score $s in //a return $s', FULL_TEXT],
  ['<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="1.0"/>', XSLT],
  ['transform(map {})', XSLT],
  ['xslt:transform(<a/>, <b/>)', XSLT],
])('refuses %s by name, and says what to use', async (query, message) => {
  expect(await failure(query)).toMatchObject({ code: 'XQUERY_ERROR', message: expect.stringMatching(message) });
});
