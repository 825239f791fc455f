import { Option } from 'commander';

export interface ConfigOptions {
  readonly config: string;
}

/** Every command takes it: `command.addOption(configOption())`. */
export function configOption(): Option {
  return new Option('-c, --config <file>', 'the config file').default('riskrail.yaml');
}
