// Generates questions, and answers them from plain objects in the plainest way.

import { FIELDS, randomValue } from './generated-data.ts';

const compare = (a, b) => (typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a - b);
const missingLast = (a, b, sign = 1) =>
  a === undefined || b === undefined ? (a === undefined) - (b === undefined) : sign * compare(a, b);
const signOf = (direction) => (direction === 'DESC' ? -1 : 1);
const firstOrder = (orders) => orders.find((order) => order !== 0) ?? 0;

const TESTS = {
  eq: (value, operand) => value === operand,
  ne: (value, operand) => value !== operand,
  in: (value, operand) => operand.includes(value),
  lt: (value, operand) => compare(value, operand) < 0,
  lte: (value, operand) => compare(value, operand) <= 0,
  gt: (value, operand) => compare(value, operand) > 0,
  gte: (value, operand) => compare(value, operand) >= 0,
  contains: (value, operand) => value.includes(operand),
  startsWith: (value, operand) => value.startsWith(operand),
};

export function randomFilter(random, type, depth = 0) {
  if (Array.isArray(type)) {
    const kind = random.pick(['some', 'some', 'every', 'none', 'exists']);
    return { [kind]: kind === 'exists' ? random.chance(0.5) : randomFilter(random, type[0], depth) };
  }
  const entry = () => {
    if (random.chance(0.1)) return ['exists', random.chance(0.7)];
    if (!FIELDS[type]) {
      const test = random.pick(Object.keys(TESTS).slice(0, type === 'String' ? 9 : 7));
      const operand = () => randomValue(random, type);
      return [test, test === 'in' ? random.times(0, 5, operand) : operand()];
    }
    const inner = () => randomFilter(random, type, depth + 1);
    if (depth < 2 && random.chance(0.35))
      return random.chance(0.4) ? ['not', inner()] : [random.pick(['and', 'or', 'or']), random.times(1, 3, inner)];
    const [name, own] = random.pick(Object.entries(FIELDS[type]));
    return [name, randomFilter(random, own, depth + 1)];
  };
  return Object.fromEntries(random.times(1, random.chance(0.4) ? 2 : 1, entry));
}

export function holds(filter, type, value) {
  return Object.entries(filter).every(([name, operand]) => {
    if (Array.isArray(type)) {
      const items = value ?? [];
      const passes = (item) => holds(operand, type[0], item);
      if (name === 'exists') return items.length > 0 === operand;
      return name === 'none' ? !items.some(passes) : items[name](passes);
    }
    if (name === 'exists') return (value !== undefined) === operand;
    if (!FIELDS[type]) return value !== undefined && TESTS[name](value, operand);
    if (name === 'not') return !holds(operand, type, value);
    if (name === 'and' || name === 'or')
      return operand[name === 'or' ? 'some' : 'every']((one) => holds(one, type, value));
    return holds(operand, FIELDS[type][name], value?.[name]);
  });
}

/** The names that lead to a value, its type, and whether there is a list on the way. */
export function randomPath(random, mayHaveLists, type = 'Sale') {
  const fields = Object.entries(FIELDS[type]).filter(([, own]) => mayHaveLists || !Array.isArray(own));
  const [name, own] = random.pick(fields);
  const [inner] = [own].flat();
  const rest = FIELDS[inner] ? randomPath(random, mayHaveLists, inner) : { names: [], type: inner };
  return { names: [name, ...rest.names], type: rest.type, hasList: rest.hasList || Array.isArray(own) };
}

export const nested = (names, leaf) => names.reduceRight((inner, name) => ({ [name]: inner }), leaf);

const valuesAt = (object, names) => names.reduce((found, name) => found.flatMap((one) => one[name] ?? []), [object]);

export function sorted(objects, keys) {
  return objects.toSorted((a, b) =>
    firstOrder(
      keys.map(({ names, direction }) => missingLast(valuesAt(a, names)[0], valuesAt(b, names)[0], signOf(direction))),
    ),
  );
}

export const TOTALS =
  'sum { n amount weight lines { count good { rating } } } avg { weight } min { day word amount } max { at sizes buyer { name } }';

export function totalsOf(objects) {
  const all = (...names) => objects.flatMap((object) => valuesAt(object, names));
  const sum = (...names) => all(...names).reduce((total, value) => total + value, 0);
  const inOrder = (...names) => all(...names).sort(compare);
  return {
    sum: {
      ...{ n: sum('n'), amount: `${sum('amount')}`, weight: sum('weight') },
      lines: { count: sum('lines', 'count'), good: { rating: `${sum('lines', 'good', 'rating')}` } },
    },
    avg: { weight: all('weight').length > 0 ? sum('weight') / all('weight').length : null },
    min: {
      day: inOrder('day')[0] ?? null,
      word: inOrder('word')[0] ?? null,
      amount: inOrder('amount')[0]?.toString() ?? null,
    },
    max: {
      ...{ at: inOrder('at').at(-1) ?? null, sizes: inOrder('sizes').at(-1) ?? null },
      buyer: { name: inOrder('buyer', 'name').at(-1) ?? null },
    },
  };
}

/** `order` is `{ by, direction }`, where `by` is `key`, `count` or `sum`, which is that of the amounts. */
export function groupsOf(objects, keys, order = { by: 'count', direction: 'DESC' }) {
  const LENGTHS = { YEAR: 4, MONTH: 7, DAY: 10 };
  const groups = new Map();
  for (const object of objects) {
    let combinations = [[]];
    for (const { names, hasList, period } of keys) {
      const values = valuesAt(object, names).map((value) =>
        period === 'VALUE' ? value : value.slice(0, LENGTHS[period]),
      );
      const own = hasList ? [...new Set(values)] : [values[0]];
      combinations = combinations.flatMap((earlier) => own.map((value) => [...earlier, value]));
    }
    for (const values of combinations) {
      const group = groups.get(JSON.stringify(values)) ?? { values, members: [], count: 0, sum: 0 };
      groups.set(JSON.stringify(values), group);
      group.members.push(object);
      group.count++;
      group.sum += object.amount ?? 0;
    }
  }
  const sign = signOf(order.direction);
  const byKey = (a, b) =>
    firstOrder(a.values.map((value, key) => missingLast(value, b.values[key], order.by === 'key' ? sign : 1)));
  return [...groups.values()].sort(
    (a, b) => (order.by === 'key' ? 0 : sign * (a[order.by] - b[order.by])) || byKey(a, b),
  );
}
