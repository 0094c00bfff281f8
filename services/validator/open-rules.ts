// Schematron for Node programs, with no server. The work is done on worker threads, over a temporary store.

import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { asRuleSet } from '../database/catalog/rule-sets.ts';
import { checkSources } from '../database/write/source-checks.ts';
import { openGateway } from '../gateway/server.ts';
import { resolveSettings } from '../gateway/settings.ts';
import { commonFolder, ruleFilesOf } from './rule-files.ts';

export interface RuleFile {
  /** The relative path by which the other files refer to it. */
  uri: string;
  content: string | Uint8Array;
}

export interface RuleViolation {
  /** The id of the assertion or report. */
  rule?: string;
  message: string;
  /** An XPath of the node at fault. */
  path?: string;
  line?: number;
  column?: number;
}

export interface RuleValidation {
  valid: boolean;
  /** The first 100. */
  violations: RuleViolation[];
  /** The first 100. They leave `valid` true. */
  warnings: RuleViolation[];
  /** Everything that was found, if the option `svrl` asked for it. */
  svrl?: string;
}

export interface Rules {
  /** What is odd about the rule set, such as a file that it reads and that was not found. */
  readonly warnings: string[];
  /**
   * Rejects with an error whose `code` is MALFORMED_XML if the document is not XML. `uri` is the document's name, for
   * rules that read it with `base-uri()`.
   */
  validate(
    xml: string | Uint8Array,
    options?: { phase?: string; svrl?: boolean; uri?: string },
  ): Promise<RuleValidation>;
  /** Frees the threads and the temporary store. */
  close(): Promise<void>;
}

/**
 * Compiles a Schematron rule set: the path of its main file, or all its files with the main one first. Rejects with an
 * error whose `code` is INVALID_SCHEMA, and whose message has the file and line, if the rules have a fault.
 */
export async function openRules(source: string | RuleFile[]): Promise<Rules> {
  const files = typeof source === 'string' ? await readRuleFiles(source) : source;
  const data = await mkdtemp(path.join(tmpdir(), 'xylem-'));
  const settings = resolveSettings({ data, logLevel: 'error' });
  const opening = openGateway(settings, { notify: () => {} });
  const close = (): Promise<void> =>
    opening.then((gateway) => gateway.close()).finally(() => rm(data, { recursive: true, force: true }));
  try {
    const { database } = await opening;
    const identity = asRuleSet(await database.schemas.put('rules', files));
    let closed: Promise<void> | undefined;
    return {
      warnings: await database.reader().browse(identity, 'warnings', null),
      async validate(content, { phase, svrl: wantsSvrl, uri = 'document' } = {}) {
        checkSources([{ uri, content }], settings);
        const verdict = await database
          .reader()
          .run('validate', { uri, content, schema: null, rules: [identity], phase, wantsSvrl });
        return { valid: verdict.violations.length === 0, ...verdict };
      },
      close: () => (closed ??= close()),
    };
  } catch (error) {
    await close();
    throw error;
  }
}

function readRuleFiles(main: string): Promise<RuleFile[]> {
  const files = ruleFilesOf(path.resolve(main));
  const root = commonFolder(files);
  return Promise.all(
    files.map(async (file) => ({
      uri: path.relative(root, file).replaceAll(path.sep, '/'),
      content: await readFile(file),
    })),
  );
}
