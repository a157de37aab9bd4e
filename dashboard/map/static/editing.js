/**
 * Touching the things on the map: a click opens a marker's card, and a drag moves the marker.
 *
 * Only the server changes the scenario. Until its answer comes, the map shows each request as if it had been granted.
 * @import {Marker, Scene} from "./types.js"
 * @import {Device, Grip} from "./pointer.js"
 * @import {Pane} from "./pane.js"
 */
import { CardView } from "./card.js";
import { element } from "./dom.js";
import { placeOf } from "./overlay.js";

// How near a finger must come to a marker. A pan that starts near one should not move it, so a drag must come nearer.
const TAP_REACH_PIXELS = 22;
const FINGER_DRAG_REACH_PIXELS = 16;
const MOVING_HINT = "Click its new place";

/** The button that stands in for a click. For the hint "Click a street to add a jam" it is "Add a jam here". */
function offerOf(hint) {
  const deed = hint.split(" to ").at(-1);
  return `${deed[0].toUpperCase()}${deed.slice(1)} here`;
}

/** The card that is open, the marker that is being moved, and the requests that the server has yet to answer. */
export class Editing {
  card = new CardView(() => this.close());
  /** A finger has no Ctrl+Z, and the page's own button may be out of sight. */
  undoButton = Object.assign(element("button", "gl-action"), { onclick: () => this.step("undo") });
  #map;
  /** @type {{pane: Pane, id?: string, arc?: number, at?: number[]} | null} What the card is of: a marker, or a place. */
  #open = null;
  /** @type {{pane: Pane, marker: Marker, pixel: number[], byButton?: boolean} | null} */
  #moving = null;
  /** @type {{id: number, request: object, shown?: Marker, undoLabel?: string}[]} */
  #waiting = [];

  /** @param {import("./map.js").RoadMap} map */
  constructor(map) {
    this.#map = map;
  }

