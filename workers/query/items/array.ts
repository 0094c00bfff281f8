import { fail } from '../errors.ts';
import { oneInteger } from './atomise.ts';
import { FunctionItem, reserveItems, type Sequence } from './sequence.ts';
import { ANY_SEQUENCE, atomicType, type Signature } from './sequence-types.ts';

const SIGNATURE: Signature = { parameters: [atomicType('integer')], result: ANY_SEQUENCE };

export class ArrayItem extends FunctionItem {
  readonly size: number;
  /** It may go on past `size`, with members of the arrays that `append` has made from this one. */
  private store: readonly Sequence[];
  /** Nothing but arrays has seen `store`, so `append` may add to it. */
  private mayGrow = false;

  constructor(members: readonly Sequence[]) {
    super();
    this.store = members;
    this.size = members.length;
  }

  get members(): readonly Sequence[] {
    if (this.mayGrow) this.store = this.copyOfMembers();
    this.mayGrow = false;
    return this.store;
  }

  /** Building an array one member at a time copies nothing. */
  append(member: Sequence): ArrayItem {
    const store = this.mayGrow && this.store.length === this.size ? (this.store as Sequence[]) : this.copyOfMembers();
    store.push(member);
    const longer = new ArrayItem(store);
    longer.mayGrow = true;
    return longer;
  }

  private copyOfMembers(): Sequence[] {
    reserveItems(this.size);
    return this.store.slice(0, this.size);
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
    if (position < 1 || position > this.size)
      fail('FOAY0001', `the array has no position ${position}, since its size is ${this.size}`);
    return this.store[Number(position) - 1];
  }
}
