// @ts-check
// Relays a LiteRadar station's Radar API into a Signal K server. The station decides everything, but for what to
// show when the station itself has gone.
/// <reference types="node" />

import { createRequire } from "node:module";

const ID = "signalk-literadar";
const ROOT = "/signalk/v2/api/vessels/self/radars";
const STATION = "http://127.0.0.1:8240";
const POLL_MS = 1000;
const PATIENCE_MS = 5000;
const SPOKES = 2048;

/** @type {typeof WebSocket} Node.js 20 has none of its own, but the server brings one. */
const Socket = globalThis.WebSocket ?? createRequire(process.argv[1])("ws");

/** Protobuf for a turn of spokes that each have an angle, a range of 1 m and one empty pixel. */
const BLANK_TURN = Buffer.from(
  Array.from({ length: SPOKES }, (_, angle) => [0x12, 8, 8, angle | 0x80, angle >> 7, 0x18, 1, 0x2a, 1, 0]).flat(),
);

/** @typedef {{info: object, socket?: WebSocket}} Radar */

class Relay {
  /** @type {Map<string, Radar>} */
  radars = new Map();
  /** @type {string | null | undefined} Why the station cannot be reached. */
  trouble;
  stopped = false;

  /**
   * @param {any} app
   * @param {string} station
   */
  constructor(app, station) {
    this.app = app;
    this.root = `${station.includes("://") ? "" : "http://"}${station.replace(/\/+$/, "")}${ROOT}`;
  }

  /** @param {string} path */
  async get(path) {
    const response = await fetch(this.root + path, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (!response.ok) throw new Error(`it answers ${response.status}`);
    return response.json();
  }

  /**
   * @param {string} id
   * @param {string} path
   */
  about(id, path) {
    return this.get(`/${encodeURIComponent(id)}/${path}`);
  }

  async run() {
    while (!this.stopped) {
      try {
        await this.poll();
        this.report(null);
      } catch (error) {
        for (const id of this.radars.keys()) this.wipe(id);
        this.report(`The radar's station does not answer (${/** @type {Error} */ (error).message}).`);
      }
      await new Promise((done) => setTimeout(done, POLL_MS));
    }
    for (const id of this.radars.keys()) this.wipe(id);
  }

  async poll() {
    const { radars } = await this.get("");
    for (const id of this.radars.keys()) {
      if (Object.hasOwn(radars, id)) continue;
      this.wipe(id);
      this.radars.delete(id);
    }
    for (const [id, info] of Object.entries(radars)) {
      /** @type {Radar} */
      const radar = this.radars.get(id) ?? { info };
      this.radars.set(id, radar);
      const shown = this.targetsOf(id); // Before asking, so that a new one is not taken for gone.
      for (const target of await this.about(id, "targets")) shown.delete(`radar:${id}-${target.id}`);
      this.end(shown);
      radar.socket ??= this.listen(id, radar);
    }
  }

  /**
   * @param {string} id
   * @param {Radar} radar
   */
  listen(id, radar) {
    const socket = new Socket(`${this.root.replace(/^http/, "ws")}/${encodeURIComponent(id)}/spokes`);
    socket.binaryType = "arraybuffer";
    socket.onmessage = (event) => this.draw(id, Buffer.from(event.data));
    socket.onerror = socket.onclose = () => {
      if (radar.socket !== socket) return;
      radar.socket = undefined;
      this.draw(id, BLANK_TURN);
    };
    return socket;
  }

  /**
   * @param {string} id
   * @param {Buffer} spokes
   */
  draw(id, spokes) {
    this.app.binaryStreamManager.emitData(`radars/${id}`, spokes);
  }

  /**
   * Take a radar's picture and targets off the chart, which would else keep them as they last were.
   * @param {string} id
   */
  wipe(id) {
    const radar = /** @type {Radar} */ (this.radars.get(id));
    if (radar.socket) {
      radar.socket.onmessage = null;
      radar.socket.close();
    }
    radar.socket = undefined;
    this.draw(id, BLANK_TURN);
    this.end(this.targetsOf(id));
  }

  /**
   * Those of a radar that the server has on its chart. The delta that ends one can be lost.
   * @param {string} id
   */
  targetsOf(id) {
    const known = this.app.getPath("targets") ?? {};
    const shown = Object.keys(known).filter((name) => known[name].navigation?.position?.value);
    return new Set(shown.filter((name) => name.startsWith(`radar:${id}-`)));
  }

  /** @param {Set<string>} targets */
  end(targets) {
    for (const name of targets) this.tell(`targets.${name}`, "navigation.position", null);
  }

  /** End the station's alarms, for it may never do so itself. It sends again those that still stand. */
  withdraw() {
    /**
     * @param {string} path
     * @param {any} node
     */
    const end = (path, node) => {
      if (node?.value?.state === "alarm" && node.$source === "literadar") {
        this.tell("vessels.self", path, { state: "normal", method: [], message: node.value.message });
      } else if (node && typeof node === "object" && !node.value) {
        for (const [name, child] of Object.entries(node)) end(`${path}.${name}`, child);
      }
    };
    end("notifications", this.app.getSelfPath("notifications"));
  }

  /** @param {string | null} trouble */
  report(trouble) {
    if (this.stopped || (this.trouble !== undefined && !trouble === !this.trouble)) return;
    this.trouble = trouble;
    const message = trouble ?? "The radar's station answers.";
    if (trouble) this.withdraw();
    this.app[trouble ? "setPluginError" : "setPluginStatus"](message);
    const notice = { state: trouble ? "alarm" : "normal", method: trouble ? ["visual", "sound"] : [], message };
    this.tell("vessels.self", "notifications.radar.station.link", notice);
  }

  /**
   * @param {string} context
   * @param {string} path
   * @param {unknown} value
   */
  tell(context, path, value) {
    this.app.handleMessage(ID, { context, updates: [{ values: [{ path, value }] }] });
  }

  /** What the server asks of a provider. */
  methods() {
    /** @param {string} id */
    const getState = async (id) => {
      const controls = await this.about(id, "controls");
      return { id, timestamp: new Date().toISOString(), status: controls.power.value ? "transmit" : "off", controls };
    };
    return {
      getRadars: async () => [...this.radars.keys()],
      // Servers before API 3 look for the id here.
      getRadarInfo: async (/** @type {string} */ id) =>
        this.radars.has(id) ? { id, ...this.radars.get(id)?.info } : null,
      getCapabilities: (/** @type {string} */ id) => this.about(id, "capabilities"),
      getControl: async (/** @type {string} */ id, /** @type {string} */ name) => (await getState(id)).controls[name],
      getTargets: (/** @type {string} */ id) => this.about(id, "targets"),
      getState,
    };
  }
}

/** @param {any} app */
export default function plugin(app) {
  /** @type {Relay | undefined} */
  let relay;
  return {
    id: ID,
    name: "LiteRadar",
    schema: {
      type: "object",
      properties: { station: { type: "string", title: "The address of the station's page", default: STATION } },
    },
    /** @param {{station?: string}} settings */
    start(settings) {
      relay = new Relay(app, settings.station || STATION);
      app.radarApi.register(ID, { name: "LiteRadar", methods: relay.methods() });
      relay.run();
    },
    stop() {
      if (relay) relay.stopped = true;
      app.radarApi.unRegister(ID);
    },
  };
}
