import { randomUUID } from 'node:crypto';
import { putModel } from '../../../../support/models.ts';
import { BIND, PUT_SCHEMA } from '../../../../support/stored-schemas.ts';

/** A collection of its own, with a model in which `§` stands for its name. `schema` is a file's name and its text. */
export async function openCase(server, model, documents = {}, schema = undefined) {
  const name = randomUUID();
  if (schema) {
    await server.data(PUT_SCHEMA, { name, files: [{ uri: schema[0], xml: schema[1] }] });
    await server.data(BIND, { name, schema: name });
  }
  if (Object.keys(documents).length > 0) await server.put(name, documents);
  const api = await putModel(server, name, model.replaceAll('§', name));
  return {
    api,
    name,
    xml: async (uri = 'a.xml') => (await server.document(name, uri, 'xml'))?.xml,
    version: async (uri = 'a.xml') => (await server.document(name, uri, 'version')).version,
    /** The ids in the reply to a query, in the order in which they are written. */
    ids: async (query) => Array.from(JSON.stringify(await api.data(query)).matchAll(/"id":"(.*?)"/g), ([, id]) => id),
  };
}

export const xsd = (body, attributes = '') => [
  'a.xsd',
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${body}</xs:schema>`,
];
