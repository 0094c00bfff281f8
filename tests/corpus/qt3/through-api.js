// Runs a QT3 case through a server's `xquery` field, and compares what comes back with what the engine gives directly.
// The suite's assertions judge the engine's result, so this finds whatever the way in and out adds or loses.

import { isDeepStrictEqual } from 'node:util';
import { stringValue } from '../../../dist/workers/query/items/atomise.js';
import { describeItem } from '../../../dist/workers/query/items/matching.js';
import { countOf, FunctionItem, itemAt } from '../../../dist/workers/query/items/sequence.js';
import { codeOf, readSuiteFile, trialOf } from './cases.js';

const PAGE_SIZE = 100;
const ITEMS = `totalCount items(first: ${PAGE_SIZE}) { nodes { type string json } }`;
/** Their values depend on the clock or on where a document is stored, so only their types are compared. */
const UNREPEATABLE = /current-(?:date|time)|random-number-generator|generate-id|(?:base|document)-uri/;

export class ApiRunner {
  storedFiles = new Set();

  constructor(url) {
    this.url = url;
  }

  async request(query, variables) {
    const headers = { 'content-type': 'application/json' };
    const body = JSON.stringify({ query, variables });
    const send = () => fetch(`${this.url}/graphql`, { method: 'POST', headers, body });
    // While a slow case keeps this thread busy, the server may close the idle connection.
    const { data, errors } = await (await send().catch(send)).json();
    if (errors)
      throw Object.assign(new Error(errors[0].message), {
        code: errors[0].extensions.errorCode ?? errors[0].extensions.code,
      });
    return data;
  }

  async storeContext(uri) {
    if (this.storedFiles.has(uri)) return;
    const mutation = 'mutation ($source: SourceInput!) { putDocument(collection: "qt3", source: $source) { uri } }';
    await this.request(mutation, { source: { uri, base64: readSuiteFile(uri).toString('base64') } });
    this.storedFiles.add(uri);
  }

  /** A module that is refused gives the case its error. */
  async withModules(modules, work) {
    const stored = [];
    try {
      for (const { file } of modules) {
        const mutation = 'mutation ($source: String!) { putModule(source: $source) { namespace } }';
        stored.push((await this.request(mutation, { source: `${readSuiteFile(file)}` })).putModule);
      }
      return await work();
    } catch (error) {
      return { items: { error: error.code }, serialized: { error: error.code }, message: error.message };
    } finally {
      for (const module of stored)
        await this.request('mutation ($namespace: String!) { deleteModule(namespace: $namespace) }', module);
    }
  }

  async ask({ query, context, namespaces = {} }, fields) {
    const request = `query ($query: String!, $collection: String!, $uri: String, $namespaces: [NamespaceInput!]) {
      xquery(query: $query, collection: $collection, uri: $uri, namespaces: $namespaces) { ${fields} } }`;
    const bindings = Object.entries(namespaces).map(([prefix, uri]) => ({ prefix, uri }));
    const variables = { query, collection: context ? 'qt3' : 'default', uri: context, namespaces: bindings };
    return (await this.request(request, variables)).xquery;
  }

  /** Undefined if the API gives what the engine does, and otherwise both. */
  async differenceOf(testCase) {
    const failure = (error) => ({ error: error.code ?? error.message });
    if (testCase.context) await this.storeContext(testCase.context);
    const { message, ...served } = await this.withModules(testCase.modules ?? [], async () => {
      const [items, serialized] = await Promise.all([
        this.ask(testCase, ITEMS).then(({ totalCount, items }) => summaryOf(totalCount, items.nodes), failure),
        this.ask(testCase, 'serialized').then(({ serialized }) => ({ text: serialized }), failure),
      ]);
      return { items, serialized };
    });
    const outcomes = [served, directOutcomeOf(testCase)];
    if (UNREPEATABLE.test(testCase.query))
      for (const { items, serialized } of outcomes) items.strings = serialized.text = undefined;
    if (isDeepStrictEqual(...outcomes)) return undefined;
    return `${JSON.stringify(served)} ${message ?? ''} through the API, but ${JSON.stringify(outcomes[1])} directly`;
  }
}

const summaryOf = (count, items) => ({
  count,
  types: items.map(({ type }) => type),
  strings: items.map(({ string }) => string),
});

function directOutcomeOf(testCase) {
  const trial = trialOf(testCase);
  const [result, text] = [trial.result(), trial.text()];
  const serialized = text.error ? { error: codeOf(text.error) } : { text: text.value };
  if (result.error) return { items: { error: codeOf(result.error) }, serialized };
  const count = countOf(result.value);
  const items = Array.from({ length: Math.min(count, PAGE_SIZE) }, (_, index) => {
    const item = itemAt(result.value, index);
    return { type: describeItem(item), string: item instanceof FunctionItem ? null : stringValue(item) };
  });
  return { items: summaryOf(count, items), serialized };
}
