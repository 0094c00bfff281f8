import type { Engine } from '../runtime/engine.ts';
import { changeSystemState, readSystemState } from './system-state.ts';

interface Entries<Entry> {
  entries: Entry[];
}

/** System state that is a small list, such as the views or the API keys. */
export class SystemList<Entry> {
  private readonly engine: Engine;
  private readonly name: string;

  constructor(engine: Engine, name: string) {
    this.engine = engine;
    this.name = name;
  }

  async read(): Promise<Entry[]> {
    return (await readSystemState<Entries<Entry>>(this.engine, this.name))?.entries ?? [];
  }

  /** Replaces the list with what `change` returns. See `changeSystemState` for retries and the result. */
  update(change: (entries: readonly Entry[]) => Entry[] | undefined): Promise<boolean> {
    return changeSystemState<Entries<Entry>>(this.engine, this.name, (current) => {
      const entries = change(current?.entries ?? []);
      return entries && { entries };
    });
  }
}
