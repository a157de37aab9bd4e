/**
 * The camera decides which part of the world is in view. Every canvas of a pane is drawn to its `screen`.
 * @import {Pair, Screen} from "./types.js"
 */
import { element } from "./dom.js";

const EQUATOR_M = 40075017;
// The width of deck.gl's world at zoom 0.
const WORLD_UNITS = 512;
const LIMITS = { minZoom: 2, maxZoom: 19 };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STEP_PIXELS = 24;
const FINE_STEP_PIXELS = 2;
// deck.gl cannot fit anything into a viewport of no size, which a hidden map has.
const LEAST_SIZE_PIXELS = 100;
const SPOKEN = "Map. Arrow keys move it, plus and minus zoom, and Enter clicks its middle.";

/** The deck.gl instance: it pans and zooms, and draws nothing. North is always up. */
export class Camera {
  viewState = { longitude: 0, latitude: 0, zoom: 10, ...LIMITS };

  /**
   * @param {HTMLElement} parent The element that the camera's canvas fills.
   * @param {(byHand: boolean) => void} onMove Told of each move, and whether the user made it.
   */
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
      getCursor: ({ isDragging }) => (isDragging ? "grabbing" : "var(--gl-cursor, crosshair)"),
      // Picking is done on the CPU; deck.gl's own would redraw everything on each pointer move.
      _pickable: false,
      // Its canvas stays empty, and without a GPU even clearing a large one takes time.
      useDevicePixels: 0.02,
      onViewStateChange: ({ viewState }) => {
        // deck.gl also reports a mere resize.
        const moved = ["longitude", "latitude", "zoom"].some(
          (key) => Math.abs(viewState[key] - this.viewState[key]) > 1e-7,
        );
        this.moveTo(viewState, moved);
      },
    });
  }

  /** Go to a view, within the limits of zoom, and report it. */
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

  /** Move by an arrow key. deck.gl's own steps are too coarse to aim at a street. */
  #steer(event) {
    const direction = ARROWS[event.key];
    if (!direction) return;
    const [right, down] = direction;
    event.preventDefault();
    event.stopPropagation();
    const { viewport } = this;
    const pixels = event.shiftKey ? FINE_STEP_PIXELS : STEP_PIXELS;
    this.centreOn([viewport.width / 2 + right * pixels, viewport.height / 2 + down * pixels]);
  }

  /** Bring what is at a pixel into the middle. */
  centreOn(pixel) {
    const [longitude, latitude] = this.viewport.unproject(pixel);
    this.moveTo({ ...this.viewState, longitude, latitude });
  }

  /** Zoom in, or out for negative steps. Each step doubles the scale. */
  zoomBy(steps) {
    this.moveTo({ ...this.viewState, zoom: this.viewState.zoom + steps });
  }

  /**
   * Bring an area into view.
   * @param {[Pair, Pair]} corners South-west and north-east.
   * @param {number} top Pixels to keep free.
   */
  fit(corners, top) {
    // The buttons lie over the right edge.
    const padding = this.viewport.height > 200 ? { top, bottom: 30, left: 30, right: 60 } : 0;
    this.moveTo(this.viewport.fitBounds(corners, { padding, maxZoom: 17, minExtent: 1e-5 }), false);
  }

  /** deck.gl's converter between pixels and longitude and latitude, for the present view. */
  get viewport() {
    const width = Math.max(this.parent.clientWidth, LEAST_SIZE_PIXELS);
    const height = Math.max(this.parent.clientHeight, LEAST_SIZE_PIXELS);
    return new deck.WebMercatorViewport({ ...this.viewState, width, height });
  }

  /**
   * How the roads' coordinates become pixels in the present view.
   * @param {Pair} origin The roads' centre in Mercator units.
   * @returns {Screen}
   */
  screen([originX, originY]) {
    const { width, height, scale, center, latitude } = this.viewport;
    const [centreX, centreY] = center;
    return {
      x: width / 2 + (originX - centreX) * scale,
      y: height / 2 - (originY - centreY) * scale,
      scale,
      width,
      height,
      metresPerPixel: (EQUATOR_M * Math.cos((latitude * Math.PI) / 180)) / WORLD_UNITS / scale,
    };
  }
}
