// Street tiles under the map. They are the only thing that the page ever asks a network for.
// A server may refuse a page that was opened from a file, so there is a second one.
const TILE_SERVERS = [
  { url: "https://tile.openstreetmap.org", credit: "© OpenStreetMap contributors" },
  { url: "https://basemaps.cartocdn.com/light_all", credit: "© OpenStreetMap contributors, © CARTO" },
];
const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 18;

class Streets {
  constructor(plot, label) {
    this.plot = plot;
    [this.checkbox, this.caption] = label.children;
    this.pictures = new Map();
    this.server = 0;
    this.view = null;
    this.checkbox.onchange = () => this.retry();
    addEventListener("online", () => this.retry());
  }

  retry() {
    this.server = 0;
    this.view = null;
    this.update();
  }

  async update() {
    const server = navigator.onLine && TILE_SERVERS[this.server];
    const tiles = server && this.checkbox.checked ? this.tilesInView() : [];
    const view = JSON.stringify([this.server, tiles]);
    if (view === this.view) return;
    this.view = view;
    const sources = await Promise.all(tiles.map((tile) => this.picture(server, tile)));
    if (view !== this.view) return; // the reader has moved on
    const images = tiles.flatMap((tile, i) => (sources[i] ? [this.image(tile, sources[i])] : []));
    if (tiles.length && !images.length) {
      this.server++;
      return this.update();
    }
    const state = images.length ? ` ${server.credit}` : server ? "" : " (needs a connection)";
    this.caption.textContent = `Street map${state}`;
    if (images.length || this.plot.layout.images?.length) Plotly.relayout(this.plot, { images });
  }

  tilesInView() {
    const [west, east] = this.plot.layout.xaxis.range;
    const [south, north] = this.plot.layout.yaxis.range;
    const across = (360 * this.plot.clientWidth) / TILE_PIXELS / (east - west);
    const zoom = Math.min(Math.round(Math.log2(across)), DEEPEST_ZOOM);
    if (!(zoom >= 0)) return [];
    const count = 2 ** zoom;
    const tileAt = (degrees) => Math.floor(((degrees + 180) / 360) * count);
    const tiles = [];
    for (let x = tileAt(west); x <= tileAt(east); x++) {
      for (let y = Math.max(tileAt(-north), 0); y <= Math.min(tileAt(-south), count - 1); y++) {
        tiles.push({ zoom, x, y });
      }
    }
    return tiles;
  }

  // A tile as a data address, or null. A refusal can come as a picture, so the status decides.
  picture(server, { zoom, x, y }) {
    const count = 2 ** zoom;
    const url = `${server.url}/${zoom}/${((x % count) + count) % count}/${y}.png`;
    if (!this.pictures.has(url)) {
      const loading = fetch(url)
        .then((response) => (response.ok ? response.blob() : Promise.reject()))
        .then((blob) => new Promise((resolve) => {
          const reader = new FileReader();
          reader.onloadend = () => resolve(reader.result);
          reader.readAsDataURL(blob);
        }))
        .catch(() => this.pictures.delete(url) && null);
      this.pictures.set(url, loading);
    }
    return this.pictures.get(url);
  }

  image({ zoom, x, y }, source) {
    const size = 360 / 2 ** zoom;
    const corner = { xref: "x", yref: "y", x: x * size - 180, y: 180 - y * size };
    return { source, ...corner, sizex: size, sizey: size, sizing: "stretch", layer: "below", opacity: 0.55 };
  }
}
