// XMark's 20 queries, against the faster of Saxon and BaseX.

import { xmarkQueries } from './xmark/auction.js';
import { compareEngines } from './xmark/engines.js';

/** BaseX takes from half a minute to several minutes for one run of each, which is far longer than Saxon does. */
const WITHOUT_BASEX = ['Q9', 'Q11', 'Q12'];

await compareEngines("XMark's queries", xmarkQueries, WITHOUT_BASEX);
