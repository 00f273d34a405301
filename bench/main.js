import { execSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { parseArgs } from 'node:util'
import { inProject } from '../test/support/source-aliases.js'
import { scratch } from './harness.js'
import { generateTable } from './scenarios.js'
import { coldStart } from './suites/cold-start.js'
import { dispatch } from './suites/dispatch.js'
import { hostile } from './suites/hostile.js'
import { requests } from './suites/requests.js'
import { heap, scale } from './suites/scale.js'
import { size } from './suites/size.js'
import { types } from './suites/types.js'

const SUITES = { requests, dispatch, 'cold-start': coldStart, scale, hostile, heap, size, types }

const USAGE = `Usage: npm run bench -- [suite...] [--routes FILE] [--rounds N] [--seconds N] [--only NAMES] [--write]

  suite     ${Object.keys(SUITES).join(', ')} (default: all)
  --routes  a JSON array of [method, pattern], with literals and :name only (default: a generated API)
  --rounds  timed rounds for each router (default: 20)
  --seconds timed seconds for each scenario of the requests suite (default: 12)
  --only    some of its runtimes and scenarios, or of the dispatch suite's, as in Bun,Node,get,jwt
  --write   put the tables and the chart into docs/`

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    routes: { type: 'string' },
    rounds: { type: 'string', default: '20' },
    seconds: { type: 'string', default: '12' },
    only: { type: 'string', default: '' },
    write: { type: 'boolean' },
    help: { type: 'boolean' },
  },
})
if (values.help || !(values.rounds > 0) || positionals.some((name) => !SUITES[name])) {
  console.error(USAGE)
  process.exit(values.help ? 0 : 2)
}

if (!existsSync(inProject('bench/node_modules')))
  execSync('npm ci', { cwd: inProject('bench'), stdio: 'inherit' })

const settings = {
  table: values.routes ? JSON.parse(readFileSync(values.routes, 'utf8')) : generateTable(200),
  rounds: Number(values.rounds),
  seconds: Number(values.seconds),
  /** Those of `names` that --only names, or all where it names none of them. */
  chosen(names) {
    const named = names.filter((name) => values.only.split(',').includes(name))
    return named.length ? named : names
  },
  save: (name, contents) =>
    values.write
      ? writeFileSync(inProject(`docs/${name}`), contents)
      : console.log(`Drew ${scratch(name, contents)}`),
}

for (const name of positionals.length ? positionals : Object.keys(SUITES)) {
  console.log(`\n## ${name}\n`)
  const tables = await SUITES[name](settings)
  console.log(tables)
  if (!values.write) continue
  const page = inProject('docs/performance.md')
  const section = new RegExp(`(<!-- ${name} -->)[^]*?(<!-- /${name} -->)`)
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(
      section,
      (_, open, close) => `${open}\n\n${tables}\n\n${close}`,
    ),
  )
}
if (values.write) execSync('npx biome format --write docs/performance.md', { cwd: inProject('.') })
