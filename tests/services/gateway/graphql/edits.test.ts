import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { onEachStore, sourceOf, TestServer, useServer } from '../../../support/server.ts';

const EDIT = `mutation ($collection: String!, $uri: String!, $edits: [Edit!]!, $namespaces: [NamespaceInput!], $ifVersion: Int,
    $dryRun: Boolean! = false, $dangling: DanglingReference! = REJECT) {
  editDocument(collection: $collection, uri: $uri, edits: $edits, namespaces: $namespaces, ifVersion: $ifVersion,
    dryRun: $dryRun, onDanglingReference: $dangling) { applied violations { message path expected } document { xml version } }
}`;
const LIBRARY = `<!ELEMENT library (book*, loan*)> <!ELEMENT book (title, (isbn | issn))>
<!ATTLIST book id ID #REQUIRED see IDREFS #IMPLIED lang CDATA #IMPLIED>
<!ELEMENT loan EMPTY> <!ATTLIST loan of IDREF #REQUIRED>
<!ELEMENT title (#PCDATA)> <!ELEMENT isbn (#PCDATA)> <!ELEMENT issn (#PCDATA)>`;
const book = (id, more = '') => `<book id="${id}"${more}><title>T</title><isbn>1</isbn></book>`;

const at = (xpath) => ({ xpath });
const insert = (xpath, position, xml) => ({ insert: { target: at(xpath), position, xml } });
const setValue = (xpath, value) => ({ setValue: { target: at(xpath), value } });
const setAttribute = (xpath, name, value) => ({ setAttribute: { target: at(xpath), name, value } });
const rename = (xpath, name) => ({ rename: { target: at(xpath), name } });
const move = (xpath, to, position) => ({ move: { target: at(xpath), to: at(to), position } });

