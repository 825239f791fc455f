export { paperBroker } from '@riskrail/paper-broker';
export type { BrokerConformanceOptions, BrokerRig } from '@riskrail/paper-broker/conformance';
export { brokerConformance } from '@riskrail/paper-broker/conformance';
export type {
  AccountDetails,
  FakeClock,
  FillDetails,
  Fixture,
  OrderDetails,
  OrderTerms,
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
