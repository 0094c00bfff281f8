// Writes a sequence by any output method: https://www.w3.org/TR/xslt-xquery-serialization-31/

import type { ContentWriter } from '../construction/content-writer.ts';
import { type Item, type Sequence, someItem } from '../items/sequence.ts';
import { AdaptiveOutput } from './adaptive-output.ts';
import { documentOutput } from './documents.ts';
import { JsonOutput } from './json-output.ts';
import { OutputBuffer, outputOf } from './output-buffer.ts';
import type { OutputParameters } from './parameters.ts';
import type { SequenceOutput } from './sequence-normalizer.ts';

/** Streams a result. `write` gets flat strings of about 64 KiB, none of which ends inside a surrogate pair. */
export class Serializer {
  private readonly output: OutputBuffer;
  private readonly method: SequenceOutput;

  constructor(parameters: OutputParameters, write: (text: string) => void) {
    this.output = new OutputBuffer(write);
    this.method = outputMethod(this.output, parameters);
  }

  add(item: Item): void {
    this.method.add(item);
  }

  /**
   * Announces that the next item is an element, and gives the writer that sends it straight to the output.
   * Where the parameters need the whole tree it gives undefined, and the element must be built and given to `add`.
   */
  startNode(): ContentWriter | undefined {
    return this.method.startNode?.();
  }

  finish(): void {
    this.method.finish();
    this.output.flush();
  }
}

export function serializeToString(sequence: Sequence, parameters: OutputParameters): string {
  return outputOf((output) => {
    const method = outputMethod(output, parameters);
    someItem(sequence, (item) => {
      method.add(item);
      return false;
    });
    method.finish();
  });
}

/** Turns the pieces of one result into bytes, in order. The first gets the byte-order mark, if one is due. */
export function encoderFor({ encoding, byteOrderMark }: OutputParameters): (text: string) => Uint8Array {
  let mark = byteOrderMark ? '\ufeff' : '';
  return (text) => {
    const bytes = encoding.encode(mark + text);
    mark = '';
    return bytes;
  };
}

function outputMethod(output: OutputBuffer, parameters: OutputParameters): SequenceOutput {
  if (parameters.method === 'json') return new JsonOutput(output, parameters);
  return parameters.method === 'adaptive' ? new AdaptiveOutput(output, parameters) : documentOutput(output, parameters);
}
