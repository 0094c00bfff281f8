// The list of schemas. It is committed and collected like a collection, under a head of its own.

import { jsonBlock, type SchemaRevision, stateAddress, XylemError } from '../../workers/tasks.ts';
import type { Engine } from './engine.ts';
import { advanceHead, type Link, outlastedGrace } from './head-swap.ts';
import { REGISTRY } from './names.ts';
import { birthOf } from './owners.ts';

export interface RegistryEntry extends SchemaRevision {
  /** Set while the schema is about to be replaced or deleted. No write that relies on it commits meanwhile. */
  change?: { id: string; announcedAt: number };
}

export interface RegistryState extends Link {
  /** In order of name. */
  schemas: RegistryEntry[];
}

/** How long writers wait for an announced change before they call it off. Safety does not depend on it. */
const PATIENCE_MS = 5000;
const POLL_MS = 20;
const MAX_RACES = 50;

/** Reflects every change acknowledged before the call, to any gateway. */
export async function readRegistry({ store, blocks }: Engine): Promise<RegistryEntry[]> {
  const commit = (await store.readHead(REGISTRY))?.commit;
  return commit ? (await blocks.state<RegistryState>(commit)).schemas : [];
}

export function isInForce({ revision }: SchemaRevision, registry: RegistryEntry[]): boolean {
  return registry.some((entry) => entry.revision === revision && !entry.change);
}

export function unknownSchema(name: string, registry: RegistryEntry[]): XylemError {
  const names = registry.slice(0, 20).map((entry) => entry.name);
  const advice = names.length > 0 ? `there are: ${names.join(', ')}` : 'store it with putSchema first';
  return new XylemError('NOT_FOUND', `there is no schema ${name}; ${advice}`);
}

export class Registry {
  private readonly engine: Engine;
  /** This gateway's changes take turns, so that only those of others can race with them. */
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /** The schema, once no change to it is announced. Calling a change off is what clears up after a crashed gateway. */
  async settled(name: string): Promise<SchemaRevision | undefined> {
    for (let waited = 0; ; waited += POLL_MS, await this.engine.pause(POLL_MS)) {
      const entry = (await readRegistry(this.engine)).find((candidate) => candidate.name === name);
      if (!entry?.change) return entry;
      if (this.engine.now() < entry.change.announcedAt + PATIENCE_MS && waited < PATIENCE_MS) continue;
      await this.callOff(entry);
      waited = 0;
    }
  }

  async require(name: string): Promise<SchemaRevision> {
    const schema = await this.settled(name);
    if (!schema) throw unknownSchema(name, await readRegistry(this.engine));
    return schema;
  }

  async callOff(announced: RegistryEntry): Promise<void> {
    await this.replace(announced.name, announced, { ...announced, change: undefined });
  }

  /** Sets a name's entry, if it still is `expected`. Undefined stands for no entry. */
  replace(name: string, expected: RegistryEntry | undefined, next: RegistryEntry | undefined): Promise<boolean> {
    const turn = this.lastTurn.then(() => this.commit(name, expected, next));
    this.lastTurn = turn.catch(() => undefined);
    return turn;
  }

  private async commit(name: string, expected?: RegistryEntry, next?: RegistryEntry): Promise<boolean> {
    const { engine } = this;
    for (let races = 0; races <= MAX_RACES; races++) {
      const head = await engine.headForWriting(REGISTRY);
      const base = head.commit ? await engine.blocks.state<RegistryState>(head.commit) : undefined;
      const found = base?.schemas.find((entry) => entry.name === name);
      if (found?.revision !== expected?.revision || found?.change?.id !== expected?.change?.id) return false;
      const horizon = head.mark?.horizon ?? 0;
      if (next && next.revision !== found?.revision && birthOf(next.revision) < horizon) throw outlastedGrace();

      const schemas = [...(base?.schemas ?? []).filter((entry) => entry !== found), ...(next ? [next] : [])];
      const state: RegistryState = {
        commit: engine.newOwnerUnder(head),
        previous: head.commit,
        sequence: (base?.sequence ?? 0) + 1,
        schemas: schemas.sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name))),
      };
      const about = { sequence: state.sequence };
      await engine.blocks.write(REGISTRY, [{ address: stateAddress(state.commit), about, data: jsonBlock(state) }]);
      if (await advanceHead(engine, head, state)) return true;
      await engine.backOff(races);
    }
    throw new XylemError('UNAVAILABLE', 'other gateways are changing schemas too fast; nothing was stored');
  }
}
