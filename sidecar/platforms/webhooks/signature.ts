import { createHmac, timingSafeEqual } from 'node:crypto';

/** Both platforms send the HMAC-SHA256 of the body's bytes, in Base64. The comparison takes constant time. */
export function isSignedWith(secret: string, body: Buffer, signature: string): boolean {
  const expected = Buffer.from(createHmac('sha256', secret).update(body).digest('base64'));
  const given = Buffer.from(signature);
  return given.length === expected.length && timingSafeEqual(given, expected);
}
