import { qualifiedName } from '../../nodes/names.ts';
import type { QName } from './atomic.ts';
import { argumentConverter } from './matching.ts';
import { FunctionItem, type Sequence } from './sequence.ts';
import type { Signature } from './sequence-types.ts';

/** A function item whose body is JavaScript. Its arguments are converted to the signature's types before it runs. */
export class NativeFunction extends FunctionItem {
  readonly name: QName | undefined;
  readonly signature: Signature;
  private readonly body: (args: Sequence[]) => Sequence;
  private convert: ((args: Sequence[]) => Sequence[]) | undefined;

  constructor(name: QName | undefined, signature: Signature, body: (args: Sequence[]) => Sequence) {
    super();
    this.name = name;
    this.signature = signature;
    this.body = body;
  }

  call(args: Sequence[]): Sequence {
    const { name } = this;
    this.convert ??= argumentConverter(this.signature, () =>
      name ? `${qualifiedName(name)}()` : 'an anonymous function',
    );
    return this.body(this.convert(args));
  }
}
