import { Readable } from 'node:stream';
import { beforeAll, expect, it } from 'vitest';
import { backUp, restore, verify } from '../../../../dist/services/database/backup/operations.js';
import { send } from '../../../support/http.ts';
import { schematron } from '../../../support/rules.ts';
import { onEachStore, TestServer, testSettings, useServer } from '../../../support/server.ts';
import { oneFile, PUT_SCHEMA } from '../../../support/stored-schemas.ts';

const rulesFor = (most) =>
  schematron(`<phase id="advice"><active pattern="advice"/></phase>
    <pattern><rule context="order"><assert id="total" test="sum(line) = @total">The lines add up to <value-of select="sum(line)"/>.</assert></rule>
      <rule context="line[@unit = 'kg']"><assert id="heavy" test=". &lt;= ${most}">Too heavy.</assert></rule></pattern>
    <pattern id="advice"><rule context="line"><report id="zero" flag="warning" test=". = 0">An empty line.</report></rule></pattern>`);
const GOOD = '<order total="3">\n<line unit="kg">3</line>\n<line>0</line></order>';
const BAD = GOOD.replace('"3"', '"4"');
const BIND =
  'mutation ($name: String!, $rules: [String!], $schema: String) { putCollection(name: $name, rules: $rules, schema: $schema) { rules { name } } }';
const PUT =
  'mutation ($collection: String!, $xml: String) { putDocument(collection: $collection, source: { uri: "a", xml: $xml }) { warnings { rule line } } }';
const EDIT = `mutation ($collection: String!, $edits: [Edit!]!, $dryRun: Boolean! = false) {
  editDocument(collection: $collection, uri: "a", edits: $edits, dryRun: $dryRun) { applied violations { rule path line } warnings { rule line } } }`;
const set = (xpath, value) => ({ setValue: { target: { xpath }, value } });

