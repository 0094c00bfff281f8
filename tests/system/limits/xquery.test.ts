import { expect, it, vi } from 'vitest';
import { ask, codesOf } from '../../support/http.ts';
import { anyStore, useServer } from '../../support/server.ts';
import { xqueryClient } from '../../support/xquery-api.ts';

const server = useServer(anyStore, { maxQueryMemoryBytes: 64 << 20, maxReplyBytes: 1 << 20, queryTimeoutMs: 600_000 });
const { run, text, failure } = xqueryClient(server);
const doubling = (start, step) => `fold-left(1 to 100, ${start}, function($s, $i) { ${step} })`;

it.each([
  ['endless recursion', 'declare function local:f($n) { 1 + local:f($n + 1) }; BODY', 'local:f(0)'],
  ['an endless tail call', 'declare function local:f($n) { local:f($n + 1) }; BODY', 'local:f(0)'],
  ['a function item that calls itself', 'BODY', 'let $f := function($f) { $f($f) } return $f($f)'],
  ['a huge range', 'BODY', 'string-join(1 to 10000000000)'],
  ['a string that doubles', 'BODY', `string-length(${doubling('"ab"', '$s || $s')})`],
  ['a sequence that doubles', 'BODY', `count(${doubling('1', '$s, $s')})`],
  ['a tree that doubles', 'BODY', `count(${doubling('<a/>', '<a>{ $s, $s }</a>')}//*)`],
  ['a pattern that backtracks', 'BODY', `matches("${'a'.repeat(50)}!", "^(a+)+\\1$")`],
])('refuses %s, whatever `try` says, and serves others meanwhile', async (_, template, body) => {
  const query = template.replace('BODY', () => `try { ${body} } catch * { "caught" }`);
  expect(await Promise.all([failure(query), text('1 + 1')])).toMatchObject([{ code: 'LIMIT_EXCEEDED' }, '2']);
});

it('refuses a huge power', async () => {
  expect(await failure(doubling('7', '$s * $s'))).toMatchObject({ errorCode: 'FOAR0002' });
});

it.each(['serialized', 'json', 'totalCount'])('refuses `%s` of a huge range', async (field) => {
  expect(await failure('1 to 10000000000', {}, field)).toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

it('has the stack for 20,000 nested calls', async () => {
  const body = 'let $next := $n - 1 return if ($n = 0) then 0 else sum(for $one in 1 return $one + local:f($next))';
  expect(await text(`declare function local:f($n as xs:integer) as xs:integer { ${body} }; local:f(20000)`)).toBe(
    '20000',
  );
});

it.each(['serialized', 'json', 'items { nodes { string } }', 'items { nodes { json } }'])(
  'keeps `%s` within the size of a reply',
  async (fields) => {
    const query = 'let $text := string-join((1 to 10000) ! "0123456789") return (1 to $n) ! $text';
    await run(query, fields, { variables: { n: 9 } });
    expect((await failure(query, { variables: { n: 11 } }, fields)).message).toContain('--max-reply-bytes');
  },
);

it('charges aliases to one reply', async () => {
  const field = 'xquery(query: "1 to 120000") { serialized }';
  await server.data(`{ ${field} }`);
  expect((await server.failure(`{ a: ${field} b: ${field} }`)).message).toContain('--max-reply-bytes');
});

it('refuses JSON that is nested too deeply, in either direction', async () => {
  const nested = (depth) => `fold-left(1 to ${depth}, 1, function($s, $i) { [$s] })`;
  expect(JSON.stringify((await run(nested(1000), 'json')).json)).toHaveLength(2003);
  expect(await failure(nested(1001), {}, 'json')).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  const variables = { v: { deep: JSON.parse(`${'['.repeat(1001)}${']'.repeat(1001)}`) } };
  const reply = await ask(server, null, 'query ($v: JSON) { xquery(query: "1", variables: $v) { json } }', variables);
  expect(codesOf(reply)).toEqual(['LIMIT_EXCEEDED']);
});

const ENDLESS = 'count(for $i in 1 to 1000000, $j in 1 to 1000000 where $i * $j mod 7 = 8 return 1)';

it('serves small queries beside endless ones, and stops those when their clients leave', async () => {
  const leaving = new AbortController();
  const { pool } = server.database.engine;
  const before = pool.taskCount;
  const request = () => server.request(`{ xquery(query: "${ENDLESS}") { json } }`, {}, { signal: leaving.signal });
  const endless = Promise.allSettled([request(), request(), request()]);
  await vi.waitFor(() => expect(pool.taskCount - before).toBe(3), 20_000);
  for (let count = 0; count < 3; count++) expect(await text('1 + 1')).toBe('2');
  leaving.abort();
  expect((await endless).map(({ status }) => status)).toEqual(['rejected', 'rejected', 'rejected']);
  await vi.waitFor(() => expect(pool.queued.queries).toBe(0), 20_000);
});

const hasty = useServer(anyStore, { queryTimeoutMs: 200 });

it('stops a query at its time limit, whatever `try` says', async () => {
  expect(await xqueryClient(hasty).failure(`try { ${ENDLESS} } catch * { 0 }`)).toMatchObject({ code: 'TIMEOUT' });
});
