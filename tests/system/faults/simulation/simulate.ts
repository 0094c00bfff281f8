import { pino } from 'pino';
import { seeded } from '../../../../bench/random.js';
import { Database } from '../../../../dist/services/database/database.js';
import { openStore } from '../../../../dist/services/storage/open.js';
import { testSettings } from '../../../support/server.ts';
import { Clients, COLLECTION, documentsAt, GRACE_MS, SETTINGS, SKEW_MS } from './clients.ts';
import { Model } from './model.ts';
import { Scheduler } from './scheduler.ts';

const WEIGHTS = {
  edit: 80,
  put: 60,
  delete: 14,
  restore: 8,
  read: 16,
  readOn: 10,
  readEarlier: 16,
  follow: 10,
  reconfigure: 2,
};
const ACTIONS = Object.entries(WEIGHTS).flatMap(([action, weight]) => Array(weight).fill(action));
const CLIENTS = 5;
/** So small that most reads go to the store. */
const CACHE_BYTES = 48 * 1024;
const EXCUSED_IN_BACKGROUND = /request lost|reply lost|request late|too fast|is missing|grace period/;

/** Throws at the first thing that the model does not allow. */
export async function simulate(location, seed, actionsEach) {
  const random = seeded(seed);
  const model = new Model();
  const failures = [];
  const settings = { ...testSettings({ ...SETTINGS, ...location }) };
  const warn = ({ err }) =>
    EXCUSED_IN_BACKGROUND.test(err.message) || /kept changing/.test(err.message) || failures.push(err);
  const log = Object.assign(pino({ level: 'silent' }), { warn });
  // A parked call waits in real time, which must not decide anything.
  const store = await openStore({ ...location, storeTimeoutMs: 3_600_000 });
  // On MongoDB this creates the store, so that both kinds start from the same state.
  await store.upgrade();
  const observer = await Database.open(settings, log, { isGuest: true });
  const databases = [observer];

  let latest;
  const scheduler = new Scheduler(random, async (method, [first], result) => {
    if (method === 'deleteOwners') scheduler.count('sweep');
    if (method !== 'swapHead' || !result || first.collection !== COLLECTION) return;
    if (!first.commit || first.commit === latest?.commit) return;
    const state = await observer.engine.blocks.state(first.commit);
    countRewrites(scheduler, latest, state);
    latest = state;
    model.commit(await documentsAt(observer.reader(), state), state);
    scheduler.note(JSON.stringify(model.documents));
  });
  const clients = new Clients(scheduler, model);

  /** The clock runs on only while the steps do. */
  const settle = async (work, betweenSteps = () => {}) => {
    let isDone = false;
    work
      .catch((error) => failures.push(error))
      .finally(() => {
        isDone = true;
      });
    while (failures.length === 0 && (await scheduler.step())) betweenSteps(isDone);
    if (failures.length > 0) throw failures[0];
    if (!isDone) throw new Error('the simulation hangs');
  };
  const start = async (name, skew) => {
    const { readHead } = store;
    // Opening reads one head, before there is an engine to adopt.
    const simulated = scheduler.storeFor(name, store);
    let isOpen = false;
    const opening = new Proxy(simulated, {
      get: (_, key) => (key === 'readHead' && !isOpen ? readHead.bind(store) : simulated[key]),
    });
    const database = await Database.on(opening, { ...settings, cacheBytes: CACHE_BYTES }, log, scheduler.clock(skew));
    isOpen = true;
    scheduler.adopt(name, database.engine);
    databases.push(database);
    return database;
  };

  try {
    const gateways = [await start('one', 0), await start('two', random.pick([SKEW_MS, -SKEW_MS]))];
    const client = async () => {
      for (let count = 0; count < actionsEach; count++) {
        await scheduler.pause('client');
        await clients.attempt(random.chance(0.002) ? 'drop' : random.pick(ACTIONS), random.pick(gateways));
      }
    };
    await settle(Promise.all(Array.from({ length: CLIENTS }, client)), (isDone) => {
      if (isDone || !random.chance(0.004)) return;
      scheduler.time += random.below(GRACE_MS * 0.8);
      random.pick(gateways).maintenance.visitAll();
    });

    scheduler.isFaulty = false;
    await settle(clients.audit(await start('cold', 0)));
    return { fingerprint: scheduler.fingerprint, counts: scheduler.counts, steps: scheduler.steps };
  } catch (cause) {
    throw new Error(`seed ${seed} failed at step ${scheduler.steps}; replay it with XYLEM_SEED=${seed}`, { cause });
  } finally {
    // Whatever is still parked stays so, and background work would wait for it.
    for (const { maintenance } of databases) void maintenance.stop();
    await Promise.all(databases.map(({ engine }) => engine.close()));
    await store.close();
  }
}

function countRewrites(scheduler, before, after) {
  if (!before || after.logs.at(-1)?.number !== before.logs.at(-1)?.number) return;
  scheduler.count('rewrite');
  const gone = before.segments.filter(({ id }) => !after.segments.some((entry) => entry.id === id));
  if (gone.some(({ edited }) => edited)) scheduler.count('deltas folded');
  const baseOf = ({ segments }, id) => segments.find((entry) => entry.id === id)?.edited?.base;
  if (after.segments.some(({ id, edited }) => edited && baseOf(before, id) !== edited.base)) scheduler.count('rebased');
}