  #cardOf(id) {
    return this.#map.scene.cards?.[id];
  }

  /** Whether a removal or an undo is under way. Markers are numbered, so their ids may then be about to change. */
  get #idsMayChange() {
    return this.#waiting.some(({ request }) => request.step || request.button === "delete");
  }

  /** Ask the server. Until it answers, the marker is drawn as `shown`, and afterwards a button offers to undo it. */
  #send(request, { shown, undoLabel } = {}) {
    const id = this.#map.onClick({ network: this.#map.roads.network, ...request });
    this.#waiting.push({ id, request, shown, undoLabel });
    this.#map.redraw();
  }

  /**
   * Take in a new scene, which may answer some requests.
   * @param {Scene} scene
   * @param {Scene} [previous]
   */
  adopt(scene, previous) {
    const answered = this.#waiting.filter(({ id }) => id <= scene.lastClick);
    this.#waiting = this.#waiting.filter(({ id }) => id > scene.lastClick);
    // With a marker more or fewer of its kind, an id may have passed to another.
    const [kind] = (this.#moving?.marker.id ?? this.#open?.id ?? "").split(":");
    const count = (one) => Object.keys(one?.cards ?? {}).filter((id) => id.startsWith(`${kind}:`)).length;
    const isOtherSubject = ["view", "opened", "network"].some((key) => scene[key] !== previous?.[key]);
    if (isOtherSubject || count(scene) !== count(previous)) {
      this.#moving = null;
      this.close();
    }
    if (isOtherSubject || scene.revision !== previous.revision) {
      this.undoButton.textContent = answered.at(-1)?.undoLabel ?? "";
    }
    if (!this.#open?.id) return;
    const cardWasUsed = answered.some(({ request }) => request.texts || request.button);
    if (cardWasUsed && scene.refusal) this.card.refuse(scene.refusal);
    else if (cardWasUsed || !this.card.isEditing) this.#showCard();
  }

  /**
   * Some markers as they are to be drawn now.
   * @param {Marker[]} markers
   */
  shown(markers) {
    const replaced = new Map();
    const open = markers.find((marker) => marker.id && marker.id === this.#open?.id);
    if (open) replaced.set(open.id, { ...open, open: true });
    for (const { request, shown } of this.#waiting) {
      if (shown || request.button === "delete") replaced.set(request.marker, shown);
    }
    if (this.#moving) replaced.set(this.#moving.marker.id, undefined);
    const kept = markers.map((marker) => (replaced.has(marker.id) ? replaced.get(marker.id) : marker)).filter(Boolean);
    return this.#moving ? [...kept, this.#inHand()] : kept;
  }

  /** The moving marker under the pointer, with a link to where it will land. */
  #inHand() {
    const { pane, marker, pixel } = this.#moving;
    const at = pane.camera.viewport.unproject(pixel);
    // A jam's own shape points along its street, which it has left.
    if (marker.kind === "jam") return { ...marker, kind: marker.quiet ? "jam" : "end", at };
    return { ...marker, at, dimmed: false, link: { to: this.landing.at, long: false } };
  }

  /** The `arc` that the moving marker will land on, the place `at` which, and `lines` that say so. Or else null. */
  get landing() {
    if (!this.#moving) return null;
    const { pane, marker, pixel } = this.#moving;
    const allowed = this.#cardOf(marker.id).lands === "kerb" ? pane.roads.kerbside : undefined;
    const { arc, foot } = pane.roads.nearest(...pixel, pane.screen, allowed);
    // A place is served from either side of its street, so the direction matters only to a jam.
    const lines = [allowed ? pane.roads.nameOf(arc) : pane.roads.describe(arc)].filter(Boolean);
    return { pane, pixel, arc, arcs: [arc], lines, at: pane.camera.viewport.unproject(foot) };
  }

  /** What a click does at present. */
  get hint() {
    return this.#moving?.byButton ? MOVING_HINT : this.#map.scene.hint;
  }

  /** The cursor that says what can be done with a marker, or with none. */
  cursorOver(marker) {
    const card = this.#cardOf(marker?.id);
    if (!card) return "crosshair";
    return card.lands ? "grab" : "pointer";
  }

  /** The arc that was tapped, as a list of one, while its card is open. */
  get arcsOffered() {
    return this.#open?.at ? [this.#open.arc] : [];
  }

  /** Whether the server has answered every request. */
  get isAnswered() {
    return !this.#waiting.length;
  }

  /** Whether a card is open. */
  get isOpen() {
    return this.#open !== null;
  }

  /**
   * Take hold of the marker at a pixel, if it can be moved.
   * @param {Pane} pane
   * @param {number[]} pixel
   * @param {Device} by
   * @returns {Grip | null}
   */
  grab(pane, [x, y], by) {
    const marker = pane.markerUnder([x, y], by === "finger" ? FINGER_DRAG_REACH_PIXELS : undefined);
    if (this.#moving || this.#idsMayChange || !this.#cardOf(marker?.id)?.lands) return null;
    const start = placeOf(marker, pane.roads, pane.screen);
    const moving = { pane, marker, pixel: null };
    return {
      move: ([toX, toY]) => {
        // Only the first move picks it up, so that after Esc the rest of the drag does nothing.
        if (!moving.pixel) {
          this.close();
          this.#moving = moving;
        }
        moving.pixel = [start.x + toX - x, start.y + toY - y];
        this.#map.redraw();
      },
      drop: () => this.#drop(by),
      cancel: () => this.#putBack(),
    };
  }

  /** Let a marker that was picked up by its card's button follow the pointer. */
  point(pane, pixel) {
    if (this.#moving?.byButton && pixel) Object.assign(this.#moving, { pane, pixel });
  }

  #pickUp() {
    const { pane, id } = this.#open;
    const marker = pane.markers.find((candidate) => candidate.id === id);
    const { x, y } = placeOf(marker, pane.roads, pane.screen);
    const byKeyboard = this.card.root.querySelector(":focus-visible");
    this.#moving = { pane, marker, pixel: [x, y], byButton: true };
    this.close();
    if (!byKeyboard) return;
    // The arrow keys move the map under the crosshair, so that is where the marker must be.
    pane.camera.centreOn([x, y]);
    this.#moving.pixel = pane.centre;
  }

  #drop(by) {
    if (!this.#moving) return;
    const { marker } = this.#moving;
    const { arc, at } = this.landing;
    const [lon, lat] = at;
    this.#moving = null;
    const shown = marker.kind === "jam" ? { ...marker, arc } : { ...marker, at, link: undefined };
    const undoLabel = by === "finger" ? "Undo the move" : "";
    this.#send({ drop: true, marker: marker.id, lon, lat, arc, timeS: this.#map.clock.timeS }, { shown, undoLabel });
  }

  #putBack() {
    this.#moving = null;
    this.#map.redraw();
  }

  /**
   * Deal with a click if it is for a marker or a card, and tell whether it was.
   * @param {Pane} pane
   * @param {number[]} pixel
   * @param {Device} by
   */
  click(pane, pixel, by) {
    if (this.#moving) {
      Object.assign(this.#moving, { pane, pixel });
      this.#drop(by);
      return true;
    }
    const marker = pane.markerUnder(pixel, by === "finger" ? TAP_REACH_PIXELS : undefined);
    const wasOpen = this.isOpen;
    this.close();
    if (!this.#cardOf(marker?.id)) return wasOpen;
    if (this.#idsMayChange) return true;
    this.#open = { pane, id: marker.id };
    this.#showCard();
    if (by === "keyboard") this.card.root.focus();
    // These two have controls in the sidebar.
    if (marker.kind === "jam" || marker.kind === "closure") this.#send({ select: true, marker: marker.id });
    return true;
  }

  /**
   * Show what is at a place that was tapped, with a button that does what a mouse's click would have done at once.
   * @param {Pane} pane
   * @param {{arc: number, at: number[]}} place
   * @param {string[]} lines What is there.
   */
  offer(pane, { arc, at }, [title, about]) {
    const [lon, lat] = at;
    const accept = () => {
      this.close();
      this.#send({ lon, lat, arc, timeS: this.#map.clock.timeS });
    };
    this.#open = { pane, arc, at };
    this.card.show({ title, about, facts: [] }, { [offerOf(this.#map.scene.hint)]: accept });
    this.#map.redraw();
  }

  #showCard() {
    const { pane, id } = this.#open;
    const card = this.#cardOf(id);
    const marker = this.#map.scene.markers.find((candidate) => candidate.id === id);
    if (!card || !marker) return this.close();
    const actions = {};
    if (Object.keys(card.fields).length) actions.Edit = () => this.#edit();
    if (card.lands) actions.Move = () => this.#pickUp();
    for (const [name, label] of Object.entries(card.buttons)) actions[label] = () => this.#press(id, name);
    this.card.show({ ...card, about: card.about || this.#streetOf(marker, pane) }, actions);
    this.#map.redraw();
  }

  #streetOf(marker, { roads, screen }) {
    const { x, y } = placeOf(marker, roads, screen);
    const name = roads.nameOf(roads.nearest(x, y, screen, roads.kerbside).arc);
    return name && `${marker.link ? "Near" : "On"} ${name}`;
  }

  #edit() {
    const { id } = this.#open;
    const save = (texts) => this.#send({ marker: id, texts });
    this.card.edit(this.#cardOf(id).fields, this.#map.scene.fieldLabels, save, () => this.#showCard());
    this.#map.redraw();
  }

  #press(id, button) {
    if (this.#idsMayChange) return;
    this.#send({ marker: id, button }, { undoLabel: "Undo the deletion" });
    // A deletion may be refused, so its card stays until the marker has gone.
    if (button !== "delete") this.close();
  }

  /** Delete the marker whose card is open, and tell whether there is such a one. */
  remove() {
    const id = this.#open?.id;
    if (!this.#cardOf(id)?.buttons.delete) return false;
    this.#press(id, "delete");
    return true;
  }

  /**
   * Take an edit back, or make it again.
   * @param {"undo" | "redo"} step
   */
  step(step) {
    this.#moving = null;
    this.undoButton.replaceChildren();
    this.close();
    this.#send({ step });
  }

  /** Back out of one thing: a move, a card's fields, a card, or the server's wait for a second click. */
  escape() {
    if (this.#moving) this.#putBack();
    else if (this.card.isEditing) this.#showCard();
    else if (this.isOpen) this.close();
    else if (this.#map.scene.waits) this.#send({ cancel: true });
  }

  /** Put the card away, and hand its focus back to the map. */
  close() {
    if (!this.#open) return;
    if (this.card.root.contains(document.activeElement)) this.#open.pane.camera.canvas.focus();
    this.#open = null;
    this.card.hide();
    this.#map.redraw();
  }

  /** Keep the card beside what it is of. It closes if that is no longer on the map. */
  placeCard() {
    if (!this.#open) return;
    const { pane, id, at } = this.#open;
    const subject = id ? pane.picture.markers.find((marker) => marker.id === id) : { at };
    if (!subject || !pane.root.isConnected) return this.close();
    const { x, y } = placeOf(subject, pane.roads, pane.screen);
    this.card.standBy(pane.root.offsetLeft + x, y);
  }
}
