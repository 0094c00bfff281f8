import { fail } from '../errors.ts';
import { oneInteger } from './atomise.ts';
import { FunctionItem, type Sequence } from './sequence.ts';
import { ANY_SEQUENCE, atomicType, type Signature } from './sequence-types.ts';

const SIGNATURE: Signature = { parameters: [atomicType('integer')], result: ANY_SEQUENCE };

export class ArrayItem extends FunctionItem {
  readonly members: readonly Sequence[];

  constructor(members: readonly Sequence[]) {
    super();
    this.members = members;
  }

  get name(): undefined {
    return undefined;
  }

  get signature(): Signature {
    return SIGNATURE;
  }

  override get contents(): readonly Sequence[] {
    return this.members;
  }

  call([position]: Sequence[]): Sequence {
    return this.member(oneInteger(position, 'the position in an array'));
  }

  /** Counting from 1. */
  member(position: bigint): Sequence {
    const { members } = this;
    return (
      members[Number(position) - 1] ??
      fail('FOAY0001', `the array has no position ${position}, since its size is ${members.length}`)
    );
  }
}
