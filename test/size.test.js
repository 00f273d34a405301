import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { bundle } from './support/bundle.js'
import { MINIMAL_APP } from './support/minimal-app.js'

// A ceiling just over the size that docs/performance.md gives.
const CEILING = 26_500

test('a minimal Worker stays under its ceiling, minified and gzipped', async () => {
  const code = await bundle(MINIMAL_APP, { minify: true, conditions: ['workerd'] })
  expect(gzipSync(code, { level: 9 }).length).toBeLessThan(CEILING)
})

test.each(['workerd', 'deno', 'bun', 'edge-light'])(
  'for %s it holds no dependency and no feature',
  async (condition) => {
    const files = (await bundle(MINIMAL_APP, { conditions: [condition] })).match(
      /(?<=^\/\/ )\S+\.[jt]s$/gm,
    )
    const isCore = (file) =>
      /^src\/(util|http|pattern|match|runtime|router)\//.test(file) &&
      !/cookies|xml|websocket|client-ip|status|stream-form|negotiate/.test(file)
    expect(files).toContain('src/router/dispatch.ts')
    expect(files.filter((file) => !isCore(file))).toEqual([])
  },
)
