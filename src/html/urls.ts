import { wellFormed } from '../http/encode.ts'

/** The references that can spell a scheme or divide a query: `&#106;`, `&#x6a;`, `&colon;`. */
const REFERENCE = /&(?:#(\d+);?|#x([\da-f]+);?|(amp|colon|tab|newline);)/gi
const NAMED: Record<string, string> = { amp: '&', colon: ':', tab: '\t', newline: '\n' }

function characterOf(_reference: string, decimal?: string, hex?: string, name?: string): string {
  if (name) return NAMED[name.toLowerCase()] as string
  const code = decimal ? Number(decimal) : Number.parseInt(hex as string, 16)
  return code < 0x80 ? String.fromCharCode(code) : '\ufffd'
}

/** A browser skips these: spaces and controls at the start of a URL, tabs and line breaks anywhere. */
const SKIPPED = /^[\0- ]+|[\t\n\r]/g

/** The URL that a browser reads in an attribute's markup, as far as its structure goes. */
export const urlIn = (markup: string): string =>
  markup.replace(REFERENCE, characterOf).replace(SKIPPED, '')

const SCHEME = /^[a-z][a-z\d+.-]*:/i
const HARMLESS = /^((https?|mailto|tel|sms):|data:image\/(png|jpeg|gif|webp|avif)[;,])/i

/** True of most links, whose start settles it before any reference could. */
export const startsHarmlessly = (url: string): boolean =>
  url[0] === '/' || url.startsWith('https://')

/** Whether the URL in an attribute's markup is relative, or has a scheme that runs nothing. */
export function isHarmlessUrl(markup: string): boolean {
  if (startsHarmlessly(markup) || HARMLESS.test(markup)) return true
  const url = urlIn(markup)
  return !SCHEME.test(url) || HARMLESS.test(url)
}

/** Two slashes, either way round, with any of the tabs and line breaks that a browser skips. */
const BEFORE_HOST = /^\/(?:[\t\n]|&#13;)*[/\\]/

/** Whether the markup of a URL that starts with a slash names a host, as "//a.test" does. */
export const namesHost = (markup: string): boolean => BEFORE_HOST.test(markup)

/**
 * Percent-encodes text as one segment of a path, or one name or value of a query. Unlike
 * `encodeURIComponent`, it does not throw on text that was cut inside an emoji.
 *
 * @example
 * html`<a href="/tags/${urlComponent('a/b')}">` // <a href="/tags/a%2Fb">
 */
export function urlComponent(text: string | number): string {
  return encodeURIComponent(wellFormed(`${text}`))
}

/** What no encoder leaves in a value of a query: "&", "#", quotes, brackets, spaces and non-ASCII. */
const NEVER_LEFT_UNENCODED = /[^!-~]|[&#"<>]/
const NEEDS_ENCODING = /[^\w.~-]/

/** True of "a%20b". Not of "100%", "a b%20c" or "%ff", which no encoder of UTF-8 writes. */
function isEncoded(text: string): boolean {
  if (!text.includes('%') || NEVER_LEFT_UNENCODED.test(text)) return false
  try {
    decodeURIComponent(text)
    return true
  } catch {
    return false
  }
}

/** Text as one name or value of a query, unless the caller has encoded it already. */
export const encodeOnce = (text: string): string =>
  !NEEDS_ENCODING.test(text) || isEncoded(text) ? text : urlComponent(text)
