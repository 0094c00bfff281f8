// Writes any item much as a query would: https://www.w3.org/TR/xslt-xquery-serialization-31/#adaptive-output

import { spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import { ArrayItem } from '../items/array.ts';
import { type Atomic, QName, typeOf, Untyped, untagged } from '../items/atomic.ts';
import type { AtomicType } from '../items/atomic-types.ts';
import { stringOf } from '../items/canonical.ts';
import { MapItem } from '../items/map.ts';
import { Decimal } from '../items/numeric/decimal.ts';
import { countOf, type Item, isAtomic, NodeItem, type Sequence, someItem } from '../items/sequence.ts';
import { NAMESPACES } from '../namespaces.ts';
import { kindOf, nameOf, stringValueOf } from '../trees/data-model.ts';
import { CharacterWriter, Escapes, NO_ESCAPES } from './character-writer.ts';
import { writeAsDocument } from './documents.ts';
import { XmlSink } from './markup/xml-sink.ts';
import type { OutputBuffer } from './output-buffer.ts';
import type { OutputParameters } from './parameters.ts';
import type { SequenceOutput } from './sequence-normalizer.ts';

const IN_QUOTES = new Escapes(/"/, () => '""');
const CONVENTIONAL_PREFIXES = ['fn', 'math', 'map', 'array', 'xs'] as const;
/** Of the derived types that are written with a constructor function. */
const PRIMITIVE_TYPES: Partial<Record<AtomicType, AtomicType>> = {
  dateTimeStamp: 'dateTime',
  dayTimeDuration: 'duration',
  yearMonthDuration: 'duration',
};

export class AdaptiveOutput implements SequenceOutput {
  private readonly output: OutputBuffer;
  private readonly parameters: OutputParameters;
  private readonly characters: CharacterWriter;
  private isFirst = true;

  constructor(output: OutputBuffer, parameters: OutputParameters) {
    this.output = output;
    this.parameters = parameters;
    this.characters = new CharacterWriter(output, parameters);
  }

  add(item: Item): void {
    if (!this.isFirst) this.characters.escape(this.parameters.itemSeparator ?? '\n', NO_ESCAPES);
    this.isFirst = false;
    this.writeItem(item);
  }

  finish(): void {
    this.output.flush();
  }

  private writeItem(item: Item): void {
    spend(1);
    if (isAtomic(item)) this.writeAtomic(untagged(item));
    else if (item instanceof NodeItem) this.writeNode(item);
    else if (item instanceof ArrayItem) this.writeArray(item);
    else if (item instanceof MapItem) this.writeMap(item);
    else this.characters.escape(`${functionName(item.name)}#${item.arity}`, NO_ESCAPES);
  }

  private writeAtomic(value: Atomic): void {
    const { output } = this;
    if (typeof value === 'string' || value instanceof Untyped) this.writeQuoted(stringOf(value));
    else if (typeof value === 'boolean') output.write(`${value}()`);
    else if (typeof value === 'number') output.write(withExponent(value));
    else if (typeof value === 'bigint' || value instanceof Decimal) output.write(stringOf(value));
    else if (value instanceof QName) this.characters.escape(bracedName(value), NO_ESCAPES);
    else {
      output.write(`xs:${PRIMITIVE_TYPES[typeOf(value)] ?? typeOf(value)}(`);
      this.writeQuoted(stringOf(value));
      output.write(')');
    }
  }

  private writeQuoted(text: string): void {
    this.output.write('"');
    this.characters.expand(text, IN_QUOTES);
    this.output.write('"');
  }

  private writeNode(item: NodeItem): void {
    const { output, parameters } = this;
    const { segment: tree, node } = item;
    const kind = kindOf(tree, node);
    if (kind === Kind.Attribute)
      new XmlSink(output, parameters).attribute(nameOf(tree, node), stringValueOf(tree, node));
    else if (kind === Kind.Namespace)
      new XmlSink(output, parameters).declaration(nameOf(tree, node).localName, stringValueOf(tree, node));
    else writeAsDocument(output, item, parameters);
  }

  private writeArray({ members }: ArrayItem): void {
    this.output.write('[');
    for (const [index, member] of members.entries()) {
      if (index > 0) this.output.write(',');
      this.writeSequence(member);
    }
    this.output.write(']');
  }

  private writeMap(map: MapItem): void {
    this.output.write('map{');
    for (const [index, [key, value]] of map.entries().entries()) {
      if (index > 0) this.output.write(',');
      this.writeItem(key);
      this.output.write(':');
      this.writeSequence(value);
    }
    this.output.write('}');
  }

  private writeSequence(sequence: Sequence): void {
    const needsParentheses = countOf(sequence) !== 1;
    let written = 0;
    if (needsParentheses) this.output.write('(');
    someItem(sequence, (item) => {
      if (written++ > 0) this.output.write(',');
      this.writeItem(item);
      return false;
    });
    if (needsParentheses) this.output.write(')');
  }
}

const bracedName = ({ namespace, localName }: QName): string => `Q{${namespace}}${localName}`;

function functionName(name: QName | undefined): string {
  if (!name) return '(anonymous-function)';
  const prefix = CONVENTIONAL_PREFIXES.find((known) => NAMESPACES[known] === name.namespace);
  return prefix ? `${prefix}:${name.localName}` : bracedName(name);
}

/** Such as 1.0e0 or -2.5e-3. */
function withExponent(value: number): string {
  if (!Number.isFinite(value)) return stringOf(value);
  const [digits, exponent] = value.toExponential().split('e');
  return `${Object.is(value, -0) ? '-' : ''}${digits}${digits.includes('.') ? '' : '.0'}e${Number(exponent)}`;
}
