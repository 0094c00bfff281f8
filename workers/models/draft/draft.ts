// Drafts a model for a collection: surveys its documents, outlines them with or without their schema, chooses types and
// fields, names those, and prints them.

import type { Snapshot } from '../../collection/snapshot.ts';
import { XylemError } from '../../protocol/errors.ts';
import type { StoredSchemas } from '../../schema/stored.ts';
import type { SchemaRevision } from '../../segment/format/schema-revisions.ts';
import { type DraftField, fieldsOf, isShape } from './fields.ts';
import type { DraftType } from './naming.ts';
import { type DraftOrigin, originsOf } from './origins.ts';
import { DeclaredOutline } from './outline/declared-outline.ts';
import { ObservedOutline } from './outline/observed-outline.ts';
import type { Kind } from './outline/outline.ts';
import { Prefixes } from './prefixes.ts';
import { DraftPrinter } from './print.ts';
import { type Age, ALWAYS, byText, later, NEVER, Survey } from './survey/survey.ts';

export interface DraftRequest {
  /** The schema that the collection is bound to. */
  schema: SchemaRevision | null;
  /** The fingerprint of a draft that the caller has. */
  known: string | undefined;
}

export interface Draft {
  /** Of all that the draft was made from. */
  fingerprint: string;
  source: string;
}

/** Some documents use element names as data, and so have no end of them. The oldest are kept. */
const MAX_FIELDS_OF_TYPE = 500;
const MAX_FIELDS = 8000;
const MAX_ORIGINS = 500;

/** Returns null if the draft is still the known one. */
export function draftModel(snapshot: Snapshot, schemas: StoredSchemas, { schema, known }: DraftRequest): Draft | null {
  const { collection, segments } = snapshot.state;
  const survey = new Survey(snapshot);
  const bindsAll = segments.every(({ readings }) =>
    readings.every((own) => (own.schema ?? schema?.name) === schema?.name),
  );
  const fingerprint = `${survey.fingerprint} ${schema?.revision} ${bindsAll}`;
  if (fingerprint === known) return null;
  const { roots } = schema ? new DeclaredOutline(schemas.open(schema), survey, bindsAll) : new ObservedOutline(survey);
  if (roots.length === 0) {
    const message = `the collection ${collection} has nothing to draft a model from; store a document, or bind a schema`;
    throw new XylemError('NOT_FOUND', message);
  }
  const origins = roots.flatMap(originsOf).sort((a, b) => byText(a.since, b.since) || byText(`${a.path}`, `${b.path}`));
  const types = typesFrom(origins.slice(0, MAX_ORIGINS));
  return { fingerprint, source: new DraftPrinter(collection, types, new Prefixes(survey)).print() };
}

/** Lets the draft grow as it did over time: all that is of one age, from the roots down, before anything younger. */
function typesFrom(origins: DraftOrigin[]): Map<string, DraftType> {
  const types = new Map<string, DraftType>();
  const order = new Map<DraftField, number>();
  const ages: Age[] = [];
  const waiting = new Map<Age, (() => void)[]>();
  const listedSince = new Map(origins.toReversed().map(({ shape, since }) => [shape.key, since]));
  let room = MAX_FIELDS;

  const at = (age: Age, step: () => void): void => {
    if (!waiting.has(age)) {
      waiting.set(age, []);
      ages.splice(ages.findLastIndex((other) => other < age) + 1, 0, age);
    }
    waiting.get(age)?.push(step);
  };
  const addField = (type: DraftType, field: DraftField, since: Age): void => {
    if (room <= 0 || type.fields.length >= MAX_FIELDS_OF_TYPE) return;
    room--;
    type.fields.push(field);
    if (typeof field.type === 'object') reach(field.type, since, type);
  };
  const reach = (kind: Kind, since: Age, holder?: DraftType): DraftType => {
    const known = types.get(kind.key);
    if (known) return known;
    const type: DraftType = { kind, since, depth: (holder?.depth ?? -1) + 1, holder, origins: [], fields: [] };
    types.set(kind.key, type);
    const fields = isShape(kind) ? fieldsOf(kind, listedSince.get(kind.key) ?? NEVER) : [];
    for (const [index, field] of fields.entries()) order.set(field, index);
    // Which type is reached first must not depend on the order of the documents.
    for (const field of fields.sort((a, b) => byText(a.wanted, b.wanted))) {
      const age = later(since, field.since);
      at(age, () => addField(type, field, age));
    }
    return type;
  };

  for (const origin of origins) at(origin.since, () => reach(origin.shape, origin.since).origins.push(origin));
  for (const age of ages) for (const step of waiting.get(age) ?? []) step();
  for (const { kind, fields } of types.values()) {
    fields.sort((a, b) => (order.get(a) as number) - (order.get(b) as number));
    if (fields.length === 0 && isShape(kind)) fields.push(WHOLE_CONTENT);
  }
  return types;
}

/** For a type that there was no room to give fields. */
const WHOLE_CONTENT: DraftField = {
  wanted: 'content',
  steps: [],
  type: 'Markup',
  isList: false,
  isRequired: false,
  since: ALWAYS,
  documentation: undefined,
};
