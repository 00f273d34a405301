import { expect, test } from 'vitest'
import { createRouter } from 'waypost'
import { upgradeWebSocket, withWebSockets } from 'waypost/stream'
import { bundle } from '../support/bundle.js'
import { answerWith } from './support.js'

const message = () => {}
const HANDSHAKE = {
  connection: 'keep-alive, Upgrade',
  upgrade: 'WebSocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': 'AAAAAAAAAAAAAAAAAAAAAA==',
}

// What follows an accepted handshake is tested on the runtimes.
const handshake = (options, headers, host = { completesUpgrades: true }) =>
  answerWith(
    (request, ctx) => upgradeWebSocket(request, ctx, options),
    { headers: { ...HANDSHAKE, ...headers } },
    host,
  )

test.each([
  [undefined, 'pass { open, message, close }'],
  [{ onMessage: message }, 'pass { open, message, close }'],
  [{ message: 'text' }, 'pass { open, message, close }'],
  [{ message, protocols: 'chat' }, 'protocols must be a list'],
  [{ message, protocols: ['a, b'] }, 'protocols must be a list'],
  [{ message, trustedOrigins: 'https://a.test' }, 'trustedOrigins must be'],
  [{ message, trustedOrigins: ['https://a.test/'] }, 'no path'],
  [{ message, trustedOrigins: ['https://*.a.test'] }, 'no "*"'],
  [{ message, maxMessageBytes: 0 }, 'from 1 to 16777216'],
  [{ message, maxMessageBytes: 2 ** 24 + 1 }, 'from 1 to 16777216'],
])('the options %j are a 500 that names the fix', async (options, fix) => {
  const { response, logged } = await handshake(options)
  expect(response.status).toBe(500)
  expect(logged[0].message).toContain(fix)
})

test.each([
  [{}, 101],
  [{ upgrade: 'h2c' }, 426],
  [{ 'sec-websocket-version': '8' }, 426],
  [{ 'sec-websocket-key': 'short' }, 400],
  [{ origin: 'http://app.test' }, 101],
  [{ origin: 'https://app.test' }, 101],
  [{ origin: 'http://app.test:81' }, 403],
  [{ origin: 'http://app.test.other.test' }, 403],
  [{ origin: 'http://sub.app.test' }, 403],
  [{ origin: '' }, 403],
])('the headers %j get a %i', async (headers, status) => {
  const { response, logged } = await handshake({ message }, headers)
  expect([response.status, logged]).toEqual([status, []])
})

test.each([
  [{ trustedProxies: 1 }, 'https://shop.test:8443', 101],
  [{ trustedProxies: 1 }, 'http://inner.test', 403],
  [{}, 'https://shop.test:8443', 403],
])('behind a proxy, with %j, a page of %s gets a %i', async (options, origin, status) => {
  const app = createRouter(options)
  app.get('/', (request, ctx) => upgradeWebSocket(request, ctx, { message }))
  const forwarded = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'shop.test:8443' }
  const headers = { ...HANDSHAKE, ...forwarded, origin }
  const request = new Request('http://inner.test/', { headers })
  expect((await app.fetch(request, { completesUpgrades: true })).status).toBe(status)
})

test('an http page may not connect to the https URL of its host', async () => {
  const app = createRouter().get('/', (request, ctx) => upgradeWebSocket(request, ctx, { message }))
  const headers = { ...HANDSHAKE, origin: 'http://app.test' }
  expect(await (await app.request('https://app.test/', { headers })).json()).toMatchObject({
    status: 403,
    detail: 'Pages of http://app.test may not open a WebSocket at https://app.test.',
  })
})

test.each([
  [(origin) => origin.endsWith('.friend.test'), 101],
  [() => false, 403],
  [async () => false, 403],
])('trustedOrigins: %s gives a %i', async (trustedOrigins, status) => {
  const { response } = await handshake(
    { message, trustedOrigins },
    { origin: 'https://a.friend.test' },
  )
  expect(response.status).toBe(status)
})

test('a request with no socket under it is a 500 that names the fix', async () => {
  const { logged } = await handshake({ message }, {}, {})
  expect(logged[0].message).toContain('use serve from "waypost/node"')
})

test('withWebSockets wants an app, and keeps a sync answer sync', () => {
  expect(() => withWebSockets(() => {})).toThrow('pass the app itself')
  const { fetch } = withWebSockets(createRouter().get('/', () => 'hello'))
  expect(fetch(new Request('http://app.test/')).status).toBe(200)
})

test('an edge bundle has nothing of Node, and sse alone has nothing of WebSockets', async () => {
  const options = { platform: 'neutral', conditions: ['workerd'], minify: true }
  expect(await bundle("export * from 'waypost/stream'", options)).not.toMatch(
    /node:|WebSocketServer/,
  )
  // The name WebSocketPair is also how Workers are recognised.
  expect(await bundle("export { sse } from 'waypost/stream'", options)).not.toMatch(
    /websocket(?!Pair)|upgrade/i,
  )
})
