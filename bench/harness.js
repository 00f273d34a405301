import { spawn } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { createInterface } from 'node:readline'
import { pathToFileURL } from 'node:url'
import { bundle } from '../test/support/bundle.js'
import { bin, offline } from '../test/support/process.js'
import { inProject } from '../test/support/source-aliases.js'

export const RUNTIMES = {
  Node: { command: [process.execPath], conditions: [] },
  Bun: { command: [bin('bun')], conditions: ['bun'] },
  Deno: {
    command: [
      bin('deno'),
      'run',
      '--no-config',
      '--no-code-cache',
      '--node-modules-dir=manual',
      '-A',
    ],
    conditions: ['deno'],
  },
}

export const ROUTERS = {
  Waypost: 'waypost',
  'Waypost, native engine': 'waypost-native',
  Hono: 'hono',
  h3: 'h3',
  Elysia: 'elysia',
  'itty-router': 'itty-router',
  'Remix fetch-router': 'remix',
  'URLPattern loop': 'urlpattern-loop',
  'No router': 'bare',
}

export const isPeer = (name) => !name.startsWith('Waypost') && name !== 'No router'

/** The time that a tenth of the rounds beat. Noise on a shared machine only ever adds time. */
export const typical = (times) => times.toSorted((a, b) => a - b)[Math.floor(times.length / 10)]

/** Writes a file into the benchmark's scratch folder, and gives its path. */
export function scratch(name, contents) {
  const path = inProject(`.cache/bench/${name}`)
  mkdirSync(path.replace(/[^/\\]*$/, ''), { recursive: true })
  writeFileSync(path, contents)
  return path
}

const bundles = new Map()

/** The URL of a router's minified bundle for a runtime. */
export async function bundleRouter(file, runtime) {
  const name = `${file}-${runtime}.mjs`
  if (!bundles.has(name)) {
    const options = {
      platform: 'node',
      mainFields: ['module', 'main'],
      conditions: RUNTIMES[runtime].conditions,
      minify: true,
    }
    const code = await bundle(`export * from './bench/routers/${file}.js'`, options)
    bundles.set(name, pathToFileURL(scratch(name, code)).href)
  }
  return bundles.get(name)
}

/** Starts a script of child/. `ask` sends it a line, if given one, and gives its next line. */
export function startChild(runtime, script, args, flags = []) {
  const [command, ...options] = RUNTIMES[runtime].command
  const child = spawn(
    command,
    [...options, ...flags, inProject(`bench/child/${script}.js`), ...args],
    {
      stdio: ['pipe', 'pipe', 'inherit'],
      env: {
        ...process.env,
        ...offline,
        NODE_ENV: 'production',
        BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0',
      },
    },
  )
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]()
  const exited = new Promise((resolve) => child.on('exit', resolve))
  return {
    async ask(line) {
      if (line) child.stdin.write(`${line}\n`)
      const { value, done } = await lines.next()
      if (done) throw new Error(`${script} failed on ${runtime} with ${args[0]}`)
      return value
    },
    stop() {
      child.kill()
      return exited
    },
  }
}

export async function runChild(...args) {
  const child = startChild(...args)
  const line = await child.ask()
  await child.stop()
  return JSON.parse(line)
}

/** Times entrants of [router file, scenario] in turns. Gives the ns per request of each. */
export async function race(runtime, entrants, rounds) {
  const children = []
  for (const [index, [file, scenario]] of entrants.entries()) {
    const path = scratch(`scenario-${index}.json`, JSON.stringify(scenario))
    const child = startChild(runtime, 'dispatch', [await bundleRouter(file, runtime), path])
    const times = (await child.ask()) === 'ready' ? [] : undefined
    if (times) await child.ask(400)
    children.push({ child, times })
  }
  for (let round = 0; round < rounds; round++) {
    for (const { child, times } of children) times?.push(Number(await child.ask(15)))
  }
  await Promise.all(children.map(({ child }) => child.stop()))
  return children.map(({ times }) => times && typical(times))
}
