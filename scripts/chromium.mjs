import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The browser for the report's tests: $CHROMIUM, or the first one on the PATH. */
export function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)));
  const onMac = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';
  return [process.env.CHROMIUM ?? '', ...onPath, onMac].find((path) => existsSync(path));
}
