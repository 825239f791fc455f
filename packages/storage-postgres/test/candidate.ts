/** A guard for the tests to kill: `candidate.ts URL LOGIN`. It reports each election event as a message. */
import { guardElection } from '../src/index.js';

const [url, login] = process.argv.slice(2);
process.on('disconnect', () => process.exit());
await guardElection({ url, login, onEvent: (event) => process.send(event.type) }).start();
