import { EventEmitter, once } from 'node:events'
import { SignJWT } from 'jose'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { listen } from '../runtime/codings.js'
import { STARTERS } from './starters.js'

/** Vercel's network sets X-Real-IP. Self-hosted Next.js shows no socket, so it has no address. */
const ADDRESSES = {
  'Vercel on Node': '192.0.2.1',
  'Next.js': null,
  'Next.js on its edge runtime': null,
}

const heard = new EventEmitter()
let listener

beforeAll(async () => {
  listener = await listen((request, response) => {
    heard.emit(request.url)
    request.pipe(response)
  })
})
afterAll(() => listener.stop())

describe.each(Object.keys(STARTERS))('in %s', (host) => {
  let server
  beforeAll(async () => {
    server = await STARTERS[host]()
  })
  afterAll(() => server?.stop())

  const get = (path, headers, init) =>
    fetch(`${server.url}/api${path}`, {
      redirect: 'manual',
      // Vercel's dev server expects this of the CLI in front of it.
      headers: { 'x-forwarded-host': `127.0.0.1:${server.port}`, ...headers },
      ...init,
    })
  const post = (path, body, headers) =>
    get(path, { 'content-type': 'application/json', ...headers }, { method: 'POST', body })

  test('ctx.env holds the environment variables', async () => {
    expect(await (await get('/env')).json()).toEqual({ greeting: 'hello' })
  })

  test.each(['/ip', '/inner/ip'])("%s is the host's word, not the client's", async (path) => {
    const forged = {
      'x-real-ip': '192.0.2.1',
      'x-forwarded-for': '192.0.2.2',
      'cf-connecting-ip': '192.0.2.3',
    }
    const ip = host in ADDRESSES ? ADDRESSES[host] : '127.0.0.1'
    expect(await (await get(path, forged)).json()).toEqual({ ip })
  })

  test('work given to waitUntil is finished', async () => {
    const told = once(heard, '/done', { signal: AbortSignal.timeout(20_000) })
    expect((await get(`/later?tell=${listener.url}/done`)).status).toBe(200)
    await told
  })

  test('a body passes timeout and bodyLimit, up to the limit', async () => {
    expect(await (await post('/echo', '{"a":"é"}')).json()).toEqual({ a: 'é' })
    expect((await post('/echo', JSON.stringify(['a'.repeat(200)]))).status).toBe(413)
  })

  test('requestId, secureHeaders, cors, etag and rateLimit set their headers', async () => {
    const { headers } = await get('/limited', { origin: 'https://friend.example' })
    expect(headers.get('x-request-id')).toMatch(/\w{8}/)
    expect(headers.get('x-content-type-options')).toBe('nosniff')
    expect(headers.get('access-control-allow-origin')).toBe('https://friend.example')
    expect([...headers.keys()]).toContainEqual(expect.stringContaining('ratelimit'))
    expect((await get('/limited', { 'if-none-match': headers.get('etag') })).status).toBe(304)
  })

  test('csrf tells its own pages from others', async () => {
    expect((await post('/echo', '{}', { origin: server.url })).status).toBe(200)
    expect((await post('/echo', '{}', { origin: 'https://other.example' })).status).toBe(403)
  })

  test('each kind of authentication lets in only its credentials', async () => {
    const token = await new SignJWT({})
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime('1h')
      .sign(Buffer.from('s'.repeat(32)))
    const credentials = {
      '/basic': `Basic ${btoa('ann:secret')}`,
      '/bearer': 'Bearer a-token-for-these-tests',
      '/jwt': `Bearer ${token}`,
    }
    for (const [path, authorization] of Object.entries(credentials)) {
      expect((await get(path, { authorization })).status, path).toBe(200)
      expect((await get(path)).status, path).toBe(401)
    }
  })

  test('cookies stay apart, and with their own visitor', async () => {
    const cookiesOf = async (path) =>
      (await get(path)).headers.getSetCookie().map((cookie) => cookie.split(';')[0])
    expect(await cookiesOf('/cookies')).toEqual(['a=1', 'b=2'])
    for (const path of ['/constant', '/text']) {
      expect(await cookiesOf(`${path}?name=ann`)).toEqual(['name=ann'])
      expect(await cookiesOf(`${path}?name=bob`)).toEqual(['name=bob'])
    }
  })

  test('proxy passes a body both ways', async () => {
    expect(await (await post(`/proxy?to=${listener.url}`, '[1]')).text()).toBe('[1]')
  })
})
