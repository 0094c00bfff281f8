// Replaces and deletes schemas, across any number of collections and gateways, with no transaction:
//
//   1. Check the documents concerned, while writes go on.
//   2. Announce the change in the registry. The committer now holds back every write that relies on the schema.
//   3. Fence: bump every head's version. A committer reads its head before the registry, so one that missed the
//      announcement has either committed by now or will lose its swap and read both again.
//   4. Check the documents that have arrived since step 1.
//   5. Commit the change in the registry. If a writer waited too long and cancelled it, start again.

import type { CollectionState } from '../../../workers/collection/format/state.ts';
import type { UploadSource } from '../../../workers/collection/write/build.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { checkSchemaSize } from '../../../workers/protocol/schema-size.ts';
import type { SchemaRevision } from '../../../workers/segment/format/schema-revisions.ts';
import { batchesOf } from '../batches.ts';
import type { Maintenance } from '../maintenance/maintenance.ts';
import { checkSchemaName, REGISTRY } from '../names.ts';
import { newOwner } from '../runtime/block-groups.ts';
import type { Engine } from '../runtime/engine.ts';
import { checkSources } from '../write/source-checks.ts';
import { untilCommitted } from '../write/write-outcome.ts';
import { checkStoredRules } from './rule-sets.ts';
import { readRegistry, type SchemaRegistry } from './schema-registry.ts';

const MAX_ATTEMPTS = 10;
const HEADS_AT_ONCE = 32;

const hasAsSchema = ({ schema, segments }: CollectionState, name: string): boolean =>
  schema === name || segments.some(({ readings }) => readings.some((reading) => reading.schema === name));

export class SchemaWriter {
  private readonly engine: Engine;
  private readonly registry: SchemaRegistry;
  private readonly maintenance: Maintenance;

  constructor(engine: Engine, registry: SchemaRegistry, maintenance: Maintenance) {
    this.engine = engine;
    this.registry = registry;
    this.maintenance = maintenance;
  }

  put(name: string, files: UploadSource[]): Promise<SchemaRevision> {
    return untilCommitted(() => this.store(name, files));
  }

  /** Deletes a schema. Returns false if there was no such schema. */
  delete(name: string): Promise<boolean> {
    return untilCommitted(() => this.remove(name));
  }

  /** Nothing after `change` may throw: `untilCommitted` would wrongly report that nothing was stored. */
  private async store(name: string, files: UploadSource[]): Promise<SchemaRevision> {
    const { engine } = this;
    checkSchemaName(name);
    if (files.length === 0) throw new XylemError('BAD_USER_INPUT', 'a schema needs at least one file');
    checkSources(files, engine.settings);
    // The worker checks this too, but only after the files have been copied to it.
    checkSchemaSize(files, engine.settings);
    const { identity, blocks } = await engine.pool.run('compileSchema', {
      name,
      revision: engine.newOwnerUnder(await engine.store.readHead(REGISTRY)),
      files,
    });
    await engine.headForWriting(REGISTRY);
    await engine.blocks.write(REGISTRY, blocks);

    const users = new Set<string>();
    const checked = new Set<string>();
    await this.change(name, identity, async (state) => {
      if (identity.language === 'SCHEMATRON' ? hasAsSchema(state, name) : state.rules?.includes(name)) {
        const role = identity.language === 'SCHEMATRON' ? 'a schema' : 'a rule set';
        const conflict = `the collection ${state.collection} has ${name} as ${role}, which this is not; store it under another name`;
        throw new XylemError('CONFLICT', conflict);
      }
      // If the collection is bound to this schema, documents without a schema of their own (null) are affected too.
      const owners = state.schema === name ? [name, null] : [name];
      const { strictDtd = false } = state;
      for (const { id, readings } of state.segments) {
        const key = `${id} ${owners.length} ${strictDtd}`;
        if (checked.has(key) || !readings.some(({ schema }) => owners.includes(schema))) continue;
        await engine.pool.run('checkSegment', {
          commit: state.commit,
          segment: id,
          owners,
          schema: identity,
          strictDtd,
        });
        checked.add(key);
        users.add(state.collection);
      }
      await this.checkRules(state, identity, checked);
    });
    for (const collection of users) await this.maintenance.parseOutdated(collection);
    return identity;
  }

  /** Checks a collection against its rules, if `next` is one of them, or is a DTD that gives its documents other nodes. */
  private async checkRules(state: CollectionState, next: SchemaRevision, checked: Set<string>): Promise<void> {
    const { rules } = state;
    if (!rules || !(rules.includes(next.name) || hasAsSchema(state, next.name))) return;
    const others = (await readRegistry(this.engine)).filter(({ name }) => name !== next.name);
    const check = {
      added: rules.includes(next.name) ? [next] : [],
      kept: others.filter(({ name }) => rules.includes(name)),
      scope: { bound: state.schema, revisions: [next, ...others] },
    };
    for (const entry of state.segments) {
      const key = JSON.stringify([entry.id, state.schema, rules]);
      if (!checked.has(key)) await checkStoredRules(this.engine, state, entry, check);
      checked.add(key);
    }
  }

  private async remove(name: string): Promise<boolean> {
    checkSchemaName(name);
    return this.change(name, undefined, async (state) => {
      const { collection } = state;
      const isBound = state.schema === name || state.rules?.includes(name);
      if (!isBound && !hasAsSchema(state, name)) return;
      const user = isBound ? 'is bound to' : 'is named by documents in';
      throw new XylemError(
        'CONFLICT',
        `the schema ${name} ${user} the collection ${collection}, so it cannot be deleted`,
      );
    });
  }

  /**
   * Runs the five steps above. `check` throws if a collection prevents the change. Returns whether the schema existed.
   */
  private async change(
    name: string,
    next: SchemaRevision | undefined,
    check: (state: CollectionState) => Promise<void>,
  ): Promise<boolean> {
    const { engine, registry } = this;
    const checkAll = async (): Promise<void> => {
      for (const head of await engine.collectionHeads()) {
        const state = await engine.stateAt(head);
        if (state) await check(state);
      }
    };
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const current = await registry.settled(name);
      if (!current) {
        if (!next || (await registry.replace(name, undefined, next))) return false;
        continue;
      }
      await checkAll();
      const announced = { ...current, change: { id: newOwner(engine.now()), announcedAt: engine.now() } };
      if (!(await registry.replace(name, current, announced))) continue;
      try {
        await this.fence();
        await checkAll();
        if (await registry.replace(name, announced, next)) return true;
      } catch (error) {
        // If cancelling fails too, the next writer cancels the change. That failure must not hide the original error.
        await registry.cancelChange(announced).catch(() => {});
        throw error;
      }
    }
    throw new XylemError('CONFLICT', `the schema ${name} kept changing or was too busy; nothing was stored`);
  }

  /** Step 3. A failed swap is fine: another swap has then happened since the announcement, with the same effect. */
  private async fence(): Promise<void> {
    for (const heads of batchesOf(await this.engine.collectionHeads(), () => 1, HEADS_AT_ONCE)) {
      await Promise.all(heads.map((head) => this.engine.store.swapHead({ ...head, version: head.version + 1 })));
    }
  }
}
