// Applies a batch of edits to one document. Each edit's target is looked up in the result of the edits before it.

import { qualifiedName } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import { elementAt } from '../nodes/relatives.ts';
import { XylemError } from '../protocol/errors.ts';
import { hintsFor } from '../query/hints/hints.ts';
import { Query } from '../query/query.ts';
import { isNamespaceNode } from '../query/trees/data-model.ts';
import { pathOf } from '../query/trees/node-path.ts';
import { NodeSet, SegmentNodes } from '../query/trees/node-set.ts';
import type { Bindings } from '../query/xpath1/static-context.ts';
import { Operations, type Position } from './operations.ts';
import { invalidEdit, refusal } from './refusal.ts';
import type { Splicer } from './splicer.ts';

export type Target = { xpath: string } | { oetid: string } | { key: string; serial: number };

export type Edit =
  | { type: 'insert'; target: Target; position: Position; xml: string }
  | { type: 'delete'; target: Target }
  | { type: 'replace'; target: Target; xml: string }
  | { type: 'setValue'; target: Target; value: string }
  | { type: 'setAttribute'; target: Target; name: string; value: string }
  | { type: 'rename'; target: Target; name: string }
  | { type: 'move'; target: Target; to: Target; position: Position };

export class Editor {
  readonly operations: Operations;
  /** The nodes that each target XPath selected, in the order in which the XPaths ran. */
  readonly selected: number[][];
  private xpathCount = 0;
  private readonly splicer: Splicer;
  private readonly bindings: Bindings;

  /**
   * Pass `selected` from an earlier editor that made the same edits on the same version, to avoid running the XPaths
   * again.
   */
  constructor(splicer: Splicer, bindings: Bindings, selected: number[][] = []) {
    this.selected = selected;
    this.splicer = splicer;
    this.bindings = bindings;
    this.operations = new Operations(splicer, new Map(bindings.namespaces));
  }

  /** Applies the edits in order, and returns a short description of each for the document's history. */
  apply(edits: Edit[]): string[] {
    return edits.map((edit, index) => {
      try {
        return this.make(edit);
      } catch (error) {
        if (!(error instanceof XylemError) || edits.length === 1) throw error;
        const numbered = (message: string): string => `edit ${index + 1}: ${message}`;
        const { violations } = error.details;
        if (violations)
          throw invalidEdit(violations.map((violation) => ({ ...violation, message: numbered(violation.message) })));
        throw new XylemError(error.code, numbered(error.message), error.details);
      }
    });
  }

  private make(edit: Edit): string {
    const { operations } = this;
    const targets = edit.type === 'delete' ? this.all(edit.target) : [this.one(edit.target)];
    const [target] = targets;
    const subject =
      targets.length > 1
        ? `${targets.length} nodes`
        : pathOf({ segment: this.splicer.view, node: target }, qualifiedName);
    if (edit.type === 'insert') operations.insert(target, edit.position, edit.xml);
    else if (edit.type === 'delete') operations.delete(targets);
    else if (edit.type === 'replace') operations.replace(target, edit.xml);
    else if (edit.type === 'setValue') operations.setValue(target, edit.value);
    else if (edit.type === 'setAttribute') operations.setAttribute(target, edit.name, edit.value);
    else if (edit.type === 'rename') operations.rename(target, edit.name);
    else operations.move(target, this.one(edit.to), edit.position);
    return `${edit.type} ${edit.type === 'insert' ? `${edit.position} ` : ''}${subject}`;
  }

  one(target: Target): number {
    const nodes = this.all(target);
    if (nodes.length > 1)
      throw refusal(`the target ${describe(target)} selects ${nodes.length} nodes, and must select just one`);
    return nodes[0];
  }

  private all(target: Target): number[] {
    const nodes = this.find(target).filter((node) => node >= 0);
    if (nodes.length === 0) {
      const hints = 'xpath' in target ? hintsFor(target.xpath, this.bindings, this.document) : [];
      throw refusal([`the target ${describe(target)} selects no node of this document`, ...hints].join('. '));
    }
    if (nodes.some((node) => isNamespaceNode(node) || this.splicer.view.nodes.kind(node) === Kind.Namespace))
      throw refusal('a namespace node cannot be edited; setAttribute takes the name xmlns:prefix');
    return nodes;
  }

  private get document(): NodeSet {
    const { view } = this.splicer;
    return new NodeSet([SegmentNodes.ofRuns(view, [view.documentNodes])]);
  }

  private find(target: Target): number[] {
    const { view } = this.splicer;
    if ('oetid' in target) return [elementAt(view.nodes, 0, target.oetid)];
    if ('serial' in target) return target.key === view.documents.at(0).key ? [this.operations.find(target.serial)] : [];
    const index = this.xpathCount++;
    this.selected[index] ??= [
      ...(new Query(target.xpath, this.bindings, this.document).select().parts[0]?.inOrder() ?? []),
    ];
    return this.selected[index];
  }
}

function describe(target: Target): string {
  return 'xpath' in target ? target.xpath : 'oetid' in target ? target.oetid : 'id';
}
