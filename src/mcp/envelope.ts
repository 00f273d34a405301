/** Headers about the message that carried the call, and not about the caller. */
export const OF_THE_ENVELOPE =
  /^(content-.*|accept(-encoding)?|mcp-.*|if-.*|range|last-event-id|idempotency-key|expect|connection|keep-alive|te|trailer|transfer-encoding|upgrade)$/

/** Whether a call's request can have this header, in lower case, though the model does not set it. */
export const comesWithCall = (name: string, hasBody: boolean): boolean =>
  !OF_THE_ENVELOPE.test(name) ||
  name === 'accept' ||
  (hasBody && /^content-(type|length)$/.test(name))
