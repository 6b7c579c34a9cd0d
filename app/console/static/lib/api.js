// The console is a client of the API like any other, and holds no rule of its own.

const KEY = "hirebar-api-key"; // kept until the tab closes
const V1 = new URL("../../v1/", import.meta.url).href; // under whatever prefix a proxy gives

export class Problem extends Error {
  /** @param {Pick<Refusal, "detail"> & Partial<Refusal>} refusal */
  constructor({ detail, code, errors = [], columns = [] }) {
    super(detail);
    this.code = code;
    this.errors = errors;
    this.columns = columns;
  }
}

export const hasKey = () => sessionStorage.getItem(KEY) !== null;
export const setKey = (key) => sessionStorage.setItem(KEY, key);
export const forgetKey = () => sessionStorage.removeItem(KEY);
export const newIdempotencyKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/**
 * @param {string} path
 * @param {RequestInit & {headers?: Record<string, string>}} request
 */
export async function send(path, { headers = {}, ...options } = {}) {
  // A header holds bytes, so a key beyond ASCII goes as its UTF-8.
  const key = String.fromCharCode(...new TextEncoder().encode(sessionStorage.getItem(KEY) ?? ""));
  if (key) headers.Authorization = `Bearer ${key}`;
  const silence = { detail: "Hirebar did not answer. Try again: nothing is ever decided twice." };
  const response = await fetch(V1 + path, { headers, cache: "no-store", ...options }).catch(
    () => null,
  );
  if (response?.ok) return response;
  throw new Problem((await response?.json().catch(() => null)) ?? silence);
}

export const get = async (path, query = {}) =>
  (await send(`${path}?${new URLSearchParams(query)}`)).json();

export async function all(path, query = {}) {
  const items = [];
  for (let cursor = query.cursor ?? ""; cursor !== null; ) {
    const page = await get(path, { ...query, limit: 1000, cursor });
    items.push(...page.items);
    cursor = page.next_cursor;
  }
  return items;
}

/** A function that posts under one Idempotency-Key, so that however often it is called, it acts once. */
export function postOnce(path) {
  const headers = { "Idempotency-Key": newIdempotencyKey() };
  return async (body) =>
    (await send(path, { method: "POST", headers, body: JSON.stringify(body) })).json();
}
