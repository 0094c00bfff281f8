// A real server on a free port. It comes from dist/, because worker threads run compiled JavaScript.

import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { afterAll, beforeAll, describe, inject } from 'vitest';
import { startServer } from '../../dist/services/gateway/server.js';
import { resolveSettings } from '../../dist/services/gateway/settings.js';

export const scratchPath = () => path.join(inject('scratch'), randomUUID());

const newEmbeddedStore = () => ({ data: scratchPath() });
const newMongoDbStore = () => ({ mongodb: `${inject('mongodb')}/${randomUUID()}` });

/** Declares `suite` once for each store. It is given a function that returns the settings of a new, empty store. */
export function onEachStore(title, suite) {
  // The second pass is only for tests that use `anyStore`. These have already run on both stores.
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

  /** The whole GraphQL response. */
  async request(query, variables, options = {}) {
    // The server shares this thread, so after a long computation it may time out a kept connection just as it is reused.
    const headers = { 'content-type': 'application/json', connection: 'close' };
    const response = await fetch(`${this.url}/graphql`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ query, variables }),
      ...options,
    });
    return response.json();
  }

  async data(query, variables) {
    const { data, errors } = await this.request(query, variables);
    if (errors) throw new Error(JSON.stringify(errors));
    return data;
  }

  /** The first error's message and extensions. */
  async failure(query, variables) {
    const { data, errors } = await this.request(query, variables);
    if (!errors) throw new Error(`expected an error, got ${JSON.stringify(data)}`);
    return { message: errors[0].message, ...errors[0].extensions };
  }

  /** `documents` are strings or bytes, by URI. */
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

  /** Null if there is no such document. */
  async document(collection, uri, fields) {
    const query = `query ($collection: String!, $uri: String!) { document(collection: $collection, uri: $uri) { ${fields} } }`;
    return (await this.data(query, { collection, uri })).document;
  }

  /** A multipart request. `files` are File objects, by their path in the variables. */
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

/** A server that runs while the enclosing suite does. */
export function useServer(newStore, settings = {}) {
  const server = new TestServer();
  beforeAll(() => server.start({ ...newStore(), ...settings }));
  afterAll(() => server.close());
  return server;
}
