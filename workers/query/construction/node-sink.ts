import type { Name } from '../../nodes/names.ts';
import type { Segment } from '../../segment/segment.ts';

/** An empty namespace undoes the binding of the prefix. */
export type NamespaceBinding = readonly [prefix: string, namespace: string];

export interface Attribute {
  name: Name;
  value: string;
}

/**
 * Takes the nodes inside a document, in document order: into the query's arena, or straight to the output.
 * `ContentWriter` feeds it, and has by then applied XQuery's rules for content and fixed up the namespaces.
 */
export interface NodeSink {
  /** `declarations` are just the bindings in which the element differs from its parent. Neither array may be kept. */
  startElement(name: Name, declarations: readonly NamespaceBinding[], attributes: readonly Attribute[]): void;
  endElement(): void;
  /** Never empty. Adjacent calls make one text node. */
  text(text: string): void;
  /** May take a stored text node as it is written. If it gives false it is given the node's value instead. */
  copyStoredText?(segment: Segment, node: number): boolean;
  comment(text: string): void;
  instruction(target: string, text: string): void;
  /**
   * May take a whole stored element, as a span of its document's text. If it gives false it is fed the element's nodes
   * one by one. `declarations` are as for `startElement`. No default namespace is in scope but the element's own.
   */
  copyStored?(segment: Segment, element: number, declarations: readonly NamespaceBinding[]): boolean;
}
