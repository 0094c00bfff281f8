// The limits on what a document is made of. Each distinct name and path costs far more memory than its bytes.

import type { Labeller } from '../nodes/labeller.ts';
import type { Limits } from '../protocol/limits.ts';
import type { Scanner } from './scanner.ts';

export type ShapeLimits = Pick<Limits, 'maxNameBytes' | 'maxNames' | 'maxPaths' | 'maxAttributes'>;

/** For a document that is stored already. Edits may have taken it past a limit, and it must stay usable. */
export const ANY_SHAPE: ShapeLimits = {
  maxNameBytes: Number.POSITIVE_INFINITY,
  maxNames: Number.POSITIVE_INFINITY,
  maxPaths: Number.POSITIVE_INFINITY,
  maxAttributes: Number.POSITIVE_INFINITY,
};

/** Every name is stored with its namespace, so one long URI could otherwise be multiplied by all of them. */
const BYTES_PER_NAME = 256;

/** Watches one document. Names and paths that earlier documents of its segment have are free. */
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

  /** To be called once the markup at `at` has been labelled. */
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
