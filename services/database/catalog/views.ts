import { randomUUID } from 'node:crypto';
import type { ViewDefinition } from '../../../workers/reshape/views/definition.ts';
import type { Engine } from '../runtime/engine.ts';
import { SystemList } from './system-list.ts';
import { byName } from './system-state.ts';

export interface StoredView extends ViewDefinition {
  /** Changes whenever the view is replaced, so that old cursors can be refused. */
  revision: string;
}

export class Views {
  private readonly stored: SystemList<StoredView>;

  constructor(engine: Engine) {
    this.stored = new SystemList(engine, 'views');
  }

  /** In order of name. */
  all(): Promise<StoredView[]> {
    return this.stored.read();
  }

  async put(definition: ViewDefinition): Promise<StoredView> {
    const view = { ...definition, revision: randomUUID() };
    await this.stored.update((views) => [...views.filter(({ name }) => name !== view.name), view].sort(byName));
    return view;
  }

  delete(name: string): Promise<boolean> {
    return this.stored.update((views) => {
      const others = views.filter((view) => view.name !== name);
      return others.length < views.length ? others : undefined;
    });
  }
}
