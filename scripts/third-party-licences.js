import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * The licences of bundled packages ask to travel with their code. `outputs` are those of esbuild's
 * metafile, with paths relative to `workingDir`.
 */
export function writeLicences(outputs, { workingDir, folder }) {
  const packages = outputs
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  const texts = [...new Set(packages)].sort().map((path) => licenceOf(join(workingDir, path)));
  writeFileSync(join(folder, 'THIRD-PARTY-LICENSES.txt'), texts.join('\n\n'));
}

function licenceOf(folder) {
  const read = (file) => readFileSync(join(folder, file), 'utf8');
  const { name, version, license, author } = JSON.parse(read('package.json'));
  const file = readdirSync(folder).find((it) => /^licen[cs]e/i.test(it));
  if (file) return `${name} ${version}\n\n${read(file).trim()}\n`;
  if (!license) throw new Error(`${name} is bundled, and names no licence.`);
  return `${name} ${version}\n\n${license}${author ? `, by ${author.name ?? author}` : ''}\n`;
}
