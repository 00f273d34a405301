import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { COMPILERS } from '../support/compilers.js'
import { inProject } from '../support/source-aliases.js'
import { RELEASES } from './releases.js'

/** Builds today's code and each release. Tests get their folders from packages.js. */
export default function setUp(project) {
  // Inside the project, where the packages find their dependencies.
  mkdirSync(inProject('.cache'), { recursive: true })
  const root = mkdtempSync(inProject('.cache/compat-'))
  const cleanUp = () => rmSync(root, { recursive: true })
  try {
    for (const name of ['package.json', 'tsconfig.json', 'src']) {
      cpSync(inProject(name), join(root, 'today', name), { recursive: true })
    }
    // As it ships, in chunks
    execFileSync(process.execPath, [inProject('scripts/build.js')], {
      cwd: join(root, 'today'),
      stdio: 'inherit',
    })
    for (const { version, commit } of RELEASES) {
      checkOut(commit, join(root, version))
      build(join(root, version))
    }
  } catch (error) {
    cleanUp()
    throw error
  }
  project.provide('packages', root)
  return cleanUp
}

function checkOut(commit, folder) {
  const archive = `${folder}.tar`
  try {
    execFileSync('git', ['archive', '--output', archive, commit], { cwd: inProject('.') })
  } catch (cause) {
    const fix = 'In a shallow clone, run "git fetch --unshallow".'
    throw new Error(`These tests need the commit ${commit}. ${fix}`, { cause })
  }
  mkdirSync(folder)
  execFileSync('tar', ['-xf', archive, '-C', folder])
}

// Checking the types is the job of `npm run typecheck`.
const build = (folder) =>
  execFileSync(process.execPath, [COMPILERS[7], '-p', folder, '--noCheck'], { stdio: 'inherit' })
