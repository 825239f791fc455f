const TITLES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    max_contracts: 'Contract limit',
    max_contracts_per_instrument: 'Contract limit per symbol',
    daily_realized_loss: 'Daily loss limit',
    daily_unrealized_loss: 'Open loss limit',
    max_unrealized_profit: 'Open profit target',
    trade_frequency_limit: 'Trade count limit',
    cooldown_after_loss: 'Pause after a loss',
    no_stop_loss_grace: 'Stop required',
    session_block_outside: 'Trading hours',
    auth_loss_guard: 'Account restriction',
    symbol_blocks: 'Blocked symbols',
    trade_management: 'Automatic stops and targets',
    daily_realized_profit: 'Daily profit target',
    trailing_drawdown: 'Maximum loss limit',
    profit_giveback: 'Profit giveback limit',
    hedge_guard: 'Hedge guard',
    orphan_exits: 'Leftover exits',
    weekly_loss: 'Weekly loss limit',
    news_guard: 'News releases',
    risk_at_stop: 'Risk at the stop',
    evaluation_target: 'Evaluation target',
    order_limits: 'Order limits',
    sizing_up: 'Sizing up',
    fast_trading: 'Fast trading',
    quick_reentry: 'Quick re-entry',
    adding_to_loser: 'Adding to a loser',
    widening_stop: 'Widening a stop',
    manual: 'Your request',
  }),
);

/** A rule's name as a trader reads it, such as "Daily loss limit". A custom `no_shorts` gives "No shorts". */
export function ruleTitle(ruleName: string): string {
  return TITLES.get(ruleName) ?? ruleName.charAt(0).toUpperCase() + ruleName.slice(1).replaceAll('_', ' ');
}

const NAME_AND_OPTION = /(?<![\w"])(?:rules\.)?([a-z]+_[a-z_]+)(?:\.([a-z_.]*[a-z]))?/g;

/** A sentence about the config, with each built-in rule's title in place of its name. */
export function inPlainWords(text: string): string {
  return text.replace(NAME_AND_OPTION, (whole, name: string, option?: string) => {
    if (!TITLES.has(name)) return whole;
    return option ? `${ruleTitle(name)}, ${option.replace(/[._]/g, ' ')}` : ruleTitle(name);
  });
}
