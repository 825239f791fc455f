export type {
  AccountDetails,
  FakeClock,
  FillDetails,
  Fixture,
  OrderDetails,
  PositionDetails,
  Timeline,
  TimelineOptions,
} from '@riskrail/rules/testing';
export {
  accountState,
  contractIdOf,
  fakeClock,
  runFixture,
  testEvent,
  timeline,
} from '@riskrail/rules/testing';
export type { ConformanceCase, ConformanceOptions } from '@riskrail/storage/conformance';
export { storageConformance } from '@riskrail/storage/conformance';
