import { QueryError } from '../errors.ts';
import type { QName } from '../items/atomic.ts';
import type { Sequence } from '../items/sequence.ts';

/** An error from `fn:error`. Its code may be in any namespace, so `code` holds only the local name of `qname`. */
export class RaisedError extends QueryError {
  readonly qname: QName;
  /** What a `catch` clause finds in `$err:value`. */
  readonly value: Sequence;

  constructor(qname: QName, message: string, value: Sequence) {
    super(qname.localName, message);
    this.qname = qname;
    this.value = value;
  }
}
