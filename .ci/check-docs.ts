/** In every Markdown file: TypeScript samples compile, YAML samples are valid configs, and relative links resolve. */

import { conclude, projectFiles } from '../scripts/workspace.js';
import { configProblems } from './docs/config-samples.js';
import { linkProblems } from './docs/links.js';
import { readPage } from './docs/page.js';
import { typeProblems } from './docs/typescript-samples.js';

const pages = projectFiles('*.md').map(readPage);
const samples = pages.flatMap((page) => page.samples);
const modules = samples.filter(({ language }) => ['ts', 'typescript'].includes(language));
const configs = samples.filter(({ language }) => ['yaml', 'yml'].includes(language));

conclude(
  [...typeProblems(modules), ...configs.flatMap(configProblems), ...pages.flatMap(linkProblems)],
  `${modules.length} code samples, ${configs.length} configs and the links of ${pages.length} pages are right.`,
);
