// What a container does to a process, done with Linux's `unshare`. It takes root's rights.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** Runs a command as process 1. Killing `unshare` kills it. */
export const AS_PID_1 = ['unshare', '--pid', '--fork', '--mount-proc', '--kill-child'];

export const hasNamespaces = spawnSync(AS_PID_1[0], [...AS_PID_1.slice(1), 'true']).status === 0;

/** Runs a command that sees `folder` on a read-only file system. */
export function withReadOnly(folder) {
  return ['unshare', '--mount', 'sh', '-c', 'mount --bind -o ro "$0" "$0" && exec "$@"', folder];
}

/** The id by which we know the process that `AS_PID_1` started. */
export const outerIdOf = ({ pid }) => Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'));
