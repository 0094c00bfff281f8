import { beforeAll, expect, it } from 'vitest';
import { onEachStore, useServer } from '../../../support/server.ts';

const PAGE =
  'totalCount nodes { text } edges { cursor } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';
const documentOf = (uri) => `<r><n>${uri}1</n><g><n>${uri}2</n></g><n>${uri}3</n></r>`;
const documents = (uris) => Object.fromEntries([...uris].map((uri) => [uri, documentOf(uri)]));
const ALL = [...'abcdefg'].flatMap((uri) => [1, 2, 3].map((n) => uri + n));
const textsOf = (page) => page.nodes.map((node) => node.text);

onEachStore('paging', (newStore) => {
  const server = useServer(newStore, { maxReplyBytes: 100_000 });
  const page = (args, collection = 'c') => server.select(collection, '//n', PAGE, args);
  // The segments' URIs interleave, and one segment holds a replaced document.
  beforeAll(async () => {
    for (const uris of ['adg', 'bf', 'cde']) await server.put('c', documents(uris));
  });

  it.each([1, 2, 5, 21])('goes forwards and backwards in pages of %i', async (size) => {
    const forwards = [await page(`first: ${size}`)];
    while (forwards.at(-1).pageInfo.hasNextPage)
      forwards.push(await page(`first: ${size}, after: "${forwards.at(-1).pageInfo.endCursor}"`));
    const backwards = [await page(`last: ${size}`)];
    while (backwards[0].pageInfo.hasPreviousPage)
      backwards.unshift(await page(`last: ${size}, before: "${backwards[0].pageInfo.startCursor}"`));
    for (const pages of [forwards, backwards]) {
      expect(pages.flatMap(textsOf)).toEqual(ALL);
      expect(pages.map(({ pageInfo }) => [pageInfo.hasPreviousPage, pageInfo.hasNextPage])).toEqual(
        pages.map((_, index) => [index > 0, index < pages.length - 1]),
      );
    }
  });

  it('takes a range between two cursors, and counts positions through all documents', async () => {
    const { edges } = await page('');
    expect(textsOf(await page(`after: "${edges[4].cursor}", before: "${edges[10].cursor}"`))).toEqual(ALL.slice(5, 10));
    expect(await page('first: 0')).toMatchObject({
      totalCount: 21,
      nodes: [],
      pageInfo: { hasNextPage: true, endCursor: null },
    });
    expect(
      await server.string('c', 'concat((//n)[5], (//n)[last() - 3], //n, string-join((//g)[position() mod 3 = 0]))'),
    ).toBe('b2f3a1c2f2');
    expect(await server.texts('c', '//n[. = /r/g/n]', 'uri: "d"')).toEqual(['d2']);
  });

  it('stays on its snapshot while the collection changes', async () => {
    await server.put('moving', documents('ab'));
    const { endCursor } = (await page('first: 2', 'moving')).pageInfo;
    const children = (args) => server.document('moving', 'a', `root { children(${args}) { ${PAGE} } }`);
    const child = (await children('first: 1')).root.children.pageInfo.endCursor;
    await server.put('moving', { a: '<r/>', aa: documentOf('new') });
    await server.delete('moving', 'b');
    await server.restart();
    expect(textsOf(await page(`after: "${endCursor}"`, 'moving'))).toEqual(['a3', 'b1', 'b2', 'b3']);
    expect(textsOf((await children(`after: "${child}"`)).root.children)).toEqual(['a2', 'a3']);
    expect(textsOf(await page('', 'moving'))).toEqual(['new1', 'new2', 'new3']);
  });

  it('holds 100 nodes unless told otherwise, and refuses what it cannot serve', async () => {
    await server.put('long', { a: `<r>${'<n>some text</n>'.repeat(150)}</r>` });
    expect((await page('', 'long')).nodes).toHaveLength(100);
    const { endCursor } = (await page('first: 1')).pageInfo;
    const forged = Buffer.from(JSON.stringify(JSON.parse(Buffer.from(endCursor, 'base64url')).with(2, 1e6))).toString(
      'base64url',
    );
    const codeOf = async (args, fields = 'totalCount') =>
      (await server.failure(`{ select(xpath: "//n", ${args}) { ${fields} } }`)).code;
    expect(await codeOf('collection: "c", first: 10001')).toBe('LIMIT_EXCEEDED');
    expect(await codeOf('collection: "long"', 'nodes { parent { xml } }')).toBe('LIMIT_EXCEEDED');
    expect(await codeOf('collection: "c", uri: "absent"')).toBe('NOT_FOUND');
    for (const args of [
      'collection: "c", last: -1',
      'collection: "c", after: "x"',
      `collection: "c", after: "${forged}"`,
      `collection: "long", after: "${endCursor}"`,
    ]) {
      expect(await codeOf(args)).toBe('BAD_USER_INPUT');
    }
  });
});
