import { describe, expect, onTestFinished, test } from 'vitest'
import { bundle } from '../support/bundle.js'
import { bin, startProcess, systemNode } from '../support/process.js'
import { connectRaw } from './support.js'

const patiently = { timeout: 20_000 }

// A request waits for a line on stdin, and its background work comes after the answer.
const program = (options, rest) => `
  import { once } from 'node:events'
  import { serve } from 'waypost/node'
  const app = {
    async fetch(_, { waitUntil }) {
      console.log('arrived')
      await once(process.stdin, 'data')
      waitUntil(new Promise((resolve) => setTimeout(resolve, 100)).then(() => console.log('saved')))
      return new Response('answered')
    },
  }
  const server = await serve(app, { port: 0, hostname: '127.0.0.1', shutdownSeconds: 3600, ...${JSON.stringify(options)} })
  ${rest}
  console.log(server.url)`

// People run a Node project with Bun, whose `node:http` is another.
test('on Bun, SIGTERM lets an open request finish and waits for no more', async () => {
  const code = await bundle(program({}, ''), { platform: 'node', packages: 'external' })
  const server = await startProcess(bin('bun'), ['--eval', code])
  onTestFinished(server.stop)
  const answer = fetch(server.url).then((response) => response.text())
  await expect.poll(server.output, patiently).toContain('arrived')
  server.child.kill('SIGTERM')
  server.child.stdin.write('\n')
  expect([await answer, await server.exited]).toEqual(['answered', [0, null]])
})

describe.each([
  ['the tests', process.execPath],
  ['the machine', systemNode],
])('on the Node of %s', (_, node) => {
  async function start(options = {}, rest = '') {
    const code = await bundle(program(options, rest), { platform: 'node', packages: 'external' })
    const server = await startProcess(node, ['--input-type=module', '-e', code])
    onTestFinished(server.stop)
    const printed = (text) => expect.poll(server.output, patiently).toContain(text)
    return { ...server, printed }
  }

  /** Signals a server that has a request open, and resolves once it has stopped listening. */
  async function interrupt(server, signal) {
    const answer = fetch(server.url).then(
      (response) => response.text(),
      () => 'dropped',
    )
    await server.printed('arrived')
    server.child.kill(signal)
    const isRefused = () =>
      connectRaw(server).then(
        () => false,
        () => true,
      )
    await expect.poll(isRefused, patiently).toBe(true)
    return { answer }
  }

  test.each(['SIGINT', 'SIGTERM'])('%s lets work finish, then exits with 0', async (signal) => {
    const server = await start({}, 'setInterval(() => {}, 1000)')
    const { answer } = await interrupt(server, signal)
    server.child.stdin.write('\n')
    expect([await answer, await server.exited]).toEqual(['answered', [0, null]])
    await server.printed('saved')
  })

  test('a second signal ends the process at once', async () => {
    const server = await start()
    const { answer } = await interrupt(server, 'SIGINT')
    server.child.kill('SIGINT')
    expect([await answer, await server.exited]).toEqual(['dropped', [null, 'SIGINT']])
  })

  test('with two servers, the exit waits for the slower', async () => {
    const server = await start({}, "await serve(app, { port: 0, hostname: '127.0.0.1' })")
    const { answer } = await interrupt(server, 'SIGTERM')
    server.child.stdin.write('\n')
    expect([await answer, await server.exited]).toEqual(['answered', [0, null]])
  })

  test.each(['on', 'once'])(
    'an app with its own process.%s decides when to exit',
    async (listen) => {
      const exitLater =
        'async () => { await server.close(); setTimeout(() => process.exit(7), 50) }'
      const server = await start({}, `process.${listen}('SIGTERM', ${exitLater})`)
      server.child.kill('SIGTERM')
      expect(await server.exited).toEqual([7, null])
    },
  )

  test.each([
    ['with handleSignals: false', { handleSignals: false }, ''],
    ['after close', {}, 'await server.close(); setInterval(() => {}, 1000)'],
  ])('signals are left alone %s', async (_, options, rest) => {
    const server = await start(options, rest)
    server.child.kill('SIGTERM')
    expect(await server.exited).toEqual([null, 'SIGTERM'])
  })

  test('ws is not loaded for ordinary requests', async () => {
    const report = `
      const { cache } = (await import('node:module')).createRequire(process.cwd() + '/')
      process.on('exit', () => console.log('ws:', Object.keys(cache).some((file) => file.includes('/ws/'))))`
    const server = await start({}, report)
    server.child.stdin.write('\n')
    expect(await (await fetch(server.url)).text()).toBe('answered')
    server.child.kill('SIGTERM')
    await server.printed('ws: false')
  })
})
