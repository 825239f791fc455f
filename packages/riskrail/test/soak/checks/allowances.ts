/** Every way in which a check can give way. Each use is counted, and docs/reliability.md gives each one's reason. */
export const ALLOWANCES = [
  'a fill crossed the request',
  'a change of orders crossed the request',
  'an exit overtook the close',
  'another fill taken for the close',
  'an exit beside our close taken for it',
  'request came late',
  'a surplus exit filled before it could be removed',
  'an exit outlived a position that was due to be closed',
  'exits of a position that the close was not meant for',
  'a stop from before the position was removed',
  'a stop that was due to move taken as moved',
  'judged before a fill was heard of',
  'judged without an unreadable trade',
  'judged at the last price heard of',
  'judged without the mark at the reset',
  'timed from what a read could show',
  "a lock's cause had passed unheard",
  'late position row that looked new',
  'exit seemed already made',
  'orphan of a position not seen',
  'sleeping bracket leg unseen',
  'lock or close not yet stored',
  'rate budget was short',
] as const;

export type Allowance = (typeof ALLOWANCES)[number];
