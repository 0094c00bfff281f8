// Builds content models for a DTD. A DTD has no numeric bounds and no any-order connector, so both are expanded into
// sequences and choices. The result must be deterministic: https://www.w3.org/TR/xml/#determinism

import type { Occurrence } from '../../schema/components.ts';
import { type Line, refuse } from './diagram-reader.ts';

/** libxml2 refuses groups nested more than 128 deep. */
const MAX_DEPTH = 100;
const MAX_NAMES = 2500;

type Quantifier = '' | '?' | '*' | '+';

export type Model = { mark: Quantifier; size: number; depth: number; line: Line } & (
  | { name: string }
  | { connector: ', ' | ' | '; items: Model[] }
);

export const named = (name: string, line: Line): Model => ({ name, mark: '', size: 1, depth: 0, line });

function group(connector: ', ' | ' | ', given: Model[], line: Line): Model {
  if (given.length === 1) return given[0];
  const items = given.flatMap((item) =>
    'items' in item && item.connector === connector && !item.mark ? item.items : item,
  );
  const size = items.reduce((sum, item) => sum + item.size, 0);
  const depth = 1 + items.reduce((deepest, item) => Math.max(deepest, item.depth), 0);
  if (size > MAX_NAMES || depth > MAX_DEPTH) tooLarge(line);
  return { connector, items, mark: '', size, depth, line };
}

export const sequence = (items: Model[], line: Line): Model => group(', ', items, line);
export const choice = (items: Model[], line: Line): Model => group(' | ', items, line);

function tooLarge(line: Line): never {
  refuse(line, `spelled out for a DTD, this needs over ${MAX_NAMES} names or ${MAX_DEPTH} nested groups; use * or +`);
}

function quantified(model: Model, mark: Quantifier): Model {
  return { ...model, mark: model.mark === '' || model.mark === mark ? mark : '*' };
}

/** Expands occurrence bounds: `2..4` becomes `a, a, (a, a?)?`. The simpler `a, a, a?, a?` is not deterministic. */
export function repeated(model: Model, { min, max }: Occurrence, line: Line): Model {
  if ((max ?? min) > MAX_NAMES) tooLarge(line);
  if (max === null && min === 0) return quantified(model, '*');
  const required: Model[] = Array(min).fill(model);
  if (max === null) return sequence([...required.slice(1), quantified(model, '+')], line);
  let rest: Model[] = [];
  for (let count = min; count < max; count++) rest = [quantified(sequence([model, ...rest], line), '?')];
  return sequence([...required, ...rest], line);
}

/**
 * Expands "these parts in any order" into a choice of the next part, followed by the same expansion of what is left. A
 * part with bounds `0..*` needs no counting, so it may come before every choice.
 */
export function anyOrder(parts: (Occurrence & { model: Model })[], line: Line, depth = 0): Model {
  if (depth > MAX_DEPTH) tooLarge(line);
  const isFree = ({ min, max }: Occurrence): boolean => min === 0 && max === null;
  const free = parts.filter(isFree).map(({ model }) => model);
  const counted = parts.filter((part) => !isFree(part));
  const branches = counted.map((next) => {
    const fewer = { model: next.model, min: Math.max(0, next.min - 1), max: next.max === null ? null : next.max - 1 };
    const rest = parts.map((part) => (part === next ? fewer : part)).filter(({ max }) => max !== 0);
    return rest.length > 0 ? sequence([next.model, anyOrder(rest, line, depth + 1)], line) : next.model;
  });
  const steps = free.length > 0 ? [quantified(choice(free, line), '*')] : [];
  if (branches.length > 0) {
    const next = choice(branches, line);
    steps.push(counted.every(({ min }) => min === 0) ? quantified(next, '?') : next);
  }
  return sequence(steps, line);
}

export function namesIn(model: Model): string[] {
  return 'name' in model ? [model.name] : model.items.flatMap(namesIn);
}

function written(model: Model): string {
  return ('name' in model ? model.name : `(${model.items.map(written).join(model.connector)})`) + model.mark;
}

export const notationOf = (model: Model): string => ('name' in model ? `(${written(model)})` : written(model));

/**
 * One occurrence of a name in a content model. A `Model` cannot play this role, since one may be reused in several
 * places.
 */
interface Position {
  name: string;
  line: Line;
  /** The positions that may come next, by name. */
  follow: Map<string, Position>;
}

/**
 * Checks determinism with Glushkov's construction: two positions with one name must never be possible at the same
 * point.
 */
export function checkDeterministic(model: Model, element: string): void {
  const offer = (options: Map<string, Position>, positions: Position[]): void => {
    for (const position of positions) {
      const rival = options.get(position.name) ?? position;
      if (rival !== position) {
        const later = rival.line.number > position.line.number ? rival : position;
        refuse(
          later.line,
          `in ${element}, a ${position.name} could belong in two places, and a DTD must be deterministic`,
        );
      }
      options.set(position.name, position);
    }
  };
  const analyse = (part: Model): { first: Position[]; last: Position[]; isOptional: boolean } => {
    let [first, last]: Position[][] = [[], []];
    let isOptional = false;
    if ('name' in part) first = last = [{ name: part.name, line: part.line, follow: new Map() }];
    else if (part.connector === ' | ') {
      const branches = part.items.map(analyse);
      first = branches.flatMap((branch) => branch.first);
      last = branches.flatMap((branch) => branch.last);
      isOptional = branches.some((branch) => branch.isOptional);
    } else {
      isOptional = true;
      for (const next of part.items.map(analyse)) {
        for (const { follow } of last) offer(follow, next.first);
        if (isOptional) first = [...first, ...next.first];
        last = next.isOptional ? [...last, ...next.last] : next.last;
        isOptional &&= next.isOptional;
      }
    }
    if (part.mark === '*' || part.mark === '+') for (const { follow } of last) offer(follow, first);
    return { first, last, isOptional: isOptional || part.mark === '?' || part.mark === '*' };
  };
  offer(new Map(), analyse(model).first);
}
