/** @import {Pair, Screen} from "./types.js" */

const EQUATOR_M = 40075017;
const LIMITS = { minZoom: 2, maxZoom: 19 };

/** The deck.gl instance: it pans and zooms, and draws the routes. North is always up. */
export class Camera {
  viewState = { longitude: 0, latitude: 0, zoom: 10, ...LIMITS };

  /** @param {HTMLElement} parent @param {(byHand: boolean) => void} onMove */
  constructor(parent, onMove) {
    this.parent = parent;
    this.onMove = onMove;
    this.deck = new deck.Deck({
      parent,
      viewState: this.viewState,
      controller: {
        dragRotate: false,
        touchRotate: false,
        doubleClickZoom: false,
        keyboard: { rotateSpeedX: 0, rotateSpeedY: 0 },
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
    this.viewState = { longitude, latitude, zoom: allowed, ...LIMITS };
    this.deck.setProps({ viewState: this.viewState });
    this.onMove(byHand);
  }

  /** @param {number} steps */
  zoomBy(steps) {
    this.moveTo({ ...this.viewState, zoom: this.viewState.zoom + steps });
  }

  /** @param {[Pair, Pair]} corners */
  fit(corners) {
    this.moveTo(this.viewport.fitBounds(corners, { padding: 36, maxZoom: 17, minExtent: 1e-5 }), false);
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
