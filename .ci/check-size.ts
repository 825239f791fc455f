/** Holds a rules-only import to its size budget. */
import { BUDGET_BYTES, rulesOnlySize } from '../bench/rules-only.js';
import { conclude } from '../scripts/workspace.js';

const { bytes } = rulesOnlySize();
const summary = `A bundle of @riskrail/rules is ${bytes} bytes, and its budget is ${BUDGET_BYTES}.`;
const advice = 'Find what came in with your change, or raise the budget in bench/rules-only.ts and say why.';
conclude(bytes > BUDGET_BYTES ? [summary, advice] : [], summary);
