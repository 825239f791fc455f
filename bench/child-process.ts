/** Calls functions in the programs of `processes/`. A caller makes one call at a time. */
import { fork } from 'node:child_process';
import { once } from 'node:events';

type Functions = Record<string, (argument: never) => unknown>;

export interface Child<Served extends Functions> {
  call<Name extends keyof Served>(
    name: Name,
    ...argument: Parameters<Served[Name]>
  ): Promise<Awaited<ReturnType<Served[Name]>>>;
  stop(): Promise<void>;
}

export async function startChild<Served extends Functions>(program: string): Promise<Child<Served>> {
  const child = fork(new URL(`${program}.js`, import.meta.url), { execArgv: [] });
  const exited = once(child, 'exit');
  async function reply<Value>(): Promise<Value> {
    const [message] = await Promise.race([once(child, 'message'), exited]);
    if (!child.connected) throw new Error(`The ${program} process ended early`);
    return message.value;
  }
  await reply();
  return {
    call(name, ...[argument]) {
      child.send({ name, argument });
      return reply();
    },
    async stop() {
      child.disconnect();
      await exited;
    },
  };
}

/** The other end. The process ends with its parent's interest in it. */
export function serve(functions: Functions): void {
  process.on('message', async ({ name, argument }: { name: string; argument: never }) => {
    process.send?.({ value: await functions[name]?.(argument) });
  });
  process.on('disconnect', () => process.exit());
  process.send?.({});
}
