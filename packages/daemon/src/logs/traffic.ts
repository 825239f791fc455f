import type { Logger } from '@riskrail/core';
import type { RestTraffic, Traffic } from '@riskrail/transport';

const WRITE = /\/(?:place|cancel|modify|closeContract|partialCloseContract)$/;

/** Reads come every few seconds and their replies are long, so those are logged only at debug level. */
export function logTraffic(log: Logger, traffic: Traffic): void {
  if (traffic.channel !== 'rest') {
    const { channel, direction, name } = traffic;
    log.info({ channel, direction, arguments: traffic.arguments }, name);
    return;
  }
  const { name, reply, at: _at, ...call } = traffic;
  if (!hasSucceeded(traffic)) {
    log.warn({ ...call, reply }, name);
  } else if (WRITE.test(name)) {
    log.info({ ...call, reply }, name);
  } else {
    log.info(call, name);
    log.debug({ channel: 'rest', reply }, `${name} replied`);
  }
}

function hasSucceeded({ status, reply }: RestTraffic): boolean {
  const isRefusal =
    typeof reply === 'object' && reply !== null && 'success' in reply && reply.success === false;
  return status === 200 && !isRefusal;
}
