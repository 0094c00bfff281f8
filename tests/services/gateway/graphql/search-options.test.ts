import { beforeAll, expect, it } from 'vitest';
import { onEachStore, useServer } from '../../../support/server.ts';

const paper = (year, title, body, ...tags) =>
  `<paper year="${year}"><title>${title}</title><body>${body}</body>${tags.map((tag) => `<tag n="${tag}"/>`).join('')}</paper>`;

onEachStore('search options', (newStore) => {
  const server = useServer(newStore);
  const search = async (args, fields) =>
    (await server.data(`{ search(collection: "papers", ${args}) { ${fields} } }`)).search;
  const urisOf = async (args) =>
    (await search(args, 'nodes { node { document { uri } } }')).nodes.map(({ node }) => node.document.uri).join('');
  const configure = (collection, settings) =>
    server.data(`mutation { putCollection(name: "${collection}", ${settings}) { language ignoredElements } }`);

  beforeAll(async () => {
    await server.put('papers', {
      a: paper(1950, 'Drag', 'swept tail fin rudder flap slat spar wing', 'x', 'y', 'x'),
      b: paper(1960, 'Lift', 'swept wing tail fin rudder flap slat spar', 'y'),
      gone: paper(1970, 'Wing', 'wingspan secret'),
    });
    await server.put('papers', { c: paper(1960, 'Wing', 'tail fin rudder flap slat spar rib Café', 'z') });
    await server.put('papers', { d: paper(1940, 'Wings', 'wind caffeine') });
    await server.delete('papers', 'gone');
  });

  it("stems in the request's language, or else the collection's", async () => {
    expect(await urisOf('text: "tails"')).toBe('');
    expect(await urisOf('text: "tails", language: "en"')).toBe('abc');
    expect((await configure('papers', 'language: "EN-gb"')).putCollection.language).toBe('en-GB');
    const { nodes } = await search('text: "winds"', 'nodes { snippet { text matched } }');
    expect(nodes[0].snippet).toContainEqual({ text: 'wind', matched: true });
    expect(await urisOf('text: "tails", language: "und"')).toBe('');
    const { xquery } = await server.data(
      `{ xquery(collection: "papers", query: "count(xylem:search(/*, 'tails'))") { json } }`,
    );
    expect(xquery.json).toEqual([3]);
    expect((await configure('papers', 'language: null')).putCollection.language).toBeNull();
  });

  it('ranks by nearness and boosts, and matches any word', async () => {
    expect(await urisOf('text: "swept wing"')).toBe('ba');
    expect(await urisOf('text: "swept wing -drag", match: ANY')).toBe('bc');
    expect(await urisOf('text: "wing"')).toBe('abc');
    expect(await urisOf('text: "wing", boosts: [{ xpath: "title", weight: 3 }]')).toBe('cab');
    const scores = async (boosts) =>
      (await search(`text: "wing", boosts: [${boosts}]`, 'nodes { score }')).nodes.map(({ score }) => score);
    const [plain] = await scores('');
    expect(await scores('{ xpath: ".", weight: 0 }, { xpath: "title", weight: 1 }')).toEqual([plain, 0, 0]);
  });

  it('gives the same hits and scores in XQuery', async () => {
    const args =
      'text: "the wigns swept", language: "en", match: ANY, typos: 1, boosts: [{ xpath: "title", weight: 2.5 }]';
    const expected = (await search(args, 'nodes { score }')).nodes.map(({ score }) => score);
    expect(expected).toHaveLength(3);
    for (const boosts of ["map { 'title': 2.5 }", "[map { 'xpath': 'title', 'weight': 2.5 }]"]) {
      const options = `map { 'language': 'en', 'match': 'ANY', 'typos': 1, 'boosts': ${boosts} }`;
      const query = `xylem:search(/*, 'the wigns swept', ${options})?score`;
      expect((await server.data(`{ xquery(collection: "papers", query: "${query}") { json } }`)).xquery.json).toEqual(
        expected,
      );
    }
  });

  it('counts facets over all hits, each hit once for a value', async () => {
    const counts = (facets) => facets.map(({ value, count }) => `${value}:${count}`).join(' ');
    const found = await search(
      'text: "wing", first: 1',
      `years: facets(xpath: "@year") { value count } late: facets(xpath: "@year > 1955", first: 1) { value count }
       ... on HitConnection { tags: facets(xpath: "tag/@n") { value count } }`,
    );
    expect(Object.values(found).map(counts)).toEqual(['1960:2 1950:1', 'true:2', 'y:2 x:1 z:1']);
  });

  it('keeps facets right from columns, across edits', async () => {
    await server.put('rows', {
      a: `<r>${Array.from({ length: 300 }, (_, n) => `<p k="${n % 3}">w</p>`).join('')}</r>`,
    });
    const counts = async () =>
      (
        await server.data('{ search(collection: "rows", text: "w", within: "//p") { facets(xpath: "@k") { count } } }')
      ).search.facets.map(({ count }) => count);
    expect(await counts()).toEqual([100, 100, 100]);
    await server.data(
      'mutation { editDocument(collection: "rows", uri: "a", edits: [{ setValue: { target: { xpath: "//p[1]/@k" }, value: "1" } }]) { applied } }',
    );
    expect(await counts()).toEqual([101, 100, 99]);
  });

  it('completes and corrects, only with words of the units', async () => {
    const complete = async (args) =>
      (await server.data(`{ completions(collection: "papers", ${args}) { word count } }`)).completions
        .map(({ word, count }) => `${word}:${count}`)
        .join(' ');
    expect(await complete('prefix: "swept WI"')).toBe('wing:3 wind:1 wings:1');
    expect(await complete('prefix: "wi", within: "//title", first: 1')).toBe('wing:1');
    expect(await complete('prefix: "caf"')).toBe('café:1 caffeine:1');
    expect([await complete('prefix: "secr"'), await complete('prefix: " "')]).toEqual(['', '']);
    const correct = async (text) => (await search(`text: ${JSON.stringify(text)}`, 'didYouMean')).didYouMean;
    expect(await correct('"swetp winq" -drog ta*')).toBe('"swept wing" -drog ta*');
    expect(await Promise.all(['wing', 'secrat', 'swetp wind'].map(correct))).toEqual([null, null, null]);
  });

  it('indexes again when ignoredElements changes, and follows edits', async () => {
    const count = async (text) =>
      (
        await server.data('query ($text: String!) { search(collection: "noted", text: $text) { totalCount } }', {
          text,
        })
      ).search.totalCount;
    await server.put('noted', { a: '<p>the treaty<note>of Paris</note> was signed</p>' });
    expect((await configure('noted', 'ignoredElements: ["note"]')).putCollection.ignoredElements).toEqual(['note']);
    expect([await count('"treaty was"'), await count('paris')]).toEqual([1, 0]);
    await server.data(
      'mutation { editDocument(collection: "noted", uri: "a", edits: [{ rename: { target: { xpath: "//note" }, name: "i" } }]) { applied } }',
    );
    expect([await count('"treaty was"'), await count('paris')]).toEqual([0, 1]);
  });

  it.each([
    ['language: "english"', 'totalCount', 'BAD_USER_INPUT'],
    ['typos: 3', 'totalCount', 'BAD_USER_INPUT'],
    ['boosts: [{ xpath: "title", weight: -1 }]', 'totalCount', 'BAD_USER_INPUT'],
    ['boosts: [{ xpath: "count(*)", weight: 1 }]', 'totalCount', 'BAD_USER_INPUT'],
    ['boosts: [{ xpath: "title[", weight: 1 }]', 'totalCount', 'INVALID_XPATH'],
    ['first: 1', 'facets(xpath: "@") { count }', 'INVALID_XPATH'],
    ['first: 1', 'facets(xpath: "@year", first: -1) { count }', 'BAD_USER_INPUT'],
  ])('refuses %s { %s }', async (args, fields, code) => {
    expect((await server.failure(`{ search(collection: "papers", text: "wing", ${args}) { ${fields} } }`)).code).toBe(
      code,
    );
  });
});
