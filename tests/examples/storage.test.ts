// Runs the examples of docs/storage.md in order, with the real `xylem` and the real mongosh, and compares their output.

import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { expect, inject, it } from 'vitest';
import { BINARY, folderOf, run } from '../services/cli/binary.ts';
import { TestServer } from '../support/server.ts';
import { examplesOf, runGraphql } from './manual.ts';

const MONGOSH = process.env.MONGOSH_BIN || 'mongosh';
/** Without these, mongosh would contact MongoDB's own servers. */
const OFFLINE = { enableTelemetry: false, telemetryEndpoint: '', updateURL: '', snippetIndexSourceURLs: '' };
const SEPARATOR = '-- next --';

const hasMongosh = spawnSync('sh', ['-c', 'command -v "$0"', MONGOSH]).status === 0;
if (!hasMongosh && process.env.XYLEM_REQUIRE_ALL) throw new Error('there is no mongosh on PATH or in MONGOSH_BIN');

/** Ids start with the time, and end in random characters. */
const withoutIds = (text) => text.replace(/\b0[0-9a-z]{8}[\w-]{12}/g, 'ID');

async function output(command, args, env) {
  const { status, stdout, stderr } = await run(command, args, { env });
  expect(status, stderr).toBe(0);
  return withoutIds(stdout);
}

it.skipIf(!inject('mongodb') || !hasMongosh)(
  'the storage page shows what xylem inspect and mongosh print',
  async () => {
    const mongodb = `${inject('mongodb')}/${randomUUID()}`;
    const examples = examplesOf('docs/storage.md');
    const queries = examples.filter(({ language }) => language === 'js');
    expect(queries.length).toBeGreaterThan(0);

    for (const example of examples.slice(0, -queries.length)) {
      if (example.language === 'graphql') {
        const server = await new TestServer().start({ mongodb });
        await runGraphql(server, example).finally(() => server.close());
      } else {
        const script = `set -e -o pipefail; xylem() { "${process.execPath}" "${BINARY}" "$@"; }\n${example.code}`;
        expect(await output('bash', ['-c', script], { MONGODB_URI: mongodb })).toBe(withoutIds(example.shown));
      }
    }

    // mongosh takes seconds to start, so one process runs all the queries.
    const script = queries.map(({ code }) => `print(${code.trim().replace(/;$/, '')});`).join(`print('${SEPARATOR}');`);
    const HOME = folderOf({ '.mongodb/mongosh/config': JSON.stringify(OFFLINE) });
    const printed = await output(MONGOSH, [mongodb, '--quiet', '--eval', script], { HOME });
    expect(printed.split(`${SEPARATOR}\n`)).toEqual(queries.map(({ shown }) => withoutIds(shown)));
  },
);
