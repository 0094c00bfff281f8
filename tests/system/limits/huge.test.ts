// From 100 MiB on, an upload is stored in a way that needs less memory. It must still give the same answers.

import { hash } from 'node:crypto';
import { expect, it } from 'vitest';
import { isHuge } from '../../../workers/budget/huge-uploads.ts';
import { parseSources } from '../../../workers/collection/write/build.ts';
import { decodeNow } from '../../../workers/segment/format/block-codec.ts';
import { LIMITS } from '../../support/in-memory.ts';
import { anyStore, useServer } from '../../support/server.ts';

const server = useServer(anyStore);

it('finds the values and words of a huge upload, and gives its bytes back', async () => {
  const count = 40_000;
  const item = (index) =>
    `<i n="${index}" d="${index % 10}"><v>é${index}&t; x${index % 7}</v><!--${'.'.repeat(2600)}--></i>`;
  const items = Array.from({ length: count }, (_, index) => item(index));
  const body = Buffer.from(`\ufeff<!DOCTYPE a [<!ENTITY t "th">]><a>${items.join('')}</a>`);
  expect(isHuge(body.length)).toBe(true);
  const url = `${server.url}/collections/c/documents/huge`;
  expect((await fetch(url, { method: 'PUT', body })).status).toBe(201);

  const hits = async (text) =>
    (await server.data(`{ search(collection: "c", text: "${text}", within: "//v") { totalCount } }`)).search.totalCount;
  for (let index = 0; index < count; index += 1999) {
    expect(await server.texts('c', `//i[@n = '${index}']/v`)).toEqual([`é${index}th x${index % 7}`]);
    expect(await server.texts('c', `//i[v = 'é${index}th x${index % 7}']/@n`)).toEqual([`${index}`]);
    expect(await hits(`é${index}th`)).toBe(1);
  }
  expect(await server.string('c', "count(//i[@d = '3'])")).toBe(`${count / 10}`);
  expect(await hits('x0')).toBe(Math.ceil(count / 7));
  expect(Buffer.from(await (await fetch(url)).arrayBuffer()).equals(body)).toBe(true);
});

it('makes the same node pages when it compresses them early, even where an element spans pages', () => {
  const xml = `<!DOCTYPE a [<!ENTITY t "th">]><a>${`<b>${'<c k="1">x</c>'.repeat(7000)}<c>&t;</c></b>`.repeat(3)}</a>`;
  const request = { id: 's', sources: [{ uri: 'a', content: xml }], inlineElements: [] };
  const [plain, packed] = [false, true].map((isPacked) => parseSources(request, LIMITS, undefined, isPacked));
  const digests = (buffers) => buffers.map((buffer) => hash('sha256', Buffer.from(buffer)));
  expect(plain.input.nodePages.length).toBeGreaterThan(6);
  expect(digests(packed.input.nodePages.map((page) => decodeNow(Buffer.from(page))))).toEqual(
    digests(plain.input.nodePages),
  );
  expect(digests(packed.blocks.map(({ data }) => data))).toEqual(digests(plain.blocks.map(({ data }) => data)));
});
