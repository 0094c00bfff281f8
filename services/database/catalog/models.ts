// The stored models. `workers/models/format/stored-models.ts` has their stored form.

import { type ModelEntry, type ModelList, modelAddress } from '../../../workers/models/format/stored-models.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { bytesBlock } from '../../../workers/segment/format/blocks.ts';
import { checkModelName } from '../names.ts';
import type { Engine } from '../runtime/engine.ts';
import { byName, changeSystemState, readSystemState } from './system-state.ts';

/** Every change writes the whole list again, so it must stay small. */
const MAX_MODELS = 1000;

export class Models {
  private readonly engine: Engine;

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /** In order of name, with every change that any gateway has acknowledged. */
  async list(): Promise<ModelEntry[]> {
    return (await readSystemState<ModelList>(this.engine, 'models'))?.models ?? [];
  }

  async find(name: string): Promise<ModelEntry | undefined> {
    return (await this.list()).find((entry) => entry.name === name);
  }

  async sourceOf(entry: ModelEntry): Promise<string> {
    return Buffer.from((await this.engine.blocks.read([modelAddress(entry)]))[0]).toString();
  }

  /** Stores a model that has been checked, in the place of any with the same name. */
  async put(name: string, source: string): Promise<void> {
    checkModelName(name);
    const data = bytesBlock(Buffer.from(source));
    await changeSystemState<ModelList>(
      this.engine,
      'models',
      (current, _, owner) => {
        const others = current?.models.filter((entry) => entry.name !== name) ?? [];
        if (others.length >= MAX_MODELS)
          throw new XylemError('LIMIT_EXCEEDED', `a store holds at most ${MAX_MODELS} models`);
        return { models: [...others, { name, owner }].sort(byName) };
      },
      (owner) => [{ address: modelAddress({ name, owner }), about: { model: name }, data }],
    );
  }

  delete(name: string): Promise<boolean> {
    return changeSystemState<ModelList>(this.engine, 'models', ({ models } = { models: [] }) => {
      const others = models.filter((entry) => entry.name !== name);
      return others.length < models.length ? { models: others } : undefined;
    });
  }
}
