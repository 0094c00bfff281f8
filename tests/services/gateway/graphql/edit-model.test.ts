// Random edits through the API. libxml2 judges each edited text in full, and a fresh upload shows what must be readable.

import {
  ParseOption,
  XmlBufferInputProvider,
  XmlDocument,
  XmlParseError,
  XmlValidateError,
  XsdValidator,
  xmlCleanupInputProvider,
  xmlRegisterInputProvider,
} from 'libxml2-wasm';
import { expect, it } from 'vitest';
import { seeded } from '../../../../bench/random.js';
import { CORPUS, readCorpus } from '../../../support/corpus.ts';
import { library, shop } from '../../../support/edit-cases.ts';
import { randomEdits } from '../../../support/generators/random-edits.ts';
import { onEachStore, sourceOf, useServer } from '../../../support/server.ts';
import { BIND, PUT_SCHEMA } from '../../../support/stored-schemas.ts';
import { CheckedDocument, textOf } from '../../../workers/schema/edit-support.ts';
import { corpusSchemaFiles } from '../../../workers/schema/xsd-support.ts';

const SEEDS = Number(process.env.XYLEM_SEEDS ?? 1);
/** A small document is compacted after 32. */
const ACCEPTED_EDITS = 40;
const RESTART_AT = 20;
const URI = 'edited.xml';

const EDIT = `mutation ($collection: String!, $edits: [Edit!]!, $dryRun: Boolean!) {
  editDocument(collection: $collection, uri: "${URI}", edits: $edits, dryRun: $dryRun) { violations { message } }
}`;
const STATE = `query ($collection: String!, $xpath: String!, $words: String!) {
  document(collection: $collection, uri: "${URI}") { xml }
  all: select(collection: $collection, xpath: "//node() | //@*", first: 10000) { nodes { kind name oetid level path text type } }
  select(collection: $collection, xpath: $xpath, first: 10000) { nodes { path } }
  search(collection: $collection, text: $words, first: 1000) { nodes { score node { path } } }
  collection(name: $collection) { levels { name namespace levels count } paths { path count type } }
}`;

