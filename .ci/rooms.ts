/**
 * Each package's rooms from left to right. A file imports, types included, only from its own room and from those to
 * its left. Files in the hall come last, unless they are named here.
 */
const ROOMS: Record<string, readonly string[]> = {
  core: ['lists.ts', 'market', 'account', 'ports', 'reduce', 'goals', 'reduce.ts', 'judge'],
  engine: ['patterns', 'api', 'time', 'output', 'guard', 'sync', 'orders', 'status', 'run'],
  rules: [
    'options',
    'define',
    'judging',
    'session',
    'drawdown',
    'news',
    'rules',
    'rule-lookup.ts',
    'presets',
    'testing',
  ],
  transport: ['timing', 'api', 'wire', 'rest', 'hubs', 'chart', 'broker', 'bot'],
  simulator: ['clock.ts', 'conditions.ts', 'venue', 'server'],
  'bot-gateway': ['api', 'access', 'rest', 'hubs'],
  replay: ['history', 'export', 'survival', 'what-if', 'journal', 'page'],
  config: ['api', 'text', 'plugins', 'file', 'edit', 'live'],
  dashboard: ['api', 'server', 'page'],
  daemon: ['access', 'logs', 'journal', 'outlets', 'duty', 'offline', 'remote', 'doctor'],
  cli: [
    'terminal',
    'arguments',
    'screen',
    'check',
    'service',
    'init',
    'guarding',
    'setup',
    'demo',
    'history',
    'replay',
    'commands',
  ],
};

/** `packages/NAME/src/ROOM/…` */
function placeOf(file: string): { rooms: readonly string[] | undefined; room: string } {
  const [, name = '', , room = ''] = file.split('/');
  return { rooms: ROOMS[name], room: room.replace(/\.js$/, '.ts') };
}

function rankOf(rooms: readonly string[], room: string): number {
  return rooms.includes(room) ? rooms.indexOf(room) : rooms.length;
}

/** What is wrong with one file of a package importing another, if anything is. */
export function roomProblem(file: string, target: string): string | null {
  const { rooms, room } = placeOf(file);
  if (!rooms) return null;
  const targetRoom = placeOf(target).room;
  const unlisted = [room, targetRoom].find((each) => !each.includes('.') && !rooms.includes(each));
  if (unlisted) return `involves the room ${unlisted}, missing from .ci/rooms.ts`;
  return rankOf(rooms, targetRoom) > rankOf(rooms, room) ? `lies to the right of ${room}` : null;
}

/** Each circle of imports, as the files along it. */
export function circlesIn(imports: ReadonlyMap<string, readonly string[]>): string[][] {
  const circles: string[][] = [];
  const visited = new Set<string>();
  function visit(file: string, path: readonly string[]): void {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file]);
    if (visited.has(file)) return;
    visited.add(file);
    for (const target of imports.get(file) ?? []) visit(target, [...path, file]);
  }
  for (const file of imports.keys()) visit(file, []);
  return circles;
}
