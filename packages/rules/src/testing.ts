export { type FakeClock, fakeClock } from '@riskrail/core';
export { type AccountDetails, accountState, type PositionDetails } from './testing/account-state.js';
export type { Fixture } from './testing/fixture-schema.js';
export { contractIdOf, type OrderTerms, testEvent } from './testing/records.js';
export { runFixture } from './testing/run-fixture.js';
export type { FillDetails } from './testing/scripted-account.js';
export { type OrderDetails, type Timeline, type TimelineOptions, timeline } from './testing/timeline.js';
