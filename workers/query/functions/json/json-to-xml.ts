// https://www.w3.org/TR/xpath-functions-31/#func-json-to-xml

import type { Name } from '../../../nodes/names.ts';
import type { ContentWriter } from '../../construction/content-writer.ts';
import { fail } from '../../errors.ts';
import type { NodeItem } from '../../items/sequence.ts';
import { NAMESPACES } from '../../namespaces.ts';
import type { CallContext } from '../definition.ts';
import type { OptionMap } from '../option-map.ts';
import { JsonReader } from './json-reader.ts';

const element = (localName: string): Name => ({ prefix: '', localName, namespace: NAMESPACES.fn });
const attribute = (localName: string): Name => ({ prefix: '', localName, namespace: '' });

const ELEMENTS = {
  map: element('map'),
  array: element('array'),
  string: element('string'),
  number: element('number'),
  boolean: element('boolean'),
  null: element('null'),
};
const KEY = attribute('key');
const ESCAPED_KEY = attribute('escaped-key');
const ESCAPED = attribute('escaped');

/** The start of an element, or undefined for the end of a map or an array. */
type Step = { type: keyof typeof ELEMENTS; key: string | undefined; text: string } | undefined;

export function jsonToXml(context: CallContext, json: string, options: OptionMap): NodeItem[] {
  const reader = new JsonReader(json, options);
  if (options.flag('validate'))
    fail('FOJS0004', 'the option validate needs typed nodes, and a query has only untyped ones');
  // The text is read to its end first, since the fallback function may construct nodes of its own.
  const steps = readSteps(reader, options.choice('duplicates', ['retain', 'use-first', 'reject']));
  return context.construct((writer) => {
    writer.startDocument();
    for (const step of steps) writeStep(writer, step, reader.keepsEscapes);
    writer.endDocument();
  }, context.static.baseUri);
}

function readSteps(reader: JsonReader, duplicates: 'retain' | 'use-first' | 'reject'): Step[] {
  const steps: Step[] = [];
  /** For each open map or array: the keys so far, and where its steps begin if it is the value of a repeated key. */
  const open: { keys: Set<string> | undefined; discardFrom: number | undefined }[] = [];
  let key: string | undefined;
  let isRepeated = false;
  const forgetKey = (): void => {
    key = undefined;
    isRepeated = false;
  };
  reader.read({
    start(type) {
      const keys = type === 'map' && duplicates !== 'retain' ? new Set<string>() : undefined;
      open.push({ keys, discardFrom: isRepeated ? steps.length : undefined });
      steps.push({ type, key, text: '' });
      forgetKey();
    },
    end() {
      const discardFrom = open.pop()?.discardFrom;
      if (discardFrom === undefined) steps.push(undefined);
      else steps.length = discardFrom;
    },
    key(name) {
      const { keys } = open[open.length - 1];
      key = name;
      isRepeated = keys?.has(name) ?? false;
      if (isRepeated && duplicates === 'reject') reader.failRepeated(name);
      keys?.add(name);
    },
    value(type, text) {
      if (!isRepeated) steps.push({ type, key, text: type === 'null' ? '' : text });
      forgetKey();
    },
  });
  return steps;
}

function writeStep(writer: ContentWriter, step: Step, keepsEscapes: boolean): void {
  if (step) {
    const { type, key, text } = step;
    writer.startElement(ELEMENTS[type]);
    if (key !== undefined) writer.attribute(KEY, key);
    if (keepsEscapes && key?.includes('\\')) writer.attribute(ESCAPED_KEY, 'true');
    if (keepsEscapes && text.includes('\\')) writer.attribute(ESCAPED, 'true');
    writer.text(text);
  }
  if (step?.type !== 'map' && step?.type !== 'array') writer.endElement();
}
