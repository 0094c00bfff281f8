// Ten everyday reports on XMark's document, against the faster of Saxon and BaseX.

import { compareEngines } from './xmark/engines.js';
import { REPORTS } from './xmark/reports.js';

await compareEngines('Ten reports', () => REPORTS);
