// Stores schemas and validates against them, either in memory or through the API.

import { validateSource } from '../../workers/collection/write/conformance.ts';
import { StoredSchemas } from '../../workers/schema/stored.ts';
import { writeSchema } from '../../workers/schema/stored-writer.ts';
import { LIMITS } from './in-memory.ts';

/**
 * Compiles a schema into blocks in memory. `files` maps URIs to strings or bytes, with the main file first.
 * The result's `reads` records which parts of the schema have been read since.
 */
export function storeSchema(files) {
  const sources = Object.entries(files).map(([uri, content]) => ({ uri, content }));
  const { identity, blocks } = writeSchema({ name: 'test', revision: 'revision', files: sources }, LIMITS);
  const byAddress = new Map(blocks.map((block) => [block.address, block]));
  const reads = new Set();
  const get = (address) => {
    const { about, data } = byAddress.get(address);
    reads.add(about.key ?? about.uri ?? address);
    return data;
  };
  const schemas = new StoredSchemas({ get, prefetch() {} });
  return {
    identity,
    schemas,
    reads,
    validate: (content) => validateSource(content, schemas.open(identity), LIMITS).violations,
  };
}

export const validateAlone = (content) => validateSource(content, undefined, LIMITS).violations;

export const PUT_SCHEMA =
  'mutation ($name: String!, $files: [SourceInput!]!) { putSchema(name: $name, files: $files) { name language } }';
export const DELETE_SCHEMA = 'mutation ($name: String!) { deleteSchema(name: $name) }';
export const BIND =
  'mutation ($name: String!, $schema: String) { putCollection(name: $name, schema: $schema) { schema { name } } }';
export const PUT_DOCUMENT = `mutation ($collection: String!, $uri: String, $xml: String, $schema: String) {
  putDocument(collection: $collection, source: { uri: $uri, xml: $xml }, schema: $schema) { version schema { name } }
}`;

/** The variables of PUT_SCHEMA, for a schema that has only one file. */
export const oneFile = (name, xml) => ({ name, files: [{ uri: 'main', xml }] });

/** An XML Schema whose only element, `n`, holds an integer no greater than `most`. */
export const numbersUpTo = (most) => `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="n" type="Small"/>
  <xs:simpleType name="Small">
    <xs:restriction base="xs:integer"><xs:maxInclusive value="${most}"/></xs:restriction>
  </xs:simpleType>
</xs:schema>`;