function succeeds(action, Refusal) {
  try {
    return action();
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

function xsdOracle(files, alsoHolds = 'true()') {
  const [[url, main]] = Object.entries(files);
  const buffers = Object.entries(files).map(([uri, content]) => [uri, Buffer.from(content)]);
  xmlRegisterInputProvider(new XmlBufferInputProvider(Object.fromEntries(buffers)));
  const validator = XsdValidator.fromDoc(XmlDocument.fromBuffer(Buffer.from(main), { url }));
  xmlCleanupInputProvider();
  return (xml) => {
    const document = XmlDocument.fromString(xml);
    const isValid = succeeds(() => validator.validate(document) ?? document.eval(alsoHolds), XmlValidateError);
    document.dispose();
    return isValid;
  };
}

/** It validates while it parses, so that defaults apply and values are normalised. */
function dtdOracle(files) {
  const option = ParseOption.XML_PARSE_DTDVALID | ParseOption.XML_PARSE_DTDATTR;
  return (xml) => {
    const whole = xml.replace('SYSTEM "main.dtd"', `[${files['main.dtd']}]`);
    return succeeds(() => XmlDocument.fromString(whole, { option }).dispose() ?? true, XmlParseError);
  };
}

function ublOrder() {
  const files = corpusSchemaFiles(['ubl/2.0/xsd/maindoc/UBL-Order-2.0.xsd']);
  return {
    files: Object.fromEntries(files.map(({ uri, content }) => [uri, content])),
    xml: readCorpus('ubl/2.0/xml/UBL-Order-2.0-Example.xml').toString(),
    values: ['1', '2.50', 'true', '2026-02-28', '2026-02-30', 'GBP', 'KGM', 'green tea', ''],
    names: ['cbc:Note', 'cbc:Name', 'cbc:ID', 'cbc:Description', 'cac:Party', 'cac:PostalAddress', 'cbc:Other'],
    attributes: [['currencyID'], ['unitCode'], ['languageID', ['en', '?']], ['schemeID']],
    fragments: [
      '<cbc:Note>§</cbc:Note>',
      '<cbc:ID>§</cbc:ID>',
      '<cac:AddressLine><cbc:Line>§</cbc:Line></cac:AddressLine>',
      '<cac:OrderLine><cac:LineItem><cbc:ID>2</cbc:ID><cbc:Quantity>§</cbc:Quantity><cac:Item/></cac:LineItem></cac:OrderLine>',
      '<!--c-->',
    ],
  };
}

const MODELS = [
  {
    name: 'ubl',
    needsCorpus: true,
    subjectOf: ublOrder,
    oracleOf: xsdOracle,
    xpath: '//*[@currencyID = "GBP"] | //*[local-name() = "OrderLine"]//*[local-name() = "ID"]',
    words: 'tea OR way',
  },
  {
    name: 'dtd',
    subjectOf: () => library(12),
    oracleOf: dtdOracle,
    xpath: 'id(//@book)/title | //shelf//book[@state = "new"][2] | //book[title = "green tea"]',
    words: 'tea',
  },
  {
    name: 'keys',
    subjectOf: () => shop(12),
    // libxml2 does not check that an IDREF of an XML Schema has its ID, so its XPath does that.
    oracleOf: (files) => xsdOracle(files, 'not(//item/@like[not(. = //item/@id)])'),
    xpath: '//item[@code = //sale/@code]/name | //aisle/near[last()] | //item[@slot = "1"]',
    words: 'tea',
  },
];

const inputOf = ({ type, ...fields }) => ({ [type]: type === 'delete' ? fields.target : fields });

onEachStore('random edits', (newStore) => {
  const server = useServer(newStore);

  async function run({ name, subjectOf, oracleOf, xpath, words }, seed) {
    const subject = subjectOf();
    const isValid = oracleOf(subject.files);
    const [collection, fresh] = [`${name}-${seed}`, `${name}-${seed}-fresh`];
    const files = Object.entries(subject.files).map(([uri, content]) => sourceOf(uri, content));
    await server.data(PUT_SCHEMA, { name, files });
    for (const each of [collection, fresh]) await server.data(BIND, { name: each, schema: name });
    await server.put(collection, { [URI]: subject.xml });
    // It gives the text of each edit, which the server never shows for one that it refuses.
    const model = new CheckedDocument(subject);

    async function expectFreshState() {
      await server.put(fresh, { [URI]: textOf(model.view) });
      const stateOf = (each) => server.data(STATE, { collection: each, xpath, words });
      expect(await stateOf(collection)).toEqual(await stateOf(fresh));
    }

    async function attempt(edits, dryRun) {
      const { data, errors } = await server.request(EDIT, { collection, edits: edits.map(inputOf), dryRun });
      if (errors) expect(errors[0].extensions.code, errors[0].message).toBe('INVALID_EDIT');
      return errors?.[0].extensions.violations ?? data.editDocument.violations;
    }

    const random = seeded(seed);
    let refused = 0;
    for (let accepted = 0; accepted < ACCEPTED_EDITS; ) {
      const edits = randomEdits(random, model.view, subject);
      const difference = model.differenceIfAny(edits);
      if (!difference) continue;
      const xml = textOf(difference.after);
      const expected = isValid(xml);
      for (const dryRun of random.chance(0.3) ? [true, false] : [false]) {
        const violations = await attempt(edits, dryRun);
        expect(violations.length === 0, JSON.stringify({ dryRun, edits, violations, xml })).toBe(expected);
      }
      if (!expected) {
        refused++;
        continue;
      }
      model.load(xml);
      if (++accepted === RESTART_AT) await server.restart();
      if (accepted % 7 === 0) await expectFreshState();
    }
    expect(refused).toBeGreaterThan(ACCEPTED_EDITS / 2);
    await server.database.maintenance.idle();
    const { segments } = await server.database.reader().state(collection);
    expect(segments.flatMap(({ edited }) => edited?.deltas ?? []).length).toBeLessThan(ACCEPTED_EDITS);
    await expectFreshState();
    await server.restart();
    await expectFreshState();
  }

  for (const model of MODELS) {
    it.skipIf(model.needsCorpus && !CORPUS).each(Array.from({ length: SEEDS }, (_, seed) => seed))(
      `on ${model.name} get libxml2's verdict and leave what a fresh upload gives, with seed %i`,
      (seed) => run(model, seed),
      120_000,
    );
  }
});
