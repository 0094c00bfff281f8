// Works out which collections a selection reads, so that access to them is checked and their snapshots are opened before
// its task starts. A collection behind a link that the request does not follow is left alone.

import type { Model } from '../../../workers/models/format/model.ts';
import type { Condition, FieldPath, ListArguments, Selected } from '../../../workers/models/format/selections.ts';
import { fieldIn, typeIn } from './served-model.ts';

export class Reach {
  readonly collections = new Set<string>();
  private readonly model: Model;

  constructor(model: Model) {
    this.model = model;
  }

  table(type: string): void {
    for (const { collection } of typeIn(this.model, type).origins) this.collections.add(collection);
  }

  condition(type: string, condition: Condition | undefined): void {
    if (!condition) return;
    if (condition.op === 'not') this.condition(type, condition.operand);
    else if (condition.op === 'value') this.path(type, condition.path);
    else if (condition.op === 'object') this.condition(this.path(type, condition.path), condition.where);
    else for (const operand of condition.operands) this.condition(type, operand);
  }

  list(type: string, { where, orderBy }: ListArguments): void {
    this.condition(type, where);
    for (const { path } of orderBy) this.path(type, path);
  }

  /** For the selection on an object, or on its totals, which have the same fields. */
  object(type: string, selected: Selected[]): void {
    for (const { name, below, list } of selected) {
      if (typeIn(this.model, type).fields.get(name)?.kind !== 'object') continue;
      const inner = this.path(type, [name]);
      if (list) this.list(inner, list);
      this.object(inner, below);
    }
  }

  /** For the selection on a connection, or on its edges or groups. */
  connection(type: string, selected: Selected[]): void {
    for (const { name, below, groups } of selected) {
      for (const { path } of groups ? [...groups.by, ...groups.orderBy] : []) this.path(type, path);
      if (name === 'edges' || name === 'groups') this.connection(type, below);
      else if (name !== 'pageInfo' && name !== 'snippet') this.object(type, below);
    }
  }

  /** Gives the type at the end of the path. */
  private path(start: string, path: FieldPath): string {
    return path.reduce((owner, name) => {
      const { link, type } = fieldIn(this.model, owner, name);
      if (link) this.table(type);
      return type;
    }, start);
  }
}
