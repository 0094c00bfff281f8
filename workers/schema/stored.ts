// Reads a stored revision of a schema. Its blocks are:
//
//   schemas/manifest   JSON: the files, the keys of the records, and the warnings
//   schemas/file-N     the text of the Nth file, in UTF-8
//   schemas/supply     JSON, for a DTD: the entities and attribute lists that it gives a document, and its catalogs
//   types/N            JSON: the record with the Nth key. Keys can be too long to serve as addresses.

import { LRUCache } from 'lru-cache';
import { addressOf, type BlockSource, readJson } from '../segment/format/blocks.ts';
import type { SchemaRevision } from '../segment/format/schema-revisions.ts';
import type { Catalogs } from '../xml/dtd/catalogs.ts';
import type { BoundDtd } from '../xml/dtd/doctype.ts';
import type { AttributeDeclaration } from '../xml/dtd/dtd.ts';
import { DtdFiles, type VersionClash } from '../xml/dtd/dtd-files.ts';
import type { Entity } from '../xml/dtd/entities.ts';
import type { SchemaRecord } from './components.ts';
import { Schema } from './schema.ts';

export interface SchemaManifest {
  files: { uri: string; bytes: number }[];
  keys: string[];
  /** Absent in stored format 1. */
  warnings?: string[];
}

type InternalEntity = Extract<Entity, { kind: 'internal' }>;

/** What a stored DTD supplies to the parser, as JSON: general entities, attribute lists and catalogs. */
export interface DtdSupply {
  general: [name: string, Exclude<Entity, InternalEntity> | (Omit<InternalEntity, 'replacement'> & { text: string })][];
  attributeLists: [element: string, AttributeDeclaration[]][];
  isLibrary: boolean;
  /** Absent in stored format 1, where a catalog among the files has no effect. */
  catalogs?: Catalogs;
  versionClash?: VersionClash;
}

export const schemaManifestAddress = (revision: string): string => addressOf(revision, 'schemas', 'manifest');
export const fileAddress = (revision: string, index: number): string => addressOf(revision, 'schemas', `file-${index}`);
export const supplyAddress = (revision: string): string => addressOf(revision, 'schemas', 'supply');
export const recordAddress = (revision: string, index: number): string => addressOf(revision, 'types', index);

/** A stored schema. Only its manifest is fetched at first, and each record when it is first needed. */
export class StoredSchema {
  readonly identity: SchemaRevision;
  readonly files: SchemaManifest['files'];
  readonly warnings: string[];
  readonly components: Schema;
  private readonly source: BlockSource;
  private readonly indexOf: Map<string, number>;
  private bound: BoundDtd | undefined;

  constructor(identity: SchemaRevision, source: BlockSource) {
    const {
      files,
      keys,
      warnings = [],
    } = readJson<SchemaManifest>(source.get(schemaManifestAddress(identity.revision)));
    this.identity = identity;
    this.source = source;
    this.files = files;
    this.warnings = warnings;
    this.indexOf = new Map(keys.map((key, index) => [key, index]));
    this.components = new Schema((key) => this.record(key));
  }

  record<Found extends SchemaRecord>(key: string): Found | undefined {
    const index = this.indexOf.get(key);
    return index === undefined ? undefined : readJson(this.source.get(recordAddress(this.identity.revision, index)));
  }

  /** Fetches in one batch the records that are about to be read. */
  prefetch(keys: string[]): void {
    const indexes = keys.flatMap((key) => this.indexOf.get(key) ?? []);
    this.source.prefetch(indexes.map((index) => recordAddress(this.identity.revision, index)));
  }

  fileText(index: number): string {
    return Buffer.from(this.source.get(fileAddress(this.identity.revision, index))).toString();
  }

  /** The parts of a DTD that the parser needs. Undefined for an XSD. */
  get dtd(): BoundDtd | undefined {
    if (this.identity.language === 'DTD') this.bound ??= this.readSupply();
    return this.bound;
  }

  private readSupply(): BoundDtd {
    const { general, attributeLists, isLibrary, catalogs, versionClash } = readJson<DtdSupply>(
      this.source.get(supplyAddress(this.identity.revision)),
    );
    return {
      files: new DtdFiles(this.files, (index) => this.fileText(index), catalogs),
      general: new Map(
        general.map(([name, entity]) => [
          name,
          entity.kind === 'internal' ? { ...entity, replacement: Buffer.from(entity.text) } : entity,
        ]),
      ),
      attributeLists: new Map(
        attributeLists.map(([element, list]) => [
          element,
          new Map(list.map((attribute) => [attribute.name, attribute])),
        ]),
      ),
      isLibrary,
      versionClash,
    };
  }
}

/** A worker's cache of opened schemas. A revision never changes, so no entry goes stale. */
export class StoredSchemas {
  private readonly source: BlockSource;
  private readonly opened = new LRUCache<string, StoredSchema>({ max: 64 });

  constructor(source: BlockSource) {
    this.source = source;
  }

  open(identity: SchemaRevision): StoredSchema {
    const schema = this.opened.get(identity.revision) ?? new StoredSchema(identity, this.source);
    this.opened.set(identity.revision, schema);
    return schema;
  }

  openIfAny(identity: SchemaRevision | null | undefined): StoredSchema | undefined {
    return identity ? this.open(identity) : undefined;
  }
}
