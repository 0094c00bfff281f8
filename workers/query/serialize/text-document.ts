// https://www.w3.org/TR/xslt-xquery-serialization-31/#text-output

import { reserveText, spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import { ContentWriter } from '../construction/content-writer.ts';
import type { Tree } from '../trees/tree.ts';
import { CharacterWriter, NO_ESCAPES } from './character-writer.ts';
import type { OutputBuffer } from './output-buffer.ts';
import type { OutputParameters } from './parameters.ts';
import type { DocumentOutput } from './sequence-normalizer.ts';

const ignore = (): void => {};

export class TextDocument implements DocumentOutput {
  readonly writer: ContentWriter | undefined;
  private readonly characters: CharacterWriter;
  /** Where the output is normalized, all its text is one text node, so nothing is written before the end. */
  private heldText: string | undefined;

  constructor(output: OutputBuffer, parameters: OutputParameters) {
    this.characters = new CharacterWriter(output, parameters);
    this.heldText = parameters.normalizationForm === 'none' ? undefined : '';
    const sink = { startElement: ignore, endElement: ignore, comment: ignore, instruction: ignore };
    if (this.heldText === undefined) this.writer = new ContentWriter({ ...sink, text: (text) => this.text(text) });
  }

  text(text: string): void {
    if (this.heldText === undefined) this.characters.expand(text, NO_ESCAPES);
    else {
      reserveText(text.length);
      this.heldText += text;
    }
  }

  node({ nodes, values }: Tree, node: number): void {
    for (let inner = node + 1, end = nodes.end(node); inner <= end; inner++) {
      spend(1);
      if (nodes.kind(inner) === Kind.Text) this.text(values.string(inner));
    }
  }

  finish(): void {
    if (this.heldText) this.characters.expand(this.heldText, NO_ESCAPES);
  }
}
