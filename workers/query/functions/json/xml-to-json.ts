// https://www.w3.org/TR/xpath-functions-31/#func-xml-to-json

import { spend } from '../../../budget/task-budget.ts';
import { quoted } from '../../../datatypes/value.ts';
import { qualifiedName } from '../../../nodes/names.ts';
import { Kind } from '../../../nodes/node-table.ts';
import { fail } from '../../errors.ts';
import { stringOf } from '../../items/canonical.ts';
import { describeItem } from '../../items/matching.ts';
import { parseDouble, trimSpace } from '../../items/numeric/numbers.ts';
import type { NodeItem } from '../../items/sequence.ts';
import { NAMESPACES } from '../../namespaces.ts';
import { CharacterWriter } from '../../serialize/character-writer.ts';
import { IN_JSON_STRING, JsonPunctuation } from '../../serialize/json-writer.ts';
import { type OutputBuffer, outputOf } from '../../serialize/output-buffer.ts';
import { withDefaults } from '../../serialize/parameters.ts';
import { attributesOf, childElementsOf, childrenOf, isBlank } from '../../trees/children.ts';
import { kindOf, nameOf, stringValueOf } from '../../trees/data-model.ts';
import type { Tree } from '../../trees/tree.ts';
import type { OptionMap } from '../option-map.ts';
import { ESCAPE_PATTERN, unescapeUnit } from './escapes.ts';

const EVERY_ESCAPE = new RegExp(ESCAPE_PATTERN, 'g');
/** A backslash that starts no escape matches by itself. */
const EVERY_BACKSLASH = new RegExp(`${ESCAPE_PATTERN}|\\\\`, 'g');
const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

interface JsonAttributes {
  key?: string;
  'escaped-key'?: boolean;
  escaped?: boolean;
}

export function xmlToJson(item: NodeItem, options: OptionMap): string {
  const { segment: tree, node } = item;
  const indents = options.flag('indent');
  const kind = kindOf(tree, node);
  if (kind > Kind.Element) invalid(`expected an element or a document, found ${describeItem(item)}`);
  const roots = kind === Kind.Document ? membersOf(tree, node) : [node];
  if (roots.length !== 1) invalid(`expected a document with one element, found ${roots.length}`);
  return outputOf((output) =>
    new JsonFromXml(tree, output, indents).writeValue(roots[0], readAttributes(tree, roots[0])),
  );
}

class JsonFromXml {
  private readonly tree: Tree;
  private readonly output: OutputBuffer;
  private readonly characters: CharacterWriter;
  private readonly punctuation: JsonPunctuation;

  constructor(tree: Tree, output: OutputBuffer, indents: boolean) {
    this.tree = tree;
    this.output = output;
    this.characters = new CharacterWriter(output, withDefaults({}));
    this.punctuation = new JsonPunctuation(output, indents);
  }

  writeValue(element: number, attributes: JsonAttributes): void {
    const { namespace, localName } = nameOf(this.tree, element);
    if (namespace !== NAMESPACES.fn)
      invalid(`expected an element in the namespace ${NAMESPACES.fn}, found ${quoted(`Q{${namespace}}${localName}`)}`);
    if (localName === 'map') this.writeMap(element);
    else if (localName === 'array') this.writeArray(element);
    else if (localName === 'string') this.writeString(this.textOf(element), attributes.escaped);
    else if (localName === 'number') this.output.write(numberText(this.textOf(element)));
    else if (localName === 'boolean') this.output.write(String(booleanOf(this.textOf(element), 'in <boolean>')));
    else if (localName !== 'null')
      invalid(`expected map, array, string, number, boolean or null, found ${quoted(localName)}`);
    else if (isBlank(this.textOf(element))) this.output.write('null');
    else invalid('expected <null> to be empty');
  }

  private writeMap(element: number): void {
    const { tree, punctuation } = this;
    const keys = new Set<string>();
    punctuation.open('{');
    for (const member of membersOf(tree, element)) {
      const attributes = readAttributes(tree, member);
      const key = attributes.key ?? invalid('each element in a <map> needs a key attribute');
      punctuation.beforeMember();
      this.writeString(key, attributes['escaped-key']);
      const unescaped = attributes['escaped-key'] ? key.replace(EVERY_ESCAPE, unescapeUnit) : key;
      if (keys.has(unescaped)) invalid(`the key ${quoted(key)} is repeated`);
      keys.add(unescaped);
      punctuation.afterKey();
      this.writeValue(member, attributes);
    }
    punctuation.close('}');
  }

  private writeArray(element: number): void {
    this.punctuation.open('[');
    for (const member of membersOf(this.tree, element)) {
      const attributes = readAttributes(this.tree, member);
      if ('key' in attributes || 'escaped-key' in attributes) invalid('an element in an <array> cannot have a key');
      this.punctuation.beforeMember();
      this.writeValue(member, attributes);
    }
    this.punctuation.close(']');
  }

  /** The escapes in a text that `isEscaped` stay as they are written. */
  private writeString(text: string, isEscaped: boolean | undefined): void {
    const { output, characters } = this;
    let from = 0;
    output.write('"');
    for (const { 0: written, index } of isEscaped ? text.matchAll(EVERY_BACKSLASH) : []) {
      if (written.length === 1)
        fail('FOJS0007', `${quoted(text.slice(index, index + 6))} starts with no escape of JSON`);
      spend(1);
      characters.escape(text.slice(from, index), IN_JSON_STRING);
      output.write(written);
      from = index + written.length;
    }
    characters.escape(text.slice(from), IN_JSON_STRING);
    output.write('"');
  }

  private textOf(element: number): string {
    const { tree } = this;
    if (childElementsOf(tree, element).length > 0) invalid(`<${nameOf(tree, element).localName}> cannot hold elements`);
    return stringValueOf(tree, element);
  }
}

function membersOf(tree: Tree, parent: number): number[] {
  return childrenOf(tree, parent).filter((child) => {
    const kind = tree.nodes.kind(child);
    if (kind === Kind.Text && !isBlank(tree.values.string(child)))
      invalid(`expected only elements, found the text ${quoted(tree.values.string(child))}`);
    return kind === Kind.Element;
  });
}

/** Attributes in other namespaces, such as `xml:base`, are ignored. */
function readAttributes(tree: Tree, element: number): JsonAttributes {
  const found: JsonAttributes = {};
  for (const { name, value } of attributesOf(tree, element)) {
    const { namespace, localName } = name;
    if (namespace !== '' && namespace !== NAMESPACES.fn) continue;
    if (namespace === '' && localName === 'key') found.key = value;
    else if (namespace === '' && (localName === 'escaped' || localName === 'escaped-key'))
      found[localName] = booleanOf(value, `as the attribute ${localName}`);
    else invalid(`expected key, escaped-key or escaped as an attribute, found ${quoted(qualifiedName(name))}`);
  }
  return found;
}

const booleanOf = (text: string, where: string): boolean =>
  BOOLEANS.get(trimSpace(text)) ?? invalid(`expected true or false ${where}, found ${quoted(text)}`);

function numberText(text: string): string {
  const number = parseDouble(text);
  if (number !== undefined && Number.isFinite(number)) return stringOf(number);
  invalid(`expected a finite number in <number>, found ${quoted(text)}`);
}

function invalid(cause: string): never {
  fail('FOJS0006', `the XML does not stand for JSON: ${cause}`);
}
