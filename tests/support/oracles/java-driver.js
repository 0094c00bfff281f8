// Talks to a small Java program that keeps a peer running, so that no request pays for the start of a JVM.
// A request is one line of words in base64. Its reply is one line: "ok" or "error", the nanoseconds that the work took,
// and the output in base64.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { jarsOf, javaProgram } from '../peers.js';

export class JavaDriver {
  /** `source` is the URL of the program's source file. */
  constructor(peer, source, javaOptions = []) {
    this.peer = peer;
    const args = [...javaOptions, '-cp', jarsOf(peer).join(path.delimiter), fileURLToPath(source)];
    this.child = spawn(javaProgram(), args, { stdio: ['pipe', 'pipe', 'inherit'] });
    this.ended = once(this.child, 'close');
    // If the program has ended, the missing reply reports that.
    this.child.stdin.on('error', () => {});
    this.replies = createInterface(this.child.stdout)[Symbol.asyncIterator]();
  }

  /** The time is in ms, as measured inside the JVM. */
  async send(...words) {
    this.child.stdin.write(`${words.map((word) => Buffer.from(word).toString('base64')).join(' ')}\n`);
    const { value, done } = await this.replies.next();
    if (done) throw new Error(`the Java program that runs ${this.peer} has ended`);
    const [status, nanoseconds, output] = value.split(' ');
    return { isError: status !== 'ok', time: nanoseconds / 1e6, output: Buffer.from(output, 'base64').toString() };
  }

  /** Like `send`, but an error is thrown. */
  async ask(...words) {
    const reply = await this.send(...words);
    if (reply.isError) throw new Error(`${this.peer} refused ${words.join(' ').slice(0, 500)}: ${reply.output}`);
    return reply;
  }

  async stop() {
    this.child.stdin.end();
    await this.ended;
  }
}
