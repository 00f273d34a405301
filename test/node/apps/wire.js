import { createRouter, json, readBytes, readJson, text } from 'waypost'
import { stream } from 'waypost/stream'

const logged = []
console.error = (error) => logged.push(`${error?.message}`)
const notes = []

const bytes = (value) => new TextEncoder().encode(value)
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

/** Gives each part in a turn of its own. A function is called instead. */
const slowly = (...parts) =>
  new ReadableStream(
    {
      async pull(controller) {
        await pause(5)
        const part = parts.shift()
        if (part === undefined) controller.close()
        else controller.enqueue(typeof part === 'string' ? bytes(part) : part())
      },
    },
    { highWaterMark: 0 },
  )

function fail() {
  throw new Error('The source failed.')
}

const sized = (body, length) => new Response(body, { headers: { 'content-length': length } })
const constants = { helper: json('once'), plain: new Response('once') }

const answers = {
  json: () => json({ a: 'é' }),
  text: () => 'héllo',
  plain: () => new Response('héllo'),
  'plain-json': () => Response.json({ a: 'é' }),
  bytes: () => new Response(bytes('héllo')),
  large: () => new Response('a'.repeat(300_000)),
  empty: () => new Response(''),
  none: () => new Response(null),
  204: () => new Response(null, { status: 204 }),
  'latin-header': () => text('a', { headers: { 'x-name': 'é' } }),
  'latin-header-and-body': () => text('é', { headers: { 'x-name': 'é' } }),
  cookies: () =>
    json(1, {
      headers: [
        ['set-cookie', 'a=1'],
        ['set-cookie', 'b=2'],
      ],
    }),
  framing: () =>
    text('abc', {
      headers: { 'transfer-encoding': 'chunked', 'keep-alive': 'timeout=1', trailer: 'x' },
    }),
  close: () => text('abc', { headers: { connection: 'close' } }),
  chunks: () => new Response(slowly('ab', 'cd')),
  'sized-chunks': () => sized(slowly('ab', 'cd'), 4),
  'long-text': () => sized('abcdef', 2),
  'long-helper': () => text('abcdef', { headers: { 'content-length': 2 } }),
  'short-text': () => sized('ab', 6),
  'long-stream': () => sized(slowly('ab', 'cdEXCESS'), 4),
  'late-excess': () => sized(slowly('abcd', 'EXCESS'), 4),
  'short-stream': () => sized(slowly('ab'), 4),
  async used() {
    const response = json(1)
    await response.text()
    return response
  },
  locked() {
    const response = json(1)
    response.body.getReader()
    return response
  },
  'bad-header': () => text('a', { headers: { 'x-bad': 'a\u0001b' } }),
  'failed-stream': () => new Response(new ReadableStream({ pull: fail })),
  'failing-stream': () => new Response(slowly('ab', fail)),
  'object-stream': () => new Response(slowly(() => ({}))),
  'network-error': () => Response.error(),
}

const upstreamOf = (request, path) => new URL(path, request.url)

const app = createRouter()
  .get('/logged', () => logged.splice(0))
  .get('/notes', () => notes.splice(0))
  .get('/answer/:name', (_, { params }) => answers[params.name]())
  .get('/constant/:name', (_, { params }) => constants[params.name])
  .get('/failing-helper', (request, ctx) =>
    stream(request, ctx, async function* () {
      yield 'ab'
      fail()
    }),
  )
  .all('/url/*', (request) => request.url)
  .post('/json', async (request) => json(await readJson(request, { maxBytes: 1000 })))
  .post('/ignore', () => 'ignored')
  .post('/first-chunk', async (request) => {
    await request.body.getReader().read()
    return 'enough'
  })
  .post('/cancel', async (request) => {
    await request.body.cancel()
    return 'cancelled'
  })
  .post('/later', (request, { waitUntil }) => {
    waitUntil(pause(20).then(async () => notes.push(await request.text())))
    return text('accepted', 202)
  })
  .post('/meanwhile', (request, { waitUntil }) => {
    waitUntil(
      request.text().then(
        ({ length }) => notes.push(length),
        ({ status }) => notes.push(status),
      ),
    )
    return text('accepted', 202)
  })
  .post('/own-read', async (request) => {
    notes.push('reading')
    return json(await request.json().finally(() => notes.push('settled')))
  })
  .post('/read-twice', async (request) => {
    const first = await readBytes(request)
    const copy = request.clone()
    const texts = [new TextDecoder().decode(first), await request.text(), await copy.text()]
    return [...texts, request.bodyUsed, await request.text().catch(({ name }) => name)]
  })
  .post('/own-stream', async (request) => {
    const isSame = Object.is(request.body, request.body)
    // Only a real stream can be transferred.
    const moved = structuredClone(request.body, { transfer: [request.body] })
    return [isSame, await new Response(moved).text(), request.bodyUsed]
  })
  .post('/after-text', async (request) => {
    const before = request.bodyUsed
    await request.text()
    const uses = [
      () => new Request(request),
      () => request.clone(),
      () => request.blob(),
      () => request.body.getReader(),
    ]
    const outcomes = await Promise.allSettled(uses.map(async (use) => use()))
    return [before, request.bodyUsed, ...outcomes.map(({ reason }) => reason?.name)]
  })
  .get('/rewrapped', () => {
    const first = json('é', { headers: { 'X-Name': 'a' } })
    return new Response(first.body, first)
  })
  .all('/echo', async (request) => `${request.method} ${await request.text()}`)
  .all('/forward', (request) => fetch(new Request(upstreamOf(request, '/echo'), request)))
  .all('/again', async (request) => {
    if (request.headers.has('x-again')) return `${request.method} ${await request.text()}`
    request.headers.set('x-again', '1')
    return fetch(request)
  })
  .get('/leave/:how', async (request, { params }) => {
    const follow = {
      signal: () => request.signal,
      any: () => AbortSignal.any([request.signal]),
      copy: () => new Request(request),
      moved: () => new Request(request.url, request),
      clone: () => request.clone(),
    }
    const follower = follow[params.how]()
    const signal = follower.signal ?? follower
    notes.push('waiting')
    await new Promise((resolve) => signal.addEventListener('abort', resolve))
    notes.push(signal.reason.name, new Request(request).signal.aborted)
    return `${follower}`
  })
  .get('/endless', () => {
    notes.push('started')
    const pull = (controller) => controller.enqueue(new Uint8Array(65_536))
    return new Response(new ReadableStream({ pull, cancel: () => notes.push('cancelled') }))
  })

const mistakes = {
  '/throw': fail,
  '/reject': async () => fail(),
  '/nothing': () => undefined,
}

export default {
  fetch: (request, info) => (mistakes[new URL(request.url).pathname] ?? app.fetch)(request, info),
}
