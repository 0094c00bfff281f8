// A huge upload is stored in another way than a large one, and must give the same answers.

import { expect, it } from 'vitest';
import { isHuge } from '../../workers/segment/huge.ts';
import { scratchPath, useServer } from '../support/server.ts';

const server = useServer(() => ({ data: scratchPath() }));

it('finds the values and words of a huge upload, and gives its bytes back', async () => {
  const count = 40_000;
  const item = (index) =>
    `<i n="${index}" d="${index % 10}"><v>é${index}&t; x${index % 7}</v><!--${'.'.repeat(1650)}--></i>`;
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
