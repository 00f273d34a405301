import { execFile } from 'node:child_process'
import { existsSync } from 'node:fs'
import { mkdir, mkdtemp, readFile, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { inProject } from '../support/source-aliases.js'

export const run = promisify(execFile)

export const inPackages = (path = '') => inProject(`test/hosts/packages/${path}`)

/**
 * Installs what packages/package.json names, unless that very list has been installed. It runs once
 * before all the test files, as two installs in one folder spoil each other.
 */
export default async function installPackages() {
  const wanted = await readFile(inPackages('package.json'), 'utf8')
  const record = inPackages('node_modules/.installed.json')
  if (existsSync(record) && (await readFile(record, 'utf8')) === wanted) return
  const flags = ['--no-package-lock', '--ignore-scripts', '--no-audit', '--no-fund']
  await run('npm', ['install', '--prefix', inPackages(), ...flags])
  await writeFile(record, wanted)
}

/** A new folder with these files, from which the installed packages can be imported. */
export async function projectWith(files) {
  await mkdir(inPackages('.cache'), { recursive: true })
  const folder = await mkdtemp(inPackages('.cache/project-'))
  for (const [name, text] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    await mkdir(dirname(join(folder, name)), { recursive: true })
    await writeFile(join(folder, name), text)
  }
  return folder
}
