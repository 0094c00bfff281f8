// npm runs this before each command that needs the test and lint tools.

import { fileURLToPath } from 'node:url';
import { installPackages } from './packages.js';

process.chdir(fileURLToPath(new URL('../', import.meta.url)));
installPackages({ needsTools: true });
