// Talking to the server.

const TIMEOUT_MS = 60_000;

/** `status` is the HTTP status, or 0 when the server did not answer. */
export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** A path with its query. A list repeats its key, and what is missing is left out. */
export function url(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([key, values]) =>
    [values]
      .flat()
      .filter((value) => value != null)
      .map((value) => [key, value]),
  );
  return pairs.length ? `${path}?${new URLSearchParams(pairs)}` : path;
}

/** Errors come in the language of the page. */
async function call(address, options) {
  const headers = { ...options.headers, "Orsat-Language": window.document.documentElement.lang };
  let response, document;
  try {
    response = await fetch(address, { ...options, headers });
    document = await response.json();
  } catch {
    throw new ApiError(0, "");
  }
  if (!response.ok) throw new ApiError(response.status, document.error);
  return document;
}

export const get = (path, query, timeoutMs = TIMEOUT_MS) =>
  call(url(path, query), { signal: AbortSignal.timeout(timeoutMs) });

export const post = (path, document = {}) =>
  call(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(document),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });

export const upload = (path, query, file) => call(url(path, query), { method: "POST", body: file });
