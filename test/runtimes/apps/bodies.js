import * as waypost from 'waypost'

const { createRouter, json, readBody, readFiles, readJson, readText, text } = waypost

async function describeFile(file) {
  return { file: file.name, type: file.type, bytes: [...new Uint8Array(await file.arrayBuffer())] }
}

async function describe(value) {
  if (value instanceof File) return describeFile(value)
  if (value instanceof Uint8Array) return { bytes: [...value] }
  if (Array.isArray(value)) return Promise.all(value.map(describe))
  if (!value || typeof value !== 'object') return value
  const entries = Object.entries(value).map(async ([key, inner]) => [key, await describe(inner)])
  return Object.fromEntries(await Promise.all(entries))
}

const readers = { ...waypost }
const app = createRouter()
let lateRead

app.all('/read/:reader', async (request, { params, query }) => {
  const limits = Object.fromEntries([...query].map(([name, limit]) => [name, Number(limit)]))
  return json(await describe(await readers[params.reader](request, limits)))
})
app.post('/files/:field?', async (request, { params }) =>
  Promise.all((await readFiles(request, params.field)).map(describeFile)),
)
app.post('/sizes', async (request) => (await readFiles(request)).map((file) => file.size))
app.post('/pollution', async (request) => {
  const form = await readBody(request)
  return { keys: Object.keys(form), isPlain: Object.getPrototypeOf(form) === Object.prototype }
})

// It reads once more when the answer is out.
app.post('/late', async (request, { waitUntil }) => {
  const first = await readJson(request)
  const pause = new Promise((resolve) => setTimeout(resolve, 20))
  waitUntil(pause.then(async () => (lateRead = await readJson(request))))
  const response = json(first)
  first.isSeen = true
  return response
})
app.get('/late', () => json(lateRead))

const peek = async (request, { state }, next) => {
  state.seen = await readJson(request).catch((error) => error.status)
  return next()
}
app.post('/twice', peek, async (request, { state }) => ({
  seen: state.seen,
  same: state.seen === (await readBody(request).catch(() => null)),
  text: await readText(request),
  native: await request.text(),
}))
app.post('/streamed', async (request) => {
  let size = 0
  for await (const chunk of request.body) size += chunk.length
  return { size }
})

const SECRETS = ['n'.repeat(32), 'o'.repeat(32)]
app.get('/cookies', (request) => json(waypost.getCookies(request)))
app.get('/cookies/set', () =>
  waypost.deleteCookie(
    waypost.setCookie(Response.redirect('http://localhost/'), 'a', 'é; b=1'),
    'old',
  ),
)
app.get('/signed/set', () => waypost.setSignedCookie(text(''), 'user', 'Zoë', SECRETS[1]))
app.get('/signed', async (request) => json(await waypost.getSignedCookie(request, 'user', SECRETS)))

app.get('/charset/:charset', (_, { params, query }) => text(query.get('text'), params))
app.get(
  '/ip',
  (request, _, next) => next(new Request(request)),
  (request, ctx) => ({
    direct: waypost.getClientIp(request, ctx),
    proxied: waypost.getClientIp(request, ctx, { trustedProxies: 1 }),
  }),
)

export default app
