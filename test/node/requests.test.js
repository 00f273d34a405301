import { beforeEach, expect, test } from 'vitest'
import { onEachRuntime, sendRaw } from '../support/each-runtime.js'
import { connectHttp, head, NODES } from './support.js'

const JSON_TYPE = 'Content-Type: application/json'
const CHUNKED = 'Transfer-Encoding: chunked'
const chunk = (text) => `${text.length.toString(16)}\r\n${text}\r\n`
const LARGE = 'a'.repeat(500_000)

function declareTests(server) {
  const drain = async (path) => (await server.fetch(path)).json()
  let notes
  beforeEach(async () => {
    notes = []
    await Promise.all([drain('/logged'), drain('/notes')])
  })
  const expectNotes = (...expected) =>
    expect
      .poll(async () => (notes = [...notes, ...(await drain('/notes'))]), { timeout: 20_000 })
      .toEqual(expected)

  test.each([
    ['/url/a?b', 'example.test.', 'http://example.test./url/a?b'],
    ['/url/', 'EXAMPLE.test.:8080', 'http://example.test.:8080/url/'],
    ['/url/', 'my_service:80', 'http://my_service/url/'],
    ['/url/', '[::1]:3000', 'http://[::1]:3000/url/'],
    ['/url/.a/..b?/../\\', 'a', 'http://a/url/.a/..b?/../\\'],
    ['http://b.test/url/c?d', 'a', 'http://b.test/url/c?d'],
  ])('%s with the host %s is %s', async (target, host, url) => {
    expect((await server.raw(target, { host })).body).toBe(url)
  })

  test('HTTP/1.0 needs no Host', async () => {
    const { body } = await sendRaw(server.port, 'GET /url/ HTTP/1.0\r\n\r\n')
    expect(body).toBe(`${server.url}/url/`)
  })

  test.each([
    ['/url/', 'a/admin?'],
    ['/url/', 'user@a'],
    ['/url/', 'a:99999'],
    ['/url/', '[1]'],
    ['/url/', 'a\r\nHost: b'],
    ['/url/../echo', 'a'],
    ['/url/%2E%2e', 'a'],
    ['/url/.?a', 'a'],
    ['/url\\a', 'a'],
    ['/url/#a', 'a'],
    ['http://a/url/../echo', 'a'],
    ['ftp://a/url/', 'a'],
  ])('%s with the host %j is a 400, unlogged', async (target, host) => {
    expect((await server.raw(target, { host })).status).toBe(400)
    expect(await drain('/logged')).toEqual([])
  })

  test.each([
    ['/json', 413],
    ['/ignore', 200],
    ['/first-chunk', 200],
    ['/cancel', 200],
  ])('after %s answers in mid-body, the connection serves on', async (path, status) => {
    const client = await connectHttp(server)
    for (const [framing, start, rest] of [
      [CHUNKED, chunk(LARGE), chunk(LARGE) + chunk('')],
      [`Content-Length: ${2 * LARGE.length}`, LARGE, LARGE],
    ]) {
      client.socket.write(head(`POST ${path}`, JSON_TYPE, framing) + start)
      expect((await client.next()).status).toBe(status)
      client.socket.write(rest)
      expect((await client.ask('GET /echo')).body).toBe('GET ')
    }
    expect(await drain('/logged')).toEqual([])
  })

  test('a refused upload on a connection that is to close gets its answer, and no reset', async () => {
    const client = await connectHttp(server)
    const body = LARGE.repeat(20)
    const headers = [JSON_TYPE, 'Connection: close', `Content-Length: ${body.length}`]
    client.socket.write(head('POST /json', ...headers) + body)
    expect([(await client.next())?.status, await client.closed]).toEqual([413, false])
  })

  test.each(['/forward', '/again'])('fetch takes the request of %s as it came', async (path) => {
    const client = await connectHttp(server)
    const host = `Host: 127.0.0.1:${server.port}`
    const sized = 'Content-Length: 2'
    for (const [body, ...headers] of [
      [chunk('a') + chunk('b') + chunk(''), CHUNKED],
      ['ab', sized, 'Expect: 100-continue'],
      ['ab', sized, 'Connection: Keep-Alive', 'Keep-Alive: timeout=5'],
      ['ab', sized, 'Connection: keep-alive, TE', 'TE: trailers'],
      ['ab', sized, 'Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AA'],
    ]) {
      client.socket.write(head(`POST ${path}`, host, ...headers) + body)
      if (/Expect/.test(headers)) expect((await client.next()).status).toBe(100)
      expect((await client.next()).body, headers.join()).toContain('POST ab')
    }
    expect((await client.ask(`GET ${path}`, host)).body).toContain('GET ')
  })

  test('a reader leaves the body to the request and its clone, each of which reads once', async () => {
    const response = await server.fetch('/read-twice', { method: 'POST', body: 'é' })
    expect(await response.json()).toEqual(['é', 'é', 'é', true, 'TypeError'])
  })

  test("a request's body is a real stream", async () => {
    const response = await server.fetch('/own-stream', { method: 'POST', body: 'é' })
    expect(await response.json()).toEqual([true, 'é', true])
  })

  test('request.text() uses the body up for Node as well', async () => {
    const response = await server.fetch('/after-text', { method: 'POST', body: 'é' })
    expect(await response.json()).toEqual([false, true, ...Array(4).fill('TypeError')])
  })

  test('request.json() skips a byte order mark', async () => {
    const response = await server.fetch('/own-read', { method: 'POST', body: '\ufeff["é"]' })
    expect(await response.json()).toEqual(['é'])
  })

  test('a small body can be read after the answer', async () => {
    await server.fetch('/later', { method: 'POST', body: 'kept' })
    await expectNotes('kept')
  })

  test('a read that began before the answer gets all of a large body', async () => {
    const client = await connectHttp(server)
    await client.ask('POST /meanwhile', `Content-Length: ${LARGE.length}`)
    client.socket.write(LARGE)
    await expectNotes(LARGE.length)
  })

  test('such a read fails if the client leaves', async () => {
    const client = await connectHttp(server)
    await client.ask('POST /meanwhile', 'Content-Length: 5')
    client.socket.destroy()
    await expectNotes(400)
  })

  test('an upload that breaks off under request.json() is not logged', async () => {
    const { socket } = await connectHttp(server)
    socket.write(`${head('POST /own-read', 'Content-Length: 9')}[1`)
    await expectNotes('reading')
    socket.destroy()
    await expectNotes('reading', 'settled')
    expect(await drain('/logged')).toEqual([])
  })

  test.each(['signal', 'any', 'copy', 'moved', 'clone'])(
    'the signal aborts when the client leaves: %s',
    async (how) => {
      const { socket } = await connectHttp(server)
      socket.write(head(`GET /leave/${how}`))
      await expectNotes('waiting')
      socket.destroy()
      await expectNotes('waiting', 'AbortError', true)
    },
  )
}

onEachRuntime('test/node/apps/wire.js', declareTests, { runtimes: NODES })
