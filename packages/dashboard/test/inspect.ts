import { join } from 'node:path';
import axe from 'axe-core';
import { expect } from 'vitest';

const SIZES = { phone: { width: 375, height: 740 }, desktop: { width: 1280, height: 860 } };

/** No accessibility violation, and no sideways scrolling. With `SCREENSHOT_DIR`, it saves what it sees there. */
export async function inspect(page, name, looks = ['phone dark', 'desktop light']) {
  const folder = process.env.SCREENSHOT_DIR;
  await page.evaluate(`void (window.axe || (() => { ${axe.source} })())`);
  for (const look of looks) {
    const [size, colorScheme] = look.split(' ');
    await page.setViewportSize(SIZES[size]);
    await page.emulateMedia({ colorScheme });
    if (folder) await page.screenshot({ path: join(folder, `${name} ${look}.png`), fullPage: true });
    const faults = await page.evaluate(async () => {
      const { violations } = await window.axe.run({ resultTypes: ['violations'], preload: false });
      const overflow =
        document.documentElement.scrollWidth > window.innerWidth ? ['It scrolls sideways'] : [];
      return [
        ...overflow,
        ...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
      ];
    });
    expect.soft(faults, `${name}, ${look}`).toEqual([]);
  }
}
