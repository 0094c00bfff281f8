// Which fields a search reads, and what an object has in them.

import { hash } from 'node:crypto';
import { spend } from '../../../budget/task-budget.ts';
import type { Item } from '../../../query/items/sequence.ts';
import type { NodeRef } from '../../../query/trees/data-model.ts';
import type { CompiledField, CompiledType } from '../../compiled-model.ts';
import { type FieldReader, isStoredNode } from '../field-reader.ts';

const nestedIn = (type: CompiledType): CompiledField[] =>
  type.allFields.filter(({ declared }) => declared.kind === 'object' && !declared.link);

/** Whether `@search` is on a field of the type, or of the objects nested in it. */
function hasMarks(type: CompiledType): boolean {
  const reached = new Set([type]);
  for (const one of reached) {
    if (one.allFields.some(({ declared }) => declared.boost !== undefined)) return true;
    for (const { target } of nestedIn(one)) reached.add(target);
  }
  return false;
}

/** A type with no marks is searched in all its text, except through fields that lead out of the object. */
function fieldsToRead(type: CompiledType): CompiledField[] {
  const nested = nestedIn(type);
  if (hasMarks(type))
    return type.allFields.filter(
      (field) => field.declared.boost !== undefined || (nested.includes(field) && hasMarks(field.target)),
    );
  return type.allFields.filter((field) =>
    nested.includes(field)
      ? field.traits.isLocal
      : field.declared.type === 'String' || field.declared.type === 'Markup',
  );
}

const byType = new WeakMap<CompiledType, SearchedFields>();

export class SearchedFields {
  /** Equal for types whose objects have the same text to search. Undefined unless an object always has the same. */
  readonly fingerprint: string | undefined;
  private readonly type: CompiledType;
  private readonly fields = new Map<CompiledType, CompiledField[]>();

  static of(type: CompiledType): SearchedFields {
    const known = byType.get(type) ?? new SearchedFields(type);
    byType.set(type, known);
    return known;
  }

  private constructor(type: CompiledType) {
    this.type = type;
    this.fields.set(type, fieldsToRead(type));
    for (const own of this.fields.values())
      for (const { target } of own.filter((field) => field.declared.kind === 'object'))
        if (!this.fields.has(target)) this.fields.set(target, fieldsToRead(target));
    const all = [...this.fields.values()].flat();
    const described = all.map(({ label, declared, traits }) => [
      label,
      declared.type,
      declared.boost,
      traits.fingerprint,
    ]);
    this.fingerprint = all.every(({ traits }) => traits.fingerprint)
      ? hash('sha256', JSON.stringify(described), 'base64url')
      : undefined;
  }

  /** Visits each text of an object, with the product of the boosts on the way to it. */
  forEachText(reader: FieldReader, object: NodeRef, visit: (item: Item, boost: number) => void): void {
    // Types may contain one another, and a field may lead back to an object that has been read.
    const read = new Set<string>();
    const readObject = (type: CompiledType, owner: NodeRef, outerBoost: number): void => {
      for (const field of this.fields.get(type) as CompiledField[]) {
        const { kind, boost = 1, type: name } = field.declared;
        spend(1);
        for (const item of reader.itemsIfAny(field, owner)) {
          if (kind !== 'object') visit(item, outerBoost * boost);
          else if (isStoredNode(item) && !(field.target === this.type && isSame(item, object))) {
            const key = `${name} ${item.node} ${item.segment === object.segment ? '' : item.segment.id}`;
            if (read.size < read.add(key).size) readObject(field.target, item, outerBoost * boost);
          }
        }
      }
    };
    readObject(this.type, object, 1);
  }
}

const isSame = (a: NodeRef, b: NodeRef): boolean => a.segment === b.segment && a.node === b.node;
