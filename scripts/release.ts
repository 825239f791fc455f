/** Publishes every package with provenance, from the release workflow. Run `npm run build` first. */
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packAll, tarballOf } from './pack.js';
import { allPackages, npm, type Package, rootPackage } from './workspace.js';

const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: repository, GITHUB_REF_NAME: tag } = process.env;
const { version } = rootPackage.manifest;
if (!server || !repository) throw new Error('Releases are made by .github/workflows/release.yml.');
if (tag !== `v${version}`) throw new Error(`The tag is ${tag}, but the packages are at ${version}.`);

/** Provenance requires `repository` to name the one that ran the workflow. */
function linkToRepository({ folder }: Package): void {
  const url = `${server}/${repository}`;
  const fields = [
    'repository.type=git',
    `repository.url=git+${url}.git`,
    `homepage=${url}`,
    `bugs=${url}/issues`,
  ];
  if (folder !== '.') fields.push(`repository.directory=${folder}`);
  npm(['pkg', 'set', ...fields], folder);
}

/** So that a release which failed halfway can be run again. */
function isPublished({ manifest }: Package): boolean {
  try {
    return npm(['view', `${manifest.name}@${version}`, 'version']).trim() === version;
  } catch {
    return false;
  }
}

const tarballs = mkdtempSync(join(tmpdir(), 'riskrail-release-'));
allPackages.forEach(linkToRepository);
packAll(tarballs);
for (const each of allPackages.filter((candidate) => !isPublished(candidate))) {
  console.log(npm(['publish', tarballOf(each, tarballs), '--provenance', '--access', 'public']));
}
