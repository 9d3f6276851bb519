// Talks GraphQL to the server that served the page.

/** The server's address, without any user name and password that the page's own has. */
export const base = new URL(".", location.origin + location.pathname).href;

const tokenKey = "pgsiting token " + base;

/** A token that was typed into the page takes the place of the browser's login, until the tab is closed. */
export const typedToken = {
  get: () => sessionStorage.getItem(tokenKey),
  /** @param {string | null} token */
  set: token => token ? sessionStorage.setItem(tokenKey, token) : sessionStorage.removeItem(tokenKey),
};

/**
 * Returns a reply's data, or throws its errors.
 * @param {string} query @param {object} [variables] @param {{token?: string | null, signal?: AbortSignal}} [options]
 * @returns {Promise<any>}
 */
export async function graphql(query, variables = {}, {token = typedToken.get(), signal} = {}) {
  /** @type {Response} */
  let response;
  try {
    response = await fetch(base + "graphql", {
      method: "POST", signal, body: JSON.stringify({query, variables}),
      headers: {"Content-Type": "application/json", ...token && {Authorization: "Bearer " + token}},
      credentials: token ? "omit" : "same-origin", // Or the browser would answer a wrong token with its own login.
    });
  } catch (cause) {
    throw new Error("The server cannot be reached. Check that it is running, and try again.", {cause});
  }
  if (response.status === 401) {
    if (token === typedToken.get()) typedToken.set(null);
    throw new Error("The server does not know that token.");
  }
  const reply = await response.json().catch(() => ({}));
  if (reply.errors) throw new Error([...new Set(reply.errors.map((/** @type {Error} */ error) => error.message))].join("\n"));
  if (!reply.data) throw new Error(`The server answered with status ${response.status} and no data. Try again.`);
  return reply.data;
}
