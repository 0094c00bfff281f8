// Index accesses to find an element's parent, children and next sibling, under three labelling schemes (Cho and Kim).
// Each scheme is built over the same documents, and must give the right elements. An access is one seek in an index.

import { XmlDocument } from 'libxml2-wasm';
import { writeOrdinal } from '../dist/workers/nodes/oetid.js';
import { readPlays } from './data/plays.js';
import { restaurantDocument } from './data/restaurants.js';
import { reportTable } from './results.js';

let accesses = 0;

/** Sorted keys. A scan from where a seek lands is part of that access. */
class Index {
  constructor(entries) {
    this.entries = entries.sort(([a], [b]) => (a < b ? -1 : 1));
  }

  scan(prefix) {
    accesses++;
    let [low, high] = [0, this.entries.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.entries[middle][0] < prefix) low = middle + 1;
      else high = middle;
    }
    while (this.entries[high]?.[0].startsWith(prefix)) high++;
    return this.entries.slice(low, high).map(([, value]) => value);
  }
}

// A scheme gives each element a label, and each look-up gives labels.
const SCHEMES = {
  /** The label holds the parent's and both ordinals. The index is by level, as Xylem's lists are. */
  OETID(elements) {
    const step = ({ sord, ssord }) => writeOrdinal(sord) + writeOrdinal(ssord);
    const labelOf = (element) => (element ? labelOf(element.parent) + step(element) : '');
    const index = new Index(elements.map((element) => [`${element.level} ${labelOf(element)}`, labelOf(element)]));
    const parent = (element) => labelOf(element).slice(0, -step(element).length);
    return {
      labelOf,
      parent: (element) => [parent(element)],
      children: (element) => index.scan(`${element.level + 1} ${labelOf(element)}`),
      sibling: (element) => index.scan(`${element.level} ${parent(element)}${writeOrdinal(element.sord + 1)}`),
    };
  },

  /** Numbers of a complete tree whose fan-out is the widest element's. Each number worked out may be a virtual node. */
  'K-ary'(elements) {
    const fanOut = BigInt(elements.reduce((widest, { children }) => Math.max(widest, children.length), 1));
    const labelOf = ({ parent, sord }) => (parent ? labelOf(parent) * fanOut + BigInt(sord) : 0n);
    const index = new Index(elements.map((element) => [`${labelOf(element)} `, labelOf(element)]));
    const real = (number) => index.scan(`${number} `);
    return {
      labelOf,
      parent: (element) => [(labelOf(element) - 1n) / fanOut],
      children(element) {
        const found = [];
        const first = labelOf(element) * fanOut + 1n;
        for (let number = first; number < first + fanOut && real(number).length > 0; number++) found.push(number);
        return found;
      },
      sibling: (element) => (labelOf(element) % fanOut === 0n ? [] : real(labelOf(element) + 1n)),
    };
  },

  /** An ETID names a type, and so an element is its ETID and a number. Sibling order is in an index of its own. */
  ETID(elements) {
    const typeOf = (element) => (element ? `${typeOf(element.parent)}/${element.name}` : '');
    const numbers = new Map(elements.map((element, number) => [element, number]));
    const labelOf = (element) => `${typeOf(element)} ${numbers.get(element)}`;
    const orderOf = (element) => (element ? orderOf(element.parent) + writeOrdinal(element.sord) : '');
    const orders = new Index(elements.map((element) => [`${labelOf(element)} `, orderOf(element)]));
    const byType = new Index(elements.map((element) => [`${typeOf(element)} ${orderOf(element)}`, labelOf(element)]));
    const childTypes = new Map(elements.map((element) => [typeOf(element), new Set()]));
    for (const element of elements) childTypes.get(typeOf(element.parent))?.add(typeOf(element));
    const order = (element) => orders.scan(`${labelOf(element)} `)[0];
    const above = (element) => order(element).slice(0, -writeOrdinal(element.sord).length);
    const below = (parent, prefix) =>
      [...childTypes.get(typeOf(parent))].flatMap((type) => byType.scan(`${type} ${prefix}`));
    return {
      labelOf,
      parent: (element) => byType.scan(`${typeOf(element.parent)} ${above(element)}`),
      children: (element) => below(element, order(element)),
      sibling: (element) => below(element.parent, above(element) + writeOrdinal(element.sord + 1)),
    };
  },
};

const RIGHT_ANSWERS = {
  parent: ({ parent }) => [parent],
  children: ({ children }) => children,
  sibling: ({ parent, sord }) => parent.children.slice(sord, sord + 1),
};

function elementsOf(xml) {
  const document = XmlDocument.fromBuffer(Buffer.from(xml));
  const elements = [];
  const add = (node, parent, sord, ssord) => {
    const element = { name: node.name, parent, sord, ssord, level: (parent?.level ?? -1) + 1 };
    const counts = {};
    elements.push(element);
    element.children = node.find('*').map((child, index) => {
      counts[child.name] = (counts[child.name] ?? 0) + 1;
      return add(child, element, index + 1, counts[child.name]);
    });
    return element;
  };
  add(document.root, undefined, 1, 1);
  document.dispose();
  return elements;
}

function measure(name, elements) {
  const scheme = SCHEMES[name](elements);
  const asked = elements.filter(({ parent, children }) => parent && children.length > 0);
  return Object.entries(RIGHT_ANSWERS).map(([lookUp, rightAnswer]) => {
    accesses = 0;
    for (const element of asked) {
      const [found, right] = [scheme[lookUp](element), rightAnswer(element).map(scheme.labelOf)];
      if (found.sort().join() !== right.sort().join()) throw new Error(`${name} finds the wrong ${lookUp}`);
    }
    return (accesses / asked.length).toFixed(1);
  });
}

const hamlet = readPlays()?.find(([name]) => name.startsWith('hamlet'));
const documents = [['A tenth of the restaurants', restaurantDocument(0.1)], ...(hamlet ? [['Hamlet', hamlet[1]]] : [])];
reportTable(
  'Mean index accesses for an element that has a parent and children',
  ['Document', 'Labels', 'Parent', 'Children', 'Next sibling'],
  documents.flatMap(([title, xml]) => {
    const elements = elementsOf(xml);
    return Object.keys(SCHEMES).map((name) => [title, name, ...measure(name, elements)]);
  }),
);
