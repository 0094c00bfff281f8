// Looks up the schema types of stored nodes and paths.

import { Kind } from '../nodes/node-table.ts';
import type { Violation } from '../protocol/errors.ts';
import type { Limits } from '../protocol/limits.ts';
import type { SchemaRevision } from '../segment/format/schema-revisions.ts';
import type { Segment } from '../segment/segment.ts';
import { xmlVersionOf } from '../segment/text/markup.ts';
import { type Prolog, readProlog } from '../xml/parser.ts';
import { typeAlong, typeNameOf } from './node-types.ts';
import type { Schema, Type } from './schema.ts';
import type { StoredSchema, StoredSchemas } from './stored.ts';
import { asWarning, componentsFor, loosenedRules } from './stored-checks.ts';

/** Parses a stored document's prolog again, to get its entities, attribute defaults and declarations. */
export function prologOf(segment: Segment, ordinal: number, stored: StoredSchema | undefined, limits: Limits): Prolog {
  const { nodes, text, documentNodes } = segment;
  const document = documentNodes.starts[ordinal];
  let root = document + 1;
  while (nodes.kind(root) !== Kind.Element) root++;
  return readProlog(
    text.copy(nodes.from(document), nodes.from(root)),
    xmlVersionOf(segment, document),
    limits,
    stored?.dtd,
  );
}

/** Looks up types for one batch of nodes, and caches the DTDs that their documents customise. */
export class NodeTypes {
  private readonly schemas: StoredSchemas;
  private readonly limits: Limits;
  private readonly customised = new Map<string, Schema>();

  constructor(schemas: StoredSchemas, limits: Limits) {
    this.schemas = schemas;
    this.limits = limits;
  }

  nameOf(segment: Segment, node: number, identity: SchemaRevision): string | null {
    const stored = this.schemas.open(identity);
    const ordinal = segment.documentOf(node);
    if (!segment.documents.at(ordinal).customisesDtd) return typeNameOf(stored.components, segment, node);
    const key = `${segment.id} ${ordinal} ${identity.revision}`;
    const schema = this.customised.get(key) ?? componentsFor(prologOf(segment, ordinal, stored, this.limits), stored);
    this.customised.set(key, schema);
    return typeNameOf(schema, segment, node);
  }

  /** Warnings for the places where a document is valid only because of declarations in its own DOCTYPE. */
  warningsOf(segment: Segment, document: number, identity: SchemaRevision): Violation[] {
    const ordinal = segment.documentOf(document);
    if (!segment.documents.at(ordinal).customisesDtd) return [];
    const stored = this.schemas.open(identity);
    const prolog = prologOf(segment, ordinal, stored, this.limits);
    return loosenedRules(segment, { node: document, prolog }, stored).map(asWarning);
  }
}

/** For each row of the segment's path table, the name of its declared type. */
export function pathTypes({ paths, names }: Segment, { components }: StoredSchema): (string | null)[] {
  const types: (Type | null | undefined)[] = [null];
  for (let path = 1; path < paths.kind.length; path++) {
    const parent = types[paths.parent[path]];
    const isAttribute = paths.kind[path] === Kind.Attribute;
    const isTyped = parent !== undefined && (isAttribute || paths.kind[path] === Kind.Element);
    types.push(isTyped ? typeAlong(components, parent, names.names[paths.name[path]], isAttribute) : undefined);
  }
  return types.map((type) => type?.label ?? null);
}
