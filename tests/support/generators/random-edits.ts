// Random edits of every kind, from a seed. They are chosen so that many leave a document valid and many do not.

import { qualifiedName } from '../../../workers/nodes/names.ts';
import { Kind } from '../../../workers/nodes/node-table.ts';

const POSITIONS = ['BEFORE', 'AFTER', 'FIRST', 'LAST'];
const MAX_COPIED_BYTES = 1500;
const TESTS = { [Kind.Element]: '*', [Kind.Attribute]: '@*', [Kind.Text]: 'text()', [Kind.Comment]: 'comment()' };

/**
 * Returns a batch of edits for the only document of `segment`. They use what is in the document, and also the given
 * `fragments`, `names` and `attributes` (pairs of a name and its values). Each `§` in a fragment becomes one of
 * `values`.
 */
export function randomEdits(random, segment, { values, fragments, names, attributes }) {
  const { nodes, text } = segment;
  const byKind = {};
  for (let node = 1; node < segment.manifest.nodeCount; node++) {
    byKind[nodes.kind(node)] ??= [];
    byKind[nodes.kind(node)].push(node);
  }
  const nameOf = (node) => qualifiedName(segment.names.names[nodes.name(node)]);
  const target = (node) => ({ xpath: `(//${TESTS[nodes.kind(node)]})[${byKind[nodes.kind(node)].indexOf(node) + 1}]` });
  const namesake = (kind, name) => random.pick(byKind[kind].filter((node) => nameOf(node) === name));
  // A name is picked before a node, so that a long list of like elements does not get all the edits.
  const any = (kind) =>
    byKind[kind]?.length ? namesake(kind, random.pick([...new Set(byKind[kind].map(nameOf))])) : any(Kind.Element);
  const element = () => any(Kind.Element);
  const leaf = () => {
    const node = any(random.pick([Kind.Element, Kind.Attribute, Kind.Attribute, Kind.Text]));
    return nodes.end(node) - node > 4 ? leaf() : node;
  };
  const anyNode = () => any(random.pick([Kind.Element, Kind.Element, Kind.Attribute, Kind.Text, Kind.Comment]));
  const twin = (node) => namesake(nodes.kind(node), nameOf(node));
  const value = () => random.pick(values);
  const fragment = () => random.pick(fragments).replaceAll('§', value);
  const markupOf = (node) =>
    nodes.to(node) - nodes.from(node) > MAX_COPIED_BYTES ? fragment() : text.string(nodes.from(node), nodes.to(node));
  const varied = (xml) => xml.replace(/(?<= \w+=")[^":]*(?=")/g, (old) => (random.chance(0.5) ? value() : old));
  const beside = () => random.pick(['BEFORE', 'AFTER']);
  const placeFor = (xml) => {
    const node = namesake(Kind.Element, /^<([^ />]+)/.exec(xml)?.[1]);
    const fits = node !== undefined && random.chance(0.7);
    return { target: target(fits ? node : element()), position: fits ? beside() : random.pick(POSITIONS) };
  };

  const kinds = [
    (xml = fragment()) => ({ type: 'insert', ...placeFor(xml), xml }),
    (xml = fragment()) => ({ type: 'insert', ...placeFor(xml), xml }),
    (xml = varied(markupOf(element()))) => ({ type: 'insert', ...placeFor(xml), xml }),
    () => ({ type: 'delete', target: target(anyNode()) }),
    (node = element()) => ({
      type: 'replace',
      target: target(node),
      xml: random.chance(0.5) ? fragment() : varied(markupOf(twin(node))),
    }),
    (node = leaf()) => ({
      type: 'setValue',
      target: target(node),
      value: random.chance(0.6) ? value() : segment.values.string(twin(node)),
    }),
    ([name, own = values] = random.pick(attributes), holder = namesake(Kind.Attribute, name)) => ({
      type: 'setAttribute',
      target: target(holder !== undefined && random.chance(0.5) ? twin(nodes.parent(holder)) : element()),
      name,
      value: random.pick(own),
    }),
    (node = random.chance(0.7) ? element() : any(Kind.Attribute)) => ({
      type: 'rename',
      target: target(node),
      name: nodes.kind(node) === Kind.Element ? random.pick(names) : random.pick(attributes)[0],
    }),
    (node = element()) => ({ type: 'move', target: target(node), to: target(twin(node)), position: beside() }),
    () => ({ type: 'move', target: target(anyNode()), to: target(element()), position: random.pick(POSITIONS) }),
  ];
  const edit = () => random.pick(kinds)();
  byKind[Kind.Attribute] ??= [];
  return random.chance(0.7) ? [edit()] : random.times(2, 3, edit);
}
