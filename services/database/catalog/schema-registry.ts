// The schema registry: the current revision of each named schema. `schema-writer.ts` describes how it is changed.

import { XylemError } from '../../../workers/protocol/errors.ts';
import type { SchemaRevision } from '../../../workers/segment/format/schema-revisions.ts';
import { creationTimeOf } from '../runtime/block-groups.ts';
import type { Engine } from '../runtime/engine.ts';
import { gracePeriodExceeded, type Link } from '../write/head-swap.ts';
import { byName, changeSystemState, readSystemState } from './system-state.ts';

export interface RegistryEntry extends SchemaRevision {
  /**
   * Set while the schema is about to be replaced or deleted. Writes that rely on the schema cannot commit meanwhile.
   */
  change?: { id: string; announcedAt: number };
}

interface Schemas {
  /** In order of name. */
  schemas: RegistryEntry[];
}

export type RegistryState = Schemas & Link;

/** How long writers wait for an announced change before they cancel it. Correctness does not depend on this value. */
const CHANGE_WAIT_MS = 5000;
const POLL_MS = 20;

export async function readRegistry(engine: Engine): Promise<RegistryEntry[]> {
  return (await readSystemState<Schemas>(engine, 'schemas'))?.schemas ?? [];
}

export function isInForce({ revision }: SchemaRevision, registry: RegistryEntry[]): boolean {
  return registry.some((entry) => entry.revision === revision && !entry.change);
}

export function unknownSchema(name: string, registry: RegistryEntry[]): XylemError {
  const names = registry.slice(0, 20).map((entry) => entry.name);
  const advice = names.length > 0 ? `there are: ${names.join(', ')}` : 'store it with putSchema first';
  return new XylemError('NOT_FOUND', `there is no schema ${name}; ${advice}`);
}

export class SchemaRegistry {
  private readonly engine: Engine;
  /** This gateway makes its changes one at a time, so that only other gateways can race with them. */
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /**
   * Waits until the schema has no announced change, and returns it. A change that takes too long is cancelled, which is
   * how an announcement from a crashed gateway is cleared.
   */
  async settled(name: string): Promise<SchemaRevision | undefined> {
    for (let waited = 0; ; waited += POLL_MS, await this.engine.pause(POLL_MS)) {
      const entry = (await readRegistry(this.engine)).find((candidate) => candidate.name === name);
      if (!entry?.change) return entry;
      if (this.engine.now() < entry.change.announcedAt + CHANGE_WAIT_MS && waited < CHANGE_WAIT_MS) continue;
      await this.cancelChange(entry);
      waited = 0;
    }
  }

  async require(name: string): Promise<SchemaRevision> {
    const schema = await this.settled(name);
    if (!schema) throw unknownSchema(name, await readRegistry(this.engine));
    return schema;
  }

  /** A collection's rule sets. One that is gone was unbound meanwhile, and the commit will then find the write stale. */
  async rulesOf(state: { rules?: string[] } | undefined): Promise<SchemaRevision[]> {
    const found = await Promise.all((state?.rules ?? []).map((name) => this.settled(name)));
    return found.filter((schema): schema is SchemaRevision => schema?.language === 'SCHEMATRON');
  }

  async cancelChange(announced: RegistryEntry): Promise<void> {
    await this.replace(announced.name, announced, { ...announced, change: undefined });
  }

  /** Compare-and-swap: sets a name's entry to `next` if it is still `expected`. Undefined means no entry. */
  replace(name: string, expected: RegistryEntry | undefined, next: RegistryEntry | undefined): Promise<boolean> {
    const turn = this.lastTurn.then(() => this.commit(name, expected, next));
    this.lastTurn = turn.catch(() => undefined);
    return turn;
  }

  private commit(name: string, expected?: RegistryEntry, next?: RegistryEntry): Promise<boolean> {
    return changeSystemState<Schemas>(this.engine, 'schemas', ({ schemas } = { schemas: [] }, head) => {
      const found = schemas.find((entry) => entry.name === name);
      if (found?.revision !== expected?.revision || found?.change?.id !== expected?.change?.id) return undefined;
      const horizon = head.mark?.horizon ?? 0;
      if (next && next.revision !== found?.revision && creationTimeOf(next.revision) < horizon)
        throw gracePeriodExceeded();
      return { schemas: [...schemas.filter((entry) => entry !== found), ...(next ? [next] : [])].sort(byName) };
    });
  }
}
