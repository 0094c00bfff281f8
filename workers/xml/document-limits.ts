// Limits on a document's names, paths and attributes. Each distinct name or path takes far more memory than its text.

import type { Labeller } from '../nodes/labeller.ts';
import type { Limits } from '../protocol/limits.ts';
import type { Scanner } from './scanner.ts';

export type ShapeLimits = Pick<Limits, 'maxNameBytes' | 'maxNames' | 'maxPaths' | 'maxAttributes'>;

/** No limits, for documents that are already stored. Edits may have taken one past a limit, and it must stay usable. */
export const ANY_SHAPE: ShapeLimits = {
  maxNameBytes: Number.POSITIVE_INFINITY,
  maxNames: Number.POSITIVE_INFINITY,
  maxPaths: Number.POSITIVE_INFINITY,
  maxAttributes: Number.POSITIVE_INFINITY,
};

/** A name counts once for each this many bytes. Each is stored with its namespace, so long URIs would multiply. */
const BYTES_PER_NAME = 256;

/** Enforces the limits on one document. Names and paths that earlier documents in its segment have do not count. */
export class ShapeGuard {
  private readonly labeller: Labeller;
  private readonly limits: ShapeLimits;
  private readonly pathsBefore: number;
  private namesSeen: number;
  private nameCount = 0;

  constructor(labeller: Labeller, limits: ShapeLimits) {
    this.labeller = labeller;
    this.limits = limits;
    this.pathsBefore = labeller.paths.length;
    this.namesSeen = labeller.names.names.length;
  }

  checkName(bytes: number, scanner: Scanner, at: number): void {
    const { maxNameBytes } = this.limits;
    if (bytes > maxNameBytes)
      refuse(scanner, at, `a name or a namespace is longer than ${maxNameBytes} bytes (--max-name-bytes)`);
  }

  checkAttributes(count: number, scanner: Scanner, at: number): void {
    const { maxAttributes } = this.limits;
    if (count > maxAttributes)
      refuse(scanner, at, `an element has more than ${maxAttributes} attributes (--max-attributes)`);
  }

  /** Checks the number of names and paths. Call it after the markup at `at` has been added to the labeller. */
  checkGrowth(scanner: Scanner, at: number): void {
    const { labeller, limits } = this;
    while (this.namesSeen < labeller.names.names.length) this.countName(scanner, at);
    if (labeller.paths.length - this.pathsBefore > limits.maxPaths)
      refuse(scanner, at, `the document has more than ${limits.maxPaths} distinct paths (--max-paths)`);
  }

  private countName(scanner: Scanner, at: number): void {
    const { maxNames } = this.limits;
    const { prefix, localName, namespace } = this.labeller.names.names[this.namesSeen++];
    const [nameBytes, namespaceBytes] = [Buffer.byteLength(prefix + localName), Buffer.byteLength(namespace)];
    this.checkName(Math.max(nameBytes, namespaceBytes), scanner, at);
    this.nameCount += Math.ceil((nameBytes + namespaceBytes) / BYTES_PER_NAME);
    if (this.nameCount <= maxNames) return;
    const weighing = `a name counts once for each ${BYTES_PER_NAME} bytes of it and its namespace`;
    refuse(scanner, at, `the document has more than ${maxNames} distinct names (--max-names); ${weighing}`);
  }
}

function refuse(scanner: Scanner, at: number, cause: string): never {
  scanner.fail(cause, at, 'LIMIT_EXCEEDED');
}
