import { execSync } from 'node:child_process'
import { readFileSync, rmSync } from 'node:fs'
import { relative, sep } from 'node:path'
import { build } from 'rolldown'

const { exports, bin, imports, dependencies, peerDependencies } = JSON.parse(
  readFileSync('package.json', 'utf8'),
)

/** The CLI starts these by their paths, in processes of their own. */
const CLI_CHILDREN = ['cli/app/inspect-child', 'cli/dev-server/serve-child']

const entries = [...Object.values(exports).flatMap((target) => target.default ?? []), bin.waypost]
  .map((file) => file.slice('./dist/'.length, -'.js'.length))
  .concat(CLI_CHILDREN)

const packages = Object.keys({ ...imports, ...dependencies, ...peerDependencies })

// Where no bundler is used, Node takes three times as long to load a file for each module. So the
// core goes into two chunks. What needs another package stays out, or everyone would load that.
const CORE_CHUNKS = Object.entries({
  http: /^(util|runtime|http)\/(?!cookies|body\/(xml|stream-form|multipart-stream))/,
  // With all else that it imports
  router: /^router\/router\.ts$/,
}).map(([name, files]) => ({
  name,
  test: (path) => files.test(relative('src', path).replaceAll(sep, '/')),
}))

rmSync('dist', { recursive: true, force: true })
execSync('tsc --emitDeclarationOnly', { stdio: 'inherit' })
await build({
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  external: [/^node:/, ...packages.map((name) => new RegExp(`^${name}(/|$)`))],
  platform: 'neutral',
  output: {
    dir: 'dist',
    // One folder down, where cli/own-package.ts expects to be.
    chunkFileNames: 'chunks/[name].js',
    minifyInternalExports: false,
    codeSplitting: { groups: CORE_CHUNKS },
  },
})