onEachStore('editing', (newStore) => {
  const server = useServer(newStore);
  let count = 0;

  async function stored(xml, dtd) {
    const collection = `edits${count++}`;
    if (dtd) {
      await server.data(
        'mutation ($name: String!, $file: SourceInput!) { putSchema(name: $name, files: [$file]) { name } putCollection(name: $name, schema: $name) { name } }',
        { name: collection, file: sourceOf('main.dtd', dtd) },
      );
    }
    await server.put(collection, { 'a.xml': xml });
    const variables = (edits, options) => ({ collection, uri: 'a.xml', edits: [edits].flat(), ...options });
    return {
      collection,
      edit: async (edits, options) => (await server.data(EDIT, variables(edits, options))).editDocument,
      refusal: (edits, options) => server.failure(EDIT, variables(edits, options)),
      read: (fields = 'xml version') => server.document(collection, 'a.xml', fields),
      idOf: async (xpath) => (await server.select(collection, xpath, 'nodes { id }')).nodes[0].id,
    };
  }
  const nodeOf = async (id, fields) =>
    (await server.data(`query ($id: ID!) { node(id: $id) { ${fields} } }`, { id })).node;

  it.each([
    [
      "<a>\r\n <b  x = '1'/>&#65;<![CDATA[<]]></a>",
      insert('/a/b', 'BEFORE', '<c/>'),
      "<a>\r\n <c/><b  x = '1'/>&#65;<![CDATA[<]]></a>",
    ],
    ['<a><b /></a>', insert('//b', 'FIRST', 'x<c/>'), '<a><b >x<c/></b></a>'],
    ['<?xml version="1.0"?>\n<a/>\n', insert('/a', 'AFTER', '<!--z-->'), '<?xml version="1.0"?>\n<a/><!--z-->\n'],
    ['<a>1<b/>2<b/>3</a>', { delete: at('//b') }, '<a>123</a>'],
    ['<a>]<b/>]<b/>></a>', { delete: at('//b') }, '<a>]]<![CDATA[]]>></a>'],
    ['<a>x\r<b/>\ny</a>', { delete: at('//b') }, '<a>x\r\n\ny</a>'],
    ['<a/>', insert('/a', 'BEFORE', '<?p?>\n<!--c-->\n'), '<?p?>\n<!--c-->\n<a/>'],
    [
      '<a/>',
      [{ replace: { target: at('/a'), xml: ' <?p?> <b/> <?q?>\n' } }, setValue('/node()[3]', 'x')],
      ' <?p?> <b/> <?q x?>\n',
    ],
    [
      '<!DOCTYPE a SYSTEM "a"><a k=\'&unread;"\'><b/></a>',
      move('//@k', '//b'),
      '<!DOCTYPE a SYSTEM "a"><a><b k=\'&unread;"\'/></a>',
    ],
    ['<a x="1" y="2"/>', { delete: at('//@x') }, '<a y="2"/>'],
    ['<a><b/></a>', { replace: { target: { oetid: '1111' }, xml: '<c/><d/>' } }, '<a><c/><d/></a>'],
    ['<a><b/>t</a>', setValue('/a', '<&]]>\r'), '<a>&lt;&amp;]]&gt;&#13;</a>'],
    ["<a x='1'/>", setValue('/a/@x', '\'"\n<'), "<a x='&apos;&quot;&#10;&lt;'/>"],
    [
      '<a><!--1--><?p 1?></a>',
      [setValue('//comment()', '2'), setValue('//processing-instruction()', '2')],
      '<a><!--2--><?p 2?></a>',
    ],
    ['<a></a >', [setAttribute('/a', 'x', '1'), rename('/a', 'b'), rename('//@x', 'y')], '<b y="1"></b >'],
    ['<a><b x="1"/><c/></a>', [move('//@x', '//c'), move('//b', '//c')], '<a><c x="1"><b/></c></a>'],
    [
      '<a><b xmlns:p="u"><p:c/></b><d xmlns="v"/></a>',
      move('//*:c', '//*:d'),
      '<a><b xmlns:p="u"></b><d xmlns="v"><p:c xmlns:p="u"/></d></a>',
    ],
    ['<a><b/><d xmlns="v"/></a>', move('//b', '//*:d'), '<a><d xmlns="v"><b xmlns=""/></d></a>'],
    [
      '<!DOCTYPE a [<!ENTITY e "<i>x</i>">]><a>&e;</a>',
      insert('/a', 'LAST', '&e;'),
      '<!DOCTYPE a [<!ENTITY e "<i>x</i>">]><a>&e;&e;</a>',
    ],
  ])('changes just the text concerned in %j', async (xml, edits, expected) => {
    expect(await (await stored(xml)).edit(edits)).toEqual({
      applied: true,
      violations: [],
      document: { xml: expected, version: 2 },
    });
  });

  it.each([
    [insert('/a', 'LAST', '\n<b></c>'), /line 2, column 4 of the fragment: expected <\/b>, found <\/c>/],
    [insert('/a', 'LAST', '</a><a>'), /nothing is open for <\/a>/],
    [insert('/a', 'LAST', '<p:b/>'), /prefix/],
    [insert('/a', 'AFTER', '<b/>'), /exactly one root element/],
    [{ delete: at('/a') }, /exactly one root element/],
    [insert('/a', 'AFTER', '<!--c-->x'), /text and references cannot stand outside/],
    [{ delete: at('//B') }, /selects no node.*\/\/b/],
    [{ delete: at('//nothing') }, /selects no node/],
    [setValue('//b', 'x'), /selects 2 nodes/],
    [setValue('//b[1]', '\u0001'), /U\+0001/],
    [setValue('//comment()', 'a--b'), /a comment cannot hold "--"/],
    [setAttribute('/a', 'x="1" y', '1'), /name/],
    [move('/a/b[1]', '/a/b[1]'), /into itself/],
    [setValue('//i', 'y'), /replacement text of an entity/],
    [[setValue('//b[1]', 'x'), rename('//b[2]', '1')], /^edit 2: /],
  ])('refuses %j and writes nothing', async (edits, message) => {
    const xml = '<!DOCTYPE a [<!ENTITY e "<i>x</i>">]><a><b/><b/><!--c-->&e;</a>';
    const document = await stored(xml);
    expect(await document.refusal(edits)).toMatchObject({
      code: 'INVALID_EDIT',
      message: expect.stringMatching(message),
    });
    expect((await document.edit(edits, { dryRun: true })).violations[0].message).toMatch(message);
    expect(await document.read()).toEqual({ xml, version: 1 });
  });

  it('gives a fragment the namespaces at its target, and a new name a declaration', async () => {
    const document = await stored('<a xmlns="u"/>');
    await document.edit([insert('/*', 'LAST', '<b/>'), setAttribute('/*/*', 'n:x', '1')], {
      namespaces: [{ prefix: 'n', uri: 'v' }],
    });
    expect(await server.string(document.collection, 'count(//Q{u}b/@Q{v}x)')).toBe('1');
  });

  it('judges a batch on its end state, and says what was expected', async () => {
    const document = await stored(`<library>${book('a')}</library>`, LIBRARY);
    const steps = [{ delete: at('//isbn') }, insert('//book', 'LAST', '<issn>2</issn>')];
    expect(await document.refusal(steps[0])).toMatchObject({
      code: 'INVALID_EDIT',
      violations: [{ path: '/library/book', expected: ['isbn', 'issn'] }],
    });
    expect(await document.edit(steps, { dryRun: true })).toMatchObject({
      applied: false,
      violations: [],
      document: { version: 1 },
    });
    expect((await document.edit(steps)).document.xml).toContain('<title>T</title><issn>2</issn>');
  });

  it('refuses to orphan a reference, or removes it and checks the rest', async () => {
    const document = await stored(
      `<library>${book('a')}${book('b', ' see="a c"')}${book('c', ' see="a"')}<loan of="c"/></library>`,
      LIBRARY,
    );
    const { violations } = await document.refusal({ delete: at('//book[1]') });
    expect(violations.map(({ path }) => path)).toEqual(['/library/book[1]/@see', '/library/book[2]/@see']);
    expect((await document.edit({ delete: at('//book[1]') }, { dangling: 'CASCADE' })).document.xml).toBe(
      `<library>${book('b', ' see="c"')}${book('c')}<loan of="c"/></library>`,
    );
    expect((await document.refusal({ delete: at('//book[2]') }, { dangling: 'CASCADE' })).message).toMatch(/of/);
  });

  it('lists what is allowed at a place', async () => {
    const { collection } = await stored(`<library>${book('a')}</library>`, LIBRARY);
    const allowed = async (name, xpath, position) =>
      (
        await server.data(
          `{ allowed(collection: "${name}", uri: "a.xml", target: {xpath: "${xpath}"}, position: ${position}) { constrained text elements { name } attributes { name } } }`,
        )
      ).allowed;
    const named = (...names) => names.map((name) => ({ name }));
    expect(await allowed(collection, '//book', 'AFTER')).toEqual({
      constrained: true,
      text: false,
      elements: named('book', 'loan'),
      attributes: [],
    });
    expect(await allowed(collection, '//book', 'BEFORE')).toMatchObject({ elements: named('book') });
    expect(await allowed(collection, '//book', 'LAST')).toMatchObject({
      elements: [],
      attributes: named('see', 'lang'),
    });
    expect(await allowed((await stored('<a/>')).collection, '/a', 'LAST')).toMatchObject({
      constrained: false,
      text: true,
    });
  });

  it("checks against a document's own schema", async () => {
    const { collection } = await stored('<library/>', LIBRARY);
    await server.data(
      `mutation { putDocument(collection: "own", schema: "${collection}", source: {uri: "a.xml", xml: "<library/>"}) { uri } }`,
    );
    const variables = (xml) => ({ collection: 'own', uri: 'a.xml', edits: [insert('/library', 'LAST', xml)] });
    expect((await server.failure(EDIT, variables('<title/>'))).code).toBe('INVALID_EDIT');
    expect((await server.data(EDIT, variables(book('a')))).editDocument.applied).toBe(true);
  });

  it('codes a stale version, a missing document and a foreign id', async () => {
    const [document, other] = [await stored('<a/>'), await stored('<a/>')];
    expect((await document.refusal(setValue('/a', 'x'), { ifVersion: 2 })).code).toBe('CONFLICT');
    expect((await document.refusal(setValue('/a', 'x'), { uri: 'b.xml' })).code).toBe('NOT_FOUND');
    expect((await document.refusal(setValue('/a[', 'x'))).code).toBe('INVALID_XPATH');
    expect((await document.refusal({ delete: { id: await other.idOf('/a') } })).code).toBe('BAD_USER_INPUT');
    expect((await document.refusal([])).code).toBe('BAD_USER_INPUT');
  });

  it('keeps ids and cursors through edits, moves, compaction and a restart', async () => {
    const document = await stored('<a><b x="1">t</b><c/><gone/></a>');
    const ids = await Promise.all(['//b', '//@x', '//text()', '//gone', '//b/namespace::xml'].map(document.idOf));
    await document.edit([move('//b', '//c'), { delete: { id: ids[3] } }, insert('/a', 'FIRST', '<new/>')]);
    const { endCursor } = (await server.select(document.collection, '/a/*', 'pageInfo { endCursor }', 'first: 1'))
      .pageInfo;
    ids.push(await document.idOf('//new'));
    for (let round = 0; round < 70; round++) await document.edit(insert('/a', 'FIRST', `<n>${round}</n>`));
    await server.database.maintenance.idle();
    const [entry] = (await server.database.engine.currentState(document.collection)).segments;
    expect(entry.edited?.deltas.length ?? 0).toBeLessThan(32);
    await server.restart();
    expect((await Promise.all(ids.map((id) => nodeOf(id, 'path')))).map((node) => node?.path)).toEqual([
      '/a/c[1]/b[1]',
      '/a/c[1]/b[1]/@x',
      '/a/c[1]/b[1]/text()[1]',
      undefined,
      '/a/c[1]/b[1]/namespace::xml',
      '/a/new[1]',
    ]);
    expect(await server.select(document.collection, '/a/*', 'nodes { name }', `after: "${endCursor}"`)).toEqual({
      nodes: [{ name: 'c' }],
    });
  });

  it('applies concurrent edits from two gateways, each on the state that it lands on', async () => {
    const document = await stored('<library/>', LIBRARY);
    const second = await new TestServer().start(server.settings);
    const attempts = Array.from({ length: 120 }, (_, index) =>
      [server, second][index % 2].request(EDIT, {
        collection: document.collection,
        uri: 'a.xml',
        edits: [insert('/library', 'LAST', book(`b${Math.floor(index / 2)}`))],
      }),
    );
    const replies = await Promise.all(attempts).finally(() => second.close());
    expect(replies.flatMap(({ errors }) => errors?.[0].extensions.code ?? [])).toEqual(Array(60).fill('INVALID_EDIT'));
    expect(new Set(await server.texts(document.collection, '//@id')).size).toBe(60);
    expect(await document.read('version')).toEqual({ version: 61 });
  });

  it('applies every edit of a batch that is too slow to run inside the commit', async () => {
    await server.put('crowded', { 'a.xml': '<a/>' });
    const edits = [insert('/a', 'FIRST', '<c/>')];
    const { pool } = server.database.engine;
    const runAtOnce = pool.run.bind(pool);
    // As on a busy machine, a commit that runs XPaths takes longer than other writes may be kept waiting.
    const run = vi.spyOn(pool, 'run').mockImplementation(async (name, input, account) => {
      if (name === 'commit' && input.operations.some(({ type, found }) => type === 'edit' && !found))
        await new Promise((resolve) => setTimeout(resolve, 700));
      return runAtOnce(name, input, account);
    });
    const request = () => server.data(EDIT, { collection: 'crowded', uri: 'a.xml', edits });
    onTestFinished(() => run.mockRestore());
    await Promise.all(Array.from({ length: 24 }, request));
    expect(run.mock.calls.map(([name]) => name)).toContain('findTargets');
    expect(await server.texts('crowded', '/a/c')).toHaveLength(24);
  });

  it('folds the edits of many documents back into few segments', async () => {
    const uris = Array.from({ length: 40 }, (_, index) => `${index}.xml`);
    await server.put('many', Object.fromEntries(uris.map((uri) => [uri, '<a/>'])));
    for (const value of ['first', 'second'])
      await Promise.all(
        uris.map((uri) =>
          server.data(EDIT, { collection: 'many', uri, edits: [insert('/a', 'LAST', `<b>${value}</b>`)] }),
        ),
      );
    await server.database.maintenance.idle();
    expect(await server.texts('many', '/a')).toEqual(uris.map(() => 'firstsecond'));
    expect((await server.database.engine.currentState('many')).segments.length).toBeLessThan(20);
  });

  describe('with a time limit', () => {
    const hurried = useServer(newStore, { queryTimeoutMs: 3000, workers: 2 });

    it('stops an edit whose target takes too long, and lets the writes beside it through', async () => {
      await hurried.put('slow', { 'a.xml': `<a>${'<b/>'.repeat(2000)}</a>`, 'b.xml': '<a/>' });
      const endless = at(
        '//b[count(following::b[count(following::b[count(following::b) > position()]) > position()]) < 0]',
      );
      const edit = (uri, edits) => hurried.request(EDIT, { collection: 'slow', uri, edits });
      const [first, slow, last] = await Promise.all([
        edit('b.xml', [setValue('/a', '1')]),
        edit('a.xml', [{ delete: endless }]),
        edit('b.xml', [setValue('/a', '2')]),
      ]);
      expect([first.errors, slow.errors[0].extensions.code, last.errors]).toEqual([undefined, 'TIMEOUT', undefined]);
    });
  });
});
