// The parts that schemas are built from. A schema is plain JSON Schema, from which TypeBox infers the types.
// Its builder (`Type.Object`) is not used, because loading it adds a quarter of a second and 20 MB to every start.

type Members = Readonly<Record<string, object>>;

export const TEXT = { type: 'string' } as const;
export const COUNT = { type: 'integer', minimum: 0 } as const;
export const ANY_OBJECT = { type: 'object', additionalProperties: true } as const;

/** An object with these members and no others. */
export function objectOf<const Properties extends Members, const Required extends (keyof Properties)[]>(
  properties: Properties,
  ...required: Required
): { type: 'object'; properties: Properties; required: Required; additionalProperties: false } {
  return { type: 'object', properties, required, additionalProperties: false };
}

export function listOf<const Items extends object>(items: Items): { type: 'array'; items: Items } {
  return { type: 'array', items };
}

/** A reply that is not JSON. */
export function textReply(mediaType: string, description: string): object {
  return { description, content: { [mediaType]: { schema: TEXT } } };
}
