// The console is a client of the API like any other, and holds no rule of its own.

const KEY = "hirebar-api-key";
const V1 = new URL("../../v1/", import.meta.url).href; // under whatever prefix a proxy gives

export class Problem extends Error {
  /** @type {import("./refusals.js").Circumstances} */
  circumstances = {};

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

export async function all(path, query = {}) {
  const items = [];
  for (let cursor = query.cursor ?? ""; cursor !== null; ) {
    const page = await get(path, { ...query, limit: 1000, cursor });
    items.push(...page.items);
    cursor = page.next_cursor;
  }
  return items;
}

/**
 * A dry run, or a write under an Idempotency-Key, which acts once however often it is sent.
 * @type {(path: string, body: unknown, how: Attempt & {method?: string}) => Promise<any>}
 */
export async function write(path, body, { method = "POST", dryRun, key, version }) {
  const query = new URLSearchParams();
  if (dryRun) query.set("dry_run", "true");
  if (version !== undefined) query.set("version", String(version));
  /** @type {Record<string, string>} */
  const headers = key ? { "Idempotency-Key": key } : {};
  const request = { method, headers, body: JSON.stringify(body) };
  const response = await send(`${path}?${query}`, request).catch((problem) => {
    problem.circumstances.request = body;
    throw problem;
  });
  return response.status === 204 ? {} : response.json();
}
