// Installs the packages of package-lock.json if some are missing or out of date. It needs nothing but Node and npm.
//
// The root package.json lists what Xylem needs to be built and to run. The tools that test and lint it are listed in
// the workspace `tests`, and are installed only for the commands that use them.

import { existsSync, readFileSync } from 'node:fs';
import { run, step } from './steps.js';

const ROOT = '';
const TOOLS = 'tests';

/** A lock file's packages, by folder. npm keeps one in node_modules too, which lists what it has installed. */
const packagesIn = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {});
const lockedPackages = () => packagesIn('package-lock.json');
const installedPackages = () => packagesIn('node_modules/.package-lock.json');

/** The folders of the packages that a workspace names in its package.json. */
function foldersNeededBy(workspace, locked) {
  const { dependencies, devDependencies } = locked[workspace];
  return Object.keys({ ...dependencies, ...devDependencies }).map((name) => {
    const nested = `${workspace}/node_modules/${name}`;
    return nested in locked ? nested : `node_modules/${name}`;
  });
}

function isInstalled(workspaces) {
  const [locked, installed] = [lockedPackages(), installedPackages()];
  const needed = workspaces.flatMap((workspace) => foldersNeededBy(workspace, locked));
  const present = Object.keys(installed).filter((folder) => folder in locked);
  return [...needed, ...present].every((folder) => installed[folder]?.version === locked[folder].version);
}

export const hasTools = () => 'node_modules/vitest' in installedPackages();

export function installPackages({ needsTools }) {
  if (isInstalled(needsTools ? [ROOT, TOOLS] : [ROOT])) return;
  // `npm ci` starts from an empty folder, so tools that are there now have to be installed again.
  const withTools = needsTools || hasTools();
  const flags = [
    '--include=dev',
    ...(withTools ? [] : ['--workspaces=false']),
    // Otherwise `prepare` would run the build again.
    '--ignore-scripts',
    // The npm that runs `prepare` hands down its own flags, such as those of `npm install -g` and `npm pack --dry-run`.
    '--no-global',
    '--no-dry-run',
    '--no-audit',
    '--no-fund',
  ];
  step(withTools ? 'Installing packages, with the test and lint tools' : 'Installing packages', () =>
    run('npm', ['ci', ...flags], { shell: process.platform === 'win32' }),
  );
}
