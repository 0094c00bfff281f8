import { fail } from '../errors.ts';
import { ArrayItem } from '../items/array.ts';
import { atomsOf, oneAtom, oneInteger } from '../items/atomise.ts';
import { describeValue } from '../items/canonical.ts';
import { mapKey } from '../items/keys.ts';
import { type MapEntry, MapItem } from '../items/map.ts';
import { describeItem } from '../items/matching.ts';
import { appendItems, EMPTY, type Item, itemsOf, sequenceOf, someItem } from '../items/sequence.ts';
import type { Expression, ExpressionOf } from '../plan/expressions.ts';
import { type Compiler, type Operator, operator } from './operator.ts';

export function compileMap(compiler: Compiler, { operands, at }: Expression): Operator {
  const parts = operands.map((operand) => compiler.compile(operand).evaluate);
  return operator((focus) => {
    const entries: MapEntry[] = [];
    for (let index = 0; index < parts.length; index += 2) {
      const key = parts[index](focus);
      compiler.machine.at = operands[index].at;
      entries.push([oneAtom(key, 'the key of a map entry'), parts[index + 1](focus)]);
    }
    const map = MapItem.of(entries);
    if (map.size === entries.length) return map;
    const seen = new Set<unknown>();
    const [repeated] = entries.find(([key]) => seen.size === seen.add(mapKey(key)).size) ?? entries[0];
    fail('XQDY0137', `the map would have two entries with the key ${describeValue(repeated)}`, at);
  });
}

export function compileArray(compiler: Compiler, { operands, brackets }: ExpressionOf<'array'>): Operator {
  const parts = operands.map((operand) => compiler.compile(operand).evaluate);
  if (brackets === 'curly') return operator((focus) => new ArrayItem(itemsOf(parts[0](focus))));
  return operator((focus) => new ArrayItem(parts.map((part) => part(focus))));
}

export function compileLookup(compiler: Compiler, { operands, at }: Expression): Operator {
  const [base, keys] = operands.map((operand) => compiler.compile(operand).evaluate);
  const [, written] = operands;
  const onlyKey = written?.op === 'literal' ? written.value : undefined;
  return operator((focus) => {
    const containers = base(focus);
    if (onlyKey !== undefined && containers instanceof MapItem) return containers.get(onlyKey) ?? EMPTY;
    const found: Item[] = [];
    someItem(containers, (container) => {
      const wanted = keys && atomsOf(keys(focus));
      compiler.machine.at = at;
      if (container instanceof MapItem) {
        const values =
          wanted?.map((key) => container.get(key) ?? EMPTY) ?? container.entries().map(([, value]) => value);
        for (const value of values) appendItems(found, value);
      } else if (container instanceof ArrayItem) {
        const members =
          wanted?.map((key) => container.member(oneInteger(key, 'the position in an array'))) ?? container.members;
        for (const member of members) appendItems(found, member);
      } else fail('XPTY0004', `expected a map or an array before '?', found ${describeItem(container)}`);
      return false;
    });
    return sequenceOf(found);
  });
}
