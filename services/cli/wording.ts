// The server's errors and hints name GraphQL arguments. This rewrites them to name the command's flags instead.

import { flagOf, SETTINGS, type ServerSettings, variableOf } from '../gateway/settings.ts';
import { tell } from './output.ts';

const REWORDINGS: [RegExp, string][] = [
  [/store it with putSchema and name it in `schema`|name a stored schema in `schema`/, 'use --schema-file or --schema'],
  [/name it in `rules`/, 'use --rules'],
  [/name it in `schema`/, 'use --schema'],
  [/with putSchema\b/g, 'with `xylem schema put NAME FILE`'],
  [/with putModule\b/g, 'with `xylem module put FILE`'],
  [/`evaluate` takes those/, '`xylem query` without --count prints those'],
  [/\bin `namespaces`/g, 'with --namespace PREFIX=URI'],
  [/`namespaces`/g, '--namespace'],
  [/\bin the request's `variables`/g, 'with --var NAME=VALUE'],
  [/\bin `variables`/g, 'with --var NAME=VALUE'],
  [/`variables`/g, '--var'],
  [/`strictDtd`/g, '`xylem schema bind --strict-dtd`'],
  [/`within`/g, '--within'],
  [/`first`/g, '--limit'],
  [/\(--max-page-size\), and first is \d+/, '(--max-page-size)'],
  [/\bbut ifVersion is\b/, 'but --if-version is'],
  [/\bat least one parameter column=NAME=XPATH\b/, 'at least one column'],
];

const SETTINGS_BY_FLAG = new Map(
  (Object.keys(SETTINGS) as (keyof ServerSettings)[]).map((name) => [flagOf(name), variableOf(name)]),
);

export function inCommandTerms(message: string): string {
  const reworded = REWORDINGS.reduce((text, [pattern, words]) => text.replace(pattern, words), message);
  // Only `xylem serve` has the settings as flags. The other commands, and a server too, read the variables.
  return reworded.replace(/\((--[a-z-]+)\)/g, (whole, flag) =>
    SETTINGS_BY_FLAG.has(flag) ? `(${SETTINGS_BY_FLAG.get(flag)}, or ${flag} of \`xylem serve\`)` : whole,
  );
}

export function tellHints(hints: string[]): void {
  for (const hint of hints) tell(`Hint: ${inCommandTerms(hint)}`);
}
