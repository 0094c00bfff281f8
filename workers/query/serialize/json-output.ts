// https://www.w3.org/TR/xslt-xquery-serialization-31/#json-output

import { spend } from '../../budget/task-budget.ts';
import { quoted } from '../../datatypes/value.ts';
import { fail } from '../errors.ts';
import { ArrayItem } from '../items/array.ts';
import { type Atomic, Float, untagged } from '../items/atomic.ts';
import { stringOf } from '../items/canonical.ts';
import { MapItem } from '../items/map.ts';
import { isNumeric } from '../items/numeric/numbers.ts';
import { countOf, type Item, isAtomic, itemAt, NodeItem, type Sequence } from '../items/sequence.ts';
import { CharacterWriter } from './character-writer.ts';
import { writeAsDocument } from './documents.ts';
import { IN_JSON_STRING, JsonPunctuation } from './json-writer.ts';
import { type OutputBuffer, outputOf } from './output-buffer.ts';
import { type OutputParameters, withDefaults } from './parameters.ts';
import type { SequenceOutput } from './sequence-normalizer.ts';

export class JsonOutput implements SequenceOutput {
  private readonly output: OutputBuffer;
  private readonly characters: CharacterWriter;
  private readonly punctuation: JsonPunctuation;
  private readonly allowsDuplicateNames: boolean;
  private readonly nodeParameters: OutputParameters;
  /** It waits for the end, so that a second item is refused before any output. */
  private only: Item | undefined;

  constructor(output: OutputBuffer, parameters: OutputParameters) {
    this.output = output;
    this.characters = new CharacterWriter(output, parameters);
    this.punctuation = new JsonPunctuation(output, parameters.indent);
    this.allowsDuplicateNames = parameters.allowDuplicateNames;
    this.nodeParameters = withDefaults({ method: parameters.jsonNodeOutputMethod });
  }

  add(item: Item): void {
    if (this.only !== undefined) refuseSequence('the result');
    this.only = item;
  }

  finish(): void {
    this.writeItem(this.only);
  }

  private writeItem(item: Item | undefined): void {
    spend(1);
    if (item === undefined) this.output.write('null');
    else if (isAtomic(item)) this.writeAtomic(untagged(item));
    else if (item instanceof MapItem) this.writeObject(item);
    else if (item instanceof ArrayItem) this.writeArray(item);
    else if (item instanceof NodeItem)
      this.writeString(outputOf((output) => writeAsDocument(output, item, this.nodeParameters)));
    else fail('SERE0021', 'a function cannot be serialized as JSON');
  }

  private writeAtomic(value: Atomic): void {
    if (typeof value === 'number' || value instanceof Float) this.output.write(floatingPointText(value));
    else if (typeof value === 'boolean' || isNumeric(value)) this.output.write(stringOf(value));
    else this.writeString(stringOf(value));
  }

  private writeString(text: string): void {
    this.output.write('"');
    this.characters.expand(text, IN_JSON_STRING);
    this.output.write('"');
  }

  private writeArray({ members }: ArrayItem): void {
    this.punctuation.open('[');
    for (const member of members) {
      this.punctuation.beforeMember();
      this.writeItem(onlyItem(member, undefined));
    }
    this.punctuation.close(']');
  }

  private writeObject(map: MapItem): void {
    const { punctuation } = this;
    const entries = map.entries();
    // Keys that are all strings differ already.
    const mayRepeat = !this.allowsDuplicateNames && entries.some(([key]) => typeof key !== 'string');
    const names = mayRepeat ? new Set<string>() : undefined;
    punctuation.open('{');
    for (const [key, value] of entries) {
      const name = stringOf(key);
      if (names?.has(name)) fail('SERE0022', `two keys of a map would both have the name ${quoted(name)} in JSON`);
      names?.add(name);
      punctuation.beforeMember();
      this.writeString(name);
      punctuation.afterKey();
      this.writeItem(onlyItem(value, name));
    }
    punctuation.close('}');
  }
}

/** `name` is the key of a map's value. An array's member has none. */
function onlyItem(sequence: Sequence, name: string | undefined): Item | undefined {
  if (countOf(sequence) > 1) refuseSequence(name === undefined ? "an array's member" : `the value of ${quoted(name)}`);
  return itemAt(sequence, 0);
}

function refuseSequence(role: string): never {
  fail('SERE0023', `${role} has several items, but JSON has no sequences; put them in array { … }`);
}

/** Whole numbers are written in full, where XQuery would write a million as 1.0E6. */
function floatingPointText(value: number | Float): string {
  const number = typeof value === 'number' ? value : value.value;
  if (!Number.isFinite(number)) fail('SERE0020', `JSON has no number for ${stringOf(value)}`);
  return Number.isSafeInteger(number) && number !== 0 ? String(number) : stringOf(value);
}
