export type {
  Account,
  AccountEvent,
  AccountState,
  Action,
  Broker,
  BrokerError,
  BrokerEvent,
  Budget,
  Clock,
  Execution,
  Failure,
  Goal,
  Instrument,
  Json,
  Lock,
  LockKind,
  Logger,
  Mode,
  Order,
  OrderRequest,
  OrderStatus,
  OrderType,
  Position,
  PositionRow,
  Quote,
  RiskEvent,
  RiskEventType,
  Rule,
  SavedAccount,
  Severity,
  Side,
  Trade,
  Usage,
} from '@riskrail/core';
export { addMoney, formatMoney } from '@riskrail/core';
export type * from '@riskrail/engine';
export { createRiskManager } from '@riskrail/engine';
export * from '@riskrail/rules';
export * from '@riskrail/storage';
export * from '@riskrail/transport';
