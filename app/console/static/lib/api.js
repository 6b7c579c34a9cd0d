// The console is a client of the API like any other, and holds no rule of its own.

const KEY = "hirebar-api-key";
const V1 = new URL("../../v1/", import.meta.url).href; // under whatever prefix a proxy gives

export class Problem extends Error {
  /** @param {Pick<Refusal, "detail"> & Partial<Refusal>} refusal */
  constructor({ detail, code, errors = [], columns = [], words = [] }) {
    super(detail);
    this.code = code;
    this.errors = errors;
    this.columns = columns;
    this.words = words;
  }
}

const storedKey = () => sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);
export const hasKey = () => storedKey() !== null;

/** Unless it is remembered on this device, the key is kept until the tab closes. */
export function setKey(key, remember = false) {
  forgetKey();
  (remember ? localStorage : sessionStorage).setItem(KEY, key);
}

export function forgetKey() {
  sessionStorage.removeItem(KEY);
  localStorage.removeItem(KEY);
}

export const newIdempotencyKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/**
 * @param {string} path
 * @param {RequestInit & {headers?: Record<string, string>}} request
 */
export async function send(path, { headers = {}, ...options } = {}) {
  // A header holds bytes, so a key beyond ASCII goes as its UTF-8.
  const key = String.fromCharCode(...new TextEncoder().encode(storedKey() ?? ""));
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

/** The items of a list's first pages, and whether it has more. */
export async function firstPages(path, query, pages) {
  const items = [];
  let cursor = query.cursor ?? "";
  for (let i = 0; i < pages && cursor !== null; i++) {
    const page = await get(path, { ...query, cursor });
    items.push(...page.items);
    cursor = page.next_cursor;
  }
  return { items, hasMore: cursor !== null };
}

export const all = async (path, query = {}) =>
  (await firstPages(path, { ...query, limit: 1000 }, Infinity)).items;

/**
 * A dry run, or a write under an Idempotency-Key, which acts once however often it is sent.
 * The reply gains `isRepeat`: the API has given this answer before, and has not acted again.
 * @type {(path: string, body: unknown, how: Attempt & {method?: string, options?: string[][]}) => Promise<any>}
 */
export async function write(path, body, { method = "POST", dryRun, key, version, options }) {
  const query = new URLSearchParams(options);
  if (dryRun) query.set("dry_run", "true");
  if (version !== undefined) query.set("version", String(version));
  /** @type {Record<string, string>} */
  const headers = key ? { "Idempotency-Key": key } : {};
  const sent = body instanceof Blob ? body : JSON.stringify(body);
  const response = await send(`${path}?${query}`, { method, headers, body: sent });
  const reply = response.status === 204 ? {} : await response.json();
  return { ...reply, isRepeat: response.headers.has("Idempotent-Replayed") };
}
