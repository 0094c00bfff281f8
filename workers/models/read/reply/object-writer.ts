// Compiles the selection on an object to a function that writes it, with all the objects nested in it or linked to it.

import type { LiveSegment } from '../../../collection/snapshot.ts';
import { QueryError } from '../../../query/errors.ts';
import { stringValue } from '../../../query/items/atomise.ts';
import type { Item } from '../../../query/items/sequence.ts';
import type { NodeRef } from '../../../query/trees/data-model.ts';
import { serialAt } from '../../../segment/format/node-ids.ts';
import type { Segment } from '../../../segment/segment.ts';
import type { CompiledField, CompiledType } from '../../compiled-model.ts';
import { writeObjectId } from '../../format/object-ids.ts';
import type { Selected } from '../../format/selections.ts';
import { misfit, xpathFailure } from '../failures.ts';
import { asObject } from '../field-reader.ts';
import { filterOf } from '../filters.ts';
import { fieldKeysOf, rangeOf, sortObjects } from '../ordering.ts';
import type { Reading } from '../reading.ts';
import { ILL_TYPED, jsonOfValue, type Value, valueOfItem } from '../values.ts';
import { writeTree, xmlOf } from './markup.ts';
import type { ReplyWriter, Write } from './reply-writer.ts';

interface ReadValue {
  item: Item;
  value: Value | typeof ILL_TYPED;
}

interface Home {
  collection: string;
  live: LiveSegment;
}

export class ObjectWriter {
  readonly reading: Reading;
  readonly reply: ReplyWriter;
  private readonly homes = new Map<Segment, Home>();

  constructor(reading: Reading, reply: ReplyWriter) {
    this.reading = reading;
    this.reply = reply;
  }

  of(type: CompiledType, selected: Selected[]): Write<NodeRef> {
    return this.reply.object(selected, (one): Write<NodeRef> => {
      if (one.name === 'id') return (object) => this.reply.write(`"${this.idOf(type, object)}"`);
      if (one.name === '_document') return this.document(one.below);
      const field = type.field(one.name);
      if (field.declared.kind === 'object') return this.objects(field, one);
      return field.declared.type === 'Markup' ? this.markup(field, one) : this.values(field, one);
    });
  }

  private homeOf(segment: Segment): Home {
    let home = this.homes.get(segment);
    if (!home) {
      const snapshot = this.reading.store.snapshotWith(segment);
      home = { collection: snapshot.state.collection, live: snapshot.requireSegment(segment.id) };
      this.homes.set(segment, home);
    }
    return home;
  }

  private idOf(type: CompiledType, { segment, node }: NodeRef): string {
    const ordinal = segment.documentOf(node);
    const { uri, key, serials } = segment.documents.at(ordinal);
    const serial = serialAt(serials, node - segment.documentNodes.starts[ordinal]);
    return writeObjectId(type.declared.name, { collection: this.homeOf(segment).collection, uri, key, serial });
  }

  private document(selected: Selected[]): Write<NodeRef> {
    const { reply } = this;
    const write = reply.object<Record<string, unknown>>(
      selected,
      ({ name }) =>
        (facts) =>
          reply.value(facts[name]),
    );
    return ({ segment, node }) => {
      const { collection, live } = this.homeOf(segment);
      const { uri, version, updatedAt } = live.document(segment.documentOf(node));
      write({ collection, uri, version, updatedAt: new Date(updatedAt) });
    };
  }

  /** Writes a field from what `find` gives for an object: as a list, or else as its first item. */
  private field<Found>(
    field: CompiledField,
    { list }: Selected,
    find: (object: NodeRef) => readonly Found[],
    write: (found: Found, object: NodeRef) => void,
  ): Write<NodeRef> {
    const { reply } = this;
    const { isList, isRequired } = field.declared;
    return (object) => {
      let found: readonly Found[];
      try {
        found = find(object);
      } catch (error) {
        if (!(error instanceof QueryError)) throw error;
        return reply.fail(() => xpathFailure(field.label, error, object));
      }
      if (isList) reply.list(list ? found.slice(...rangeOf(list, found.length)) : found, (one) => write(one, object));
      else if (found.length > 0) write(found[0], object);
      else if (isRequired) reply.fail(() => misfit(field, object));
      else reply.write('null');
    };
  }

  private values(field: CompiledField, selected: Selected): Write<NodeRef> {
    const { reply, reading } = this;
    const find = (object: NodeRef): ReadValue[] => {
      const found: ReadValue[] = [];
      for (const item of reading.fields.items(field, object)) {
        const value = valueOfItem(item, field);
        if (value !== undefined) found.push({ item, value });
      }
      return found;
    };
    return this.field(field, selected, find, ({ item, value }, object) => {
      if (value === ILL_TYPED) reply.fail(() => misfit(field, object, stringValue(item)));
      else reply.write(jsonOfValue(value, field));
    });
  }

  private markup(field: CompiledField, selected: Selected): Write<NodeRef> {
    const { reply, reading } = this;
    const write = reply.object<Item>(selected.below, ({ name }) => {
      if (name === 'tree') return (item) => writeTree(item, (json) => reply.write(json));
      return (item) => reply.value(name === 'xml' ? xmlOf(item) : stringValue(item));
    });
    return this.field(field, selected, (object) => reading.fields.items(field, object), write);
  }

  private objects(field: CompiledField, selected: Selected): Write<NodeRef> {
    const { reading } = this;
    const { list, below } = selected;
    const { target } = field;
    const filter = list?.where && filterOf(reading, target, list.where);
    const keys = list ? fieldKeysOf(reading, target, list) : [];
    const find = (object: NodeRef): NodeRef[] => {
      const all = field.declared.link
        ? reading.links.from(field, object)
        : reading.fields.items(field, object).map(asObject);
      return sortObjects(reading, filter ? all.filter(filter.holds) : all, keys);
    };
    return this.field(field, selected, find, this.of(target, below));
  }
}
