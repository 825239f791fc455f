import { IANAZone } from 'luxon';

const DAY_MS = 86_400_000;
const MAX_REMEMBERED_DAYS = 400;

/** Working out a session asks for hundreds of offsets within a few days, and the system is slow to give each. */
class RememberingZone extends IANAZone {
  readonly #offsets = new Map<number, number>();

  override offset(at: number): number {
    const day = Math.floor(at / DAY_MS);
    const atStart = this.#offsetOn(day);
    // No zone changes its clocks twice in a day.
    return atStart === this.#offsetOn(day + 1) ? atStart : super.offset(at);
  }

  #offsetOn(day: number): number {
    if (this.#offsets.size > MAX_REMEMBERED_DAYS) this.#offsets.clear();
    const offset = this.#offsets.get(day) ?? super.offset(day * DAY_MS);
    this.#offsets.set(day, offset);
    return offset;
  }
}

const zones = new Map<string, IANAZone>();

export function zoneNamed(name: string): IANAZone {
  const zone = zones.get(name) ?? new RememberingZone(name);
  zones.set(name, zone);
  return zone;
}