onEachStore('Schematron rules', (newStore) => {
  const server = useServer(newStore);
  const bind = (name, rules, schema) => server.data(BIND, { name, rules, schema });
  beforeAll(() => server.data(PUT_SCHEMA, oneFile('orders', rulesFor(5))));

  it('are stored as a schema with files and no elements', async () => {
    const { schema } = await server.data(
      '{ schema(name: "orders") { language files { text } elements { name } types { name } } }',
    );
    expect(schema).toEqual({ language: 'SCHEMATRON', files: [{ text: rulesFor(5) }], elements: [], types: [] });
    const { errors = [] } = await server.request('{ schema(name: "orders") { classDiagram mappingTable { oetid } } }');
    expect(errors.map(({ extensions }) => extensions.code)).not.toContain('INTERNAL_SERVER_ERROR');
    expect(await server.failure(PUT_SCHEMA, oneFile('broken', rulesFor('(')))).toMatchObject({
      code: 'INVALID_SCHEMA',
      line: 3,
    });
  });

  it('validate a document, in a phase, with SVRL', async () => {
    const query = `query ($xml: String, $phase: String) { validate(source: { xml: $xml }, rules: ["orders"], phase: $phase) {
      valid violations { rule message path line column } warnings { rule } svrl } }`;
    expect((await server.data(query, { xml: BAD })).validate).toEqual({
      valid: false,
      violations: [{ rule: 'total', message: 'The lines add up to 3.', path: '/order', line: 1, column: 1 }],
      warnings: [{ rule: 'zero' }],
      svrl: expect.stringContaining('<svrl:failed-assert test="sum(line) = @total" location="/order" id="total">'),
    });
    expect((await server.data(query, { xml: BAD, phase: 'advice' })).validate).toMatchObject({
      valid: true,
      warnings: [{ rule: 'zero' }],
    });
    expect((await server.failure(query, { xml: BAD, phase: 'none' })).code).toBe('BAD_USER_INPUT');
  });

  it('read the same URI in `validate` as in an upload', async () => {
    const report = '<report role="info" test="1"><value-of select="document-uri(.), base-uri(*)"/></report>';
    await server.data(
      PUT_SCHEMA,
      oneFile('named', schematron(`<pattern><rule context="/">${report}</rule></pattern>`)),
    );
    await bind('named', ['named']);
    const source = 'source: { uri: "2026/a.xml", xml: "<a/>" }';
    const expected = { warnings: [{ message: '/2026/a.xml /2026/a.xml' }] };
    expect(await server.data(`{ validate(${source}, rules: ["named"]) { warnings { message } } }`)).toEqual({
      validate: expected,
    });
    expect(
      await server.data(`mutation { putDocument(collection: "named", ${source}) { warnings { message } } }`),
    ).toEqual({ putDocument: expected });
  });

  it('refuse uploads, edits and dry runs that break them, and return warnings', async () => {
    const collection = 'checked';
    await bind(collection, ['orders']);
    expect(await server.failure(PUT, { collection, xml: BAD })).toMatchObject({
      code: 'INVALID_DOCUMENT',
      violations: [{ rule: 'total', uri: 'a' }],
    });
    await expect(server.put(collection, { b: GOOD, c: BAD })).rejects.toThrow(/c breaks the rules/);
    expect(await server.texts(collection, '/*')).toEqual([]);
    expect((await server.data(PUT, { collection, xml: GOOD })).putDocument.warnings).toEqual([
      { rule: 'zero', line: 3 },
    ]);
    expect((await send(server, 'PUT', '/collections/checked/documents/b', {}, GOOD)).warnings).toMatchObject([
      { rule: 'zero' },
    ]);

    const heavy = [set('//line[1]', '9'), set('//@total', '9')];
    const violations = [{ rule: 'heavy', path: '/order/line[1]', line: 2 }];
    expect(await server.failure(EDIT, { collection, edits: heavy })).toMatchObject({
      code: 'INVALID_EDIT',
      violations,
    });
    expect((await server.data(EDIT, { collection, edits: heavy, dryRun: true })).editDocument.violations).toEqual(
      violations,
    );
    const swap = [set('//line[1]', '0'), set('//line[2]', '3')];
    for (const dryRun of [true, false]) {
      const { editDocument } = await server.data(EDIT, { collection, edits: swap, dryRun });
      expect(editDocument).toEqual({ applied: !dryRun, violations: [], warnings: [{ rule: 'zero', line: 2 }] });
    }
    await bind(collection, []);
    expect((await server.data(EDIT, { collection, edits: heavy })).editDocument.applied).toBe(true);
    const RESTORE = 'mutation { restoreDocument(collection: "checked", uri: "a", version: 3) { version } }';
    await server.put(collection, { a: GOOD });
    await bind(collection, ['orders']);
    expect((await server.failure(RESTORE)).code).toBe('INVALID_DOCUMENT');
  });

  it('check the stored documents when they are bound or replaced', async () => {
    await server.data(PUT_SCHEMA, oneFile('changing', rulesFor(5)));
    await server.put('stored', { a: GOOD, b: BAD });
    expect(await server.failure(BIND, { name: 'stored', rules: ['changing'] })).toMatchObject({
      code: 'INVALID_DOCUMENT',
      violations: [{ collection: 'stored', uri: 'b', rule: 'total' }],
    });
    await server.delete('stored', 'b');
    expect((await bind('stored', ['changing'])).putCollection.rules).toEqual([{ name: 'changing' }]);
    const edits = [set('//line[1]', '4'), set('//@total', '4')];
    await server.data(EDIT, { collection: 'stored', edits });
    expect((await server.failure(PUT_SCHEMA, oneFile('changing', rulesFor(3)))).violations).toMatchObject([
      { uri: 'a', rule: 'heavy' },
    ]);
    await server.data(PUT_SCHEMA, oneFile('changing', rulesFor(4)));
    const heavier = [set('//line[1]', '5'), set('//@total', '5')];
    expect((await server.failure(EDIT, { collection: 'stored', edits: heavier })).code).toBe('INVALID_EDIT');
    expect((await server.failure('mutation { deleteSchema(name: "changing") }')).code).toBe('CONFLICT');
    expect((await server.failure(PUT_SCHEMA, oneFile('changing', '<!ELEMENT order ANY>'))).code).toBe('CONFLICT');
  });

  it("see the attributes that a new DTD's defaults add", async () => {
    const dtd = (unit) =>
      `<!ELEMENT order (line*)><!ATTLIST order total CDATA #IMPLIED><!ELEMENT line (#PCDATA)><!ATTLIST line unit CDATA "${unit}">`;
    await server.data(PUT_SCHEMA, oneFile('grams', dtd('g')));
    await server.data(PUT_SCHEMA, oneFile('kilos', dtd('kg')));
    await bind('defaults', ['orders'], 'grams');
    await server.put('defaults', { a: '<order total="9"><line>9</line></order>' });
    expect((await server.failure(BIND, { name: 'defaults', schema: 'kilos' })).violations).toMatchObject([
      { rule: 'heavy' },
    ]);
    expect((await server.failure(PUT_SCHEMA, oneFile('grams', dtd('kg')))).violations).toMatchObject([
      { rule: 'heavy' },
    ]);
    expect((await server.failure(BIND, { name: 'defaults', rules: ['grams'] })).message).toContain(
      'name it in `schema`',
    );
    expect((await server.failure(BIND, { name: 'defaults', schema: 'orders' })).message).toContain(
      'name it in `rules`',
    );
  });

  it('let no document in that breaks them while they are being bound', async () => {
    for (let round = 0; round < 4; round++) {
      const name = `race${round}`;
      await server.put(name, { good: GOOD });
      const [binding, upload] = await Promise.allSettled([bind(name, ['orders']), server.put(name, { bad: BAD })]);
      expect([binding.status, upload.status].sort()).toEqual(['fulfilled', 'rejected']);
    }
  });

  it('stay bound in a backup, which verifies', async () => {
    await bind('kept', ['orders']);
    const chunks = [];
    await backUp(testSettings(server.settings), async (bytes) => chunks.push(bytes));
    const location = newStore();
    await restore(testSettings(location), Readable.from([Buffer.concat(chunks)]));
    expect((await verify(testSettings(location))).faults).toEqual([]);
    const restored = await new TestServer().start(location);
    try {
      expect((await restored.failure(PUT, { collection: 'kept', xml: BAD })).code).toBe('INVALID_DOCUMENT');
      const endless =
        '<pattern><rule context="/"><assert test="every $a in 1 to 99999, $b in 1 to 99999 satisfies $a * $b > 0"/></rule></pattern>';
      await restored.data(PUT_SCHEMA, oneFile('endless', schematron(endless)));
      await restored.data(BIND, { name: 'endless', rules: ['endless'] });
      await restored.close();
      await restored.start({ ...location, queryTimeoutMs: 500 });
      expect((await restored.failure(PUT, { collection: 'endless', xml: GOOD })).code).toBe('TIMEOUT');
    } finally {
      await restored.close();
    }
  });
});
