import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { findProgram } from '../../riskrail/test/find-program.js';

const { PROGRAMFILES, LOCALAPPDATA, 'PROGRAMFILES(X86)': PROGRAMFILES_X86 } = process.env;

const usualPlaces = [
  chromium.executablePath(),
  ...['chromium', 'chromium-browser', 'google-chrome', 'microsoft-edge'].map((name) => `/usr/bin/${name}`),
  ...['Google Chrome', 'Chromium', 'Microsoft Edge'].map(
    (name) => `/Applications/${name}.app/Contents/MacOS/${name}`,
  ),
  ...[PROGRAMFILES, PROGRAMFILES_X86, LOCALAPPDATA]
    .filter(Boolean)
    .flatMap((root) => [
      join(root, 'Google/Chrome/Application/chrome.exe'),
      join(root, 'Microsoft/Edge/Application/msedge.exe'),
    ]),
];

/** Undefined when this machine has no Chromium, Chrome or Edge. */
export const browserPath = findProgram({
  title: 'Chromium',
  variable: 'CHROME_PATH',
  commands: [],
  usualPlaces,
});
