// All that a client can learn of the sample store, as plain data.

import { createHash } from 'node:crypto';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { request } from './sample.js';

/** How many changes each feed has, since a subscription never says that it has caught up. */
const FEEDS = { notes: 11, edited: 35, many: 1001, gone: 2 };
const digest = (data) => createHash('sha256').update(data).digest('hex');
const brief = (text) => (text.length > 2000 ? digest(text) : text);

/** `cursor` is where to resume; the first of all has the form that every cursor has. */
export async function changesOf({ url }, key, collection, count, cursor) {
  const after = cursor ?? Buffer.from(JSON.stringify(['c', collection, 1, 0])).toString('base64url');
  const connectionParams = { authorization: `Bearer ${key}` };
  const client = createClient({
    url: `${url.replace('http', 'ws')}/graphql`,
    webSocketImpl: WebSocket,
    connectionParams,
    retryAttempts: 0,
  });
  const query =
    'subscription ($collection: String!, $after: String) { changes(collection: $collection, after: $after) { cursor uri kind version } }';
  const changes = [];
  for await (const { data, errors } of client.iterate({ query, variables: { collection, after } })) {
    if (errors) throw new Error(JSON.stringify(errors));
    if (changes.push(data.changes) === count) break;
  }
  await client.dispose();
  return changes;
}

export async function observe(server, keys) {
  const ask = async (query, variables) => {
    const { data, errors } = await request(server, keys.admin, query, variables);
    if (errors) throw new Error(JSON.stringify(errors));
    return data;
  };
  const catalogue = await ask(`{
    collections {
      name schema { name } inlineElements documentCount levels { name namespace levels count } paths { path count type }
      documents(last: 10) { nodes { id uri version updatedAt encoding sha256 doctype { name } schema { name } root { id } } }
    }
    schemas { name language files { uri text } types { name contentModel documentation attributes { name required default } } }
    views { name fields { name type } rows { nodes { values } } }
  }`);

  const documents = {};
  const listed = catalogue.collections.flatMap(({ name, documents }) => documents.nodes.map(({ uri }) => [name, uri]));
  for (const [collection, uri] of [...listed.filter(([name]) => name !== 'many'), ['notes', '1.xml']]) {
    const place = `collection: "${collection}", uri: "${uri}"`;
    const { versions } = await ask(`{ versions(${place}) { version updatedAt kind summary } }`);
    const texts = await ask(
      `{ ${versions.map(({ version }) => `v${version}: document(${place}, version: ${version}) { xml }`)} }`,
    );
    const file = await fetch(`${server.url}/collections/${collection}/documents/${uri}`, {
      headers: { authorization: `Bearer ${keys.admin}` },
    });
    documents[`${collection}/${uri}`] = {
      versions: versions.map((version) => ({ ...version, xml: brief(texts[`v${version.version}`].xml) })),
      file: file.ok ? digest(await file.bytes()) : file.status,
    };
  }

  const nodes = 'nodes { id oetid kind name text type }';
  const answers = await ask(`{
    markup: select(uri: "markup.xml", xpath: "//node() | //@*") { ${nodes} }
    roots: select(xpath: "/t") { ${nodes} }
    edited: select(collection: "edited", xpath: "//node() | //@*") { ${nodes} }
    library: select(collection: "library", xpath: "id('ash oak') | //@shelf | //*[@sku='oak1']") { ${nodes} }
    large: select(collection: "large", xpath: "//row[@n='1'][.='w3']", last: 2) { totalCount ${nodes} }
    byPath: select(collection: "revived", xpath: "//b/n") { ${nodes} }
    needle: search(collection: "large", text: "needle", within: "//row") { nodes { node { oetid } } }
    inline: search(collection: "library", text: "oakwood acorn") { totalCount }
    unspaced: search(text: "日本") { nodes { node { document { uri } } } }
  }`);

  if (catalogue.collections.some(({ name }) => name === 'strict')) {
    answers.format2 = await ask(`{
      collection(name: "strict") { strictDtd }
      version11: evaluate(collection: "strict", xpath: "/") { string }
      macRoman: evaluate(collection: "imported", xpath: "/") { string }
      declaring: collection(name: "declaring") { namespaces { prefix uri } }
      declared: evaluate(collection: "declaring", xpath: "/a/e:b") { string }
      edition: collection(name: "edition") { language ignoredElements }
      words: search(collection: "edition", text: "\\"foundation of hawaii2\\" -sic -added") { totalCount }
      modules { namespace source }
      imported: xquery(query: "import module namespace o = 'urn:outer'; o:f()") { serialized }
    }`);
  }

  const feeds = {};
  for (const [collection, count] of Object.entries(FEEDS))
    feeds[collection] = (await changesOf(server, keys.admin, collection, count)).slice(-40);

  const access = {};
  for (const [name, key] of Object.entries({ ...keys, none: undefined })) {
    const { data, errors } = await request(server, key, '{ collections { name } }');
    access[name] = errors?.[0].extensions.code ?? data.collections.map((collection) => collection.name);
  }
  return { catalogue, documents, answers, feeds, access };
}
