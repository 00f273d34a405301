import { beforeEach, expect, test } from 'vitest'
import { onEachRuntime } from '../support/each-runtime.js'
import { connectHttp, head, NODES } from './support.js'

const onWire = (text) => Buffer.from(text).toString('latin1')

function declareTests(server) {
  const drain = async (path) => (await server.fetch(path)).json()
  beforeEach(() => Promise.all([drain('/logged'), drain('/notes')]))

  test.each([
    ['json', '{"a":"é"}'],
    ['text', 'héllo'],
    ['plain', 'héllo'],
    ['plain-json', '{"a":"é"}'],
    ['bytes', 'héllo'],
    ['large', 'a'.repeat(300_000)],
    ['framing', 'abc'],
    ['long-text', 'abcdef'],
    ['long-helper', 'abcdef'],
    ['short-text', 'ab'],
  ])('the whole body of %s has its true Content-Length', async (name, text) => {
    const client = await connectHttp(server)
    const { headers, body } = await client.ask(`GET /answer/${name}`)
    expect([headers.get('content-length'), headers.get('transfer-encoding')]).toEqual([
      `${Buffer.byteLength(text)}`,
      null,
    ])
    expect(body).toBe(onWire(text))
    expect((await client.ask('GET /echo')).body).toBe('GET ')
  })

  test.each([
    ['json', '10'],
    ['text', '6'],
    ['plain', '6'],
    ['plain-json', '10'],
    ['empty', '0'],
    ['sized-chunks', '4'],
    ['chunks', null],
  ])('HEAD of %s has the length %s and no body', async (name, length) => {
    const client = await connectHttp(server)
    expect((await client.ask(`HEAD /answer/${name}`)).headers.get('content-length')).toBe(length)
    expect(await client.ask('GET /echo')).toMatchObject({ status: 200, body: 'GET ' })
  })

  test.each([
    ['none', '0'],
    ['empty', '0'],
    ['204', null],
  ])('the length of %s is %s', async (name, length) => {
    const { headers } = await (await connectHttp(server)).ask(`GET /answer/${name}`)
    expect([headers.get('content-length'), headers.get('transfer-encoding')]).toEqual([
      length,
      null,
    ])
  })

  test('a stream goes out in chunks, or under the length that it states', async () => {
    const client = await connectHttp(server)
    expect((await client.ask('GET /answer/chunks')).body).toBe('2\r\nab\r\n2\r\ncd\r\n0\r\n\r\n')
    expect((await client.ask('GET /answer/sized-chunks')).body).toBe('abcd')
  })

  test("Node's own Response takes the headers of a helper's", async () => {
    const response = await server.fetch('/rewrapped')
    expect([response.headers.get('x-name'), await response.json()]).toEqual(['a', 'é'])
  })

  test('a header is Latin-1 whatever the body, and each cookie has a line', async () => {
    const client = await connectHttp(server)
    for (const name of ['latin-header', 'latin-header-and-body'])
      expect((await client.ask(`GET /answer/${name}`)).headers.get('x-name')).toBe('é')
    expect((await client.ask('GET /answer/cookies')).headers.getSetCookie()).toEqual(['a=1', 'b=2'])
  })

  test('the app may close the connection, but not change its time-out', async () => {
    const client = await connectHttp(server)
    expect((await client.ask('GET /answer/framing')).headers.get('keep-alive')).toBe('timeout=75')
    expect((await client.ask('GET /answer/close')).headers.get('connection')).toBe('close')
    await client.closed
  })

  test.each([
    ['/answer/used', 'already been read'],
    ['/answer/locked', 'already been read'],
    ['/answer/bad-header', 'x-bad'],
    ['/answer/failed-stream', 'The source failed.'],
    ['/answer/network-error', 'status 0'],
    ['/throw', 'The source failed.'],
    ['/reject', 'The source failed.'],
    ['/nothing', 'fetch returned Undefined'],
  ])('%s is a logged 500, and the connection serves on', async (path, message) => {
    const client = await connectHttp(server)
    const { status, body } = await client.ask(`GET ${path}`)
    expect([status, JSON.parse(body).title]).toEqual([500, 'Internal Server Error'])
    expect(JSON.parse((await client.ask('GET /logged')).body)).toEqual([
      expect.stringContaining(message),
    ])
  })

  test.each([
    ['/answer/failing-stream', 'The source failed.'],
    ['/failing-helper', 'The source failed.'],
    ['/answer/object-stream', 'gave Object'],
    ['/answer/long-stream', 'longer than its Content-Length of 4'],
    ['/answer/short-stream', 'shorter than its Content-Length of 4'],
  ])('%s breaks off, and is logged once', async (path, message) => {
    const answer = await (await connectHttp(server)).ask(`GET ${path}`)
    expect(answer).toMatchObject({ status: 200, isComplete: false })
    expect(answer.body).not.toContain('EXCESS')
    expect(await drain('/logged')).toEqual([expect.stringContaining(message)])
  })

  test('what follows a complete body stays off the wire', async () => {
    const client = await connectHttp(server)
    expect((await client.ask('GET /answer/late-excess')).body).toBe('abcd')
    await client.closed
    expect(client.unread()).toBe('')
    expect(await drain('/logged')).toEqual([expect.stringContaining('longer than')])
  })

  test.each(['helper', 'plain'])('the body of a %s response is sent once', async (name) => {
    const client = await connectHttp(server)
    expect((await client.ask(`GET /constant/${name}`)).body).toContain('once')
    expect((await client.ask(`GET /constant/${name}`)).status).toBe(500)
    expect(await drain('/logged')).toEqual([expect.stringContaining('for each request')])
  })

  test('a client that leaves cancels its streams, also a pipelined one, unlogged', async () => {
    const { socket } = await connectHttp(server)
    const notes = []
    const allNotes = async () => notes.push(...(await drain('/notes'))) && notes.join()
    socket.pause().write(head('GET /endless').repeat(2))
    await expect.poll(allNotes, { timeout: 20_000 }).toBe('started,started')
    socket.destroy()
    await expect.poll(allNotes, { timeout: 20_000 }).toBe('started,started,cancelled,cancelled')
    expect(await drain('/logged')).toEqual([])
  })
}

onEachRuntime('test/node/apps/wire.js', declareTests, { runtimes: NODES })
