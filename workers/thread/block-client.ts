import { MessageChannel, type MessagePort, parentPort, receiveMessageOnPort } from 'node:worker_threads';
import { XylemError } from '../protocol/errors.ts';
import type { BlockChannel, BlockReply, BlockRequest, CallForAssistants } from '../protocol/thread-setup.ts';
import type { Block, BlockSource } from '../segment/format/blocks.ts';

/** Gets blocks from the main thread's cache. Waiting for them keeps every algorithm synchronous. */
export class BlockClient implements BlockSource {
  private readonly held = new Map<string, SharedArrayBuffer>();
  private readonly port: MessagePort;
  private readonly replied = new Int32Array(new SharedArrayBuffer(4));
  private readonly evictions: Int32Array;
  private readonly onRelease: () => void;
  private seenEvictions = 0;

  constructor(evictions: SharedArrayBuffer, onRelease: () => void) {
    const { port1, port2 } = new MessageChannel();
    const channel: BlockChannel = { port: port2, replied: this.replied };
    parentPort?.postMessage(channel, [port2]);
    this.port = port1;
    this.evictions = new Int32Array(evictions);
    this.onRelease = onRelease;
  }

  get(address: string): SharedArrayBuffer {
    return this.held.get(address) ?? this.fetch([address])[0];
  }

  prefetch(addresses: string[]): void {
    const missing = [...new Set(addresses)].filter((address) => !this.held.has(address));
    if (missing.length > 0) this.fetch(missing);
  }

  /** For blocks made here, which the next task is likely to read. No address is ever used for other bytes. */
  keep(blocks: Block[]): void {
    for (const { address, data } of blocks) this.held.set(address, data);
  }

  /** Shared memory is freed only when no thread holds it. */
  releaseIfEvicted(): void {
    const evictions = Atomics.load(this.evictions, 0);
    if (evictions === this.seenEvictions) return;
    this.seenEvictions = evictions;
    this.held.clear();
    this.onRelease();
  }

  findShared(address: string): SharedArrayBuffer | undefined {
    return this.ask({ find: address })[0];
  }

  share(address: string, block: SharedArrayBuffer): void {
    this.port.postMessage({ keep: address, block } satisfies BlockRequest);
  }

  callForAssistants(call: CallForAssistants): void {
    this.port.postMessage(call, call.ports);
  }

  private fetch(addresses: string[]): SharedArrayBuffer[] {
    const blocks = this.ask(addresses);
    for (const [index, address] of addresses.entries()) this.held.set(address, blocks[index]);
    return blocks;
  }

  private ask(request: BlockRequest): SharedArrayBuffer[] {
    this.releaseIfEvicted();
    Atomics.store(this.replied, 0, 0);
    this.port.postMessage(request);
    // The notification for one reply can come so late that it wakes the wait for the next.
    while (Atomics.load(this.replied, 0) === 0) Atomics.wait(this.replied, 0, 0);
    const reply = receiveMessageOnPort(this.port)?.message as BlockReply;
    if ('failure' in reply) throw XylemError.from(reply.failure);
    return reply.blocks;
  }
}
