/** @import {Pair, Screen} from "./types.js" */
import { element } from "./dom.js";

const EQUATOR_M = 40075017;
const LIMITS = { minZoom: 2, maxZoom: 19 };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const SPOKEN = "Map. Arrow keys move it, plus and minus zoom, and Enter clicks its middle.";

/** The deck.gl instance: it pans and zooms, and draws the routes. North is always up. */
export class Camera {
  viewState = { longitude: 0, latitude: 0, zoom: 10, ...LIMITS };

  /** @param {HTMLElement} parent @param {(byHand: boolean) => void} onMove */
  constructor(parent, onMove) {
    this.parent = parent;
    this.onMove = onMove;
    this.canvas = Object.assign(element("canvas", ""), { tabIndex: 0, role: "application", ariaLabel: SPOKEN });
    parent.append(this.canvas);
    parent.addEventListener("keydown", (event) => this.#steer(event), { capture: true });
    this.deck = new deck.Deck({
      canvas: this.canvas,
      viewState: this.viewState,
      controller: {
        dragRotate: false,
        touchRotate: false,
        doubleClickZoom: false,
      },
      getCursor: ({ isDragging }) => (isDragging ? "grabbing" : "crosshair"),
      // Picking is done on the CPU; deck.gl's own would redraw everything on each pointer move.
      _pickable: false,
      onViewStateChange: ({ viewState }) => {
        // deck.gl also reports a mere resize.
        const moved = ["longitude", "latitude", "zoom"].some(
          (key) => Math.abs(viewState[key] - this.viewState[key]) > 1e-7,
        );
        this.moveTo(viewState, moved);
      },
    });
  }

  moveTo({ longitude, latitude, zoom }, byHand = true) {
    const allowed = Math.max(LIMITS.minZoom, Math.min(LIMITS.maxZoom, zoom));
    this.follow({ longitude, latitude, zoom: allowed, ...LIMITS });
    this.onMove(byHand);
  }

  /** Take another camera's view, without reporting it. */
  follow(viewState) {
    this.viewState = viewState;
    this.deck.setProps({ viewState });
  }

  /** deck.gl's own steps are too coarse to aim at a street. */
  #steer(event) {
    const [right, down] = ARROWS[event.key] ?? [];
    if (right === undefined) return;
    event.preventDefault();
    event.stopPropagation();
    const { viewport } = this;
    const pixels = event.shiftKey ? 2 : 24;
    const [longitude, latitude] = viewport.unproject([
      viewport.width / 2 + right * pixels,
      viewport.height / 2 + down * pixels,
    ]);
    this.moveTo({ ...this.viewState, longitude, latitude });
  }

  /** @param {number} steps */
  zoomBy(steps) {
    this.moveTo({ ...this.viewState, zoom: this.viewState.zoom + steps });
  }

  /** @param {[Pair, Pair]} corners @param {number} top Pixels to keep free. */
  fit(corners, top) {
    // The buttons lie over the right edge.
    const padding = this.viewport.height > 200 ? { top, bottom: 30, left: 30, right: 60 } : 0;
    this.moveTo(this.viewport.fitBounds(corners, { padding, maxZoom: 17, minExtent: 1e-5 }), false);
  }

  get viewport() {
    const [width, height] = [this.parent.clientWidth, this.parent.clientHeight].map((size) => Math.max(size, 100));
    return new deck.WebMercatorViewport({ ...this.viewState, width, height });
  }

  /** @param {Pair} origin The roads' centre in Mercator units. @returns {Screen} */
  screen(origin) {
    const { width, height, scale, center, latitude } = this.viewport;
    return {
      x: width / 2 + (origin[0] - center[0]) * scale,
      y: height / 2 - (origin[1] - center[1]) * scale,
      scale,
      width,
      height,
      metresPerPixel: (EQUATOR_M * Math.cos((latitude * Math.PI) / 180)) / 512 / scale,
    };
  }
}
