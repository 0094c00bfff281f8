// The library modules that XQueries import. `workers/collection/format/modules.ts` has their stored form.

import { type ModuleEntry, type ModuleList, moduleAddress } from '../../../workers/collection/format/modules.ts';
import { stateAddress } from '../../../workers/collection/format/state.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { bytesBlock } from '../../../workers/segment/format/blocks.ts';
import { compareCodePoints } from '../../../workers/segment/format/documents.ts';
import { checkModuleNamespace, MODULES } from '../names.ts';
import type { Engine } from '../runtime/engine.ts';
import { changeSystemState } from './system-state.ts';

/** Every change writes the whole list again, so it must stay small. */
const MAX_MODULES = 1000;

export class Modules {
  private readonly engine: Engine;

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /** The latest commit of the list, or null if no module has ever been stored. */
  async latestCommit(): Promise<string | null> {
    return (await this.engine.store.readHead(MODULES))?.commit ?? null;
  }

  async listAt(commit: string | null): Promise<ModuleEntry[]> {
    return commit === null ? [] : (await this.engine.blocks.state<ModuleList>(commit)).modules;
  }

  /** Whether `commit`, which came from a client, is a list of modules that can all still be read. */
  async isKept(commit: string, latest: string | null): Promise<boolean> {
    const { blocks } = this.engine;
    if (!(await blocks.areStored([stateAddress(commit)]))) return false;
    const { modules } = await blocks.state<Partial<ModuleList>>(commit);
    // A list outlives its replaced modules if its commit also owns one that is still in use.
    const inUse = new Set((await this.listAt(latest)).map(({ owner }) => owner));
    return (
      modules !== undefined && blocks.areStored(modules.filter(({ owner }) => !inUse.has(owner)).map(moduleAddress))
    );
  }

  async bytesOf(entry: ModuleEntry): Promise<Buffer> {
    return Buffer.from((await this.engine.blocks.read([moduleAddress(entry)]))[0]);
  }

  /** Stores a module that has been checked, in the place of any with the same namespace. */
  async put(namespace: string, source: string): Promise<void> {
    checkModuleNamespace(namespace);
    const data = bytesBlock(Buffer.from(source));
    await changeSystemState<ModuleList>(
      this.engine,
      'modules',
      (current, _, owner) => {
        const others = current?.modules.filter((entry) => entry.namespace !== namespace) ?? [];
        if (others.length >= MAX_MODULES)
          throw new XylemError('LIMIT_EXCEEDED', `a store holds at most ${MAX_MODULES} modules`);
        return {
          modules: [...others, { namespace, owner }].sort((a, b) => compareCodePoints(a.namespace, b.namespace)),
        };
      },
      (owner) => [{ address: moduleAddress({ namespace, owner }), about: { namespace }, data }],
    );
  }

  delete(namespace: string): Promise<boolean> {
    return changeSystemState<ModuleList>(this.engine, 'modules', ({ modules } = { modules: [] }) => {
      const others = modules.filter((entry) => entry.namespace !== namespace);
      return others.length < modules.length ? { modules: others } : undefined;
    });
  }
}
