// https://www.w3.org/TR/xpath-functions-31/#func-parse-json

import { ArrayItem } from '../../items/array.ts';
import { MapItem } from '../../items/map.ts';
import { EMPTY, type Sequence } from '../../items/sequence.ts';
import type { OptionMap } from '../option-map.ts';
import { JsonReader } from './json-reader.ts';

/** An array's members, or a map's entries with the key whose value comes next. */
type Container = Sequence[] | { entries: Map<string, Sequence>; key: string };

export function parseJson(json: string, options: OptionMap): Sequence {
  const reader = new JsonReader(json, options);
  const duplicates = options.choice('duplicates', ['use-first', 'use-last', 'reject']);
  const result: Sequence[] = [];
  const outer: Container[] = [];
  let container: Container = result;

  const add = (value: Sequence): void => {
    if (Array.isArray(container)) container.push(value);
    else if (duplicates === 'use-last' || !container.entries.has(container.key))
      container.entries.set(container.key, value);
  };
  reader.read({
    start(kind) {
      outer.push(container);
      container = kind === 'array' ? [] : { entries: new Map(), key: '' };
    },
    end() {
      const ended = container;
      container = outer.pop() as Container;
      add(Array.isArray(ended) ? new ArrayItem(ended) : MapItem.of(ended.entries));
    },
    key(name) {
      if (Array.isArray(container)) return;
      if (duplicates === 'reject' && container.entries.has(name)) reader.failRepeated(name);
      container.key = name;
    },
    value(type, text) {
      add(type === 'string' ? text : type === 'number' ? Number(text) : type === 'null' ? EMPTY : text === 'true');
    },
  });
  return result[0];
}
