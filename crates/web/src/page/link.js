// The WebSocket to the daemon, which comes back by itself. wire.rs describes the messages.

const NEEDS_TOKEN = 4401;
const TOO_MANY_VIEWERS = 4429;
const FIRST_RETRY_MS = 250;
const SLOWEST_RETRY_MS = 3000;

/** @typedef {"live" | "lost" | "crowded" | "locked"} State */

/**
 * @typedef {object} Listener
 * @property {(state: State) => void} state
 * @property {(frame: ArrayBuffer) => Promise<void>} frame Settles when the next frame is wanted.
 * @property {(status: import("./clients.js").Status) => void} status
 */

export class Link {
  /** @type {WebSocket | undefined} */
  #socket;
  #listener;
  #retryMs = FIRST_RETRY_MS;

  /** @param {Listener} listener */
  constructor(listener) {
    this.#listener = listener;
  }

  /**
   * Connects, and keeps doing so until the daemon refuses the token.
   * @param {string} token Empty for none.
   */
  connect(token) {
    const url = new URL("live", location.href);
    url.protocol = url.protocol.replace("http", "ws");
    const socket = new WebSocket(url, token ? ["ctxd", `token.${hex(token)}`] : ["ctxd"]);
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }) => this.#receive(socket, data);
    socket.onclose = ({ code }) => {
      if (code === NEEDS_TOKEN) return this.#listener.state("locked");
      this.#listener.state(code === TOO_MANY_VIEWERS ? "crowded" : "lost");
      setTimeout(() => this.connect(token), this.#retryMs);
      this.#retryMs = Math.min(this.#retryMs * 2, SLOWEST_RETRY_MS);
    };
    this.#socket = socket;
  }

  /** @param {object} message Dropped while there is no connection: late input would surprise. */
  send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  /**
   * @param {WebSocket} socket
   * @param {string | ArrayBuffer} data
   */
  async #receive(socket, data) {
    this.#listener.state("live");
    if (typeof data === "string") return this.#listener.status(JSON.parse(data));
    try {
      await this.#listener.frame(data);
    } catch (error) {
      // The picture is now incomplete, and a new connection starts with all of it.
      socket.close();
      throw error;
    }
    this.#retryMs = FIRST_RETRY_MS;
    if (socket === this.#socket) this.send({ type: "shown" });
  }
}

/**
 * @param {string} text
 * @returns {string}
 */
function hex(text) {
  return Array.from(new TextEncoder().encode(text), (byte) => byte.toString(16).padStart(2, "0")).join("");
}
