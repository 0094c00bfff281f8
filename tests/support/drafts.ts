// Reads drafts, and judges their answers against the XML as libxml2 reads it.

import fc from 'fast-check';
import { expect } from 'vitest';
import { CompiledModel } from '../../workers/models/compiled-model.ts';
import { clientAt } from './models.ts';
import { Oracle } from './oracles/libxml2.ts';

/** The checked model, with its `source`. */
export async function draftOf(server, collection) {
  const { draftModel } = await server.data('query ($collection: String!) { draftModel(collection: $collection) }', {
    collection,
  });
  const compiled = new CompiledModel(draftModel, () => []);
  compiled.checkXPaths();
  return { ...compiled.model, source: draftModel };
}

export const xpathOf = (field) => field.xpath?.text ?? field.name;

/** A type's fields as `name: Type`, in order. */
export function fieldsOf({ types }, type) {
  return Array.from(types.get(type).fields.values(), ({ name, type, isList, isRequired }) =>
    isList ? `${name}: [${type}]` : `${name}: ${type}${isRequired ? '!' : ''}`,
  );
}

export const rootFieldsOf = ({ types }) =>
  [...types.values()].flatMap(({ rootFields }) => Object.values(rootFields ?? {}).filter(Boolean)).sort();

/** The data of a query to a collection's draft. */
export const ask = (server, collection, query) => clientAt(server, `collections/${collection}`).data(query);

const collapsed = (text) => text.replace(/[ \t\r\n]+/g, ' ').trim();

/** What the client and libxml2 should agree on, whatever the form in which each writes it. */
function comparable(model, { type }, text) {
  if (['Int', 'Float', 'Decimal'].includes(type)) return Number(text);
  if (type === 'Boolean') return ['true', '1'].includes(collapsed(text));
  if (type === 'Date') return collapsed(text).slice(0, 10);
  if (type === 'DateTime') return Date.parse(collapsed(text).replace(/(T[\d:.]+)$/, '$1Z'));
  return model.enums.get(type)?.values.find(({ name }) => name === text)?.text ?? collapsed(text);
}

/** Follows a model's XPaths with libxml2, and notes which fields found something and which nodes they read. */
class Walk {
  read = new Set();

  constructor(model) {
    this.model = model;
    this.namespaces = { ...Object.fromEntries(model.namespaces), xml: 'http://www.w3.org/XML/1998/namespace' };
  }

  /** Adds the fields that the node has to `selection`, a tree of names. */
  object(type, node, selection) {
    const object = {};
    for (const field of this.model.types.get(type).fields.values()) {
      const selected = node.find(xpathOf(field), this.namespaces).slice(0, field.isList ? undefined : 1);
      const mayBeEmpty = field.kind === 'object' || ['String', 'Markup'].includes(field.type);
      const found = selected.filter((inner) => mayBeEmpty || inner.eval('normalize-space()') !== '');
      for (const inner of selected) if (!found.includes(inner)) this.read.add(inner._nodePtr);
      if (field.isRequired && !field.isList) expect(found, `${type}.${field.name}`).toHaveLength(1);
      if (found.length === 0) continue;
      selection[field.name] ??= field.type === 'Markup' ? { text: {} } : {};
      object[field.name] = found.map((inner) => {
        if (field.kind === 'object') return this.object(field.type, inner, selection[field.name]);
        const inside = field.type === 'Markup' ? 'descendant-or-self::node() | .//@*' : '. | text()';
        for (const part of inner.find(inside)) this.read.add(part._nodePtr);
        return comparable(this.model, field, inner.eval('string(.)'));
      });
    }
    return object;
  }

  /** An object of a reply, in the form that `object` gives. */
  answer(type, reply) {
    const { fields } = this.model.types.get(type);
    const entries = Object.entries(reply).flatMap(([name, value]) => {
      const field = fields.get(name);
      if (!field || value === null || (field.isList && value.length === 0)) return [];
      const itemOf = (item) =>
        field.kind === 'object' ? this.answer(field.type, item) : comparable(this.model, field, `${item.text ?? item}`);
      return [[name, [value].flat().map(itemOf)]];
    });
    return Object.fromEntries(entries);
  }
}

const written = (selection) =>
  Object.entries(selection)
    .map(([name, inner]) => `${name} ${Object.keys(inner).length > 0 ? `{ ${written(inner)} }` : ''}`)
    .join(' ');

const withTypeNames = (model, type, selection) => ({
  __typename: {},
  ...Object.fromEntries(
    Object.entries(selection).map(([name, inner]) => {
      const field = model.types.get(type).fields.get(name);
      return [name, field.kind === 'object' ? withTypeNames(model, field.type, inner) : inner];
    }),
  ),
});

const CONTENT = `//text()[normalize-space()] | //@*[name() != 'xml:space'][not(contains(namespace-uri(), 'XMLSchema-instance'))]`;

/**
 * Expects that some field of the draft reads each text and attribute of `documents`, which are by URI, and that the API
 * gives for all those fields what libxml2 finds.
 */
export async function expectDraftToMatch(server, collection, documents) {
  const model = await draftOf(server, collection);
  const walk = new Walk(model);
  const oracles = Object.keys(documents)
    .sort()
    .map((uri) => new Oracle(documents[uri]));
  for (const { name, origins, rootFields } of model.types.values()) {
    if (!rootFields) continue;
    const selection = {};
    const xpath = origins.map((origin) => origin.xpath.text).join(' | ');
    const expected = oracles.flatMap(({ context }) =>
      context.find(xpath, walk.namespaces).map((node) => walk.object(name, node, selection)),
    );
    const fields = written(withTypeNames(model, name, selection));
    const { list } = await ask(server, collection, `{ list: ${rootFields.list}(first: 1000) { nodes { ${fields} } } }`);
    expect(list.nodes.map((node) => walk.answer(name, node))).toEqual(expected);
  }
  const unread = oracles.flatMap(({ context }) =>
    context.find(CONTENT).filter((node) => !walk.read.has(node._nodePtr)),
  );
  expect(unread.slice(0, 5).map((node) => `${node.eval('name(..)')}/${node.eval('name()')}: ${node.content}`)).toEqual(
    [],
  );
  for (const { document } of oracles) document.dispose();
  return model;
}

const NAMES = ['item', 'items', 'Item', 'x:item', 'id', 'value', 'itemId', 'order', 'itemOrder', 'date'];
const ATTRIBUTES = ['id', 'item', 'value', 'x:item', 'order'];
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      fc.constantFrom(...NAMES),
      fc.subarray(ATTRIBUTES, { maxLength: 2 }),
      fc.constantFrom('', '', '1', 'word'),
      fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('element'), { maxLength: 3 })),
    )
    .map(([name, attributes, text, children]) => {
      const written = attributes.map((attribute) => ` ${attribute}="1"`).join('');
      return `<${name} xmlns:x="urn:x"${written}>${text}${children.join('')}</${name}>`;
    }),
}));

/** A few documents whose names all want to be the same in GraphQL. */
export const CLASHING_DOCUMENTS = fc.array(element, { minLength: 2, maxLength: 6 });
