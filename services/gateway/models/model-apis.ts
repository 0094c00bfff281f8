// Finds the API that a route serves. Each request reads the list of models afresh, so a model that was replaced through
// any gateway is served at once. Only the schemas are cached, by their source.

import { hash } from 'node:crypto';
import { assertValidSchema, type GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import { collectionsOf } from '../../../workers/models/format/model.ts';
import type { ModelEntry } from '../../../workers/models/format/stored-models.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { bytesBlock } from '../../../workers/segment/format/blocks.ts';
import type { Database } from '../../database/database.ts';
import type { Reader } from '../../database/read/reader.ts';
import type { Context } from '../graphql/resolver-types.ts';
import { snapshotOf } from '../graphql/scope.ts';
import { schemaOf } from './schema/model-schema.ts';
import type { ServedModel } from './served-model.ts';

const MAX_SOURCE_BYTES = 2 << 20;
const MAX_APIS = 100;
/** A schema takes some hundred bytes for each character of its model. */
const MAX_CACHED_CHARACTERS = 2 * MAX_SOURCE_BYTES;
const MAX_NAMES_SUGGESTED = 20;

export interface ModelApi {
  served: ServedModel;
  schema: GraphQLSchema;
}

/** The two segments that come before `/graphql`. */
export interface ModelRoute {
  kind: 'models' | 'collections';
  name: string;
}

const byDatabase = new WeakMap<Database, ModelApis>();

/** Fails with INVALID_MODEL. A model that has been stored is served even if a module that it calls has since gone. */
async function checkModel(reader: Reader, text: string, checksXPaths: boolean): Promise<ServedModel> {
  if (Buffer.byteLength(text) > MAX_SOURCE_BYTES)
    throw new XylemError('LIMIT_EXCEEDED', `a model can have at most ${MAX_SOURCE_BYTES} bytes`);
  const source = { hash: hash('sha256', text, 'base64url'), bytes: bytesBlock(Buffer.from(text)) };
  const modules = checksXPaths ? await reader.modulesCommit() : null;
  return { source, model: await reader.run('checkModel', { source, modules, checksXPaths }) };
}

function apiOf(served: ServedModel): ModelApi {
  try {
    const schema = schemaOf(served);
    assertValidSchema(schema);
    return { served, schema };
  } catch (error) {
    // GraphQL finds a schema's types by recursion.
    if (!(error instanceof RangeError)) throw error;
    throw new XylemError('LIMIT_EXCEEDED', "too many of the model's types lie one inside another");
  }
}

export class ModelApis {
  private readonly database: Database;
  /** A stored model is known by the commit that stored it, and any other by its text. */
  private readonly apis = new LRUCache<string, Promise<ModelApi>>({ max: MAX_APIS, maxSize: MAX_CACHED_CHARACTERS });

  static of(database: Database): ModelApis {
    const apis = byDatabase.get(database) ?? new ModelApis(database);
    byDatabase.set(database, apis);
    return apis;
  }

  private constructor(database: Database) {
    this.database = database;
  }

  /** A key that is limited to some collections needs at least one of the model's. Each field checks those that it reads. */
  async at(context: Context, { kind, name }: ModelRoute): Promise<ModelApi> {
    const { access, reader } = context;
    if (kind === 'collections') {
      const text = await this.database.drafts.sourceOf(reader, await snapshotOf(context, name));
      return this.apis.get(text) ?? this.build(text, text);
    }
    const entries = await this.database.models.list();
    const entry = entries.find((one) => one.name === name);
    if (!entry) throw unknownModel(name, access.isLimited ? [] : entries);
    const api = await this.ofStored(entry);
    if (!access.isLimited || collectionsOf(api.served.model).some((collection) => access.covers(collection)))
      return api;
    throw new XylemError('FORBIDDEN', `the key gives no access to any collection of the model ${name}`);
  }

  /** Checks a model in full, which includes that its schema can be built. */
  async ofSource(reader: Reader, text: string): Promise<ModelApi> {
    const served = await checkModel(reader, text, true);
    const api = (await this.apis.get(text)) ?? apiOf(served);
    this.apis.set(text, Promise.resolve(api), { size: text.length });
    return api;
  }

  async ofStored(entry: ModelEntry): Promise<ModelApi> {
    const known = this.apis.get(entry.owner);
    if (known) return known;
    const text = await this.database.models.sourceOf(entry);
    return this.apis.get(entry.owner) ?? this.build(entry.owner, text);
  }

  private build(key: string, text: string): Promise<ModelApi> {
    // It has a reader of its own, since other requests wait for it whatever becomes of this one.
    const api = this.apis.get(text) ?? checkModel(this.database.reader(), text, false).then(apiOf);
    this.apis.set(key, api, { size: Math.max(1, text.length) });
    api.catch(() => this.apis.delete(key));
    return api;
  }
}

function unknownModel(name: string, others: ModelEntry[]): XylemError {
  const names = others.slice(0, MAX_NAMES_SUGGESTED).map((entry) => entry.name);
  const advice = names.length > 0 ? `there are: ${names.join(', ')}` : 'store one with putModel or `xylem model put`';
  return new XylemError('NOT_FOUND', `there is no model ${name}; ${advice}`);
}
