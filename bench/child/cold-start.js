// Prints the milliseconds to load a router, add the routes and give the first response.
import { readFileSync } from 'node:fs'
import process from 'node:process'
import { check, createApp, requestOf } from './app.js'

const scenario = JSON.parse(readFileSync(process.argv[3], 'utf8'))
const wanted = scenario.requests[scenario.requests.length >> 1]
// The runtime loads its own Request, Response and module loader before the clock starts.
const request = requestOf(wanted)
const ready = new Response(null)
await import(process.argv[4])

const start = performance.now()
const router = await import(process.argv[2])
const app = createApp(router, scenario, () => ready)
const response = await app.fetch(request)
const elapsed = performance.now() - start

if (!router.ROUTES_NOTHING) await check(response, app.seen, wanted, scenario.options)
console.log(elapsed)
