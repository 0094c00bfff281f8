// Starts real servers in the test's process, on free ports, and sends them requests.
// The server's code comes from dist/, because worker threads can run only compiled JavaScript.

import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { afterAll, beforeAll, describe, inject } from 'vitest';
import { startServer } from '../../dist/services/gateway/server.js';
import { resolveSettings } from '../../dist/services/gateway/settings.js';

/** A new path with nothing at it yet. Whatever a test puts there is removed after the run. */
export const scratchPath = () => path.join(inject('scratch'), randomUUID());

const newEmbeddedStore = () => ({ data: scratchPath() });
const newMongoDbStore = () => ({ mongodb: `${inject('mongodb')}/${randomUUID()}` });

/** Declares `suite` once for each store. It is given a function that returns the settings of a new, empty store. */
export function onEachStore(title, suite) {
  // A file's second run is for its tests that use `anyStore`. This suite covers both stores in the first.
  const isRepeat = inject('isMongoDbPass');
  describe.skipIf(isRepeat)(`${title}, embedded`, () => suite(newEmbeddedStore));
  describe.skipIf(isRepeat || !inject('mongodb'))(`${title}, MongoDB`, () => suite(newMongoDbStore));
}

/**
 * The settings of a new, empty store, for a test in which the kind of store should make no difference. `npm test` runs
 * such a test on the embedded store. With XYLEM_BOTH_STORES=1, as in CI, its file runs a second time, on MongoDB.
 */
export const anyStore = () => (inject('isMongoDbPass') ? newMongoDbStore() : newEmbeddedStore());

export const testSettings = (settings) => resolveSettings({ port: 0, workers: 1, logLevel: 'error', ...settings });

export class Client {
  url = '';

  /** Returns the whole GraphQL response, with its `data` and `errors`. */
  async request(query, variables, options = {}) {
    // No connection is kept. The server shares this thread, so after a test's long computation it could close one as
    // idle just when it is reused.
    const headers = { 'content-type': 'application/json', connection: 'close' };
    const response = await fetch(`${this.url}/graphql`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ query, variables }),
      ...options,
    });
    return response.json();
  }

  /** Returns the response's `data`, and throws if it has errors. */
  async data(query, variables) {
    const { data, errors } = await this.request(query, variables);
    if (errors) throw new Error(JSON.stringify(errors));
    return data;
  }

  /** Returns the first error's message and extensions, and throws if there is no error. */
  async failure(query, variables) {
    const { data, errors } = await this.request(query, variables);
    if (!errors) throw new Error(`expected an error, got ${JSON.stringify(data)}`);
    return { message: errors[0].message, ...errors[0].extensions };
  }

  /** Stores documents, given as an object from URI to a string or bytes. */
  async put(collection, documents) {
    const sources = Object.entries(documents).map(([uri, content]) => sourceOf(uri, content));
    const mutation =
      'mutation ($collection: String!, $sources: [SourceInput!]!) { putDocuments(collection: $collection, sources: $sources) { uri version } }';
    return (await this.data(mutation, { collection, sources })).putDocuments;
  }

  async delete(collection, uri) {
    const mutation =
      'mutation ($collection: String!, $uri: String!) { deleteDocument(collection: $collection, uri: $uri) }';
    return (await this.data(mutation, { collection, uri })).deleteDocument;
  }

  async select(collection, xpath, fields, args = '') {
    const query = `query ($collection: String!, $xpath: String!) { select(collection: $collection, xpath: $xpath ${args}) { ${fields} } }`;
    return (await this.data(query, { collection, xpath })).select;
  }

  async texts(collection, xpath, args = 'first: 10000') {
    return (await this.select(collection, xpath, 'nodes { text }', args)).nodes.map((node) => node.text);
  }

  async string(collection, xpath, args = '') {
    const query = `query ($collection: String!, $xpath: String!) { evaluate(collection: $collection, xpath: $xpath ${args}) { string } }`;
    return (await this.data(query, { collection, xpath })).evaluate.string;
  }

  /** Returns these fields of a document, or null if there is no such document. */
  async document(collection, uri, fields) {
    const query = `query ($collection: String!, $uri: String!) { document(collection: $collection, uri: $uri) { ${fields} } }`;
    return (await this.data(query, { collection, uri })).document;
  }

  /** Sends a multipart request. `files` is an object from a path in the variables to the File that goes there. */
  async upload(query, variables, files) {
    const body = new FormData();
    body.set('operations', JSON.stringify({ query, variables }));
    body.set(
      'map',
      JSON.stringify(Object.fromEntries(Object.keys(files).map((where, index) => [index, [`variables.${where}`]]))),
    );
    for (const [index, file] of Object.values(files).entries()) body.set(`${index}`, file);
    return (
      await fetch(`${this.url}/graphql`, { method: 'POST', headers: { 'apollo-require-preflight': '1' }, body })
    ).json();
  }
}

export function sourceOf(uri, content) {
  return typeof content === 'string' ? { uri, xml: content } : { uri, base64: Buffer.from(content).toString('base64') };
}

export class TestServer extends Client {
  async start(settings = this.settings) {
    this.settings = settings;
    Object.assign(this, await startServer(testSettings(settings)));
    return this;
  }

  async restart() {
    await this.close();
    await this.start();
  }
}

/** Starts a server on a new store before the enclosing suite, and closes it afterwards. */
export function useServer(newStore, settings = {}) {
  const server = new TestServer();
  beforeAll(() => server.start({ ...newStore(), ...settings }));
  afterAll(() => server.close());
  return server;
}
