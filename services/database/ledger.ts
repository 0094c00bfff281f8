// A small list that belongs to no collection, such as the views. It is committed and collected under a head of its own.

import { jsonBlock, stateAddress, XylemError } from '../../workers/tasks.ts';
import type { Engine } from './engine.ts';
import { advanceHead, type Link } from './head-swap.ts';
import { systemHead } from './names.ts';

interface LedgerState<Entry> extends Link {
  entries: Entry[];
}

const MAX_RACES = 50;

export class Ledger<Entry> {
  private readonly engine: Engine;
  private readonly name: string;

  constructor(engine: Engine, name: string) {
    this.engine = engine;
    this.name = name;
  }

  /** Reflects every change acknowledged before the call, to any gateway. */
  async read(): Promise<Entry[]> {
    const { store, blocks } = this.engine;
    const commit = (await store.readHead(systemHead(this.name)))?.commit;
    return commit ? (await blocks.state<LedgerState<Entry>>(commit)).entries : [];
  }

  /** `change` is called again if another writer gets in first. It gives undefined, and this false, to change nothing. */
  async update(change: (entries: readonly Entry[]) => Entry[] | undefined): Promise<boolean> {
    const { engine } = this;
    for (let races = 0; races <= MAX_RACES; races++) {
      const head = await engine.headForWriting(systemHead(this.name));
      const base = head.commit ? await engine.blocks.state<LedgerState<Entry>>(head.commit) : undefined;
      const entries = change(base?.entries ?? []);
      if (!entries) return false;
      const commit = engine.newOwnerUnder(head);
      const state = { commit, previous: head.commit, sequence: (base?.sequence ?? 0) + 1, entries };
      const block = { address: stateAddress(commit), about: { sequence: state.sequence }, data: jsonBlock(state) };
      await engine.blocks.write(head.collection, [block]);
      if (await advanceHead(engine, head, state)) return true;
      await engine.backOff(races);
    }
    throw new XylemError('UNAVAILABLE', `other writers are changing the ${this.name} too fast; nothing was stored`);
  }
}
