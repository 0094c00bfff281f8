// The methods that write a sequence as one document: XML, XHTML, HTML and text.

import type { NodeItem } from '../items/sequence.ts';
import { MarkupDocument } from './markup/markup-document.ts';
import type { OutputBuffer } from './output-buffer.ts';
import type { OutputParameters } from './parameters.ts';
import { SequenceNormalizer, type SequenceOutput } from './sequence-normalizer.ts';
import { TextDocument } from './text-document.ts';

export function documentOutput(output: OutputBuffer, parameters: OutputParameters): SequenceOutput {
  const Document = parameters.method === 'text' ? TextDocument : MarkupDocument;
  return new SequenceNormalizer(new Document(output, parameters), parameters);
}

/** For the JSON and adaptive methods, in which each node is a document of its own. */
export function writeAsDocument(output: OutputBuffer, node: NodeItem, parameters: OutputParameters): void {
  const document = documentOutput(output, parameters);
  document.add(node);
  document.finish();
}
