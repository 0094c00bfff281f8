import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { reportNote } from '../results.js';

const PYTHON = process.env.XYLEM_BENCH_PYTHON ?? 'python3';
const DRIVER = fileURLToPath(new URL('tantivy_driver.py', import.meta.url));

/** Gives the driver's answer, or undefined if tantivy is not installed. */
export function askTantivy(request) {
  const version = spawnSync(PYTHON, ['-c', 'import tantivy; print(tantivy.__version__)'], { encoding: 'utf8' });
  if (version.status !== 0) {
    reportNote('Skipped tantivy: run `pip install tantivy`, or set XYLEM_BENCH_PYTHON to a Python that has it.');
    return undefined;
  }
  reportNote(`The peer is ${version.stdout.trim()}.`);
  const options = { input: JSON.stringify(request), stdio: ['pipe', 'pipe', 'inherit'], maxBuffer: 1 << 28 };
  return JSON.parse(execFileSync(PYTHON, [DRIVER], options));
}
